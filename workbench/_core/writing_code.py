"""Python as a person would type it."""

import json
import os
from collections.abc import Iterable

import numpy as np

_LINE = 88


class Code(str):
    """Text that stands in the code as it is, such as the name of a variable."""


def literal(value: object, room: int = _LINE) -> str:
    """On one line if it fits in `room` characters, and else with an item to a line."""
    if isinstance(value, Code):
        return value
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        items = [f"{literal(key)}: {literal(each, _LINE - 24)}" for key, each in value.items()]
        return _bracketed("{", items, "}", room)
    if isinstance(value, list | tuple):
        items = [literal(each) for each in value]
        numbers = all(isinstance(each, int | float) for each in value)
        return f"[{', '.join(items)}]" if numbers else _bracketed("[", items, "]", room)
    if isinstance(value, str | os.PathLike):
        return json.dumps(os.fspath(value), ensure_ascii=False)
    if isinstance(value, float) and not np.isfinite(value):
        return f'float("{value}")'
    return repr(value)


def call(function: str, /, *arguments: object, **options: object) -> str:
    """`function(a, b, key=c)`, where `function` may start with "name = "."""
    items = [literal(each, _LINE - 5) for each in arguments]
    items += [f"{key}={literal(each, _LINE - 6 - len(key))}" for key, each in options.items()]
    return _bracketed(f"{function}(", items, ")", _LINE)


def _bracketed(opening: str, items: Iterable[str], closing: str, room: int) -> str:
    line = f"{opening}{', '.join(items)}{closing}"
    if len(line) <= room and "\n" not in line:
        return line
    inside = "".join(f"\n{each}," for each in items).replace("\n", "\n    ")
    return f"{opening}{inside}\n{closing}"
