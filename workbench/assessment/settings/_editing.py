"""Making the text of a stock file state other settings, with as few changes as will do."""

import tomllib
from collections.abc import Iterator
from typing import Any

from workbench.assessment.settings._checking import check_settings, heading
from workbench.assessment.settings._keys import REPEATED
from workbench.assessment.settings._sections import (
    Line,
    Place,
    SectionText,
    split_at_equals,
    split_sections,
)
from workbench.assessment.settings._values import edited_line, new_line, same


def edited(text: str, content: dict[str, Any]) -> str:
    """`text`, which is valid TOML, changed to state `content`.

    A removed key takes its own line with it. All comments on lines of their own stay.
    """
    before = tomllib.loads(text)
    check_settings(before)  # or "Von Bertalanffy" would seem to have changed
    sections = split_sections(text)
    for table in REPEATED:
        _renumber(sections, table, before, content.get(table, []))
    for section in sections:
        _revise(section, before, content)
    for key, value in content.items():
        _add(sections, (key,), value)
    for table in REPEATED:
        _put_in_order(sections, table)
    return "".join(map(str, sections))


def _at(content: Any, place: Place) -> Any:
    for step in place:
        if isinstance(content, list) and isinstance(step, int) and step < len(content):
            content = content[step]
        else:
            content = content.get(step) if isinstance(content, dict) else None
    return content


def _renumber(
    sections: list[SectionText], table: str, before: dict[str, Any], wanted: list[Any]
) -> None:
    """Give each [[table]], here and in `before`, the position that it is to have."""
    if not any(each.place == (table, 0) for each in sections):
        return
    stated = before[table]
    moves = _matches(stated, wanted, REPEATED[table])
    for section in sections:
        if section.place and section.place[0] == table:
            position = moves.get(int(section.place[1]), len(wanted))  # past the end, if it is gone
            section.place = (table, position, *section.place[2:])
    origins = {new: stated[old] for old, new in moves.items()}
    before[table] = [origins.get(position, {}) for position in range(len(wanted))]


def _matches(stated: list[Any], wanted: list[Any], naming: str) -> dict[int, int]:
    """Which new table each old one has become: that of its name, or else the most like it."""

    def likeness(pair: tuple[int, int]) -> tuple[bool, int, bool]:
        old, new = stated[pair[0]], wanted[pair[1]]
        shared = [key for key in old if key in new and same(old[key], new[key])]
        return naming in shared, len(shared), pair[0] == pair[1]

    pairs = [(old, new) for old in range(len(stated)) for new in range(len(wanted))]
    moves: dict[int, int] = {}
    for old, new in sorted(pairs, key=likeness, reverse=True):
        _, shared, _ = likeness((old, new))
        unrelated = not shared and naming in stated[old]  # its comments would be false of the new
        if not unrelated and old not in moves and new not in moves.values():
            moves[old] = new
    return moves


def _revise(section: SectionText, before: dict[str, Any], content: dict[str, Any]) -> None:
    """Change or remove what the section states."""
    place, lines = section.place or (), []
    for line in section.lines:
        value = _at(content, place + line.keys)
        if line.keys and value is None:
            continue
        if not line.keys or same(value, _at(before, place + line.keys)):
            lines.append(line)
        else:
            lines.append(Line(edited_line(*split_at_equals(line.text), value), line.keys))
    section.lines = lines
    if not isinstance(_at(content, place), dict):
        section.place, section.heading = None, ""
        if not str(section).strip():
            section.above, section.lines = [], []


def _add(sections: list[SectionText], place: Place, value: Any) -> None:
    """State whatever the text still lacks of `value`."""
    headed = {each.place: each for each in sections if each.place is not None}
    stated = {start + line.keys for start in headed for line in headed[start].lines if line.keys}
    if place in stated:
        return
    begun = any(each[: len(place)] == place for each in (*headed, *stated))
    if len(place) == 1 and place[0] in REPEATED and value:
        begun = True
    elif not begun and isinstance(value, dict) and (len(place) == 1 or isinstance(place[-1], int)):
        _add_section(sections, place)
        begun = True
    if begun:
        for step, part in _parts(value):
            _add(sections, (*place, step), part)
        return
    start = max((each for each in headed if place[: len(each)] == each), key=len)
    _add_line(headed[start], tuple(map(str, place[len(start) :])), value)
    if not start and len(sections) > 1 and not str(sections[1]).startswith("\n"):
        sections[1].above.insert(0, "\n")


def _parts(value: dict[str, Any] | list[Any]) -> Iterator[tuple[str | int, Any]]:
    yield from value.items() if isinstance(value, dict) else enumerate(value)


def _add_section(sections: list[SectionText], place: Place) -> None:
    """After the others of its kind, or else at the end."""
    last = max(_positions(sections, place[0]), default=len(sections) - 1)
    sections.insert(last + 1, SectionText(place, heading(str(place[0])) + "\n", ["\n"]))


def _add_line(section: SectionText, keys: tuple[str, ...], value: Any) -> None:
    """After the last key. With none, after the comments."""
    with_keys = [at for at, line in enumerate(section.lines) if line.keys]
    after = with_keys[-1] + 1 if with_keys else len(section.lines)
    section.lines.insert(after, Line(new_line(keys, value), keys))


def _positions(sections: list[SectionText], table: str | int) -> list[int]:
    return [at for at, each in enumerate(sections) if each.place and each.place[0] == table]


def _put_in_order(sections: list[SectionText], table: str) -> None:
    positions = _positions(sections, table)
    ordered = sorted((sections[at] for at in positions), key=lambda each: (each.place or ())[:2])
    for at, section in zip(positions, ordered, strict=True):
        sections[at] = section
