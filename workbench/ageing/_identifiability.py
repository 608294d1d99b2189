"""Telling the user which ages the lengths cannot separate."""

import numpy as np

from workbench._core.errors import counted, listing, warn
from workbench._core.labels import Array
from workbench.ageing._mixture import Mixture

_MOST_OVERLAP = 0.5  # two normal groups whose means are 1.35 standard deviations apart
_REMEDIES = (
    "merge those ages into a plus group after the fit (cohorts.merge_ages, or plus_age in a stock "
    "file), or bring aged fish"
)


def overlap(model: Array) -> Array:
    """The share of its length distribution that each age has in common with a neighbour."""
    common = np.minimum(model[..., 1:, :], model[..., :-1, :]).sum(-1)
    none = np.zeros((*common.shape[:-1], 1))
    return np.maximum(np.concatenate([none, common], -1), np.concatenate([common, none], -1))


def warn_unidentified(mixture: Mixture, proportion: Array, shared: Array, method: str) -> None:
    ages = mixture.frame.labels("age")
    alike = ages[(shared > _MOST_OVERLAP).reshape(-1, len(ages)).any(0)]
    alike_text = (
        f"The lengths cannot separate ages {listing(alike, 30)}: each shares more than half of its "
        "length distribution with a neighbour. "
    )
    zeros = ((proportion == 0) & mixture.present).reshape(-1, len(ages)).sum(0)
    if method == "ml" and zeros.any():
        where = [f"age {age} in {count}" for age, count in zip(ages, zeros, strict=True) if count]
        fitted = int(np.isfinite(proportion[..., 0]).sum())
        warn(
            f"Maximum likelihood gives no fish to {listing(where, 30)} of "
            f"{counted(fitted, 'histogram')}. {alike_text if alike.size else ''}Such a zero may "
            "only mean that the lengths cannot tell an age from its neighbours, and a cohort cannot "
            f"start from it. Use the paper's stop (method 'gascuel'), {_REMEDIES}."
        )
    elif alike.size:
        depends = "the starting values" if method == "gascuel" else "chance and the growth curve"
        warn(
            f"{alike_text}The split between them reflects {depends} as much as the data. Rely on "
            f"their sum: {_REMEDIES}."
        )


def warn_unexplained(mixture: Mixture) -> None:
    """Fish far from every age point to a wrong curve, or to lengths in the wrong unit."""
    remote = mixture.model.max(-2) < 1e-6
    if not remote.any():
        return
    share = (mixture.observed * remote).sum(-1)
    if (share > 0.05).any():
        warn(
            f"Up to {np.nanmax(share):.0%} of the fish have lengths that no age group reaches, at "
            f"{mixture.frame.where(share > 0.05)}. They went to the nearest age. Check the growth "
            "curve, the spread and the ages fitted, and that lengths are in cm."
        )
