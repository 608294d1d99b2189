"""The library's messages, reworded for someone who has only controls before them."""

import re
from collections.abc import Mapping, Sequence

import ipywidgets as w

from workbench._core.errors import listing
from workbench.widgets._controls import label_of

_BLAME = r"^In [^:]+?(, \[\w+\])?: "
_IN_A_FILE = r"\[\w+\]|\b[a-z]+_[a-z_]+\b|\w = |`|run again|None turns|another target"
# Messages whose cure is a key of [uncertainty], with the control that stands for it.
_CURES = {
    "State its error, as terminal_f = { cv = 0.3 }.": "terminal_f",
    "State an error, such as m = { cv = 0.2 }.": "m",
}


def reworded(message: str, controls: Mapping[str, w.Widget]) -> str:
    """With each slider's label in place of its key."""
    for cure, name in _CURES.items():
        if name in controls:
            message = message.replace(cure, f"Move “{label_of(controls[name])}” above 0.")
    for name, control in controls.items():
        is_slider = isinstance(control, w.FloatSlider | w.IntSlider)
        if is_slider and name.isidentifier() and (label := label_of(control)):
            message = re.sub(_pattern(name), f"“{label}”".replace("\\", r"\\"), message)
        elif isinstance(control, w.Dropdown) and name.isidentifier():
            message = re.sub(rf"\b{name}=(?=')", f"“{label_of(control)}” = ", message)
    return message


def after_a_move(message: str, controls: Mapping[str, w.Widget], moved: Sequence[str]) -> str:
    """For what the stock file alone did not give rise to: its cure is a control, and not a key."""
    first, *others = re.split(
        r"(?<=\.) (?=[A-Z“])", reworded(re.sub(_BLAME, "", message), controls)
    )
    kept = [first, *(each for each in others if not re.search(_IN_A_FILE, each))]
    labels = [f"“{label_of(controls[name])}”" for name in moved]
    if labels and not any("“" in each for each in kept):
        kept.append(f"This came with the change of {listing(labels)}.")
    return " ".join(kept)


def gist(message: str) -> str:
    """What stays the same in a warning while its numbers change."""
    return re.sub(r"[^A-Za-z]", "", message)[:40]


def _pattern(name: str) -> str:
    """A key with its section. One that is also a plain word counts only where it is used as a key."""
    key = rf"(?:\[\w+\] |\b\w+\.)?(?<![\w“'\"])`?{name}\b`?"
    section = r" (?:under|in) \[\w+\]"
    if "_" in name:
        return rf"{key}(?:{section})?"
    as_key = rf"(?<![\w“])(?:`{name}`|(?:\[\w+\] |[a-z]+\.){name}\b)(?:{section})?"
    return rf"{as_key}|{key}{section}|(?:^|(?<=[:.] )){name}\b(?= must| is [-\d])|\b{name}(?= ?=)"
