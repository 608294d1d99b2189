"""Settings written out again as a stock file."""

import os
import tempfile
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd
import xarray as xr
from tomlkit.exceptions import TOMLKitError

from workbench._core.classes import length_classes
from workbench._core.errors import WorkbenchError, warn
from workbench._core.files import staged
from workbench.assessment.settings._backslashes import with_mended_paths
from workbench.assessment.settings._checking import check_settings
from workbench.assessment.settings._editing import edited
from workbench.assessment.settings._file import Settings, parsed, plain_text, writable
from workbench.assessment.settings._keys import FORMAT, READER_KEYS
from workbench.assessment.settings._packing import Packing
from workbench.assessment.settings._values import same
from workbench.io import write_csv

_COUNTS = ("catch.at_length", "catch.samples", "catch.at_age", "aged.file", "landings.file")


def save_stock(settings: Settings, path: Path, overwrite: bool) -> Path:
    """Write a stock file whose folder gives the same numbers on any computer.

    It is the text that the settings came from, changed only where they differ. Data from outside
    that folder are copied into it. `overwrite` applies to the stock file, and never to data.
    """
    path = path.expanduser().absolute()
    if path.suffix != ".toml":
        raise WorkbenchError(
            f"The name of a stock file ends in .toml, and {path.name!r} does not. Add that."
        )
    _refuse_unwritable(settings)
    if os.path.lexists(path) and not overwrite:
        raise WorkbenchError(f"{path} is there already. Choose another name.")
    with staged(path.parent, [path.name]) as scratch, tempfile.TemporaryDirectory() as temporary:
        tables = _write_tables(settings, Path(temporary), path.stem)
        packing = Packing(path, settings.files(), tables)
        changes = _changes_for_tables(settings) | _as_first_spelled(packing.names, settings)
        text = _as_text(settings.changed(changes))
        packing.write(scratch)
        line_end = "\r\n" if "\r\n" in settings.text else "\n"
        (scratch / path.name).write_text(text, encoding="utf-8", newline=line_end)
    return path


def _as_first_spelled(names: dict[str, str], settings: Settings) -> dict[str, str]:
    """Where the source file has a path that says the same, it stays as its writer put it."""
    source, spelled = Settings(parsed(settings.text, "The stock file")), {}
    for key, name in names.items():
        stated = str(source.peek(key) or "")
        agrees = stated and PurePosixPath(stated.replace("\\", "/")) == PurePosixPath(name)
        spelled[key] = stated if agrees else name
    return spelled


def _as_text(settings: Settings) -> str:
    content = writable(settings.content)
    if settings.text:
        text = _checked_edit(with_mended_paths(plain_text(settings.text)), content)
        if text is not None:
            return text
    text = _checked_edit("", {"format": FORMAT} | content)
    if text is None:
        raise WorkbenchError(
            "A stock file cannot hold these settings as they were given. Use only numbers, text and "
            "lists of them, or keep the code instead."
        )
    if settings.text:
        warn("The saved stock file has all the settings, but its comments could not be kept.")
    return text


def _checked_edit(text: str, content: dict[str, Any]) -> str | None:
    """The edited text, if it reads back as these very settings."""
    with suppress(TOMLKitError, WorkbenchError):
        text = edited(text, content)
        found = parsed(text, "The stock file")
        check_settings(found)
        if same(found, content):
            return text
    return None


def _write_tables(settings: Settings, folder: Path, stem: str) -> dict[str, Path]:
    """A file for each array or table that was given in place of one."""
    files, tables = settings.files(), {}
    for key, data in settings.data().items():
        if key not in files:
            tables[key] = folder / f"{stem}-{key.replace('.', '-')}.csv"
            write_csv(_as_table(key, data), tables[key])
    return tables


def _changes_for_tables(settings: Settings) -> dict[str, object]:
    """What makes each such file read as its array did."""
    changes: dict[str, object] = {}
    files, data = settings.files(), settings.data()
    for key in _COUNTS:
        if isinstance(data.get(key), xr.DataArray):
            # These did nothing to the array, and must do nothing to its table.
            section = key.partition(".")[0]
            changes |= {f"{section}.{option}": None for option in READER_KEYS if option != "select"}
    for number, index in enumerate(settings.indices, 1):
        key = index.dotted("file")
        if key in data and key not in files and not (index.name or index.column):
            changes[index.dotted("name")] = f"index {number}"  # or it would take its file's
    return changes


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
