"""One value as the text of a stock file: written afresh, or edited where it differs."""

import re
import textwrap
from collections.abc import Iterable
from typing import Any

import tomlkit
from tomlkit.items import Array, InlineTable, Item

_WIDTH = 100  # characters, beyond which a list of numbers takes several lines


def same(one: Any, other: Any) -> bool:
    """Whether two values say the same. 6 is 6.0, but true is not 1."""
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(same(one[key], other[key]) for key in one)
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(same, one, other))
    if isinstance(one, bool) != isinstance(other, bool):
        return False
    return bool(one == other or (one != one and other != other))  # both NaN


def written(value: Any) -> str:
    """On one line."""
    if isinstance(value, dict):
        return _braced(f"{key_text(key)} = {written(each)}" for key, each in value.items())
    if isinstance(value, list):
        return f"[{', '.join(map(written, value))}]"
    text = tomlkit.item(value).as_string()
    # Unless they are escaped, the reader takes these two for slips of a word processor.
    return text.replace("\xa0", r"\u00a0").replace("\ufeff", r"\ufeff")


def key_text(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else written(key)


def new_line(keys: Iterable[str], value: Any) -> str:
    """`key = value`, with its end of line."""
    key, text = ".".join(map(key_text, keys)), written(value)
    numbers = isinstance(value, list) and all(isinstance(each, int | float) for each in value)
    if numbers and len(f"{key} = {text}") > _WIDTH:
        rows = textwrap.wrap(text[1:-1] + ",", _WIDTH - 4, break_on_hyphens=False)
        text = "[\n" + "".join(f"    {row}\n" for row in rows) + "]"
    return f"{key} = {text}\n"


def edited_line(key: str, rest: str, value: Any) -> str:
    """The line `key`=`rest` with another value. Its comment stays, and in its column if it can."""
    _, item = tomlkit.parse(f"value ={rest}").body[0]
    before, old, after = rest.partition(item.as_string())
    new = _edited(item, value)
    comment = after.lstrip(" ")
    gap = len(after) - len(comment)
    if comment.startswith("#") and gap > 2 and "\n" not in old + new:
        after = " " * max(gap + len(old) - len(new), 2) + comment
    return f"{key}={before}{new}{after}"


def _edited(item: object, value: Any) -> str:
    """The parts that are as they were keep their spelling, and a list keeps its lines."""
    if not isinstance(item, Item):
        return written(value)
    if same(item.unwrap(), value):
        return item.as_string()
    if isinstance(item, InlineTable) and isinstance(value, dict):
        keys = [key for key in item if key in value] + [key for key in value if key not in item]
        # Dotted keys within braces have no text of their own.
        parts = {key.key: each for key, each in item.value.body if key and not key.is_dotted()}
        return _braced(f"{key_text(key)} = {_edited(parts.get(key), value[key])}" for key in keys)
    if isinstance(item, Array) and isinstance(value, list):
        return _edited_list(item, value)
    return written(value)


def _edited_list(item: Array, values: list[Any]) -> str:
    while len(item) > len(values):
        del item[len(item) - 1]
    for position, value in enumerate(values):
        if position == len(item):
            item.append(tomlkit.value(written(value)))
        elif not same(item.unwrap()[position], value):
            item[position] = tomlkit.value(_edited(item[position], value))
    return item.as_string()


def _braced(parts: Iterable[str]) -> str:
    inside = ", ".join(parts)
    return f"{{ {inside} }}" if inside else "{}"
