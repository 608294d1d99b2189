"""From what is typed in a box to its value, and back."""

import math
import re
from collections.abc import Mapping

from workbench._core.errors import WorkbenchError, show
from workbench.widgets.own_file._fields import FIELDS, quoted


def value_of(name: str, text: str) -> object:
    text, kind = text.strip().replace("−", "-"), FIELDS[name].kind
    if kind == "codes":
        return _codes(name, text)
    if kind == "by_age":
        return _by_age(name, text)
    number = _number(name, text)
    if kind == "whole" and not isinstance(number, int):
        raise WorkbenchError(f"{quoted(name)} takes a whole number, not {text}.")
    return number


def text_of(value: object) -> str:
    """As it would be typed."""
    if isinstance(value, Mapping):
        return "; ".join(f"{column}: {text_of(codes)}" for column, codes in value.items())
    if isinstance(value, list | tuple):
        return " ".join(map(text_of, value)) or "none"
    return show(value)


def _number(name: str, text: str) -> float:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise WorkbenchError(
            f"In {quoted(name)}, {text} could be {text.replace(',', '.')} or {text.replace(',', '')}. "
            "Write it in one of those ways."
        )
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number) or abs(number) > 1e9:
        raise WorkbenchError(f"{quoted(name)} takes numbers, and {text!r} is not one. Correct it.")
    if number < 0 and name != "t0":
        raise WorkbenchError(f"{quoted(name)} cannot be negative. Correct it.")
    return int(number) if number.is_integer() else number


def _by_age(name: str, text: str) -> float | list[float]:
    """A comma parts two ages, unless it can be a decimal comma."""
    words = re.split(r"[\s;]+", text.strip("[]; "))
    if len(words) == 1 and (text.count(",") > 1 or "." in text):
        words = words[0].split(",")
    numbers = [
        _number(name, word.rstrip(",")) for word in words if word.rstrip(",") or len(words) == 1
    ]
    if not numbers:
        raise WorkbenchError(f"{quoted(name)} takes numbers, and has none. Correct it.")
    if name == "maturity" and max(numbers) > 1:
        raise WorkbenchError(f"{quoted(name)} takes a share for each age, such as 0 0.5 1 1.")
    return numbers[0] if len(numbers) == 1 else numbers


def _codes(name: str, text: str) -> object:
    if text.casefold() == "none":
        return []
    if ":" not in text:
        return [_code(word) for word in re.split(r"[\s,;]+", text) if word]
    parts = [part.rpartition(":") for part in text.split(";") if part.strip()]
    if not all(column.strip() and codes.strip() for column, _, codes in parts):
        raise WorkbenchError(f"In {quoted(name)}, give each column its codes: age: 99; length: -9.")
    return {column.strip(): _codes(name, codes.strip()) for column, _, codes in parts}


def _code(word: str) -> object:
    if re.fullmatch(r"-?\d+", word):
        return int(word)
    return float(word) if re.fullmatch(r"-?\d+\.\d+", word) else word
