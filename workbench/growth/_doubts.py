"""Signs in the data that a least-squares growth curve, or its errors, cannot be trusted."""

import numpy as np
from scipy.special import ndtri

from workbench._core.errors import warn
from workbench._core.labels import Array

_WIDTHS = (0.5, 1, 2, 2.5, 3, 4, 5, 10)  # of length classes, in cm
_TOO_NARROW = 1.15  # a 95 % interval that should be this much wider covers about 90 %
_MOST_BIAS = 0.04
_FEWEST = 30  # fish, to judge their scatter


def warn_of_quotas(length: Array) -> None:
    """A set number to each length class leaves a flat top, which chance hardly ever does."""
    for width in _WIDTHS:
        classes, counts = np.unique(np.floor(length / width + 1e-9), return_counts=True)
        full = np.count_nonzero(counts == counts.max())
        if counts.max() >= 3 and full >= max(7, (np.ptp(classes) + 1) / 3):
            warn(
                f"{full} length classes of {width:g} cm have just {counts.max()} fish each, as if "
                "fish were chosen for ageing by length. That favours the small young and the large "
                "old, so linf is too high and k too low. Fit the `mean_length` of "
                "ageing.forward_key instead, which allows for the choice."
            )
            return


def warn_of_uneven_scatter(misses: Array, influence: Array, fitted: Array, error: str) -> None:
    """`influence` (parameter, fish) is how far each fish's miss moves linf and k."""
    if len(misses) < _FEWEST or not _related(misses, fitted):
        return
    wider = np.sqrt(influence**2 @ misses**2 / (influence**2).sum(1) / np.mean(misses**2))
    if wider.max() > _TOO_NARROW:
        other = "lognormal" if error == "additive" else "additive"
        warn(
            "The scatter about the curve changes with length, so the standard errors of linf and k "
            f"should be up to {wider.max():.1f} times as large. Try error={other!r}."
        )


def warn_of_individuals(misses: Array, release: Array, years: Array, linf: float, k: float) -> None:
    """Fish with curves of their own stray the further the longer they are free.

    They were also large or small at release for that reason, and this covariance is the bias of K.
    """
    grown = -np.expm1(-k * years)
    if len(misses) < _FEWEST or not _related(misses, grown):
        return
    own = np.polyfit(grown**2, misses**2, 1)[0]  # the variance of linf between fish
    if own * release.mean() / linf / release.var() > _MOST_BIAS:
        warn(
            "The longer these fish were free, the further they stray from the curve, as when each "
            "has a growth of its own. Then k is too low and linf too high, by more than their "
            "standard errors allow. See growth.increment_bias, and check the curve on aged fish."
        )


def _related(misses: Array, values: Array) -> bool:
    """Whether the size of the misses goes with `values`, at the 1 % level."""
    size = np.abs(misses)
    if size.std() < 1e-6 or values.std() < 1e-9:  # a perfect fit, or one time at liberty
        return False
    return bool(abs(np.corrcoef(size, values)[0, 1]) * np.sqrt(len(size)) > ndtri(0.995))
