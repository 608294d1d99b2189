"""The widgets of the form, of one look and size."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import ipywidgets as w
import traitlets

from workbench.widgets._tooltips import Entry, Menu
from workbench.widgets.own_file._fields import UNSET, Field

_LABEL, _WHOLE = 132, 300  # pixels


def look(words: int = _LABEL, whole: int = _WHOLE) -> dict[str, Any]:
    layout = {"width": f"{whole}px", "margin": "1px 2px"}
    return {"style": {"description_width": f"{words}px"}, "layout": layout}


def menu(label: str, tooltip: str, **size: int) -> w.Dropdown:
    return Menu(options=[("", UNSET)], description=label, tooltip=tooltip, **look(**size))


def offer(dropdown: w.Dropdown, choices: Mapping[Any, str], value: object) -> None:
    """Fill a menu. A value that it lacks is added, so that it never shows another than is in force."""
    if value not in choices:
        choices = {**choices, value: str(value)}
    options = tuple((words, each) for each, words in choices.items())
    with dropdown.hold_sync():
        if options != dropdown.options:
            dropdown.options = options
        dropdown.index = list(choices).index(value)


def button(label: str, tooltip: str, action: Callable[[], object], **options: Any) -> w.Button:
    layout = {"width": "auto", "margin": "1px 2px", "flex": "0 0 auto"}
    made = w.Button(description=label, tooltip=tooltip, layout=layout, **options)
    made.on_click(lambda _: action())
    return made


def show(widget: w.DOMWidget, visible: bool) -> None:
    widget.layout.display = None if visible else "none"


class Picks(w.Box, w.ValueWidget):
    """Any number of the entries of a menu. Each shows as a button that takes it back."""

    value = traitlets.Tuple()
    # The browser cannot draw a widget that has a tooltip and no description.
    description = traitlets.Unicode().tag(sync=True)
    children: Any

    def __init__(self, field: Field):
        self._prompt = field.unset
        self.menu = menu(field.label, field.tooltip)
        layout = {"width": "100%", "flex_flow": "row wrap"}
        super().__init__([self.menu], layout=layout, description=field.label, tooltip=field.tooltip)
        self.menu.observe(self._add, "value")

    def offer(self, entries: Mapping[Any, str], value: tuple[Any, ...]) -> None:
        self.value = value
        left = {each: words for each, words in entries.items() if each not in value}
        self.menu.unobserve(self._add, "value")
        offer(self.menu, {UNSET: self._prompt, **left}, UNSET)
        self.menu.observe(self._add, "value")
        old = self.children[1:]
        taken = [
            button(f"{words_of(each)}  ✕", "Take this back", partial(self._remove, each))
            for each in value
        ]
        self.children = [self.menu, *taken]
        for each in old:
            each.close()

    def _add(self, change: Any) -> None:
        if change.new != UNSET:
            self.value = (*self.value, change.new)

    def _remove(self, entry: object) -> None:
        self.value = tuple(each for each in self.value if each != entry)


def words_of(entry: str | tuple[str, str]) -> str:
    """A heading, or a heading with one of its labels."""
    return entry if isinstance(entry, str) else ": ".join(entry)


def widget_of(field: Field) -> w.ValueWidget:
    if field.kind == "picks":
        return Picks(field)
    if field.kind in ("menu", "column"):
        return menu(field.label, field.tooltip)
    return Entry(description=field.label, tooltip=field.tooltip, continuous_update=False, **look())
