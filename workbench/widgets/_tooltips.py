"""Controls whose tooltips show. JupyterLab itself shows only those of sliders and buttons."""

from html import escape
from typing import Any

import ipywidgets as w
import traitlets


def _with_tooltip(words: str, control: w.Widget) -> str:
    return f'<span title="{escape(control.tooltip or "")}">{escape(words)}</span>'


def _label() -> Any:
    """Plain words in Python, and in the browser a label that carries the tooltip."""
    return traitlets.Unicode().tag(sync=True, to_json=_with_tooltip)


class Menu(w.Dropdown):
    description = _label()
    description_allow_html = traitlets.Bool(True).tag(sync=True)


class Entry(w.Text):
    description = _label()
    description_allow_html = traitlets.Bool(True).tag(sync=True)


class Hint(w.Box):
    """Around a tick box, whose label has its own words for a tooltip. The style sheet adds a sign."""

    # A box gets its tooltip only if it has an empty description.
    description = traitlets.Unicode().tag(sync=True)

    def __init__(self, control: w.Widget):
        super().__init__([control], tooltip=control.tooltip)
        self.add_class("wb-hint")
