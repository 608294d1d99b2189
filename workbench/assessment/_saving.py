"""Settings written out again, as a stock file or as Python."""

import os
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from workbench import growth
from workbench._core.classes import length_classes
from workbench._core.errors import WorkbenchError
from workbench._core.files import relative_path, staged
from workbench.assessment._schema import BY_AGE, FILE, keys_of
from workbench.assessment._stock import Stock
from workbench.growth._curves import _gompertz, _richards
from workbench.io import example_stock, write_csv


def curve_settings(curve: Any) -> dict[str, Any]:
    """The keys of `[growth]` that give this curve; the function itself if it is not one of ours."""
    if curve is growth.yellowfin:
        return {"curve": "yellowfin"}
    if not isinstance(curve, partial) or curve.func not in (_gompertz, _richards):
        return {"curve": curve}
    keys = dict(curve.keywords)
    if keys.get("shape") == 1:
        del keys["shape"]
        return {"curve": "von-bertalanffy", **keys}
    return {"curve": "richards" if "shape" in keys else "gompertz", **keys}


def save_stock(stock: Stock, path: Path, overwrite: bool) -> Path:
    """Write a stock file that gives the same numbers from its new place."""
    path = path.expanduser().absolute()
    unwritable = [key for key in keys_of(BY_AGE) if isinstance(stock.get(key), xr.DataArray)]
    unwritable += ["growth.curve"] * callable(stock.get("growth.curve"))
    if unwritable or path.suffix != ".toml":
        raise WorkbenchError(
            f"A stock file cannot hold {unwritable[0]} as it was given. Keep the code instead."
            if unwritable
            else f"The name of a stock file ends in .toml, and {path.name!r} does not. Add that."
        )
    changes: dict[str, Any] = {
        key: relative_path(file, path.parent) for key, file in stock.files().items() if "." in key
    }
    tables = {}
    for key in keys_of(FILE):
        if key == "tuning.file" and key in stock and key not in changes:
            raise WorkbenchError(
                "A stock file cannot hold indices that were given as an array. Write them with "
                "io.write_tuning, and name that file; or keep the code."
            )
        if key in stock and key not in changes:
            changes[key] = f"{path.stem}-{key.replace('.', '-')}.csv"
            tables[changes[key]] = _as_table(stock[key])
        elif key in changes and stock.files()[key].parent == example_stock().parent:
            changes[key] = stock.files()[key].as_posix()  # the installation does not move with it
    for name in (path.name, *tables):
        if (path.parent / name).exists() and not overwrite:
            raise WorkbenchError(f"{path.parent / name} is there already. Choose another name.")
    with staged(path.parent) as scratch:
        for name, table in tables.items():
            write_csv(table, scratch / name)
        (scratch / path.name).write_text(stock.changed(changes).toml(), encoding="utf-8")
    return path


def _as_table(data: xr.DataArray | pd.DataFrame) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    name = (
        "n" if {"length", "age"} & set(data.dims) else f"landings ({data.attrs.get('units', 'kg')})"
    )
    name = "n" if data.attrs.get("units") == "fish" else name
    table = data.reset_coords(drop=True).to_dataframe(name)
    # Zeros may go, as long as every label is left in some row.
    kept = table[name] != 0
    for dim in data.dims:
        kept |= ~table.index.get_level_values(dim).duplicated()
    table = table[kept]
    if "length" in data.dims:
        widths = length_classes(data["length"])["length_width"].to_series()
        table = table.assign(width=widths[table.index.get_level_values("length")].to_numpy())
    return table


def as_code(stock: Stock, changes: dict[str, Any]) -> str:
    """The call of `assess` that runs `stock` with `changes`."""
    if stock.path is None:
        return f"results = wb.assess({_literal(stock.changed(changes).settings, 'stock')})"
    source = "" if stock.path == example_stock() else f"{stock.path.as_posix()!r}, "
    return f"results = wb.assess({source}changes={_literal(changes, 'changes')})"


def _literal(value: Any, name: str, depth: int = 0) -> str:
    """Arrays and functions appear as a variable named after their key."""
    if isinstance(value, dict) and value:
        items = [f"{key!r}: {_literal(each, key, depth + 1)}" for key, each in value.items()]
        return (
            "{"
            + (", ".join(items) if depth else "".join(f"\n    {i}," for i in items) + "\n")
            + "}"
        )
    if isinstance(value, xr.DataArray | xr.Dataset | pd.DataFrame) or callable(value):
        return name.rpartition(".")[2]
    return repr(os.fspath(value) if isinstance(value, os.PathLike) else value)
