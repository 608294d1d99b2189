"""The third stage: the yearly catch in the ages of the cohort analysis, and its weights."""

from typing import Any

import numpy as np
import xarray as xr

from workbench import ageing, cohorts, growth
from workbench._core.classes import class_middles
from workbench._core.errors import WorkbenchError, warn
from workbench._core.labels import PERIODS, as_array, described
from workbench.assessment._ageing import curve_of, period_of
from workbench.assessment._stock import Stock
from workbench.growth._curves import evaluate

_WEIGHTS = {
    "catch_weight": "weight of one fish in the catch",
    "stock_weight": "weight of one fish at the start of the year",
}


def merge_catch(stock: Stock, earlier: dict[str, Any]) -> dict[str, Any]:
    """`catch`, `catch_weight` and `stock_weight`, by year and age."""
    detailed = earlier["catch_by_fitted_age"]
    periods = [dim for dim in PERIODS if dim in detailed.dims]
    yearly = detailed.sum(periods, skipna=False)
    plus_age = stock.get("cohorts.plus_age", int(yearly["age"].max()))
    if plus_age < yearly["age"].max() and not stock.get("cohorts.plus_group", True):
        raise WorkbenchError("plus_age merges the old ages, but plus_group is false. Remove one.")
    catch = cohorts.merge_ages(yearly, plus_age)
    results = {"catch": described(catch, "catch", "fish", "catch at age")}
    filed = earlier.get("filed", {})
    if (
        "stock_weight" in filed
        and "catch_weight" not in filed
        and "biology.catch_weight" not in stock
    ):
        warn(
            "The files have no weights in the catch, so those of the stock are used. Give catch_weight."
        )
        filed = filed.assign(catch_weight=filed["stock_weight"])
    for name, long_name in _WEIGHTS.items():
        value = stock.get(f"biology.{name}")
        if value is None and name in filed:
            weight = cohorts.merge_ages(filed[name], plus_age, weights=yearly)
            results[name] = described(weight, name, "kg", long_name)
            continue
        if value is None and "until" in stock and "biology.length_weight" not in stock:
            continue  # numbers and F need no weights
        if value is None:
            weight = _from_lengths(stock, name, earlier)
        elif np.ndim(value) == 1 and len(value) == yearly.sizes["age"] != catch.sizes["age"]:
            weight = as_array(name, value, yearly["age"])
        else:
            weight = by_age(stock, f"biology.{name}", catch)
        if weight.sizes.get("age") == yearly.sizes["age"]:
            weight = cohorts.merge_ages(weight, plus_age, weights=yearly)
        results[name] = described(weight, name, "kg", long_name)
    return results


def by_age(stock: Stock, dotted: str, catch: xr.DataArray) -> xr.DataArray:
    """A setting that is one number, a list over the ages of `catch`, or a labelled array."""
    value = stock[dotted]
    if isinstance(value, xr.DataArray):
        return value if "age" in value.dims else value.expand_dims(age=catch["age"].values, axis=-1)
    values = value if np.ndim(value) else [value] * catch.sizes["age"]
    return as_array(dotted.rpartition(".")[2], values, catch["age"])


def with_filed_biology(stock: Stock, earlier: dict[str, Any]) -> Stock:
    """The stock, with what it leaves unsaid taken from its Lowestoft or VPA-2BOX files."""
    filed, ages = earlier.get("filed", {}), earlier["catch"]["age"]
    unsaid = {
        f"biology.{name}": filed[name].sel(age=ages)
        for name in ("m", "maturity", "f_before_spawning", "m_before_spawning")
        if name in filed and f"biology.{name}" not in stock
    }
    return stock.changed(unsaid) if unsaid else stock


def _from_lengths(stock: Stock, name: str, earlier: dict[str, Any]) -> xr.DataArray:
    """By the growth curve; or with none, by the lengths that the key gave to each age."""
    detailed = earlier["catch_by_fitted_age"]
    if "biology.length_weight" not in stock or not ("growth.curve" in stock or "fit" in earlier):
        raise WorkbenchError(
            f"There are no weights at age. Under [biology], give {name} as a list by age, or give "
            "length_weight = { a = ..., b = ... } and a curve under [growth]."
        )
    ages, period = detailed["age"], period_of(detailed)
    if "growth.curve" not in stock:
        if name == "stock_weight":
            warn(
                "With no growth curve, stock weights are taken to be those of the catch, which are "
                "heavier than on 1 January. Give stock_weight, or a curve under [growth]."
            )
        lengths, summed = earlier["lengths"], [dim for dim in PERIODS if dim in detailed.dims]
        each = growth.length_weight(
            class_middles(lengths["length"]), **stock["biology.length_weight"]
        )
        kg = ageing.apply_key(lengths * each, earlier["fit"]["key"]).sum(summed, skipna=False)
        fish = detailed.sum(summed, skipna=False)
        return (kg / fish.where(fish > 0)).fillna(kg.sum("year") / fish.sum("year")).fillna(0)
    if name == "stock_weight":
        age = ages - stock.get("growth.birthday", 0.0)
    else:
        age = growth.age_in_years(ages, period=period, **stock.given("growth", "birthday"))
    length = evaluate(curve_of(stock), age).clip(min=0)
    weight = growth.length_weight(
        length, a=stock["biology.length_weight.a"], b=stock["biology.length_weight.b"]
    )
    if period not in weight.dims:
        return weight
    total = detailed.sum(period, skipna=False)
    mean = (weight * detailed).sum(period, skipna=False) / total.where(total > 0)
    return mean.fillna(weight.mean(period))
