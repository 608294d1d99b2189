"""The second stage: from lengths to ages, by the method that the stock file names."""

from typing import Any

import xarray as xr

from workbench import ageing, growth
from workbench._core.errors import WorkbenchError, check_choice, listing
from workbench._core.labels import PERIODS
from workbench.assessment._methods import FROM_AGED, MODAL, key_from_aged, modal_key
from workbench.assessment._stock import Stock
from workbench.growth._curves import Curve, evaluate
from workbench.growth._fitting import CURVES

_FROM_GROWTH = ("gascuel", "ml", "slicing")
_CURVES: dict[str, Any] = {"yellowfin": (lambda: growth.yellowfin, ())} | {
    name: (make, ("linf", "k", "t0", "shape")[: 3 + (name == "richards")])
    for name, make in CURVES.items()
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
    method, lengths = stock.get("ageing.method", "gascuel"), earlier["lengths"]
    check_choice("method", method, [*_FROM_GROWTH, *FROM_AGED, *MODAL])
    others = [key for name, keys in MODAL.items() if name != method for key in keys]
    others += ["absent"] * (method not in _FROM_GROWTH)
    if unused := stock.given("ageing", *others):
        raise WorkbenchError(f"The method {method!r} does not use {listing(unused)}. Remove that.")
    if method in FROM_AGED:
        if "aged" not in earlier:
            raise WorkbenchError(
                f'The method {method!r} needs aged fish. Add [aged] with file = "...".'
            )
        fit = key_from_aged(stock, method, lengths, earlier["aged"])
    else:
        fit = modal_key(stock, method, lengths) if method in MODAL else fit_keys(stock, lengths)
    return {"fit": fit, "catch_by_fitted_age": ageing.apply_key(earlier["lengths"], fit["key"])}
