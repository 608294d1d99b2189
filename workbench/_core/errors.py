"""The one error, the one warning, and the wording of their messages."""

import difflib
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real

# The limits on counts, so that a slip of the finger is refused before it fills the memory.
MOST_STEPS = 1_000_000  # of an iteration
MOST_REPLICATES = 100_000  # also of random starts and draws
MOST_YEARS = 1_000
OLDEST_AGE = 250


class WorkbenchError(ValueError):
    """Input that cannot give a right answer. The message says what, where and what to do."""


class GapError(WorkbenchError):
    """A result rests on a value that is missing. The chain goes on with the other results."""


class WorkbenchWarning(UserWarning):
    """A result that stands, but that must be read with care."""


_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)


def warn(message: str) -> None:
    """Warn at the user's own line, or hand the message to `collected_warnings`."""
    collector = _collector.get()
    if collector is not None:
        if message not in collector:
            collector.append(message)
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("workbench."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, WorkbenchWarning, stacklevel=level)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather our warnings in a list. Unlike `warnings.catch_warnings`, safe across threads."""
    messages: list[str] = []
    token = _collector.set(messages)
    try:
        yield messages
    finally:
        _collector.reset(token)


def show(value: object) -> str:
    """A label or a number as a person would write it."""
    if isinstance(value, Real) and not isinstance(value, Integral):
        return f"{float(value):.10g}"
    return str(value)


def listing(values: Iterable[object], most: int = 8, separator: str = ", ") -> str:
    """The first few values, and how many more there are."""
    items = list(values)
    text = separator.join(show(item) for item in items[:most])
    return f"{text} and {len(items) - most} more" if len(items) > most else text


def counted(number: int, noun: str) -> str:
    """'1 row', '2 rows'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def suggestion(word: object, known: Iterable[str]) -> str:
    """The nearest known word, or all of them."""
    by_case = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(str(word).casefold(), by_case, n=1)
    if close:
        return f"Did you mean {by_case[close[0]]!r}?"
    return f"Choose from: {listing(by_case.values(), 30)}."


def check_choice(name: str, value: object, known: Iterable[str]) -> None:
    """Refuse an option that is not one of `known`."""
    options = list(known)
    if not isinstance(value, str) or value not in options:
        raise WorkbenchError(f"{name} = {value!r} is not known. {suggestion(value, options)}")


def check_whole(name: str, value: object, least: int, most: int = MOST_STEPS) -> None:
    """Refuse an option that is not a whole number from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise WorkbenchError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    if int(value) > most:
        raise WorkbenchError(f"{name} is {int(value):,}, and the limit is {most:,}. Lower it.")


def check_number(name: str, value: object) -> None:
    """Refuse a list or an array where one number serves for all."""
    single = isinstance(value, Real) or getattr(value, "ndim", None) == 0
    if value is not None and not single:
        raise WorkbenchError(f"{name} must be one number, which serves for all, not {value!r}.")


def check_confidence(confidence: float) -> None:
    if not 0.5 <= confidence < 1:
        raise WorkbenchError(f"confidence is {confidence}. Give a share such as 0.95.")
