"""What a reader took a file to say, in a few lines, for whoever is listening."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np
import xarray as xr

from workbench._core.errors import counted, show


class Account(NamedTuple):
    title: str
    lines: tuple[str, ...]


class Explanation(str):
    """Text that a notebook shows as it stands, without quotation marks."""

    def __repr__(self) -> str:
        return str(self)


_listener: ContextVar[list[Account] | None] = ContextVar("listener", default=None)


def is_listening() -> bool:
    """An account takes time to make, so a reader asks first."""
    return _listener.get() is not None


def tell(title: str, lines: Iterable[str]) -> None:
    listener, account = _listener.get(), Account(title, tuple(lines))
    if listener is not None and account not in listener:
        listener.append(account)


@contextmanager
def collected_accounts() -> Iterator[list[Account]]:
    accounts: list[Account] = []
    token = _listener.set(accounts)
    try:
        yield accounts
    finally:
        _listener.reset(token)


def as_text(accounts: Iterable[Account], warnings: Iterable[str] = ()) -> Explanation:
    blocks = ["\n  ".join([title, *lines]) for title, lines in accounts]
    blocks += [f"Warning: {message}" for message in warnings]
    return Explanation("\n\n".join(blocks))


def amount(value: float) -> str:
    """A total as a person would compare it with a spreadsheet's."""
    if np.isnan(value):
        return "missing"
    return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 100 else f"{value:.5g}"


def span(labels: Iterable[object]) -> str:
    """'1990 to 2020', of labels that are in order."""
    items = [show(each) for each in labels]
    return f"{items[0]} to {items[-1]}" if len(items) > 2 else " and ".join(items)


def by_year(totals: xr.DataArray) -> str:
    """The first years and the last, each with its total."""
    pairs = [
        f"{show(year)}: {amount(total)}"
        for year, total in zip(totals["year"].values, totals.values, strict=True)
    ]
    return "; ".join(pairs if len(pairs) <= 6 else [*pairs[:3], "...", *pairs[-2:]])


def extent(values: xr.DataArray) -> str:
    """The years, ages and range of a quantity, and how much of it is missing."""
    parts = []
    for dim in ("year", "age"):
        if dim in values.dims:
            held = values[dim].values
            parts.append(f"{dim}{'s' * (len(held) > 1)} {span(held)}")
    known = values.values[np.isfinite(values.values)]
    if known.size:
        ends = dict.fromkeys([amount(known.min()), amount(known.max())])
        parts.append(f"values {' to '.join(ends)}")
    if known.size < values.size:
        parts.append(f"{counted(values.size - known.size, 'value')} missing")
    return ", ".join(parts)
