"""The codes of ICCAT's and the IOTC's files, turned into our columns."""

import re

import numpy as np
import pandas as pd

from workbench._core.errors import counted, warn
from workbench.io._dates import parse_whole
from workbench.io._names import plain, text_of
from workbench.io._numbers import is_number
from workbench.io._places import sides_of
from workbench.io._table import Table
from workbench.io._wide import stack

# ICCAT's period codes: months, quarters, the year, half-years.
_MONTHS = {month: (month, month) for month in range(1, 13)}
_MONTHS |= {13: (1, 3), 14: (4, 6), 15: (7, 9), 16: (10, 12), 17: (1, 12), 18: (1, 6), 19: (7, 12)}
_QUADRANTS = {"1": (1, 1), "2": (-1, 1), "3": (-1, -1), "4": (1, -1), "0": (0, 0), "": (0, 0)}
_QUADRANTS |= {"ne": (1, 1), "se": (-1, 1), "sw": (-1, -1), "nw": (1, -1)}
_WEIGHED = ("wgt", "rnd", "ggt", "wr")


def _find(table: Table, *headings: str) -> str | None:
    return next(filter(None, map(table.key, headings)), None)


def adapt(table: Table, value: str | None) -> None:
    """Recognise an agency's layout by its headings; leave any other table as it is."""
    if period := _find(table, "TimePeriodCatch", "TimePeriodID"):
        _iccat(table, period)
        if value == "weight" and _find(table, "Eff1"):
            _species_columns(table)
    if first := _find(table, "FirstClassLow"):
        _iotc_wide(table, first)
    if value == "n" and "measure" in table and "unit" not in table:
        weighed = table.test("measure", lambda cell: plain(cell) in _WEIGHED)
        if weighed.any():
            table.data["unit"] = pd.Categorical.from_codes(weighed.astype(np.int8), ["cm", "kg"])


def _iccat(table: Table, period: str) -> None:
    for ours, headings in {"gear": ("GearGrpCode", "GearGrp"), "fleet": ("FleetCode",)}.items():
        key = _find(table, *headings)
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
    if group := _find(table, "FreqsGroup"):
        parts = table.parse(
            group, _unit_and_limit, "is not a unit and limit", "Write as in 'cm (ll)'."
        )
        table.data = table.data.assign(
            unit=pd.Categorical(parts[:, 0]), class_limit=pd.Categorical(parts[:, 1])
        )
    quadrant = _find(table, "QuadID", "QuadCd")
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
        if area := _find(table, "SampAreaCode", "SaAreaCd"):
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


def _iotc_wide(table: Table, first: str) -> None:
    """Class k of each row starts at its first class plus k − 1 intervals."""
    table.require("width")
    table.data["start"] = table.numbers(first)
    matches = {
        key: re.fullmatch(r"[a-z]*(\d+)", plain(table.headings[key])) for key in table.unknown()
    }
    classes = {key: int(match[1]) for key, match in matches.items() if match}
    if not classes:
        table.require("n")
    if stated := _find(table, "TnoFish", "NO_FISH"):
        cells = np.nansum([table.numbers(key) for key in classes], axis=0)
        differ = np.abs(cells - table.numbers(stated)) > 1 + 0.01 * cells
        if differ.any():
            warn(
                f"{table.name}, {table.rows(differ)}: the classes of {counted(int(differ.sum()), 'row')} "
                f"do not add up to {table.headings[stated]}. The classes were kept; check the rows."
            )
    stack(table, list(classes), "n", {"class": list(classes.values())})
    table.keep(~table.test("n", lambda cell: text_of(cell) in ("", "0")))
    steps = table.data["class"].to_numpy(float) - 1
    table.data["length"] = table.data["start"] + steps * table.numbers("width")
    table.headings["length"] = "class"
