"""Options as they are typed on a command line."""

import ast
import re
import tomllib
from contextlib import suppress
from typing import Any

from workbench._core.errors import WorkbenchError


def parse_setting(text: str) -> tuple[str, object]:
    """`key=value`, with the value as in a stock file, or as bare words parted by commas."""
    key, equals, value = text.partition("=")
    if not equals:
        raise WorkbenchError(
            f"{text!r} is not an option. Write them as in unit=mm, with no spaces."
        )
    listed = key.rpartition(".")[2] == "by"
    if value.lstrip()[:1] in ("[", "{") or value == ",":
        return key, _value(value)
    values = [_value(each) for each in value.split(",")] if value else []
    return key, values if listed or len(values) > 1 else next(iter(values), None)


def _value(text: str) -> object:
    if text in ("None", "True", "False"):  # as the readers' messages write them
        return {"None": None, "True": True, "False": False}[text]
    for parse in (lambda: tomllib.loads(f"_ = {text}")["_"], lambda: ast.literal_eval(text)):
        with suppress(ValueError, SyntaxError):
            return parse()
    if text[:1] == "[" and text[-1:] == "]":  # a shell has taken the quotation marks away
        return [_value(each.strip()) for each in text[1:-1].split(",")]
    if text[:1] == "{" and text[-1:] == "}":
        pairs = re.findall(r"([^{,:=]+)[:=]\s*(\[.*?\]|[^,}]*)", text)
        return {key.strip(): _value(value.strip()) for key, value in pairs}
    return text


def nested(settings: dict[str, object]) -> dict[str, object]:
    """{"select.gear": "PS"} as {"select": {"gear": "PS"}}."""
    options: dict[str, Any] = {}
    for dotted, value in settings.items():
        key, _, part = dotted.partition(".")
        options[key] = options.get(key, {}) | {part: value} if part else value
    return options
