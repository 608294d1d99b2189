"""Codes that stand for a value that is not known, such as -9, 99 and 999."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from workbench._core.errors import WorkbenchError, counted, show, suggestion, warn
from workbench._core.labels import Array
from workbench.io.tables._names import text_of
from workbench.io.tables._numbers import is_number, loose_number
from workbench.io.tables._options import as_list
from workbench.io.tables._sheet import distinct
from workbench.io.tables._table import MEASURED, Table

_UNREAD = (77, 88, 98, 99)  # ages that usually mean "not read"
_UNMISTAKABLE = 500  # beside an age of that code, a greater one is no length or count either


def mark_missing(table: Table) -> None:
    """Apply the option `missing`. Without it, look for the usual codes, and say what was found."""
    told = table.options.get("missing")
    if told is None:
        _unread_ages(table)
    elif isinstance(told, Mapping):
        for name, codes in told.items():
            if not (key := table.key(name)):
                hint = suggestion(name, table.in_file)
                raise WorkbenchError(f"{table.name} has no column {name!r} for `missing`. {hint}")
            for code in as_list(codes):
                blank_out(table, key, _holds(table, key, code), code)
    else:
        for code in as_list(told):
            _anywhere(table, code)


def _anywhere(table: Table, code: object) -> None:
    """A code such as 99 may also be a true length or count, so it is not taken everywhere."""
    layout = table.layout
    keys = [key for key in MEASURED if key in table.data.columns]
    keys += table.unknown() if layout.as_rows else []
    found = {key: rows for key in keys if (rows := _holds(table, key, code)).any()}
    number = loose_number(code) if is_number(code) else -1
    of_age = "age" in found and (number != 0 or layout.single_fish)
    for key, rows in found.items():
        if number < 0 or (key == "age" and of_age):
            applies = True
        elif key == "age":
            continue
        elif of_age:
            applies = number > _UNMISTAKABLE and _stands_apart(table, key, number)
        else:
            only_value = key == layout.value and not layout.single_fish
            applies = only_value or (key, number) == ("length", 0)
            applies = applies or _stands_apart(table, key, number)
        if applies:
            blank_out(table, key, rows, code)
        elif key in (*layout.needed, layout.value) or layout.as_rows:
            name = table.headings[key] if key.startswith("#") else key
            warn(
                f"{table.name}, {table.rows(rows)}: {show(code)} could be a true {name}, and was "
                f"kept. Say in which columns it is a code, as in missing={{{name!r}: [{show(code)}]}}."
            )


def _holds(table: Table, key: str, code: object) -> Array:
    if not is_number(code):
        return table.test(key, lambda cell: text_of(cell).casefold() == text_of(code).casefold())
    if table.data[key].dtype.kind in "fiu":
        return table.data[key].to_numpy(float, na_value=np.nan) == loose_number(code)
    return table.test(
        key, lambda cell: is_number(cell) and loose_number(cell) == loose_number(code)
    )


def _numbers(table: Table, key: str) -> Array:
    """The distinct numbers in a column, in order."""
    if table.data[key].dtype.kind in "fiu":
        return np.unique(table.data[key].dropna().to_numpy(float))
    return np.unique(
        [loose_number(each) for each in distinct(table.data[key])[1] if is_number(each)]
    )


def _stands_apart(table: Table, key: str, number: float) -> bool:
    numbers = _numbers(table, key)
    return bool(number >= 1.5 * numbers[numbers < number].max(initial=0) and number > 0)


def blank_out(table: Table, key: str, rows: Array, code: object) -> None:
    """Make those cells missing."""
    if not rows.any():
        return
    column = table.data[key]
    if column.dtype.kind in "fiu":
        table.data[key] = np.where(rows, np.nan, column.to_numpy(float, na_value=np.nan))
        if key == table.layout.value and not table.layout.as_rows:  # NaN alone would be a blank
            table.data["coded"] = rows | table.data.get("coded", False)
    else:
        cells = np.where(rows, "NA", column.to_numpy(object))
        table.data[key] = pd.Series(cells, index=column.index, dtype=object).array
    where = f" of {table.headings[key]!r}" if key in table.headings else ""
    table.notes.append(f"{show(code)} is missing in {counted(int(rows.sum()), 'cell')}{where}.")


def _unread_ages(table: Table) -> None:
    if "age" not in table.data.columns or not (
        "age" in table.layout.needed or table.layout.as_rows
    ):
        return
    ages = _numbers(table, "age")
    rest = ages[~np.isin(ages, _UNREAD) & (ages < 250)]
    codes = [age for age in ages if age in _UNREAD and rest.size and age > 2 * rest.max()]
    for code in codes:
        rows = _holds(table, "age", code)
        cure = f"Confirm that with missing={{'age': [{code:g}]}}; missing=[] keeps it as an age."
        if not table.layout.single_fish:
            raise WorkbenchError(
                f"{table.name}, {table.rows(rows)}: the age {code:g}, where the next is "
                f"{rest.max():g}, looks like a code for fish that were not aged. Share them among "
                f"the ages, or leave them out with missing=[{code:g}]; missing=[] keeps it as an age."
            )
        warn(
            f"{table.name}, {table.rows(rows)}: the age {code:g}, where the next is {rest.max():g}, "
            f"was taken as a code for not read. {cure}"
        )
        blank_out(table, "age", rows, code)
    if len(rest) > 1 and rest[-1] > 2 * rest[-2] + 20:
        warn(
            f"{table.name} has the age {rest[-1]:g}, and the next is {rest[-2]:g}. If that is a code "
            f"for not read, set missing={{'age': [{rest[-1]:g}]}}; missing=[] confirms it as an age."
        )


def warn_of_nines(table: Table, values: Array) -> None:
    """A greatest value of 999 or 9999, far above the rest, is more likely a code."""
    top = np.nanmax(values, initial=0)
    if "missing" in table.options or not re.fullmatch(r"9{3,}(\.9+)?", show(top)):
        return
    if top > 3 * np.max(values, where=values < top, initial=0) > 0:
        warn(
            f"{table.name}, {table.rows(values == top)}: {show(top)} was taken as a true "
            f"value. If it is a code for a missing value, set missing=[{show(top)}]; missing=[] "
            "confirms it."
        )
