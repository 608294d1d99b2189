"""ICCAT's Task 2 files of size and of catch and effort, with their codes turned into our columns.

The codes are those of ICCAT's reference tables of 2024.
"""

import re

import numpy as np
import pandas as pd

from workbench.io.tables._dates import parse_whole
from workbench.io.tables._dialects import Dialect
from workbench.io.tables._names import plain, text_of
from workbench.io.tables._numbers import is_number
from workbench.io.tables._places import sides_of
from workbench.io.tables._table import Table
from workbench.io.tables._wide import stack

# ICCAT's period codes: months, quarters, the year, half-years.
_MONTHS = {month: (month, month) for month in range(1, 13)}
_MONTHS |= {13: (1, 3), 14: (4, 6), 15: (7, 9), 16: (10, 12), 17: (1, 12), 18: (1, 6), 19: (7, 12)}
_QUADRANTS = {"1": (1, 1), "2": (-1, 1), "3": (-1, -1), "4": (1, -1), "0": (0, 0), "": (0, 0)}
_QUADRANTS |= {"ne": (1, 1), "se": (-1, 1), "sw": (-1, -1), "nw": (1, -1)}
_PERIODS = ("TimePeriodCatch", "TimePeriodID")


def _adapt(table: Table) -> None:
    _apply_codes(table, str(table.find(*_PERIODS)))
    if table.layout.value == "weight" and table.find("Eff1"):
        _species_columns(table)


def _apply_codes(table: Table, period: str) -> None:
    for ours, headings in {"gear": ("GearGrpCode", "GearGrp"), "fleet": ("FleetCode",)}.items():
        key = table.find(*headings)
        if key and key != ours and ours not in table.columns:
            table.rivals.pop(ours, None)
            if ours in table:
                table.rename(ours, f"#{ours}")
            table.rename(key, ours)
    codes = "Write 1 to 12 for months, 13 to 16 for quarters, or 17 for the year."
    months = table.parse(
        period, lambda cell: _MONTHS[parse_whole(cell, 1, 19)], "is not a period", codes
    )
    table.data = table.data.assign(month=months[:, 0], month_end=months[:, 1])
    table.taken["month"] = f"the period code {table.headings[period]!r}"
    table.used.add(period)
    if group := table.find("FreqsGroup"):
        parts = table.parse(
            group, _unit_and_limit, "is not a unit and limit", "Write as in 'cm (ll)'."
        )
        table.data = table.data.assign(
            unit=pd.Categorical(parts[:, 0]), class_limit=pd.Categorical(parts[:, 1])
        )
        table.used.add(group)
    quadrant = table.find("QuadID", "QuadCd")
    if quadrant and all(name in table for name in ("lat", "lon", "square_size")):
        signs = table.parse(quadrant, _signs, "is not a quadrant", "Write 1 (NE) to 4 (NW).")
        sides = table.parse("square_size", sides_of, "is not a square size", "Write 1x1 or 5x5.")
        if (bad := (signs[:, 0] == 0) & np.isfinite(sides[:, 0])).any():
            table.fail(quadrant, bad, "is not a quadrant", "Write 1 (NE) to 4 (NW).")
        for axis, name in enumerate(("lat", "lon")):
            # Half the side goes on before the sign, or the squares at 0° would merge.
            centre = signs[:, axis] * (
                np.abs(table.numbers(name)) + np.maximum(sides[:, axis] / 2, 1e-9)
            )
            table.rename(name, f"#{name}")
            table.data[name] = centre
        table.taken["square"] = "the square type, the quadrant and the corner"
        table.used |= {quadrant, "#lat", "#lon"}
        if area := table.find("SampAreaCode", "SaAreaCd"):
            table.data["area"] = table.parse(area, lambda cell: text_of(cell) or "unplaced", "", "")


def _unit_and_limit(cell: object) -> tuple[str, str]:
    match = re.fullmatch(r"(\w+?)(ll|cp|ul|un)", plain(cell))
    if not match:
        raise ValueError(cell)
    return match[1], match[2]


def _signs(cell: object) -> tuple[int, int]:
    word = str(parse_whole(cell, 0, 4)) if is_number(cell) else plain(cell)
    if word not in _QUADRANTS:
        raise ValueError(cell)
    return _QUADRANTS[word]


def _species_columns(table: Table) -> None:
    """Catch-effort files have one column of catch for each species, after the unit."""
    table.require("unit")
    columns = list(table.data.columns)
    keys = [key for key in columns[columns.index("unit") + 1 :] if re.fullmatch(r"#\d+", key)]
    keys = [key for key in keys if plain(table.headings[key]) != "total"]
    stack(table, keys, "weight", {"species": [table.headings[key] for key in keys]})
    table.options.setdefault("blank", "zero")


DIALECT = Dialect(
    "ICCAT Task 2",
    knows=lambda sheet, layout: sheet.has(*_PERIODS),
    adapt=_adapt,
    adds_up=lambda heading: not heading.startswith("catchtype"),  # landings and discards
)
