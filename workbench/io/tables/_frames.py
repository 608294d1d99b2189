"""Readers of tables that stay one row per fish or per trip."""

import re
from collections.abc import Mapping
from typing import Unpack

import numpy as np
import pandas as pd

from workbench._core.accounts import is_listening
from workbench._core.errors import listing, warn
from workbench._core.labels import Array
from workbench.io.tables._account import tell_rows
from workbench.io.tables._layouts import FISH, LOGBOOKS, Layout
from workbench.io.tables._missing import mark_missing
from workbench.io.tables._names import CATCH_WORDS, LENGTH_UNITS, is_missing, text_of
from workbench.io.tables._numbers import is_number
from workbench.io.tables._options import Options
from workbench.io.tables._periods import read_periods
from workbench.io.tables._places import has_squares, read_squares
from workbench.io.tables._selection import Selection
from workbench.io.tables._sheet import Source, distinct
from workbench.io.tables._sizes import check_sizes, note_unit, size_unit
from workbench.io.tables._sums import refuse_unlike
from workbench.io.tables._table import MEASURED, Table
from workbench.io.tables._tidying import drop_clutter, drop_totals, fill_down, mark_totals
from workbench.io.tables._units import find_unit_column, make_one_unit
from workbench.io.tables._values import refuse_negative

LOGBOOK_NAMES = {
    **dict.fromkeys(CATCH_WORDS, "catch"),
    **dict.fromkeys(["effort", "esfuerzo", "eff1"], "effort"),
    **dict.fromkeys(["effortunit", "efforttype", "eff1type"], "effort_unit"),
    **dict.fromkeys(["vessel", "boat", "ship", "navire", "bateau", "buque", "barco"], "vessel"),
}
_MOST_CODES = 100
_NAMED = (
    "species",
    "fleet",
    "gear",
    "vessel",
    "sample",
    "sex",
    "kind",
    "measure",
    "unit",
    "effort_unit",
)


def read_fish(
    path: Source,
    *,
    columns: Mapping[str, str | None] | None = None,
    select: Mapping[str, object] | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Read one row per fish, keeping lengths as measured, for growth curves and sampling designs.

    Parameters
    ----------
    path, columns, select, **options
        As for `read_lengths`.

    Returns
    -------
    DataFrame
        `length` in cm, and every other column: under our name where it has one. Missing values are
        NaN, and the index is the row in the file.
    """
    table = _open(path, FISH, columns, select, options, {})
    if "length" not in table and not table.headless:
        warn(
            f"{table.name} has no column for length, so the result has none. If it is one of "
            f"{listing(table.in_file, 15)}, say which with columns={{'length': ...}}."
        )
        return _frame(table)
    table.require("length")
    find_unit_column(table)
    make_one_unit(table)
    refuse_unlike(table, [])
    unit = size_unit(table, weights=False)
    note_unit(table, unit)
    lengths = table.numbers("length") * LENGTH_UNITS[unit]
    check_sizes(table, np.nan_to_num(lengths), "cm")
    table.data["length"] = lengths
    return _frame(table)


def read_logbooks(
    path: Source,
    *,
    columns: Mapping[str, str | None] | None = None,
    select: Mapping[str, object] | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Read catch and effort by trip or stratum, ICCAT's Task 2 catch-effort files included.

    Rows in different units of catch or effort are refused until `select` keeps one: an ICCAT set
    that is reported in both kg and numbers would count its effort twice.

    Parameters
    ----------
    path, columns, select, **options
        As for `read_lengths`. Our names here also include `vessel`, `catch` and `effort`.

    Returns
    -------
    DataFrame
        Every column, under our name where it has one, in the file's own units. A date gives `year`
        and `month`. Missing values are NaN, and the index is the row in the file.
    """
    table = _open(path, LOGBOOKS, columns, select, options, LOGBOOK_NAMES)
    refuse_unlike(table, [], ("unit", "effort_unit"))
    return _frame(table)


def _open(
    path: Source,
    layout: Layout,
    columns: Mapping[str, str | None] | None,
    select: Mapping[str, object] | None,
    options: Options,
    aliases: Mapping[str, str],
) -> Table:
    table, value = Table(path, layout, columns, select, options, aliases), layout.value
    drop_clutter(table)
    mark_totals(table)
    labels = [key for key in ("year", "quarter", "month", "date", *_NAMED) if key in table.data]
    if options.get("fill_down"):
        fill_down(table, labels)
    drop_totals(table, value, labels if value == "effort" else [], check=value == "effort")
    table.dialect.adapt(table)
    selection = Selection(table)
    selection.as_written()
    table.dialect.finish(table)
    mark_missing(table)
    period = read_periods(table, selection, options.get("period"))
    if has_squares(table):
        read_squares(table, selection, kept="square_size" in options)
    selection.finish()
    unused = {"month_end", "period", "area"} | ({"month", "quarter"} if period is None else set())
    unused |= {"month"} if period == "quarter" else set()
    unused |= {"square_size"} - table.headings.keys()
    table.data = table.data.drop(columns=list(unused), errors="ignore")
    return table


def _frame(table: Table) -> pd.DataFrame:
    found: dict[str, Array | pd.Categorical] = {}
    for key in table.data.columns:
        name = table.headings[key] if key.startswith("#") else key
        column = table.data[key]
        if column.dtype.kind in "fiu" and key not in _NAMED:
            values = table.numbers(key) if column.dtype.kind == "f" else column.to_numpy()
        elif key == "date":
            values = table.parse(key, text_of, "", "")
        elif key in MEASURED or (key not in (*_NAMED, "square") and _mostly_numbers(table, key)):
            values = table.numbers(key)
        else:
            values = table.labels(key, blanks=True)
        if key in MEASURED:
            refuse_negative(table, key, np.asarray(values))
        found[name if name not in found else f"{name} ({len(found) + 1})"] = values
    frame = pd.DataFrame(found, index=table.data.index.rename("row"))
    if is_listening():
        tell_rows(table, frame)
    return frame


def _mostly_numbers(table: Table, key: str) -> bool:
    """A few slips in a column of numbers are errors, not labels."""
    filled = ~table.test(key, is_missing)
    numeric = filled.any() and table.test(key, is_number)[filled].mean() > 0.9
    return bool(numeric) and not _are_codes(table, key)


def _are_codes(table: Table, key: str) -> bool:
    """The areas 27.1 and 27.10 are two places, and would be one number."""
    cells = distinct(table.data[key])[1]
    if len(cells) > _MOST_CODES:
        return False
    dotted = {text_of(cell) for cell in cells if re.fullmatch(r"\d+\.[1-9]\d?", text_of(cell))}
    twin = next((text for text in sorted(dotted) if f"{text}0" in dotted), None)
    if twin:
        warn(
            f"{table.name}, column {table.headings[key]!r} has both {twin} and {twin}0, so it was read "
            "as names. If they are one number, write them alike."
        )
    return twin is not None
