"""The settings of one assessment, and the file that states them."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import tomli_w
import xarray as xr

from workbench import io
from workbench._core.errors import WorkbenchError
from workbench.assessment.settings import _keys as keys
from workbench.assessment.settings._backslashes import parse_with_paths, with_forward_slashes
from workbench.assessment.settings._checking import check_settings
from workbench.assessment.settings._declaring import KEYS
from workbench.assessment.settings._kinds import Data

StockSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | None
Changes: TypeAlias = Mapping[str, object]
# What was asked of the settings, with the answer. A key that ends in "?" asked only if it is there.
Reads: TypeAlias = dict[str, object]

_reads: ContextVar[Reads | None] = ContextVar("reads", default=None)


@contextmanager
def noted_reads() -> Iterator[Reads]:
    """Note each setting that is read in this block.

    That is how the chain knows what to compute again when one moves, and which were never used.
    """
    reads: Reads = {}
    token = _reads.set(reads)
    try:
        yield reads
    finally:
        _reads.reset(token)


class Settings:
    """A checked stock file, with a typed view of each section: `settings.cohorts.plus_age`."""

    def __init__(self, content: dict[str, Any], path: Path | None = None, text: str = ""):
        self.content, self.path = content, path
        self.text = text  # of that file when it was read, which knows nothing of later changes
        self.top = keys.Top(self)
        self.catch = keys.Catch(self)
        self.aged = keys.Aged(self)
        self.landings = keys.Landings(self)
        self.subsamples = keys.Subsamples(self)
        self.mixed_catch = keys.MixedCatch(self)
        self.raising = keys.Raising(self)
        self.growth = keys.Growth(self)
        self.ageing = keys.Ageing(self)
        self.biology = keys.Biology(self)
        self.cpue = keys.Cpue(self)
        self.cohorts = keys.Cohorts(self)
        self.tuning = keys.Tuning(self)
        self.advice = keys.Advice(self)
        self.uncertainty = keys.Uncertainty(self)

    @classmethod
    def load(cls, source: StockSource, changes: Changes | None = None) -> "Settings":
        if isinstance(source, Mapping):
            settings = cls(_copied(source))
        elif source is None or isinstance(source, str | os.PathLike):
            path = (io.example_stock() if source is None else Path(source)).expanduser().absolute()
            text = io.to_utf8(io.read_bytes(path), path.name).decode()
            settings = cls(parsed(text, path.name), path, text)
        else:
            raise WorkbenchError(f"Give the path of a stock file, not {type(source).__name__}.")
        with settings.blame():
            check_settings(settings.content)
        return settings.changed(changes) if changes else settings

    def changed(self, changes: Changes, *, checked: bool = True) -> "Settings":
        """A copy with new values for some dotted keys; None removes a key.

        An index goes by its name or its position: "index.spring.season", or "index.0.season". A
        conversion goes by its measure or its position.
        """
        content = _copied(self.content)
        with self.blame():
            for dotted, value in changes.items():
                table, key = _place(content, dotted)
                if value is None:
                    table.pop(key, None)
                else:
                    table[key] = _copied(value)
            if checked:
                check_settings(content)
        return Settings(content, self.path, self.text)

    @property
    def indices(self) -> list[keys.Index]:
        found: list[keys.Index] = []
        while self.states(f"index.{len(found)}"):
            found.append(keys.Index(self, len(found)))
        return found

    @property
    def conversions(self) -> list[keys.Conversion]:
        found: list[keys.Conversion] = []
        while self.states(f"conversion.{len(found)}"):
            found.append(keys.Conversion(self, len(found)))
        return found

    @property
    def name(self) -> str:
        return self.top.name or (self.path.stem if self.path else "Stock")

    def get(self, dotted: str) -> Any:
        """The value under a dotted key, or None."""
        value = self.peek(dotted)
        if (reads := _reads.get()) is not None:
            reads[dotted] = value
        return value

    def states(self, dotted: str) -> bool:
        return bool(self.get(f"{dotted}?"))

    def peek(self, dotted: str) -> Any:
        """As `get`, without noting it."""
        if dotted.endswith("?"):
            return self.peek(dotted[:-1]) is not None
        value: Any = self.content
        for key in dotted.split("."):
            if isinstance(value, list) and key.isdecimal() and int(key) < len(value):
                value = value[int(key)]
            elif isinstance(value, dict):
                value = value.get(key)
            else:
                return None
        return value

    def entries(self) -> Iterator[tuple[str, str, str]]:
        """For each key within a section of the file: that section, the key, and its dotted name."""
        for table, content in self.content.items():
            if isinstance(content, dict):
                yield from ((table, key, f"{table}.{key}") for key in content)
            elif isinstance(content, list):
                for position, each in enumerate(content):
                    yield from ((table, key, f"{table}.{position}.{key}") for key in each)

    def data(self) -> dict[str, Data]:
        """Whatever stands for a file, by its dotted key."""
        found = {}
        for table, key, dotted in self.entries():
            if KEYS[table][key].kind.names_files:
                dotted += ".file" * isinstance(self.peek(dotted), dict)
                if isinstance(value := self.peek(dotted), str | os.PathLike | _IN_MEMORY):
                    found[dotted] = value
        return found

    def files(self) -> dict[str, Path]:
        """The paths that the file names, by their dotted keys."""
        named = {key: each for key, each in self.data().items() if not isinstance(each, _IN_MEMORY)}
        return {key: self.locate(each) for key, each in named.items()}

    def locate(self, name: str | os.PathLike[str]) -> Path:
        """A path in the stock file is relative to that file."""
        folder = self.path.parent if self.path else Path.cwd()
        return folder / Path(os.fspath(name).replace("\\", "/")).expanduser()

    def source(self, data: Data) -> Path | pd.DataFrame | xr.DataArray | xr.Dataset:
        """The path that a key names, or the table that was given in its place."""
        return data if isinstance(data, _IN_MEMORY) else self.locate(data)

    def toml(self) -> str:
        """The settings as a stock file. What only Python can hold is named, not written."""
        return tomli_w.dumps(writable({"format": keys.FORMAT} | with_forward_slashes(self.content)))

    @contextmanager
    def blame(self, section: str | None = None) -> Iterator[None]:
        """Say, once, in which file and section the cause of an error lies."""
        try:
            yield
        except WorkbenchError as error:
            if self.unblamed(error) != str(error):
                raise
            where = f"{self._label}, [{section}]" if section else self._label
            raise WorkbenchError(f"In {where}: {error}") from None

    def unblamed(self, error: WorkbenchError) -> str:
        return re.sub(rf"^In {re.escape(self._label)}(, \[\w+\])?: ", "", str(error))

    @property
    def _label(self) -> str:
        return self.path.name if self.path else "the settings"


_IN_MEMORY = xr.DataArray | xr.Dataset | pd.DataFrame


def plain_text(text: str) -> str:
    """With one kind of line end, and one kind of space."""
    return re.sub(r"\r+\n?", "\n", text).replace("\xa0", " ")


def parsed(text: str, name: str) -> dict[str, Any]:
    try:
        return parse_with_paths(plain_text(text))
    except tomllib.TOMLDecodeError as error:
        raise WorkbenchError(
            f"{name} is not valid TOML: {error}. Write text in straight quotes, and numbers "
            "with a decimal point. Put text that holds a backslash in single quotes."
        ) from None


def _place(content: dict[str, Any], dotted: str) -> tuple[dict[str, Any], str]:
    """The table that holds a dotted key, made if need be, and the key's own name."""
    *path, key = dotted.split(".")
    table: Any = content
    for step in path:
        if table is content and step in keys.REPEATED:
            table = table.setdefault(step, [])
        elif isinstance(table, list):
            naming = keys.REPEATED.get(path[0], "name")
            labelled = {str(each.get(naming)): each for each in table}
            if naming != "name" and [str(each.get(naming)) for each in table].count(step) > 1:
                raise WorkbenchError(f"{dotted} could mean several. Give the position, from 0.")
            labelled |= {str(i): each for i, each in enumerate(table)}
            if step not in labelled:  # a fleet of the stock's own files, to amend
                table.append(labelled.setdefault(step, {naming: step}))
            table = labelled[step]
        elif isinstance(table, dict):
            table = table.setdefault(step, {})
    if not isinstance(table, dict):
        raise WorkbenchError(f"{dotted} cannot be changed: {'.'.join(path)} is not a table here.")
    return table, key


def _copied(value: Any) -> Any:
    if isinstance(value, Mapping) and not isinstance(value, xr.Dataset):
        return {str(key): _copied(each) for key, each in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_copied(each) for each in value] if isinstance(value, list | tuple | range) else value


def writable(value: object) -> Any:
    """In the types that TOML has."""
    if isinstance(value, dict):
        return {key: writable(each) for key, each in value.items()}
    if isinstance(value, list):
        return [writable(each) for each in value]
    if isinstance(value, _IN_MEMORY) or callable(value):
        return f"<{type(value).__name__}>"
    if isinstance(value, os.PathLike):
        return Path(value).as_posix()
    return "" if value is None else value
