"""The fishery as it is now, from which all advice starts."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from workbench._core.errors import MOST_YEARS, GapError, WorkbenchError, check_whole, listing, warn
from workbench._core.labels import (
    Array,
    Frame,
    Out,
    Values,
    check_consecutive,
    check_range,
    need_variables,
)
from workbench._core.lazy import blockwise
from workbench._core.population import (
    BIOLOGY,
    check_biology,
    count_unit,
    has_plus_group,
    survivors,
    within,
)


@blockwise("year", "age")
def baseline(
    stock: xr.Dataset,
    *,
    m: Values,
    catch_weight: Values,
    stock_weight: Values,
    maturity: Values,
    mean_f_ages: Sequence[int],
    f_before_spawning: Values = 0.0,
    m_before_spawning: Values = 0.0,
    average_years: int = 3,
) -> xr.Dataset:
    """Sum up the last years of a stock, for per-recruit curves and forecasts.

    Parameters
    ----------
    stock : Dataset
        With `n` and `f` by year and age.
    m, catch_weight, stock_weight, maturity : float, list by age, or DataArray
        Natural mortality, weights of one fish in kg, and the proportion mature.
    mean_f_ages : (first, last)
        The ages that mean F is taken over.
    f_before_spawning, m_before_spawning : float, list by age, or DataArray
        The proportions of the year's F and M that come before spawning.
    average_years : int
        How many of the last years to average. A closed year, or a missing value, is left out of
        the mean with a warning.

    Returns
    -------
    Dataset by age
        The mean of each biological input under its own name. `selectivity`, the mean of each
        year's F at age over its mean F, for per-recruit curves. `forecast_selectivity`, the mean F
        at age over its own mean, for forecasts. `status_quo_f`, the mean F of the `last_year`, and
        `survivors`, the numbers at the start of the next.

    Notes
    -----
    The two selectivities are the conventions of FLBRP and FLash, and are checked against them.
    """
    need_variables("stock", stock, "cohorts.vpa", "n", "f")
    check_whole("average_years", average_years, 1, MOST_YEARS)
    frame = Frame(
        ("year", "age"),
        stock=stock["n"],
        f=stock["f"],
        m=m,
        catch_weight=catch_weight,
        stock_weight=stock_weight,
        maturity=maturity,
        f_before_spawning=f_before_spawning,
        m_before_spawning=m_before_spawning,
    )
    check_biology(frame, missing=True)
    years = frame.labels("year")
    for dim in ("year", "age"):
        check_consecutive("the stock", dim, frame.labels(dim))
    if average_years > len(years):
        raise WorkbenchError(
            f"average_years is {average_years}, but the stock has only {len(years)}. Lower it."
        )
    last = {
        name: frame.values(name, "year", "age")[..., -average_years:, :] for name in frame.arrays
    }
    n, f = last["stock"], last["f"]
    unknown = np.isnan(n + f + last["m"])[..., -1, :]
    if unknown.any():
        raise GapError(
            f"The stock of {years[-1]} is missing at {frame.where(unknown, 'age')}, and advice "
            "needs every cohort that is still in the sea."
        )
    for name in ("stock", "f"):
        recent = frame.arrays[name].isel(year=slice(-average_years, None))
        check_range(f"The recent {recent.name}", recent, missing=True)

    chosen = within("mean_f_ages", mean_f_ages, "age", frame.labels("age"))
    level = f[..., chosen].mean(-1, keepdims=True)
    fished = level > 0
    if not fished.any(-2).all():
        raise GapError(
            f"Ages {mean_f_ages[0]} to {mean_f_ages[1]} were not fished in the last {average_years} "
            "years, so there is no selectivity. Raise average_years, or choose other mean_f_ages."
        )
    if not fished.all():
        idle = ~fished.reshape(-1, average_years).all(0)
        warn(f"Selectivity leaves out {listing(years[-average_years:][idle])}, with no mean F.")
    f_fished, level_fished = (np.where(fished, each, np.nan) for each in (f, level))
    selectivity = _mean_over_years(f_fished / level_fished)
    forecast_selectivity = _mean_over_years(f_fished) / _mean_over_years(level_fished)

    # A weight that multiplies nothing may be missing.
    immature = _mean_over_years(last["maturity"]) == 0
    needless = {"catch_weight": selectivity == 0, "stock_weight": immature}
    biology = {
        name: _recent(frame, name, last[name], needless.get(name, False)) for name in BIOLOGY
    }
    _recent(frame, "F", f_fished, False)

    plus_group = has_plus_group(stock)
    alive = survivors(n[..., -1, :], (f + last["m"])[..., -1, :], plus_group)
    age, unit = ("age",), count_unit(stock["n"])
    result = frame.dataset(
        selectivity=Out(selectivity, age, "1", "F at age over mean F"),
        forecast_selectivity=Out(forecast_selectivity, age, "1", "F at age over mean F"),
        **{name: Out(biology[name], age, *text) for name, text in BIOLOGY.items()},
        survivors=Out(alive, age, unit, "numbers at the start of the next year, less recruits"),
        status_quo_f=Out(level[..., -1, 0], (), "1/year", "mean F of the last year"),
    )
    return result.assign_attrs(plus_group=int(plus_group), last_year=int(years[-1]))


def _mean_over_years(values: Array) -> Array:
    """Over the years that have a value; NaN at an age with none."""
    count = np.isfinite(values).sum(-2)
    return np.nansum(values, -2) / np.where(count > 0, count, np.nan)


def _recent(frame: Frame, name: str, values: Array, needless: Array | bool) -> Array:
    """The mean of the recent `values`, which may have gaps as long as each age has some."""
    mean = _mean_over_years(values)
    if not np.isnan(values).any():
        return mean
    if (absent := np.isnan(mean) & ~np.asarray(needless)).any():
        raise GapError(
            f"{name} is missing (NaN) at {frame.where(absent, 'age')} in all the recent years that "
            "advice starts from. Fill it in, or raise average_years."
        )
    if name in BIOLOGY and (thin := np.isnan(values).any(-2) & np.isfinite(mean)).any():
        warn(
            f"{name} is missing at {frame.where(thin, 'age')} in some of the recent years, so "
            "advice takes the mean of the others."
        )
    return np.nan_to_num(mean)
