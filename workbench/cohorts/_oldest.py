"""F at the last true age, which the classical tunings assume: what the catches say about it."""

import numpy as np

from workbench._core.errors import warn
from workbench._core.labels import Array, Frame

# An error in that F passes to the last year's about one for one.
_STEEP = 0.1  # between the last true age and the one below
_LACKING = 0.06


def plus_group_gap(n: Array, f: Array, m: Array) -> tuple[Array, Array]:
    """How much more F the last true age needs, as a share of its own, with its standard error.

    The survivors of that age and of the plus group must make next year's group. Both have the same F,
    so the log of survivors over next year's group is the mortality that is lacking. The last year
    is left out, since its F is the tuning's own.
    """
    survivors = (n[..., :-2, -2:] * np.exp(-(f + m)[..., :-2, -2:])).sum(-1)
    following = n[..., 1:-1, -1]
    seen = (n[..., :-2, -1] > 0) & (following > 0)
    lacking = np.log(np.where(seen, survivors, 1) / np.where(seen, following, 1))
    years = np.maximum(seen.sum(-1), 1)
    mean = lacking.sum(-1) / years
    variance = (seen * (lacking - mean[..., None]) ** 2).sum(-1) / np.maximum(years - 1, 1)
    level = f[..., :-2, -2].mean(-1)
    error = np.where(years >= 3, np.sqrt(variance / years), np.inf)
    return mean / level, error / level


def warn_if_contradicted(
    frame: Frame, n: Array, f: Array, m: Array, averaged: slice, plus_group: bool
) -> None:
    """`averaged` are the ages whose mean F the last true age was given."""
    ages, last = frame.labels("age"), averaged.stop
    pattern = f[..., :-1, :].mean(-2)
    step = pattern[..., last - 1] / pattern[..., last] - 1
    evidence = []
    if np.mean(np.abs(step) > _STEEP) > 0.5:  # of the replicates, if there are any
        trend = "rises" if np.median(step) > 0 else "falls"
        evidence.append(f"F still {trend} from age {ages[averaged.start]} to {ages[last - 1]}")
    if plus_group:
        gap, error = plus_group_gap(n, f, m)
        if np.mean(np.abs(gap) > np.maximum(_LACKING, 2.5 * error)) > 0.5:
            more = "higher" if np.median(gap) > 0 else "lower"
            evidence.append(f"the catches of the plus group ask for a {more} one")
    if evidence:
        cure = (
            'Set oldest_ratio="estimate", or give' if plus_group else "Lower oldest_ages, or give"
        )
        warn(
            f"F at the oldest true age, {ages[last]}, was taken as the mean of the ages below it, but "
            f"{' and '.join(evidence)}. If that F is too low, so is the last year's, and the advice "
            f"is too high; and the reverse. {cure} oldest_ratio as a number."
            + " The estimate takes the plus group to be fished as hard as that age; if old fish escape "
            "the gear, give the number." * plus_group
        )
