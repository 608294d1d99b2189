"""The text of a stock file, cut into sections and lines that each know what they state.

tomlkit counts the comment above a heading to the section before it. A key that it added there would
part the two, and a section that it removed would take the comment along.
"""

import tomllib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

Place: TypeAlias = tuple[str | int, ...]  # such as ("index", 0, "season")


class Line(NamedTuple):
    """A key with its value, over however many lines; or a comment or a blank, with no `keys`."""

    text: str
    keys: tuple[str, ...] = ()


@dataclass
class SectionText:
    place: Place | None  # () for the top of the file; None once only its comments are left
    heading: str = ""
    above: list[str] = field(default_factory=list)  # blank lines, then the heading's comment
    lines: list[Line] = field(default_factory=list)

    def __str__(self) -> str:
        return "".join([*self.above, self.heading, *(line.text for line in self.lines)])


def split_sections(text: str) -> list[SectionText]:
    """Of valid TOML. Joined again, they are the same text, with an end to its last line."""
    sections = [SectionText(())]
    repeats: Counter[str] = Counter()
    for statement in _statements(text):
        start = statement.lstrip()
        if not start or start.startswith("#"):
            sections[-1].lines.append(Line(statement))
        elif start.startswith("["):
            table, *inner = _keys_in(tomllib.loads(statement))
            if start.startswith("[[") and not inner:
                repeats[table] += 1
            position = [repeats[table] - 1] if repeats[table] else []
            place: Place = (table, *position, *inner)
            sections.append(SectionText(place, statement, _take_last_comment(sections[-1].lines)))
        else:
            keys = _keys_in(tomllib.loads(f"{split_at_equals(statement)[0]}= 0"))
            sections[-1].lines.append(Line(statement, keys))
    return sections


def split_at_equals(statement: str) -> tuple[str, str]:
    """The key and the rest. A key in quotes may itself hold an equals sign."""
    signs = (at for at, letter in enumerate(statement) if letter == "=")
    at = next(at for at in signs if _is_toml(f"{statement[:at]}= 0"))
    return statement[:at], statement[at + 1 :]


def _statements(text: str) -> Iterator[str]:
    """A statement ends with the first line that makes it valid."""
    statement = ""
    for line in text.removesuffix("\n").split("\n") if text else ():
        statement += line + "\n"
        if _is_toml(statement):
            yield statement
            statement = ""


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return False
    return True


def _keys_in(nested: Any) -> tuple[str, ...]:
    keys = []
    while isinstance(nested, dict) and nested:
        ((key, nested),) = nested.items()
        keys.append(key)
    return tuple(keys)


def _take_last_comment(lines: list[Line]) -> list[str]:
    taken: list[str] = []
    while lines and lines[-1].text.lstrip().startswith("#"):
        taken.insert(0, lines.pop().text)
    while lines and not lines[-1].text.strip():
        taken.insert(0, lines.pop().text)
    return taken
