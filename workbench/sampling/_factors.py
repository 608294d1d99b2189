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
