"""The chance of a catch as version 0.1.0 gave it, for `chance="smoothed"`."""

import numpy as np
from scipy.special import expit

from workbench._core.errors import warn
from workbench._core.labels import Array
from workbench.cpue._contrasts import against, groups_of
from workbench.cpue._logbook import Factor
from workbench.cpue._normal import Additive


def smoothed_chance(factors: list[Factor], positive: Array, year: int) -> tuple[Array, Array]:
    """Each year's chance if it had all years' vessels and strata, and the variance of its log."""
    codes, sizes = [each.codes for each in factors], [len(each.labels) for each in factors]
    # Without pseudo-rows, a vessel that never failed would have an infinite logit.
    pseudo = sum(sizes) / len(positive)
    seen = (positive + pseudo * positive.mean()) / (1 + pseudo)
    logit = np.zeros(len(positive))
    for _ in range(100):
        chance = expit(logit)
        additive = Additive(codes, sizes, chance * (1 - chance) * (1 + pseudo))
        effects = additive.fit(logit + np.clip((seen - chance) / (chance * (1 - chance)), -30, 30))
        before, logit = logit, additive.predict(effects)
        if np.abs(logit - before).max() < 1e-8:
            break
    else:
        warn("The model of the chance of a catch did not converge. Use fewer factors.")
    loads = additive.loads(True)[year]
    others = np.quantile(logit - effects[year][codes[year]], (np.arange(400) + 0.5) / 400)
    chances = expit(effects[year][:, None] + others)
    chance, slope = chances.mean(1), (chances * (1 - chances)).mean(1)
    groups = groups_of(loads)
    largest = groups == np.bincount(groups).argmax()
    variance = against(effects[year], loads, largest / largest.sum())[1] * (1 + pseudo) ** -1
    unshrunk = np.clip(chance * (1 + pseudo) - pseudo * positive.mean(), chance / 2, 1)
    return unshrunk, variance * (slope * (1 + pseudo) / unshrunk) ** 2
