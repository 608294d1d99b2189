"""The fit of a model to the stock, summed up by year."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from workbench import cohorts
from workbench._core.errors import check_choice
from workbench._core.labels import described
from workbench._core.population import within
from workbench.assessment.data import as_given, catch_years
from workbench.assessment.fitting._usable import usable_part
from workbench.assessment.fitting._verdict import faults_of
from workbench.assessment.models import MODELS, Model
from workbench.assessment.settings import Settings

_SPAWNING = ("stock_weight", "maturity", "m", "f_before_spawning", "m_before_spawning")


class Fit(NamedTuple):
    model: Model
    fitted_to: xr.Dataset  # the part of the stock that the model took
    history: xr.Dataset  # `n` and `f` in the years of the catch, with their sums by year
    tuning: xr.Dataset | None  # all else that a tuned model knows
    mean_f_ages: list[int]
    fault: xr.DataArray  # why it can give no advice; "" if it can


def model_of(settings: Settings, stock: xr.Dataset) -> Model:
    """That of `[tuning]`. With no such section, a VPA from terminal F; or with neither, XSA."""
    can_tune = "pooled" in stock and not stock["pooled"].all()
    if settings.tuning.states() or (can_tune and not settings.cohorts.states_terminal_f()):
        name = settings.tuning.method
        check_choice(
            "The tuning method", name, [each.name for each in MODELS.values() if each.tuned]
        )
        return MODELS[name]
    return MODELS["seasonal" if settings.cohorts.method == "seasonal" else "vpa"]


def fit_stock(settings: Settings, whole: xr.Dataset, trace: bool) -> Fit:
    model, stock = model_of(settings, whole), catch_years(whole)
    taken = usable_part(model, whole, settings)
    result = over_years(model.fit(taken, settings, trace), stock)
    inner = stock["age"].values.tolist()[1:-1] or stock["age"].values.tolist()
    ages = settings.cohorts.mean_f_ages or [inner[0], inner[-1]]
    within("mean_f_ages", ages, "age", stock["age"].values)

    # Replicates keep no trace, and their warnings are not shown.
    if trace and "catch_by_period" in stock and "f_by_period" not in result:
        cohorts.warn_of_seasons(stock["catch_by_period"], result["f"], stock["m"], ages)

    sums = yearly_sums(result, stock, ages)
    sums["cumulated_f"] = cohorts.cumulated_f(result)
    sums |= {name: as_given(stock[name]) for name in ("m", "maturity") if name in stock}
    if "catch_weight" in stock:
        sums["landings"] = cohorts.catch_in_weight(stock["catch"], stock["catch_weight"])
    if "stock_weight" in stock:
        sums["biomass"] = cohorts.biomass(result, stock_weight=stock["stock_weight"])
    history = result[["n", "f"]] if model.tuned else result
    history = history.assign({name: each.variable for name, each in sums.items()})
    tuning = result.drop_vars(["n", "f"]) if model.tuned else None
    return Fit(model, taken, history, tuning, ages, faults_of(model, taken, stock, history, tuning))


def over_years(result: xr.Dataset, stock: xr.Dataset) -> xr.Dataset:
    """A model's result in the years of the catch, with NaN in those that it did not fit."""
    if np.array_equal(result["year"].values, stock["year"].values):
        return result
    flags = {name: False for name, each in result.items() if each.dtype == bool}
    return result.reindex(year=stock["year"].values, fill_value=flags)


def yearly_sums(result: xr.Dataset, stock: xr.Dataset, ages: list[int]) -> dict[str, xr.DataArray]:
    """Recruits, mean F, and spawning biomass if the stock has what that takes."""
    youngest = stock["age"].values[0]
    recruits, mean_f = result["n"].sel(age=youngest, drop=True), cohorts.mean_f(result, ages=ages)
    sums = {
        "recruits": described(recruits, "recruits", "fish", f"recruits at age {youngest}"),
        "mean_f": described(mean_f, "mean_f", "1/year", f"mean F, ages {ages[0]} to {ages[1]}"),
    }
    if all(name in stock for name in _SPAWNING):
        sums["ssb"] = cohorts.spawning_biomass(result, **{name: stock[name] for name in _SPAWNING})
    return sums
