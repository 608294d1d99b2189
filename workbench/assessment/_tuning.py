"""The cohort analysis that a stock file asks for, tuned or not, as a call that can be repeated."""

from functools import partial
from typing import Any

import xarray as xr

from workbench import cohorts
from workbench._core.errors import WorkbenchError, check_choice, listing
from workbench._core.labels import PERIODS
from workbench._core.population import within
from workbench.assessment._biology import by_age
from workbench.assessment._indices import NO_AGE, chosen_fleets
from workbench.assessment._stock import Stock

_TAPER = ("taper_years", "taper_power")
_CLASSIC = ("years", "ages", "oldest_ages")
_SHRINKAGE = ("shrinkage_se", "shrinkage_years", "shrinkage_ages", "population_shrinkage")
TUNINGS: dict[str, tuple[Any, tuple[str, ...]]] = {
    "xsa": (cohorts.xsa, ("q_plateau_age", "min_se", "power_age", *_SHRINKAGE, *_TAPER)),
    "laurec-shepherd": (cohorts.laurec_shepherd, (*_CLASSIC, *_TAPER)),
    "numbers": (cohorts.tune_to_numbers, _CLASSIC),
    "biomass": (cohorts.tune_to_biomass, (*_CLASSIC, "intercept", "timing", "index_ages")),
    "effort": (cohorts.tune_to_effort, (*_CLASSIC, "intercept")),
    "pattern": (cohorts.tune_to_pattern, _CLASSIC),
}


def analysis_of(stock: Stock, earlier: dict[str, Any], m: xr.DataArray) -> partial[xr.Dataset]:
    catch = earlier["catch"]
    options: dict[str, Any] = {"m": m, **stock.given("cohorts", "plus_group")}
    method = stock.get("tuning.method", "xsa") if "tuning" in stock else None
    seasonal = stock.get("cohorts.method") == "seasonal"
    if method in (None, "pattern") or ("cohorts.terminal_f" in stock and method != "xsa"):
        options["terminal_f"] = by_age(stock, "cohorts.terminal_f", catch)
    if "cohorts.f_ratio" in stock and (method or seasonal):
        raise WorkbenchError("f_ratio is for a yearly VPA with no tuning. Remove it.")
    if method is None and seasonal:
        detailed = earlier["catch_by_fitted_age"]
        if not set(PERIODS) & set(detailed.dims):
            raise WorkbenchError("A seasonal VPA needs a catch by month or by quarter.")
        merged = cohorts.merge_ages(detailed, int(catch["age"][-1]))
        return partial(cohorts.seasonal_vpa, merged, **options)
    if method is None:
        return partial(cohorts.vpa, catch, **options, **stock.given("cohorts", "method", "f_ratio"))

    check_choice("The tuning method", method, TUNINGS)
    function, keys = TUNINGS[method]
    shared = {"method", "file", "fleets", "peels", "max_iterations"}
    if unused := sorted(set(stock["tuning"]) - shared - set(keys)):
        raise WorkbenchError(f"The tuning {method!r} does not use {listing(unused)}. Remove that.")
    options |= stock.given("tuning", *keys, "max_iterations")
    if method == "xsa":
        options |= stock.given("cohorts", "method")
        if options.get("shrinkage_se") is False:
            options["shrinkage_se"] = None
    elif stock.get("cohorts.method", "exact") != "exact":
        raise WorkbenchError(f"The tuning {method!r} is exact. Remove `method` under [cohorts].")
    if method == "pattern":
        return partial(function, catch, **options)
    indices = chosen_fleets(stock, earlier)
    if method not in ("biomass", "effort"):
        return partial(function, catch, indices, **options)

    index = _one_series(method, indices).reindex(year=catch["year"])
    if method == "effort":
        landings = (catch * earlier["catch_weight"]).sum("age", skipna=False)
        return partial(function, catch, landings / index.where(index > 0), **options)
    ages = catch["age"].values
    counted = within("index_ages", options.pop("index_ages", ages[[0, -1]]), "age", ages)
    weight = earlier["stock_weight"] * catch["age"].isin(ages[counted])
    return partial(function, catch, index, weight=weight, **options)


def _one_series(method: str, indices: xr.DataArray) -> xr.DataArray:
    whole = indices.reindex(age=[NO_AGE]).isel(age=0).dropna("fleet", how="all")
    if whole.sizes["fleet"] != 1:
        raise WorkbenchError(
            f"The tuning {method!r} takes one index with no ages, and there are "
            f"{listing(whole['fleet'].values) or 'none'}. Choose one with `fleets` under [tuning]."
        )
    return whole.isel(fleet=0).reset_coords(drop=True)


def rerun(diagnostic: Any, analysis: partial[xr.Dataset], **options: Any) -> xr.Dataset:
    """`cohorts.retrospective` or `cohorts.leave_one_out` of that analysis."""
    return diagnostic(analysis.func, *analysis.args, **analysis.keywords, **options)
