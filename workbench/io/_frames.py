"""Readers of tables that stay one row per fish or per trip."""

from collections.abc import Mapping
from typing import Unpack

import numpy as np
import pandas as pd

from workbench._core.labels import Array
from workbench.io._agencies import adapt
from workbench.io._names import CATCH_WORDS, LENGTH_UNITS, is_missing, text_of
from workbench.io._numbers import is_number
from workbench.io._options import Options
from workbench.io._periods import read_periods
from workbench.io._pipeline import Selection, refuse_unlike
from workbench.io._places import has_squares, read_squares
from workbench.io._sheets import Source
from workbench.io._sizes import check_sizes, size_unit
from workbench.io._table import Table
from workbench.io._tidying import drop_clutter, drop_totals, fill_down, mark_totals

_LOGBOOKS = {
    **dict.fromkeys(CATCH_WORDS, "catch"),
    **dict.fromkeys(["effort", "esfuerzo", "eff1"], "effort"),
    **dict.fromkeys(["effortunit", "efforttype", "eff1type"], "effort_unit"),
    **dict.fromkeys(["vessel", "boat", "ship", "navire", "bateau", "buque", "barco"], "vessel"),
}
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
_MEASURED = ("length", "age", "weight", "n", "catch", "effort")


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
    table = _open(path, columns, select, options, {}, "length")
    table.require("length")
    refuse_unlike(table, [])
    scale = LENGTH_UNITS[size_unit(table, weights=False)]
    lengths = table.numbers("length") * scale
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
    table = _open(path, columns, select, options, _LOGBOOKS, "effort")
    refuse_unlike(table, [], ("unit", "effort_unit"))
    return _frame(table)


def _open(
    path: Source,
    columns: Mapping[str, str | None] | None,
    select: Mapping[str, object] | None,
    options: Options,
    aliases: Mapping[str, str],
    value: str,
) -> Table:
    table = Table(path, columns, options, aliases)
    drop_clutter(table)
    mark_totals(table)
    labels = [key for key in ("year", "quarter", "month", "date", *_NAMED) if key in table.data]
    if options.get("fill_down"):
        fill_down(table, labels)
    drop_totals(table, value, labels if value == "effort" else [], check=value == "effort")
    adapt(table, None)
    selection = Selection(table, select)
    selection.as_written()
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
        elif key in _MEASURED or (key not in (*_NAMED, "square") and _mostly_numbers(table, key)):
            values = table.numbers(key)
        else:
            values = table.labels(key, blanks=True)
        if key in _MEASURED and (values < 0).any():
            table.fail(key, values < 0, "is negative", "Correct it, or write NA if it is missing.")
        found[name if name not in found else f"{name} ({len(found) + 1})"] = values
    return pd.DataFrame(found, index=table.data.index.rename("row"))


def _mostly_numbers(table: Table, key: str) -> bool:
    """A few slips in a column of numbers are errors, not labels."""
    filled = ~table.test(key, is_missing)
    return bool(filled.any() and table.test(key, is_number)[filled].mean() > 0.9)
