"""Telling the user which shares a fitted mixture leaves too loose for its own standard errors."""

from workbench._core.errors import listing, warn
from workbench._core.labels import Array

# Beyond this, the likelihood is too far from a parabola: see the trials in docs/checks.md.
_MOST_CV = 0.25
_RARE = 0.02  # a smaller share is loose by its count alone


def warn_of_loose_shares(proportion: Array, se: Array, ages: Array) -> None:
    """Both are (..., age). Missing errors have a warning of their own."""
    loose = (se > _MOST_CV * proportion) & (proportion > _RARE)
    if loose.any():
        warn(
            f"The lengths hardly separate age {listing(ages[loose.reshape(-1, len(ages)).any(0)], 30)} "
            "from the others: the standard error is over a quarter of the share. Such a share may be "
            "biased, and its interval too narrow. Rely on the sum of the old ages, or age more fish."
        )
