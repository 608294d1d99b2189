"""Random factors that stand for the stated error of a value."""

from collections.abc import Mapping

import numpy as np

from workbench._core.labels import Array


def draw_factor(
    error: Mapping[str, float], rng: np.random.Generator, shape: tuple[int, ...] = ()
) -> Array:
    """Lognormal with a median of 1 and the stated `cv`; or even from `low` to `high`."""
    if "cv" in error:
        return rng.lognormal(0, np.sqrt(np.log1p(error["cv"] ** 2)), shape)
    return rng.uniform(error["low"], error["high"], shape)


def draw_factors_by_age(cv: Array, correlation: float, rng: np.random.Generator) -> Array:
    """Lognormal with medians of 1. The logs of ages d years apart have `correlation` ** d."""
    normal = rng.normal(size=len(cv))
    for age in range(1, len(cv)):
        normal[age] = correlation * normal[age - 1] + np.sqrt(1 - correlation**2) * normal[age]
    return np.exp(normal * np.sqrt(np.log1p(cv**2)))
