"""The simulated yellowfin fishery that several parts share, and its true weights."""

from functools import lru_cache

import numpy as np
import xarray as xr

import workbench as wb

RELATION = {"a": 2.1527e-5, "b": 2.976}
SPREAD = {"alpha_prime": 6, "gamma_prime": 0.6}
ABSENT = {0: [1, 2, 3]}
MATURITY = [0, 0, 0, 1, 1, 1]
AGE = wb.growth.age_in_years(range(6))


@lru_cache(2)
def fishery(seed: int, sample_size: int = 500, years: int = 15) -> xr.Dataset:
    return wb.simulate.yellowfin_fishery(seed=seed, sample_size=sample_size, years=years)


def mean_weight(age: xr.DataArray) -> xr.DataArray:
    """Over the normal spread of lengths at an age in years."""
    points, chances = (xr.DataArray(each) for each in np.polynomial.hermite_e.hermegauss(9))
    length = wb.growth.yellowfin(age) + points * wb.growth.spread(
        wb.growth.yellowfin, age, **SPREAD
    )
    return (RELATION["a"] * length.clip(0) ** RELATION["b"]).weighted(chances).mean("dim_0")


def schools(
    catch: xr.DataArray, number: int, likeness: float, rng: np.random.Generator
) -> xr.DataArray:
    """Samples of 100 fish in each stratum, each worth about `likeness` + 1 independent fish."""
    fished = (catch.sum("length") > 0).values
    shares = catch.values[fished] / catch.values[fished].sum(-1, keepdims=True)
    own = rng.gamma(likeness * shares[:, None].repeat(number, 1))
    counts = np.zeros((*fished.shape, number, catch.sizes["length"]))
    counts[fished] = rng.multinomial(100, own / own.sum(-1, keepdims=True) * (1 - 1e-12))
    labels = dict(catch.coords) | {"sample": range(number)}
    return xr.DataArray(counts, labels, (*catch.dims[:-1], "sample", "length"))
