"""Whether a stock's data, and a fit to them, can be believed."""

import numpy as np
import xarray as xr

from workbench._core.labels import Frame
from workbench.cohorts._summaries import catch_in_weight

# Catches this small beside the stock leave no mark on its cohorts, so they cannot tell its size.
MOST_STOCK_PER_CATCH = 200
MOST_MEAN_F = 5.0  # under 1 % of the fish would outlive the year


def stock_per_catch(n: xr.DataArray, catch: xr.DataArray, weight: xr.DataArray) -> xr.DataArray:
    """The stock's heaviest year over the catch's. One `weight` serves both, so its unit cancels."""
    frame = Frame(("year", "age"), n=n, catch=catch, weight=weight)
    alive, caught, each = (frame.values(name, "year", "age") for name in frame.arrays)
    stock, largest = (np.nansum(fish * each, -1).max(-1) for fish in (alive, caught))
    return frame.label(stock / np.maximum(largest, 1e-300))


def landings_ratio(
    catch: xr.DataArray, catch_weight: xr.DataArray, landings: xr.DataArray
) -> xr.DataArray:
    """The sum of products Σ C W over the landings, in the years that have both."""
    ratio = catch_in_weight(catch, catch_weight) / landings.where(landings > 0)
    return ratio.where(ratio > 0).dropna("year")


def zeros_as_missing(weight: xr.DataArray, counts: xr.DataArray) -> xr.DataArray:
    """Where a weight of 0 stands for "not sampled": fish count there, and other years weigh them."""
    return (weight == 0) & counts & (weight > 0).any("year")


def looks_like_grams(weights: np.ndarray, other: float) -> bool:
    """Heavier in kg than any bony fish, or far heavier than the most that the `other` table has."""
    heaviest = np.nanmax(weights, initial=0)
    return bool(heaviest > 2000 or heaviest > 100 * other > 0)


def looks_like_m(maturity: xr.DataArray) -> bool:
    """Maturity rises with age toward 1. M is level or falls, or stays low."""
    by_age = _by_age(maturity)
    if len(by_age) < 2 or not by_age.any():
        return False
    falls = by_age[-1] < by_age[0] - 1e-9
    return bool(
        falls or (by_age[0] > 0 and by_age.max() < 0.5) or np.ptp(by_age) < 1e-9 < 1 - by_age[0]
    )


def looks_like_maturity(m: xr.DataArray) -> bool:
    """An M that rises from near 0 to near 1, or is 0 at the youngest age and not later."""
    by_age = _by_age(m)
    if len(by_age) < 2:
        return False
    rises = (np.diff(by_age) > -0.02).all() and by_age[0] < 0.6 * by_age[-1]
    return bool(rises and (0.95 <= by_age[-1] <= 1 or by_age[0] == 0))


def _by_age(values: xr.DataArray) -> np.ndarray:
    """The mean at each age that has a value, youngest first."""
    table = Frame(("age",), values=values).values("values", "age").reshape(-1, values.sizes["age"])
    return np.nanmean(table[:, np.isfinite(table).any(0)], 0)


def repeats_one_value(index: xr.DataArray) -> xr.DataArray:
    """For each fleet of an index by year and age, whether each year's value stands at every age."""
    frame = Frame(("year", "age"), index=index)
    values = frame.values("index", "year", "age")
    several = (values > 0).sum(-1) > 1
    same = np.fmax.reduce(values, -1) == np.fmin.reduce(values, -1)
    return frame.label((several.sum(-1) > 1) & (same | ~several).all(-1))
