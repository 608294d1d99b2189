"""What a report shows beside the advice: strata, diagnostics, and other ways to age the catch."""

from typing import Any

import numpy as np
import xarray as xr

from workbench import ageing, cohorts, growth
from workbench._core.classes import class_middles
from workbench._core.errors import collected_warnings, warn
from workbench._core.labels import PERIODS, described
from workbench._core.records import Records
from workbench.assessment._ageing import ages_of, curve_of, key_options
from workbench.assessment._stock import Stock

_PLACES = ("gear", "square")


def add_details(stock: Stock, earlier: dict[str, Any]) -> dict[str, Any]:
    """`details`, by the ages of the cohort analysis, and the spread's `search`."""
    records, plus_age = earlier["records"], int(earlier["catch"]["age"].max())
    details, found = xr.Dataset(), {}
    if "fit" not in earlier:
        by_stratum = records.dense(["year", *PERIODS, *_PLACES, "age"])
    else:
        fit, lengths = earlier["fit"], earlier["lengths"]
        by_stratum = apply_by_year(records, fit["key"])
        if "gear" in records.dims:
            by_gear = records.dense(["year", "gear", "length"])
            details["lengths_by_gear"] = described(by_gear, "_", "fish", "catch at length by gear")
        if "biology.length_weight" in stock:
            details["landings_from_lengths"] = _check_weight(stock, lengths, earlier["stock"])
        if "chi2" in fit:
            details = details.merge(ageing.diagnose_fit(fit), compat="override", join="exact")
            sliced = _sliced(lengths, fit["mean_length"], plus_age)
            details = details.assign({} if sliced is None else {"catch_by_slicing": sliced})
            found["search"] = search_near(stock, lengths, 10)
    merged = cohorts.merge_ages(by_stratum, plus_age)
    details["catch_by_stratum"] = described(merged, "_", "fish", "catch at age in each stratum")
    return {"details": details, **found}


def apply_by_year(records: Records, key: xr.DataArray) -> xr.DataArray:
    """A year at a time, since the whole catch at length may not fit in memory."""
    parts = []
    for year in range(records.coords.sizes["year"]):
        catch = records.part("year", year, year + 1).dense(["year", *PERIODS, *_PLACES, "length"])
        parts.append(ageing.apply_key(catch, key.isel(year=[year], missing_dims="ignore")))
    return xr.concat(parts, "year", coords="minimal", compat="override", join="exact")


def _sliced(lengths: xr.DataArray, mean: xr.DataArray, plus_age: int) -> xr.DataArray | None:
    if (mean.diff("age") <= 0).any():
        return None
    sliced = ageing.apply_key(lengths, ageing.slice_ages(lengths, mean)["key"])
    return described(cohorts.merge_ages(sliced, plus_age), "_", "fish", "catch at age by slicing")


def _check_weight(stock: Stock, lengths: xr.DataArray, result: xr.Dataset) -> xr.DataArray:
    """The weight of the catch from its lengths, which that from its ages should come near."""
    weight = growth.length_weight(
        class_middles(lengths["length"]), **stock["biology.length_weight"]
    )
    summed = [dim for dim in lengths.dims if dim != "year"]
    direct = (lengths * weight).sum(summed, skipna=False)
    ratio = float(result["landings"].sum() / direct.sum())
    if abs(ratio - 1) > 0.15:
        warn(
            f"Catch at age times weight at age comes to {ratio:.0%} of the weight of the catch at "
            "length, and the allowable catch is off by about as much. Check the growth curve, the "
            "oldest age and the weights at age."
        )
    return described(direct, "_", "kg", "weight of the catch at length")


def spread_ranges(stock: Stock, lengths: xr.DataArray) -> dict[str, float]:
    """A round upper limit for each parameter of the form of spread that the stock uses."""
    curve, age, spread = curve_of(stock), ages_of(stock, lengths), stock["growth.spread"]
    typical = float(growth.spread(curve, age, **spread).mean())
    primed = any(name.endswith("prime") for name in spread)
    limits = {}
    for name in ("alpha_prime", "gamma_prime") if primed else ("alpha", "beta", "gamma"):
        base = {"alpha_prime" if primed else "alpha": typical}
        effect = growth.spread(curve, age, **{**base, name: base.get(name, 0) + 0.01}).mean()
        slope = float(effect - growth.spread(curve, age, **base).mean()) / 0.01
        limit = max(2 * abs(spread.get(name, 0)), typical / max(slope, 1e-9) / 2)
        limits[name] = float(f"{limit:.1e}") if spread.get(name) else float(f"{limit:.0e}")
    return limits


def search_near(
    stock: Stock, lengths: xr.DataArray, steps: int, held: dict[str, float] | None = None
) -> xr.Dataset:
    """The fit over two parameters of the spread, from near zero to twice the stock's own."""
    spread, limits = stock["growth.spread"], spread_ranges(stock, lengths)
    first, *others = limits
    second = next((name for name in others if spread.get(name)), others[0])
    fractions = np.arange(steps + 1) / steps
    grid = {first: fractions * limits[first], second: fractions[1:] * limits[second]}
    fixed: dict[str, Any] = {name: max(value, 0) for name, value in (held or spread).items()}
    fixed |= {name: values.round(10) for name, values in grid.items()}
    with collected_warnings():  # the far corners of the grid are not the user's concern
        return ageing.search_spread(
            lengths,
            curve_of(stock),
            ages_of(stock, lengths),
            **key_options(stock),
            **fixed,
        )
