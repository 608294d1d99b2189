"""The controls on their pages: which are shown, what they offer, and which are marked."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import Any

import ipywidgets as w

from workbench.assessment import Draft
from workbench.widgets._tooltips import Entry
from workbench.widgets.own_file import _inputs as inputs
from workbench.widgets.own_file._choices import SCALES, Choices
from workbench.widgets.own_file._fields import (
    COLUMN_MENUS,
    FIELDS,
    HOLDS,
    LABELS,
    NO_COLUMN,
    PAGES,
    UNSET,
    USUAL,
)
from workbench.widgets.own_file._reading import Reading
from workbench.widgets.own_file._stock import asked_by, guesses_in
from workbench.widgets.own_file._wording import selections_in

_PAGE_TIPS = {
    "Columns": "Which column is which, and their units",
    "Rows": "Which rows to keep, and what gaps and repeats mean",
    "Format": "How the file was saved, and coarser classes or periods",
    "Growth": "The growth curve that turns lengths into ages",
    "Stock": "What else a first assessment needs",
}
_WRAPPING = {"flex_flow": "row wrap"}


class Form:
    def __init__(self) -> None:
        tip = "A table in the working folder or its subfolders"
        self.controls: dict[str, Any] = {
            "file": inputs.menu(LABELS["file"], tip, words=28, whole=270),
            "sheet": inputs.menu(LABELS["sheet"], "The sheet of the workbook", words=40, whole=170),
            "holds": inputs.menu(LABELS["holds"], "What the table holds", words=52, whole=240),
        }
        self.controls |= {name: inputs.widget_of(field) for name, field in FIELDS.items()}
        self.controls["stock_file"] = Entry(
            description=LABELS["stock_file"],
            tooltip="The name of the stock file, in the working folder. It ends in .toml",
            **inputs.look(words=56, whole=220),
        )
        self.tabs = {
            page: inputs.button(page, _PAGE_TIPS[page], partial(self.turn_to, page))
            for page in PAGES
        }
        self.pages = {
            page: w.Box(
                [self.controls[name] for name, field in FIELDS.items() if field.page == page],
                layout=_WRAPPING,
            )
            for page in PAGES
        }
        self.outlook = w.HTML()  # how far the stock file will run
        self.visible: list[str] = []
        self.turn_to(PAGES[0])

    def turn_to(self, page: str) -> None:
        self.page = page
        inputs.show(self.outlook, page in ("Growth", "Stock"))
        for name in PAGES:
            inputs.show(self.pages[name], name == page)
            _mark(self.tabs[name], "wb-file-page", name == page)

    def lead_to(self, names: Sequence[str]) -> None:
        """Turn to the first of these controls that is on a page."""
        if pages := [FIELDS[name].page for name in names if name in self.visible]:
            self.turn_to(pages[0])

    def fill(
        self,
        reading: Reading,
        choices: Choices,
        files: Mapping[str, str],
        draft: Draft | None,
        named: Collection[str],
    ) -> None:
        """Show the choices, and elsewhere what was guessed. Controls that a message `named` show too."""
        look = reading.look
        self._fill_top(reading, choices, files)
        self.visible = [
            name
            for name, field in FIELDS.items()
            if reading.holds in field.holds
            and (name in choices or name in named or _is_needed(name, reading, choices))
        ]
        guesses = guesses_in(draft) if draft else {}
        for name, field in FIELDS.items():
            control = self.controls[name]
            inputs.show(control, name in self.visible)
            if field.kind == "picks":
                entries = _rows(reading) if name == "select" else look.headings
                control.offer(
                    {each: inputs.words_of(each) for each in entries}, choices.get(name, ())
                )
            elif field.kind == "menu":
                offered = field.choices
                if name == "landings":
                    offered = {
                        each: words for each, words in files.items() if each != choices["file"]
                    }
                unset = _assumed(name, reading, draft) or field.unset
                inputs.offer(control, {UNSET: unset, **offered}, choices.get(name, UNSET))
            elif field.kind != "column":
                control.value = choices.get(name, UNSET)
                control.placeholder = f"guess: {guesses[name]}" if name in guesses else field.unset
        self._fill_columns(reading, choices)
        used = [page for page in PAGES if any(FIELDS[name].page == page for name in self.visible)]
        for page, tab in self.tabs.items():
            inputs.show(tab, page in used)
        if self.page not in used:
            self.turn_to([*used, PAGES[0]][0])

    def _fill_top(self, reading: Reading, choices: Choices, files: Mapping[str, str]) -> None:
        inputs.offer(self.controls["file"], files, choices["file"])
        sheet = choices.get("sheet", reading.look.sheet or UNSET)
        sheets = {each: each for each in reading.look.sheets}
        inputs.offer(
            self.controls["sheet"], sheets if sheet else {UNSET: "choose", **sheets}, sheet
        )
        inputs.show(self.controls["sheet"], len(sheets) > 1 or "sheet" in choices)
        kinds = HOLDS if reading.holds else {UNSET: "choose", **HOLDS}
        inputs.offer(self.controls["holds"], kinds, reading.holds or UNSET)

    def _fill_columns(self, reading: Reading, choices: Choices) -> None:
        look = reading.look
        for ours, name in COLUMN_MENUS.items():
            offered = {heading: heading for heading in look.headings} | {NO_COLUMN: NO_COLUMN}
            if ours not in look.columns or name in choices:
                words = _elsewhere(ours, reading) if name not in choices else "automatic"
                offered = {UNSET: words, **offered}
            value = choices.get(name, look.columns.get(ours, UNSET))
            inputs.offer(self.controls[name], offered, value)

    def mark(self, cures: Collection[str], asks: Collection[str]) -> None:
        """Outline the controls that cure a refusal, and those that settle a doubt."""
        for name, control in self.controls.items():
            _mark(control, "wb-file-cures", name in cures)
            _mark(control, "wb-file-asks", name in asks and name not in cures)
        marked = {FIELDS[name].page for name in self.visible if name in cures or name in asks}
        for page, tab in self.tabs.items():
            tab.description = f"{page} ●" if page in marked else page


def _mark(widget: w.DOMWidget, name: str, marked: bool) -> None:
    (widget.add_class if marked else widget.remove_class)(name)


def _is_needed(name: str, reading: Reading, choices: Choices) -> bool:
    if reading.holds == "stock":
        asked = asked_by(reading.imported) if reading.imported else []
        return name in ("count_unit", "plus_age", *asked)
    if name in USUAL:
        found = [COLUMN_MENUS.get(ours) for ours in reading.look.columns]
        return reading.holds in USUAL[name] or name in found
    if name in ("linf", "k", "t0"):
        return choices.get("curve") != "yellowfin"
    fish = reading.fish
    return {
        "shape": choices.get("curve") == "richards",
        "landings": choices.get("sampled") is not False,
        "landings_unit": "landings" in choices,
        "sample_year": fish is not None and "year" not in fish.dims,
        "first_year": False,  # until a reader asks for it
    }.get(name, True)


def _rows(reading: Reading) -> list[tuple[str, str]]:
    labels = reading.look.labels
    entries = [(heading, label) for heading in labels for label in labels[heading]]
    for message in [reading.error or "", *reading.warnings]:
        entries += selections_in(message)
    return entries


def _elsewhere(ours: str, reading: Reading) -> str:
    source = reading.look.elsewhere.get(ours, "")
    if ours == "n" and reading.look.single_fish and not reading.error:
        return "one fish each"
    if source:
        return "the cells" if source.startswith("the cells") else source
    return "from the date" if ours in ("year", "month") and "date" in reading.look.columns else "—"


def _assumed(name: str, reading: Reading, draft: Draft | None) -> str | None:
    """What is taken while a menu is left open."""
    look = reading.look
    if name == "length_unit" and look.length_unit:
        return "cm (assumed)" if look.assumes_cm else f"{look.length_unit} (as read)"
    if name == "count_unit":
        scale = draft.guesses().get("scale") if draft else None
        if reading.holds == "stock" and scale is None:
            return "what the files say"
        unit = {factor: each for each, factor in SCALES.items()}.get(scale or look.count_factor)  # type: ignore[call-overload]
        how = "as read" if look.count_factor != 1 else "assumed"
        return f"{FIELDS[name].choices.get(unit, unit)} ({how})"
    if name == "sampled" and draft:
        return "whole catch (assumed)" if "at_length" in draft.guesses() else "a sample (assumed)"
    return None
