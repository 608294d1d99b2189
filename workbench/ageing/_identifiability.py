"""Telling the user which ages the lengths cannot separate, or do not bear out."""

import numpy as np

from workbench._core.errors import counted, listing, warn
from workbench._core.labels import PERIODS, Array
from workbench.ageing._mixture import Mixture

_MOST_OVERLAP = 0.5  # two normal groups whose means are 1.35 standard deviations apart
# In standard deviations of length. On simulated yellowfin this much moves 3 to 5 % of an age's catch.
_MOST_SHIFT = 0.1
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


def warn_shifted(mixture: Mixture, proportion: Array, expected: Array) -> None:
    """Fish of an age that are longer or shorter than the model's, period after period."""
    frame, model = mixture.frame, mixture.model
    periods = [axis for axis, dim in enumerate(frame.batch) if dim in ("year", *PERIODS)]
    pooled = tuple(periods or range(len(frame.batch)))
    length = frame.labels("length").astype(float)
    apart = length - (model @ length)[..., None]
    sd = np.sqrt((model * apart**2).sum(-1, keepdims=True))
    pull = model * apart / np.maximum(sd, np.ptp(length) / len(length) / 2 + 1e-9)
    ratio = mixture.observed / np.maximum(expected, 1e-300)
    share = np.nan_to_num(proportion)
    moved = share * np.nan_to_num((pull @ ratio[..., None])[..., 0])
    fish = np.maximum(share.sum(pooled, keepdims=True), 1e-300)
    shift = moved.sum(pooled, keepdims=True) / fish
    # The scatter among many histograms shows their error; with few, only their stated size does.
    many = (share > 0.01).sum(pooled, keepdims=True) >= 10
    size = np.where(mixture.usable, mixture.sample_size, 1)[..., None]
    variance = np.where(many, (moved - share * shift) ** 2, share / size).sum(pooled, keepdims=True)
    clear = np.abs(shift) > np.maximum(_MOST_SHIFT, 4 * np.sqrt(variance) / fish)
    clear &= fish > 0.02 * fish.sum(-1, keepdims=True)
    if not clear.any():
        return
    found = np.where(clear, shift, 0).reshape(-1, clear.shape[-1])
    worst = found[np.abs(found).argmax(0), np.arange(found.shape[1])]
    ages = frame.labels("age")
    sides = [("longer", ages[worst > 0]), ("shorter", ages[worst < 0])]
    said = ", and of ".join(f"age {listing(own, 30)} are {side}" for side, own in sides if own.size)
    warn(
        f"The fish of {said} than the model says, by up to {np.abs(worst).max():.1f} of their "
        "standard deviation, so the catch at age is biased. Check the growth curve and the spread. If "
        'the gear picks its fish by length, give its selection, or fit it: selection = "fit" under '
        "[ageing], or ageing.fit_selection."
    )
