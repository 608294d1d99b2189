"""The settings of one assessment, and the file that states them."""

import hashlib
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import tomli_w
import xarray as xr

from workbench._core.errors import WorkbenchError
from workbench.assessment._schema import FILE, FORMAT, READING, check_settings, keys_of
from workbench.io import example_stock
from workbench.io._lowestoft import lowestoft_files
from workbench.io._text import read_bytes, to_utf8

StockSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | None


@dataclass(frozen=True)
class Stock:
    """Checked settings, read by dotted key. Paths in them are relative to the file's folder."""

    settings: dict[str, Any]
    path: Path | None = None

    @classmethod
    def load(cls, source: StockSource, changes: Mapping[str, Any] | None = None) -> "Stock":
        if isinstance(source, Mapping):
            return cls(_copied(source)).changed(changes or {})
        if source is not None and not isinstance(source, str | os.PathLike):
            raise WorkbenchError(f"Give the path of a stock file, not {type(source).__name__}.")
        path = (example_stock() if source is None else Path(source)).expanduser().absolute()
        text = to_utf8(read_bytes(path), path.name).decode()
        try:
            settings = tomllib.loads(re.sub(r"\r+\n?", "\n", text).replace("\xa0", " "))
        except tomllib.TOMLDecodeError as error:
            raise WorkbenchError(
                f"{path.name} is not valid TOML: {error}. Write text in straight quotes, numbers "
                "with a decimal point, and paths with forward slashes."
            ) from None
        return cls(settings, path).changed(changes or {})

    def changed(self, changes: Mapping[str, Any]) -> "Stock":
        """A copy with new values for some dotted keys; None removes a key."""
        settings = _copied(self.settings)
        with self.blame():
            version = settings.get("format", FORMAT)
            if isinstance(version, int) and version != FORMAT:
                raise WorkbenchError(
                    f"format is {version!r}, and this release reads format {FORMAT}. Upgrade "
                    "fisheries-workbench if a later one wrote the file."
                )
            check_settings(settings)
            for dotted, value in changes.items():
                *sections, key = dotted.split(".")
                table = settings
                for section in sections:
                    table = table.setdefault(section, {})
                table.pop(key, None) if value is None else table.update({key: _copied(value)})
            check_settings(settings)
        for section, key in (
            ("growth", "curve"),
            ("ageing", "method"),
            ("cohorts", "method"),
            ("tuning", "method"),
        ):
            if isinstance(word := settings.get(section, {}).get(key), str):
                settings[section][key] = "-".join(word.lower().replace("_", " ").split())
        return replace(self, settings=settings)

    def get(self, dotted: str, default: Any = None) -> Any:
        value: Any = self.settings
        for key in dotted.split("."):
            if not isinstance(value, dict) or key not in value:
                return default
            value = value[key]
        return value

    def __contains__(self, dotted: str) -> bool:
        return self.get(dotted) is not None

    def __getitem__(self, dotted: str) -> Any:
        if dotted not in self:
            section, _, key = dotted.rpartition(".")
            raise WorkbenchError(f"The key {key!r} is missing. Add it under [{section}].")
        return self.get(dotted)

    def given(self, section: str, *keys: str) -> dict[str, Any]:
        """Those of `keys` that `section` sets, so that a function keeps its own defaults."""
        return {key: self[f"{section}.{key}"] for key in keys if f"{section}.{key}" in self}

    def reading(self, section: str) -> dict[str, Any]:
        """The reader's arguments that `section` sets. TOML has no None, so "" stands for it."""
        options = self.given(section, *READING)
        if "columns" in options:
            options["columns"] = {ours: name or None for ours, name in options["columns"].items()}
        return options

    @property
    def name(self) -> str:
        return self.get("name") or (self.path.stem if self.path else "Stock")

    def source(self, dotted: str) -> Any:
        """The path under a key, or the table given in its place."""
        value = self[dotted]
        if not isinstance(value, str | os.PathLike):
            return value
        folder = self.path.parent if self.path else Path.cwd()
        return folder / Path(str(value).replace("\\", "/")).expanduser()

    def files(self) -> dict[str, Path]:
        """The input files by their key, and those of a Lowestoft stock by their quantity."""
        sources = {key: self.source(key) for key in keys_of(FILE) if key in self}
        files = {key: source for key, source in sources.items() if isinstance(source, Path)}
        return files | (
            lowestoft_files(files["catch.lowestoft"]) if "catch.lowestoft" in files else {}
        )

    def hashes(self) -> dict[str, str]:
        """The SHA-256 of each input file, by its name in the stock file."""
        files = {
            str(self[key]) if "." in key else path.name: path
            for key, path in self.files().items()
            if not path.is_dir()
        }
        hashes = {}
        for name, path in (({self.path.name: self.path} if self.path else {}) | files).items():
            with path.open("rb") as stream:
                hashes[name] = hashlib.file_digest(stream, "sha256").hexdigest()
        return hashes

    def toml(self) -> str:
        """The settings as a stock file. What only Python can hold is named, not written."""
        return tomli_w.dumps(_written({"format": FORMAT} | self.settings))

    @contextmanager
    def blame(self, section: str | None = None) -> Iterator[None]:
        """Say in which file and section the cause of an error lies."""
        try:
            yield
        except WorkbenchError as error:
            where = [self.path.name if self.path else "the settings", section and f"[{section}]"]
            raise WorkbenchError(f"In {', '.join(filter(None, where))}: {error}") from None


def _copied(value: Any) -> Any:
    if isinstance(value, Mapping) and not isinstance(value, xr.Dataset):
        return {str(key): _copied(each) for key, each in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_copied(each) for each in value] if isinstance(value, list | tuple | range) else value


def _written(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _written(each) for key, each in value.items()}
    if isinstance(value, xr.DataArray | xr.Dataset | pd.DataFrame) or callable(value):
        return f"<{type(value).__name__}>"
    return (
        Path(value).as_posix() if isinstance(value, os.PathLike) else "" if value is None else value
    )
