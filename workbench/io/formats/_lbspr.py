"""Tables of lengths that only their shape explains: those of LBSPR and of TropFishR.

LBSPR 0.1.9 (Hordyk) has frequencies, with the middles of the classes down the first column, and raw
lengths, one fish to a cell. Each has a column for each year, with or without a header. TropFishR
1.6.5 (Mildenberger, Taylor and Wolff) has a date and a length, with or without a frequency, or
classes down the first column under dates; any table may be laid out so, and they need no dialect.
"""

import re

import numpy as np

from workbench._core.errors import WorkbenchError, warn
from workbench._core.labels import Array
from workbench.io.tables._dates import is_year
from workbench.io.tables._dialects import Dialect
from workbench.io.tables._header import is_series
from workbench.io.tables._layouts import Layout
from workbench.io.tables._names import is_missing, our_name, plain
from workbench.io.tables._numbers import is_number
from workbench.io.tables._sheet import Sheet
from workbench.io.tables._table import UNNAMED, Table
from workbench.io.tables._wide import is_time, stack, time_headings

_ALIKE = 1.5  # the most by which the median lengths of two samples may differ, as a ratio
_ADD_A_HEADER = (
    "Add a row of headings above it: years, if each cell is one fish; or such as length,n."
)


def _knows(sheet: Sheet, layout: Layout) -> bool:
    if layout.needed != ("length",):
        return False
    named = [each for each in sheet.headings if each not in UNNAMED]
    others = [each for each in named if our_name(each, {}) != "length"]
    if len(others) < len(named):
        unknown = not any(our_name(each, {}) for each in others)
        return unknown and any(is_year(each.lstrip("X")) for each in others)
    return all(map(is_time, others)) and (bool(others) or not any(sheet.headings))


def _adapt(table: Table) -> None:
    keys = [key for key in table.data.columns if key in table.headings]
    if table.headless:
        _name_columns(table, keys)
    elif "length" not in table or _only_counts_rows(table, keys):
        _fish_under_times(table, keys)
    if "length" in table and ("n" in table or time_headings(table)):
        _take_middles(table)


def _name_columns(table: Table, keys: list[str]) -> None:
    if "length" in table:  # the user has named them
        return
    for key in keys:
        if not table.test(key, lambda cell: is_number(cell) or is_missing(cell)).all():
            table.require("length")
    first, *others = keys
    samples: dict[str, list[object]] = {"sample": list(range(1, len(keys) + 1))}
    if not others:
        table.rename(first, "length")
    elif is_series(table.data[first].tolist()) and not table.test(first, is_year).all():
        table.rename(first, "length")
        if table.numbers("length")[0] <= 1 and _only_counts_rows(table, others):
            _name_columns(table, others)
        elif len(others) == 1:
            table.rename(others[0], "n")
        else:
            stack(table, others, "n", {"sample": samples["sample"][:-1]})
            table.taken["sample"] = "the order of the columns"
    elif _are_alike(table, keys):
        warn(
            f"{table.name} has no header, and each cell was taken as the length of one fish, with a "
            f"sample in each column. {_ADD_A_HEADER}"
        )
        _stack_fish(table, keys, samples)
        table.taken["sample"] = "the order of the columns"
    else:
        raise WorkbenchError(
            f"{table.name} has no header, and its numbers do not show what its columns are. "
            f"{_ADD_A_HEADER}"
        )


def _columns(table: Table, keys: list[str]) -> list[Array]:
    columns = [table.numbers(key) for key in keys]
    return [each[np.isfinite(each)] for each in columns]


def _are_alike(table: Table, keys: list[str]) -> bool:
    columns = _columns(table, keys)
    if not all(each.size and each.min() > 0 for each in columns) or len(table.data) < 10:
        return False
    medians = [np.median(each) for each in columns]
    return bool(max(medians) < _ALIKE * min(medians))


def _only_counts_rows(table: Table, keys: list[str]) -> bool:
    """R numbers the rows that it writes. Counts in classes from 1 cm up would start with zeros."""
    if not table.is_row_name("length") or not table.test("length", is_number).all():
        return False
    numbers = table.numbers("length")
    if (numbers % 1).any() or 1 not in np.diff(numbers):
        return False
    others = [key for key in keys if key != "length"]
    if any((each == 0).any() for each in _columns(table, others)) or table.blank(others[0])[0]:
        return False
    if numbers[0] > 1:
        warn(
            f"The first column of {table.name} has no heading, and was taken for the length classes. "
            "Head it 'length'; or if it only numbers the rows, remove it."
        )
        return False
    warn(
        f"The first column of {table.name} has no heading, and was taken to number the rows, with one "
        "fish in each cell. If it holds the length classes, put the heading 'length' over it."
    )
    del table.data["length"], table.headings["length"]
    return True


def _fish_under_times(table: Table, keys: list[str]) -> None:
    if not (found := time_headings(table)):
        return
    dim, labels = found
    if len(labels) < len(keys) - ("length" in keys):
        return  # a column with no heading
    if table.options.get("unit") == "mm" and len(table.data) == 1:
        return  # counts under lengths that could be years
    if (
        any((each == 0).any() for each in _columns(table, list(labels)))
        and "missing" not in table.options
    ):
        raise WorkbenchError(
            f"{table.name} has {dim}s as headings and no column for length, so each cell would be "
            "the length of one fish, but some are 0. If they are counts, add a column 'length'; if "
            "0 stands for no fish, set missing=[0]."
        )
    _stack_fish(table, list(labels), {dim: list(labels.values())})


def _stack_fish(table: Table, keys: list[str], labels: dict[str, list[object]]) -> None:
    stack(table, keys, "length", labels)
    table.keep(~table.test("length", is_missing))  # the columns end where their fish do
    table.data = table.data.drop(columns="heading")
    table.headings["length"] = "length"
    table.taken["n"] = "one fish in each cell"


def _take_middles(table: Table) -> None:
    """Labels that stand half a class off the round numbers, as 2.5 and 7.5 do."""
    cells = table.data["length"].drop_duplicates().tolist()
    lower = re.search("low|min|inf|from", plain(table.headings["length"]))
    if "class_limit" in table.options or lower or not is_series(cells):
        return
    labels = np.unique(table.numbers("length"))
    width = np.diff(labels).min()
    halfway = np.allclose(labels / width % 1, 0.5)
    if halfway and (table.headless or (labels % 1).any()):
        table.options["class_limit"] = "middle"


DIALECT = Dialect("a table in LBSPR's layout", _knows, adapt=_adapt, by_shape=True)
