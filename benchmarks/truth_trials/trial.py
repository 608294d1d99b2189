"""What a trial is, and what it finds."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Found(NamedTuple):
    """One run's estimate. With `by`, its last axis is scored label by label; others are averaged."""

    estimate: ArrayLike
    truth: ArrayLike
    lower: ArrayLike | None = None
    upper: ArrayLike | None = None
    by: list[str] | None = None
    stated: float = 95


class Trial(NamedTuple):
    name: str
    covers: str  # the public functions on trial, as "package.name", parted by spaces
    run: Callable[[int], dict[str, Found]]  # from a seed to each quantity
    runs: int
    warning: str = ""  # a pattern of the warning that would tell of its fault


def with_se(
    estimate: ArrayLike, truth: ArrayLike, se: ArrayLike, by: list[str] | None = None
) -> Found:
    """The 95 % interval that a user makes of a standard error."""
    estimate, reach = np.asarray(estimate), 1.96 * np.asarray(se)
    return Found(estimate, truth, estimate - reach, estimate + reach, by)


def ages(labels: ArrayLike) -> list[str]:
    return [f"age {age}" for age in np.asarray(labels)]
