"""The library's messages, reworded for someone who has only controls before them."""

import re
from collections.abc import Mapping

import ipywidgets as w

from workbench.widgets._controls import label_of

_BLAME = r"^In [^:]+?(, \[\w+\])?: "
# Messages whose cure is a key of [uncertainty], with the control that stands for it.
_CURES = {
    "State its error, as terminal_f = { cv = 0.3 }.": "terminal_f",
    "State an error, such as m = { cv = 0.2 }.": "m",
}


def reworded(message: str, controls: Mapping[str, w.Widget]) -> str:
    """With each control's label in place of its key. A message about other keys stays as it is."""
    text = message
    for cure, name in _CURES.items():
        if name in controls:
            text = text.replace(cure, f"Move “{label_of(controls[name])}” above 0.")
    for name, control in controls.items():
        if name.isidentifier() and (label := label_of(control)):
            text = re.sub(_pattern(name), f"“{label}”".replace("\\", r"\\"), text)
    return message if text == message else re.sub(_BLAME, "", text)


def _pattern(name: str) -> str:
    """A key with its section. One that is also a plain word counts only where it is used as a key."""
    key = rf"(?:\[\w+\] |\b\w+\.)?(?<![\w“'\"])`?{name}\b`?"
    section = r" (?:under|in) \[\w+\]"
    if "_" in name:
        return rf"{key}(?:{section})?"
    as_key = rf"(?<![\w“])(?:`{name}`|(?:\[\w+\] |[a-z]+\.){name}\b)(?:{section})?"
    return rf"{as_key}|{key}{section}|(?:^|(?<=[:.] )){name}\b(?= must| is [-\d])|\b{name}(?= ?=)"
