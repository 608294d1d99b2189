"""Tables of one value for each year, each age or both: biology, and abundance indices."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from workbench._core.accounts import is_listening
from workbench._core.errors import WorkbenchError, listing, suggestion
from workbench.io.tables._account import tell_values
from workbench.io.tables._ages import read_ages
from workbench.io.tables._dates import FIRST_YEAR, LAST_YEAR, parse_year
from workbench.io.tables._layouts import BY_AGE
from workbench.io.tables._missing import mark_missing
from workbench.io.tables._names import UNITS, plain
from workbench.io.tables._numbers import is_number
from workbench.io.tables._options import Options
from workbench.io.tables._selection import Selection
from workbench.io.tables._sheet import Source
from workbench.io.tables._sums import refuse_unlike
from workbench.io.tables._table import Table
from workbench.io.tables._tidying import drop_clutter, fill_down
from workbench.io.tables._wide import melt, name_first_column

_VALUE = "value"


def read_table_by_age(
    source: Source,
    column: str | None = None,
    columns: Mapping[str, str | None] | None = None,
    select: Mapping[str, object] | None = None,
    options: Options | None = None,
    effort: str | None = None,
    meaning: str = BY_AGE.long_name,
) -> xr.DataArray:
    """A long or wide table by year, by age or by both.

    Unlike a catch, these values never add up, and an empty or absent cell is missing. `column` says
    which holds them, if several could. `units` are those that the table states. They are
    divided by the column `effort`; "" ignores such a column.
    """
    table = _opened(source, columns, select, options)
    Selection(table).finish()
    table.dialect.finish(table)
    efforts = [key for key in table.unknown() if is_effort(table.headings[key])]
    if effort:
        table.rename(_value_column(table, effort), "effort")
    elif efforts and effort is None and column is None:
        heading = table.headings[efforts[0]]
        raise WorkbenchError(
            f'{table.name} has a column {heading!r}. Under [[index]], set effort = "{heading}" if the '
            'values are still to be divided by it, or effort = "" if they have been.'
        )
    elif column is None:
        table.data = table.data.drop(columns=efforts)
    if _VALUE not in table and (column is not None or not melt(table, _VALUE, ("year", "age"))):
        table.rename(_value_column(table, column), _VALUE)
    refuse_unlike(table, [], ("unit",))
    mark_missing(table)
    plus_group = "age" in table and read_ages(table)
    dims = [dim for dim in ("year", "age") if dim in table]
    if not dims:
        raise WorkbenchError(
            f"{table.name} has neither years nor ages; its headings are {listing(table.in_file)}. "
            "Head a column 'year' or 'age', or put the ages as headings."
        )
    values = table.numbers(_VALUE)
    if effort:
        worked = table.numbers("effort")
        values = values / np.where(worked > 0, worked, np.nan)
    if "year" in dims:
        problem = f"is not a year from {FIRST_YEAR} to {LAST_YEAR}"
        table.data["year"] = table.parse(
            "year", parse_year, problem, "Correct it, or remove the row."
        )
    unit = table.unit(_VALUE) or table.stated_unit()
    attrs = {"units": unit} if unit in UNITS else {}
    if plus_group:
        attrs["oldest_age"] = "plus group"
    if (again := table.data.duplicated(dims).to_numpy()).any():
        raise WorkbenchError(
            f"{table.name}, {table.rows(again)}: the same {' and '.join(dims)} came before, and such "
            "values cannot be added up. Remove the repeat, or keep one series with `select`."
        )
    labels = {dim: np.unique(table.data[dim]) for dim in dims}
    found = np.full([len(each) for each in labels.values()], np.nan)
    found[tuple(np.searchsorted(labels[dim], table.data[dim]) for dim in dims)] = values
    array = xr.DataArray(found, labels, dims, attrs=attrs)
    if is_listening():
        tell_values(table, array, meaning)
    return array


def is_effort(heading: str) -> bool:
    return plain(heading).startswith(("effort", "esfuerzo"))


def value_columns(source: Source) -> list[str]:
    """The headings of a table, other than those of its years and ages."""
    table = _opened(source, None, None, None)
    return [table.headings[key] for key in table.data.columns if key not in ("year", "age")]


def _opened(
    source: Source,
    columns: Mapping[str, str | None] | None,
    select: Mapping[str, object] | None,
    options: Options | None,
) -> Table:
    table = Table(source, BY_AGE, columns, select, options or {}, {})
    drop_clutter(table)
    name_first_column(table)
    table.dialect.adapt(table)
    if table.options.get("fill_down") and "year" in table:
        fill_down(table, ["year"])
    return table


def _value_column(table: Table, column: str | None) -> str:
    keys = [key for key in table.data.columns if key not in ("year", "age", "effort")]
    headings = [table.headings[key] for key in keys]
    if column is not None:
        key = dict(zip(headings, keys, strict=True)).get(column) or table.key(column)
        if key not in keys:
            hint = suggestion(column, headings)
            raise WorkbenchError(f"{table.name} has no column {column!r}. {hint}")
        return str(key)
    keys = [key for key in keys if key not in ("species", "fleet", "gear", "sex", "unit")]
    if len(keys) > 1:  # remarks are no rival to the values
        keys = [key for key in keys if table.test(key, is_number).any()]
    if len(keys) != 1:
        raise WorkbenchError(
            f"The values of {table.name} could be under {listing(headings) or 'no heading'}. Say "
            'which with column = "...".'
        )
    return keys[0]
