"""From what the controls say to the options of a reader, and the answers for a stock file."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from workbench.assessment import Answers
from workbench.widgets.own_file._fields import COLUMN_MENUS, FIELDS, NO_COLUMN
from workbench.widgets.own_file._typed import value_of

# The value of each control that the user has set, by its name.
Choices = Mapping[str, Any]

SCALES = {"fish": 1, "thousands": 1000, "millions": 1_000_000}
UNITS = ("count_unit", "length_unit", "catch_unit")
_TYPED = ("number", "whole", "by_age", "codes")


def is_for_reading(name: str) -> bool:
    return name not in FIELDS or FIELDS[name].page in ("Columns", "Rows", "Format")


def reader_options(choices: Choices) -> dict[str, Any]:
    options: dict[str, Any] = {"sheet": choices["sheet"]} if "sheet" in choices else {}
    columns = {ours: choices[name] for ours, name in COLUMN_MENUS.items() if name in choices}
    if columns:
        options["columns"] = {
            ours: None if theirs == NO_COLUMN else theirs for ours, theirs in columns.items()
        }
    for name, field in FIELDS.items():
        if name not in choices or not is_for_reading(name) or field.kind == "column":
            continue
        value = choices[name]
        if name == "select":
            options[name] = _selection(value)
        elif name in ("sum_over", "by"):
            options[name] = value.split() if name == "by" else list(value)
        elif name not in UNITS:
            options[name] = value_of(name, value) if field.kind in _TYPED else value
    if unit := _unit(choices):
        options["unit"] = unit
    return options


def _unit(choices: Choices) -> str | None:
    """A reader takes one unit. `read` checks that the other came out as it was chosen."""
    lengths, counts = choices.get("length_unit"), choices.get("count_unit")
    if lengths and counts in (None, "fish"):
        return str(lengths)
    return counts or choices.get("catch_unit")


def _selection(picks: tuple[tuple[str, str], ...]) -> dict[str, object]:
    kept: dict[str, list[object]] = {}
    for heading, label in picks:
        is_whole = re.fullmatch(r"0|[1-9]\d{0,8}", label)
        kept.setdefault(heading, []).append(int(label) if is_whole else label)
    return {heading: each[0] if len(each) == 1 else each for heading, each in kept.items()}


def answers_of(choices: Choices, folder: Path) -> Answers:
    given = {
        name: value_of(name, value) if FIELDS[name].kind in _TYPED else value
        for name, value in choices.items()
        if not is_for_reading(name)
    }
    answers: dict[str, Any] = dict(given)
    if "beta" in answers:
        answers["beta"] = round(answers["beta"] / 100, 12)
    if "landings" in answers:
        answers["landings"] = folder / answers["landings"]
    return Answers(**answers, scale=SCALES.get(choices.get("count_unit", "")))
