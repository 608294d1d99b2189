"""The second stage: from lengths to ages, by the method that the stock file names."""

from typing import Any

import xarray as xr

from workbench import ageing, growth
from workbench._errors import WorkbenchError, check_choice, listing
from workbench._labels import PERIODS
from workbench.assessment._stock import Stock
from workbench.growth._curves import Curve, evaluate

_CURVES: dict[str, Any] = {
    "yellowfin": (lambda: growth.yellowfin, ()),
    "von-bertalanffy": (growth.von_bertalanffy, ("linf", "k", "t0")),
    "gompertz": (growth.gompertz, ("linf", "k", "t0")),
    "richards": (growth.richards, ("linf", "k", "t0", "shape")),
}


def curve_of(stock: Stock) -> Curve:
    name = stock["growth.curve"]
    if callable(name):
        return name
    check_choice("curve", name, _CURVES)
    make, keys = _CURVES[name]
    unused = stock.given("growth", "linf", "k", "t0", "shape").keys() - set(keys)
    if unused:
        raise WorkbenchError(f"The {name} curve does not use {listing(sorted(unused))}. Remove it.")
    return make(**{key: stock[f"growth.{key}"] for key in keys})


def period_of(array: xr.DataArray) -> str:
    return next((dim for dim in PERIODS if dim in array.coords), "year")


def ages_of(stock: Stock, lengths: xr.DataArray) -> xr.DataArray:
    """The fitted ages in years, in each period of `lengths`."""
    youngest, oldest = stock.get("ageing.youngest_age", 0), stock["ageing.oldest_age"]
    if oldest <= youngest:
        raise WorkbenchError(f"oldest_age is {oldest}. It must be above the youngest, {youngest}.")
    timing = stock.given("growth", "birthday")
    return growth.age_in_years(range(youngest, oldest + 1), period=period_of(lengths), **timing)


def key_options(stock: Stock) -> dict[str, Any]:
    """The arguments of `adjust_keys` that the stock sets."""
    options = stock.given("ageing", "method", "absent", "sample_size")
    if "absent" in options:
        options["absent"] = {int(age): periods for age, periods in options["absent"].items()}
    return options


def fit_keys(stock: Stock, lengths: xr.DataArray, **options: Any) -> xr.Dataset:
    """The keys of some or all histograms, with the `mean_length` and `sd_length` behind them."""
    method = stock.get("ageing.method", "gascuel")
    check_choice("method", method, ["gascuel", "ml", "slicing"])
    curve, age = curve_of(stock), ages_of(stock, lengths)
    period = period_of(lengths)
    if period in age.dims and period not in lengths.dims:
        age = age.sel({period: lengths[period]})
    mean = evaluate(curve, age).assign_attrs(units="cm", long_name="mean length at age")
    if method == "slicing":
        return ageing.slice_ages(lengths, mean).assign(mean_length=mean)
    sd = growth.spread(curve, age, **stock["growth.spread"])
    model = growth.length_distribution(mean, sd, lengths["length"])
    fit = ageing.adjust_keys(lengths, model, **options, **key_options(stock))
    return fit.assign(mean_length=mean, sd_length=sd.assign_attrs(stock["growth.spread"]))


def age_catch(stock: Stock, earlier: dict[str, Any]) -> dict[str, Any]:
    """`fit`, and `catch_by_fitted_age` by year and period."""
    if "lengths" not in earlier:
        return {}
    fit = fit_keys(stock, earlier["lengths"])
    return {"fit": fit, "catch_by_fitted_age": ageing.apply_key(earlier["lengths"], fit["key"])}
