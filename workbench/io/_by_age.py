"""Tables of one value for each year, each age or both: biology, and abundance indices."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from workbench._core.errors import WorkbenchError, listing, suggestion
from workbench.io._dates import FIRST_YEAR, LAST_YEAR, parse_year
from workbench.io._lowestoft import is_lowestoft_data, read_lowestoft_file
from workbench.io._names import plain
from workbench.io._numbers import is_number
from workbench.io._options import Options
from workbench.io._pipeline import Selection, name_the_years, read_ages
from workbench.io._sheets import Source
from workbench.io._table import Table
from workbench.io._tidying import drop_clutter, fill_down
from workbench.io._wide import melt

_VALUE = "value"


def read_by_age(
    source: Source,
    column: str | None = None,
    columns: Mapping[str, str | None] | None = None,
    select: Mapping[str, object] | None = None,
    options: Options | None = None,
    effort: str | None = None,
) -> xr.DataArray:
    """A long or wide table, or a Lowestoft data file, by year, by age or by both.

    Unlike a catch, these values never add up, and an empty or absent cell is missing. `column` says
    which holds them, if several could. `units` are those of its heading, if it names any. They are
    divided by the column `effort`; "" ignores such a column.
    """
    if not isinstance(source, pd.DataFrame) and is_lowestoft_data(Path(source)):
        return read_lowestoft_file(source).drop_attrs()
    table = _opened(source, columns, options)
    selection = Selection(table, select)
    selection.finish()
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
    if column is not None or not melt(table, _VALUE, ("year", "age")):
        table.rename(_value_column(table, column), _VALUE)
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
    attrs = {"units": unit} if (unit := table.unit(_VALUE)) else {}
    if "age" in dims and read_ages(table, skip_missing=False):
        attrs["oldest_age"] = "plus group"
    if (again := table.data.duplicated(dims).to_numpy()).any():
        raise WorkbenchError(
            f"{table.name}, {table.rows(again)}: the same {' and '.join(dims)} came before, and such "
            "values cannot be added up. Remove the repeat, or keep one series with `select`."
        )
    labels = {dim: np.unique(table.data[dim]) for dim in dims}
    found = np.full([len(each) for each in labels.values()], np.nan)
    found[tuple(np.searchsorted(labels[dim], table.data[dim]) for dim in dims)] = values
    return xr.DataArray(found, labels, dims, attrs=attrs)


def is_effort(heading: str) -> bool:
    return plain(heading).startswith(("effort", "esfuerzo"))


def value_columns(source: Source) -> list[str]:
    """The headings of a table, other than those of its years and ages."""
    table = _opened(source, None, None)
    return [table.headings[key] for key in table.data.columns if key not in ("year", "age")]


def _opened(
    source: Source, columns: Mapping[str, str | None] | None, options: Options | None
) -> Table:
    table = Table(source, columns, options or {}, {})
    drop_clutter(table)
    name_the_years(table)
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
    keys = [key for key in keys if key not in ("species", "fleet", "gear", "sex")]
    if len(keys) > 1:  # remarks are no rival to the values
        keys = [key for key in keys if table.test(key, is_number).any()]
    if len(keys) != 1:
        raise WorkbenchError(
            f"The values of {table.name} could be under {listing(headings) or 'no heading'}. Say "
            'which with column = "...".'
        )
    return keys[0]
