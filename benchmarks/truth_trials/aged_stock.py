"""A simulated stock of six ages, drawn fish by fish, of which some are aged."""

import numpy as np
import xarray as xr

AGES, EDGES = np.arange(1, 7), np.arange(6, 82, 2)
CURVE = {"linf": 70.0, "k": 0.25, "t0": -0.5}
MEAN = CURVE["linf"] * -np.expm1(-CURVE["k"] * (AGES - CURVE["t0"]))
CV = 0.07


def shares(rng: np.random.Generator, groups: int = 6) -> np.ndarray:
    """Under Z = 0.45, with year classes of log SD 0.3. Only the first `groups` ages have fish."""
    numbers = np.exp(-0.45 * AGES) * rng.lognormal(0, 0.3, len(AGES))
    numbers[groups:] = 0
    return numbers / numbers.sum()


def sample(
    rng: np.random.Generator, share: np.ndarray, measured: int = 2000, per_class: int = 15
) -> tuple[xr.DataArray, xr.DataArray]:
    """All fish by length; and by length and age, the first `per_class` of each class."""
    group = rng.choice(len(AGES), measured, p=share)
    length = rng.normal(MEAN[group], CV * MEAN[group])
    place = np.clip(np.digitize(length, EDGES) - 1, 0, len(EDGES) - 2)
    classes = range(len(EDGES) - 1)
    aged = [np.bincount(group[place == each][:per_class], minlength=len(AGES)) for each in classes]
    return (
        xr.DataArray(np.bincount(place, minlength=len(classes)), {"length": EDGES[:-1]}),
        xr.DataArray(np.array(aged), {"length": EDGES[:-1], "age": AGES}),
    )
