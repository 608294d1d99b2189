"""Yearly summaries of numbers and fishing mortality at age."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, check_choice
from workbench._core.labels import (
    STRATA,
    Frame,
    Out,
    Values,
    check_consecutive,
    check_range,
    need_variables,
)
from workbench._core.lazy import blockwise
from workbench._core.population import (
    check_biology,
    has_plus_group,
    mass_unit,
    spawning_share,
    within,
)
from workbench.cohorts._steps import cumulate


@blockwise("year", "age")
def mean_f(
    stock: xr.Dataset,
    *,
    ages: Sequence[int] | None = None,
    years: Sequence[int] | None = None,
    weighted: bool = False,
    over: str = "age",
) -> xr.DataArray:
    """Mean fishing mortality of each year, or of each age.

    Parameters
    ----------
    stock : Dataset
        With `f`, and `n` if weighted.
    ages, years : (first, last), optional
        The ages and the years to keep; all by default.
    weighted : bool
        Weight by numbers, Σ N F / Σ N, as Mesnil (1980) does. By default the plain mean.
    over : {"age", "year"}
        "age" gives a series by year, and "year" the exploitation pattern by age.

    Returns
    -------
    DataArray, per year.
    """
    check_choice("over", over, ["age", "year"])
    need_variables("stock", stock, "cohorts.vpa", "f", *(["n"] if weighted else []))
    for name, dim, span in (("ages", "age", ages), ("years", "year", years)):
        if span is not None:
            labels = np.sort(stock[dim].values)
            stock = stock.sel({dim: labels[within(name, span, dim, labels)]})
    frame = Frame((over,), f=stock["f"], n=stock["n"] if weighted else 1.0)
    n = frame.values("n", over, full=True)
    mean = (n * frame.values("f", over)).sum(-1) / n.sum(-1)
    return frame.dataset(mean_f=Out(mean, (), "1/year", "mean fishing mortality"))["mean_f"]


@blockwise("age")
def biomass(stock: xr.Dataset, *, stock_weight: Values) -> xr.DataArray:
    """Total biomass at the start of the year, Σ N W.

    Parameters
    ----------
    stock : Dataset with `n`
    stock_weight : float, list by age, or DataArray
        The weight of one fish at the start of the year, in kg.

    Returns
    -------
    DataArray in kg, if `n` is in fish; NaN in a year with a missing value.
    """
    need_variables("stock", stock, "cohorts.vpa", "n")
    frame = Frame(("age",), stock=stock["n"], stock_weight=stock_weight)
    check_biology(frame, missing=True)
    total = (frame.values("stock", "age") * frame.values("stock_weight", "age")).sum(-1)
    return frame.dataset(biomass=Out(total, (), mass_unit(stock["n"]), "total biomass"))["biomass"]


@blockwise("age")
def spawning_biomass(
    stock: xr.Dataset,
    *,
    stock_weight: Values,
    maturity: Values,
    m: Values | None = None,
    f_before_spawning: Values = 0.0,
    m_before_spawning: Values = 0.0,
) -> xr.DataArray:
    """Spawning biomass, Σ N W maturity exp(−F f_before_spawning − M m_before_spawning).

    Parameters
    ----------
    stock : Dataset with `n` and `f`
    stock_weight, maturity : float, list by age, or DataArray
        The weight of one fish in kg, and the proportion mature.
    m : float, list by age, or DataArray, optional
        Natural mortality, needed if some of it comes before spawning.
    f_before_spawning, m_before_spawning : float, list by age, or DataArray
        The proportions of the year's F and M that come before spawning.

    Returns
    -------
    DataArray in kg, if `n` is in fish; NaN in a year with a missing value at a mature age.

    Notes
    -----
    Checked against FLCore on three ICES stocks.
    """
    need_variables("stock", stock, "cohorts.vpa", "n", "f")
    frame = Frame(
        ("age",),
        stock=stock["n"],
        stock_weight=stock_weight,
        maturity=maturity,
        f=stock["f"],
        m=0.0 if m is None else m,
        f_before_spawning=f_before_spawning,
        m_before_spawning=m_before_spawning,
    )
    check_biology(frame, missing=True)
    n, weight, mature, *timing = (frame.values(name, "age") for name in frame.arrays)
    if m is None and timing[-1].any():
        raise WorkbenchError("m_before_spawning needs natural mortality too. Give m.")
    # Immature ages add nothing, even where their numbers are unknown.
    total = np.where(mature == 0, 0, n * weight * mature * spawning_share(*timing)).sum(-1)
    return frame.dataset(ssb=Out(total, (), mass_unit(stock["n"]), "spawning biomass"))["ssb"]


def catch_in_weight(catch: xr.DataArray, catch_weight: xr.DataArray) -> xr.DataArray:
    """Σ C W. An age with no catch adds nothing, even where its weight is unknown."""
    frame = Frame(("age",), catch=catch, catch_weight=catch_weight)
    caught, weight = (frame.values(name, "age") for name in frame.arrays)
    total = np.where(caught == 0, 0, caught * weight).sum(-1)
    out = Out(total, (), mass_unit(catch), "weight of the catch")
    return frame.dataset(landings=out)["landings"]


def cumulated_f(stock: xr.Dataset) -> xr.DataArray:
    """The sum of F along each cohort, from each cell up to but not including its terminal cell.

    A relative error in the cohort's terminal numbers is multiplied by exp(−ΣF) (Mesnil 1980,
    eq. 30). Cells with a sum of 2 or more form the zone of convergence.

    Parameters
    ----------
    stock : Dataset
        From `vpa`.

    Returns
    -------
    DataArray (..., year, age)
    """
    need_variables("stock", stock, "cohorts.vpa", "f")
    frame = Frame(("year", "age"), stock=stock["f"])
    for dim in ("year", "age"):
        check_consecutive("the stock", dim, frame.labels(dim))
    total = cumulate(frame.values("stock", "year", "age"), has_plus_group(stock))
    out = Out(total, ("year", "age"), "1", "F cumulated along the cohort")
    return frame.dataset(cumulated_f=out)["cumulated_f"]


def f_by_gear(stock: xr.Dataset, catch: xr.DataArray, *, dim: str = "gear") -> xr.DataArray:
    """Each gear's part of F, in proportion to its numbers caught at that age in that year.

    Parameters
    ----------
    stock : Dataset with `f`
    catch : DataArray (..., year, age, gear)
        The whole catch, in the ages of the stock.
    dim : str
    """
    need_variables("stock", stock, "cohorts.vpa", "f")
    frame = Frame((dim, "year", "age"), catch=catch, stock=stock["f"])
    check_range("catch", frame.arrays["catch"], missing=True)
    if finer := [each for each in STRATA if each in frame.batch and each not in stock.dims]:
        raise WorkbenchError(f"The catch is also by {', '.join(finer)}. Sum over that first.")
    counts, f = (frame.values(name, dim, "year", "age") for name in frame.arrays)
    part = f * counts / np.maximum(counts.sum(-3, keepdims=True), 1e-300)
    return frame.dataset(
        f=Out(part, (dim, "year", "age"), "1/year", f"fishing mortality by {dim}")
    )["f"]
