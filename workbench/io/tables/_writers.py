"""Results as CSV files and workbooks, and empty tables to fill in."""

import os
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import TypeAlias

import pandas as pd
import xarray as xr

from workbench._core.errors import WorkbenchError, listing
from workbench._core.files import staged_file

Result: TypeAlias = xr.DataArray | xr.Dataset | pd.DataFrame

_FORMULA = ("=", "+", "-", "@", "\t", "\r")
_MOST_ROWS = 1_048_575
_STRATUM = ["year", "month", "fleet", "gear", "square"]
TEMPLATES = {
    "lengths": [*_STRATUM, "sample", "length (cm)", "n"],
    "fish": ["date", "fleet", "gear", "square", "sample", "length (cm)", "age"],
    "landings": [*_STRATUM, "landings (t)"],
    "catch_at_age": ["year", "age", "n"],
    "logbooks": ["date", "vessel", "square", "effort", "catch"],
}


def _tables(result: Result) -> dict[str, pd.DataFrame]:
    """Long tables: one for each set of dimensions that the variables have."""
    if isinstance(result, pd.DataFrame):
        return {"table": result.reset_index(drop=not any(result.index.names))}
    if isinstance(result, xr.DataArray):
        counts = "length" in result.dims and result.name is None
        result = result.to_dataset(name=result.name or ("n" if counts else "value"))
    groups: dict[frozenset[Hashable], list[Hashable]] = {}
    for name, array in result.data_vars.items():
        groups.setdefault(frozenset(array.dims), []).append(name)
    tables = {}
    for names in groups.values():
        part, dims = result[names], result[names[0]].dims
        table = (
            part.to_dataframe(dims).reset_index() if dims else part.expand_dims("_").to_dataframe()
        )
        units = {name: f"{name} (kg)" for name in names if part[name].attrs.get("units") == "kg"}
        ordered = table[[name for name in table.columns if name not in names] + names]
        tables[str(names[0])] = ordered.rename(columns=units)
    return tables


def _guarded(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA) else cell


def write_csv(result: Result, path: str | os.PathLike[str]) -> None:
    """Write a result as one long table, which the readers take back.

    A label that a spreadsheet would run as a formula gets a leading apostrophe. Missing is NA.

    Parameters
    ----------
    result : DataArray, DataFrame, or Dataset whose variables share their dimensions
    path : path
        Replaced only once the new file is whole.
    """
    tables = _tables(result)
    if len(tables) != 1:
        raise WorkbenchError(
            f"One CSV file cannot hold {listing(tables)}, whose dimensions differ. Choose some "
            "variables, as in result[['n', 'f']], or use write_excel."
        )
    (table,) = tables.values()
    table = table.apply(
        lambda column: column if column.dtype.kind in "fiub" else column.map(_guarded)
    )
    text = table.rename(columns=_guarded).to_csv(index=False, na_rep="NA", lineterminator="\n")
    with staged_file(Path(path)) as target:
        # Excel needs the byte-order mark to show accents.
        encoding = "ascii" if text.isascii() else "utf-8-sig"
        target.write_text(text, encoding=encoding)


def write_excel(result: Result | Mapping[str, Result], path: str | os.PathLike[str]) -> None:
    """Write a workbook with one long table for each set of dimensions. Text never becomes a formula.

    Parameters
    ----------
    result : DataArray, Dataset, DataFrame, or a dict of them by sheet name
    path : path
        An .xlsx file, replaced only once the new one is whole.
    """
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    if isinstance(result, Result):
        tables = _tables(result)
    else:
        parts = {name: _tables(each) for name, each in result.items()}
        tables = {
            name if len(part) == 1 else f"{name} {first}": table
            for name, part in parts.items()
            for first, table in part.items()
        }
    if large := [name for name, table in tables.items() if len(table) > _MOST_ROWS]:
        raise WorkbenchError(
            f"{listing(large)} has more rows than a sheet can hold. Sum over a dimension, or use "
            "write_csv or write_netcdf."
        )
    book = Workbook(write_only=True)

    def cell(sheet: object, value: object) -> object:
        if not isinstance(value, str):
            return "NA" if pd.isna(value) else value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", value))
        text.data_type = "s"
        return text

    with staged_file(Path(path)) as target:
        for name, table in tables.items():
            sheet = book.create_sheet("".join("_" if c in "[]:*?/\\" else c for c in name)[:31])
            sheet.freeze_panes = "A2"
            for row in [tuple(map(str, table.columns)), *table.itertuples(index=False)]:
                sheet.append([cell(sheet, value) for value in row])
        book.save(target)


def write_templates(folder: str | os.PathLike[str]) -> list[Path]:
    """Write an empty CSV table for each kind of input. Files already there are kept.

    Returns
    -------
    The paths that were written.
    """
    paths = [Path(folder) / f"{name}.csv" for name in TEMPLATES]
    written = [path for path in paths if not os.path.lexists(path)]
    for path in written:
        write_csv(pd.DataFrame(columns=TEMPLATES[path.stem]), path)
    return written
