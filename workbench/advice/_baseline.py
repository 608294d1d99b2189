"""The fishery as it is now, from which all advice starts."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, check_whole
from workbench._core.labels import (
    Frame,
    Out,
    Values,
    check_consecutive,
    check_range,
    need_variables,
)
from workbench._core.lazy import blockwise
from workbench._core.population import check_biology, has_plus_group, survivors, within

_BIOLOGY = {
    "m": ("1/year", "natural mortality"),
    "catch_weight": ("kg", "weight of one fish in the catch"),
    "stock_weight": ("kg", "weight of one fish at the start of the year"),
    "maturity": ("1", "proportion mature"),
    "f_before_spawning": ("1", "proportion of F before spawning"),
    "m_before_spawning": ("1", "proportion of M before spawning"),
}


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
        How many of the last years to average.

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
    check_whole("average_years", average_years, 1)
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
    check_biology(frame)
    years = frame.labels("year")
    for dim in ("year", "age"):
        check_consecutive("the stock", dim, frame.labels(dim))
    if average_years > len(years):
        raise WorkbenchError(
            f"average_years is {average_years}, but the stock has only {len(years)}. Lower it."
        )
    for name in ("stock", "f"):
        recent = frame.arrays[name].isel(year=slice(-average_years, None))
        check_range(f"The recent {recent.name}", recent, fix="Advice needs every recent cohort.")
    last = {
        name: frame.values(name, "year", "age")[..., -average_years:, :] for name in frame.arrays
    }
    f, chosen = last["f"], within("mean_f_ages", mean_f_ages, "age", frame.labels("age"))
    level = f[..., chosen].mean(-1, keepdims=True)
    if (level == 0).any():
        raise WorkbenchError(
            f"Ages {mean_f_ages[0]} to {mean_f_ages[1]} were not fished in one of the last "
            f"{average_years} years, so there is no selectivity. Choose other mean_f_ages."
        )
    plus_group = has_plus_group(stock)
    alive = survivors(last["stock"][..., -1, :], (f + last["m"])[..., -1, :], plus_group)
    age = ("age",)
    result = frame.dataset(
        selectivity=Out((f / level).mean(-2), age, "1", "F at age over mean F"),
        forecast_selectivity=Out(f.mean(-2) / level.mean(-2), age, "1", "F at age over mean F"),
        **{name: Out(last[name].mean(-2), age, *text) for name, text in _BIOLOGY.items()},
        survivors=Out(alive, age, "fish", "numbers at the start of the next year, less recruits"),
        status_quo_f=Out(level[..., -1, 0], (), "1/year", "mean F of the last year"),
    )
    return result.assign_attrs(plus_group=int(plus_group), last_year=int(years[-1]))


@blockwise("year", "age")
def mean_recruitment(stock: xr.Dataset, *, years: Sequence[int] | None = None) -> xr.DataArray:
    """The geometric mean of the numbers at the youngest age.

    Parameters
    ----------
    stock : Dataset with `n`
    years : (first, last), optional
        By default all but the last three, which terminal F decides almost alone.

    Returns
    -------
    DataArray, in fish.
    """
    need_variables("stock", stock, "cohorts.vpa", "n")
    frame = Frame(("year", "age"), stock=stock["n"])
    labels = frame.labels("year")
    span = (labels[0], labels[max(len(labels) - 4, 0)]) if years is None else years
    chosen = within("The span of recruitment years", span, "year", labels)
    recruits = frame.arrays["stock"].isel(year=chosen, age=0)
    check_range("Recruitment", recruits, above=True, fix="Choose years without that cohort.")
    mean = np.exp(np.log(frame.values("stock", "year", "age")[..., chosen, 0]).mean(-1))
    out = Out(mean, (), "fish", "geometric mean recruitment")
    return frame.dataset(recruitment=out)["recruitment"].assign_attrs(years=np.asarray(span))
