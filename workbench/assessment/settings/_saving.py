"""Settings written out again as a stock file."""

import os
from pathlib import Path

import pandas as pd
import xarray as xr

from workbench._core.classes import length_classes
from workbench._core.errors import WorkbenchError
from workbench._core.files import relative_path, staged
from workbench.assessment.settings._file import Settings
from workbench.assessment.settings._keys import READER_KEYS
from workbench.io import example_stock, write_csv

_COUNTS = ("catch.at_length", "catch.samples", "catch.at_age", "aged.file", "landings.file")


def save_stock(settings: Settings, path: Path, overwrite: bool) -> Path:
    """Write a stock file that gives the same numbers from its new place."""
    path = path.expanduser().absolute()
    if path.suffix != ".toml":
        raise WorkbenchError(
            f"The name of a stock file ends in .toml, and {path.name!r} does not. Add that."
        )
    _refuse_unwritable(settings)
    files, tables = settings.files(), {}
    changes: dict[str, object] = {}
    for key, data in settings.data().items():
        if key in files:
            bundled = files[key].parent == example_stock().parent  # it does not move with the file
            changes[key] = (
                files[key].as_posix() if bundled else relative_path(files[key], path.parent)
            )
            continue
        changes[key] = name = f"{path.stem}-{key.replace('.', '-')}.csv"
        tables[name] = _as_table(key, data)
        if key in _COUNTS and isinstance(data, xr.DataArray):
            # These did nothing to the array, and must do nothing to its table.
            section = key.partition(".")[0]
            changes |= {f"{section}.{option}": None for option in READER_KEYS if option != "select"}
    names = [path.name, *tables]
    for name in names:
        if os.path.lexists(path.parent / name) and not overwrite:
            raise WorkbenchError(f"{path.parent / name} is there already. Choose another name.")
    with staged(path.parent, names) as scratch:
        for name, table in tables.items():
            write_csv(table, scratch / name)
        (scratch / path.name).write_text(settings.changed(changes).toml(), encoding="utf-8")
    return path


def _refuse_unwritable(settings: Settings) -> None:
    data = settings.data()
    for _, _, key in settings.entries():
        value = settings.peek(key)
        if key == "tuning.file" and not isinstance(value, str | os.PathLike):
            raise WorkbenchError(
                "A stock file cannot hold indices that were given as an array. Write them with "
                "io.write_tuning, and name that file; or keep the code."
            )
        value = value.get("values") if isinstance(value, dict) else value
        if isinstance(value, xr.DataArray) and key in data and key not in _COUNTS:
            # A table has years and ages, and no place for a season or a scenario.
            plain = set(value.coords) <= {"year", "age"} and set(value.dims) == set(value.coords)
            unwritable = not (plain and value.ndim)
        else:
            unwritable = callable(value) or isinstance(value, xr.Dataset)
            unwritable |= isinstance(value, xr.DataArray) and key not in data
        if unwritable:
            raise WorkbenchError(
                f"A stock file cannot hold {key} as it was given. Keep the code instead."
            )


def _as_table(key: str, data: object) -> pd.DataFrame:
    if not isinstance(data, xr.DataArray):
        return pd.DataFrame(data)
    unit = data.attrs.get("units")
    if key not in _COUNTS:
        return data.to_dataframe(f"value ({unit})" if unit in ("g", "t", "lb") else "value")
    counted = unit == "fish" or {"length", "age"} & set(data.dims)
    name = "n" if counted else f"landings ({unit or 'kg'})"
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
