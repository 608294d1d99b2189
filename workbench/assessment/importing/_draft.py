"""A stock file in the making: its keys, with what was guessed and what is still to be stated."""

import re
import textwrap
from dataclasses import dataclass, field
from pathlib import Path

import tomli_w
import xarray as xr

from workbench._core.files import relative_path
from workbench.assessment.settings import KEYS, heading


@dataclass
class Entry:
    key: str
    value: object
    guess: str = ""  # why this value, if the files do not state it
    wanted: str = ""  # what the user has to state; the value is then only an example
    optional: bool = False  # an example that the user may well ignore


@dataclass
class Table:
    name: str
    entries: list[Entry] = field(default_factory=list)

    def state(self, key: str, value: object, guess: str = "") -> None:
        self.entries = [each for each in self.entries if each.key != key]
        self.entries.append(Entry(key, value, guess=guess))

    def ask(self, key: str, example: object, wanted: str) -> None:
        self.entries.append(Entry(key, example, wanted=wanted))

    def offer(self, key: str, example: object) -> None:
        self.entries.append(Entry(key, example, optional=True))

    def content(self) -> dict[str, object]:
        return {each.key: each.value for each in self.entries if not (each.wanted or each.optional)}


@dataclass
class Draft:
    source: str  # what the files are, in words
    tables: list[Table] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # what was found and left out
    maker: str = "`workbench import`"
    doubts: list[str] = field(default_factory=list)  # about the answers, for whoever gave them
    # Tables that it names and that are still to be written, by the name that stands for each.
    made: dict[Path, xr.DataArray] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Table:
        """The one table of this name, made if need be."""
        if name not in [each.name for each in self.tables]:
            self.tables.append(Table(name))
        return next(each for each in self.tables if each.name == name)

    def add_index(self) -> Table:
        self.tables.append(Table("index"))
        return self.tables[-1]

    def content(self) -> dict[str, object]:
        """As `read_stock` takes it."""
        found: dict[str, object] = dict(self[""].content())
        for table in self.tables:
            if table.name not in ("", "index") and table.content():
                found[table.name] = table.content()
        indices = [table.content() for table in self.tables if table.name == "index"]
        return found | ({"index": indices} if indices else {})

    def runnable(self) -> dict[str, object]:
        """As `content`, with the arrays themselves for the tables that are not yet written."""
        content = self.content()
        for section in [each for each in content.values() if isinstance(each, dict)]:
            for key, value in section.items():
                section[key] = self.made.get(value, value) if isinstance(value, Path) else value
        return content

    def guesses(self) -> dict[str, object]:
        """The values that were guessed, by key."""
        entries = [each for table in self._in_order() for each in table.entries]
        return {each.key: each.value for each in entries if each.guess}

    def wanted(self) -> list[str]:
        """The keys that are still to be stated."""
        return [each.key for table in self._in_order() for each in table.entries if each.wanted]

    def notes(self) -> list[str]:
        """What was guessed, what is still to be stated, and what was left out."""
        guessed, wanted = [], []
        for table in self._in_order():
            place = heading(table.name)
            place += f" {table.content().get('name')}" if table.name == "index" else ""
            for each in table.entries:
                if each.guess:
                    stated = f"{each.key} = {_value(each.value, None)}"
                    guessed.append(f"Guessed: {stated} under {place}. {each.guess}")
                if each.wanted:
                    wanted.append(f"Still to be stated: {each.key} under {place}. {each.wanted}")
        return [*guessed, *wanted, *(f"Note: {each}" for each in self.remarks)]

    def toml(self, folder: Path) -> str:
        """The commented file, with paths relative to `folder`."""
        lines = _comment(
            f"Made by {self.maker} from {self.source}. Check each GUESSED value. Where a key is "
            "TO BE STATED, remove its # and put in your own value."
        )
        lines += [line for each in self.remarks for line in _comment(f"NOTE: {each}")]
        for table in self._in_order():
            if table.name:
                # An empty [tuning] would ask for XSA, and an empty [landings] for its file.
                idle = table.name in ("tuning", "landings") and not table.content()
                lines += ["", "# " * idle + heading(table.name)]
            for each in table.entries:
                declared = KEYS[table.name][each.key]
                text = declared.help.replace("`", "") + (
                    f" ({declared.unit})" if declared.unit else ""
                )
                lines += _comment(f"{text}.") if table.name or each.key == "until" else []
                lines += _comment(f"GUESSED: {each.guess}") if each.guess else []
                lines += _comment(f"TO BE STATED: {each.wanted}") if each.wanted else []
                off = "# " if each.wanted or each.optional else ""
                lines.append(f"{off}{each.key} = {_value(each.value, folder)}")
        return "\n".join([*lines, ""])

    def _in_order(self) -> list[Table]:
        return sorted(self.tables, key=lambda table: list(KEYS).index(table.name))


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(text, 98, break_long_words=False)]


def _key(key: str) -> str:
    """A heading may have spaces or accents."""
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key, None)


def _value(value: object, folder: Path | None) -> str:
    """On one line, as a person would write it."""
    if isinstance(value, dict):
        return (
            "{ "
            + ", ".join(f"{_key(key)} = {_value(each, folder)}" for key, each in value.items())
            + " }"
        )
    if isinstance(value, list):
        return f"[{', '.join(_value(each, folder) for each in value)}]"
    if isinstance(value, Path):
        value = relative_path(value, folder) if folder else value.name
    return tomli_w.dumps({"_": value}).removeprefix("_ = ").strip()
