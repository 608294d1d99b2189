"""What a report shows beside the advice: strata, diagnostics, and other ways to age the catch."""

from typing import NamedTuple

import xarray as xr

from workbench import ageing, cohorts
from workbench._core.errors import collected_warnings, warn
from workbench._core.labels import PERIODS, described
from workbench._core.records import Records
from workbench.assessment.data import catch_years, search_near
from workbench.assessment.settings import Settings


class Details(NamedTuple):
    found: xr.Dataset  # by the ages of the stock
    search: xr.Dataset | None  # over the spread of length at age


def add_details(
    settings: Settings,
    records: Records,
    lengths: xr.DataArray | None,
    keys: xr.Dataset | None,
    stock: xr.Dataset,
) -> Details:
    youngest, plus_age = stock["age"].values[[0, -1]].tolist()
    details, search = xr.Dataset(), None
    if lengths is None or keys is None:
        by_stratum = records.dense(["year", *PERIODS, "gear", "square", "age"])
    else:
        by_stratum = ageing.apply_by_year(records, keys["key"])
        if "gear" in records.dims:
            by_gear = records.dense(["year", "gear", "length"])
            details["lengths_by_gear"] = described(by_gear, "_", "fish", "catch at length by gear")
        if (relation := settings.biology.length_weight) is not None:
            details["landings_from_lengths"] = _check_weight(lengths, relation, catch_years(stock))
        if "chi2" in keys:
            details = details.merge(ageing.diagnose_fit(keys), compat="override", join="exact")
            sliced = _sliced(lengths, keys["mean_length"], plus_age)
            details = details.assign({} if sliced is None else {"catch_by_slicing": sliced})
            search = search_near(settings, lengths, keys.get("selection"), 10)
    with collected_warnings():  # the whole catch has given them
        merged = cohorts.merge_catch(by_stratum.sel(age=slice(youngest, None)), plus_age)
    details["catch_by_stratum"] = described(merged, "_", "fish", "catch at age in each stratum")
    return Details(details, search)


def aged_strata(records: Records, keys: xr.Dataset) -> xr.Dataset:
    """For a run that stops once the catch is aged, so in all the ages that were fitted."""
    lengths = records.dense(["year", *PERIODS, "gear", "length"])
    catch = ageing.apply_by_year(records, keys["key"])
    return xr.Dataset(
        {
            "lengths_by_stratum": described(lengths, "_", "fish", "catch at length by gear"),
            "catch_by_stratum": described(catch, "_", "fish", "catch at age in each stratum"),
        }
    )


def _sliced(lengths: xr.DataArray, mean: xr.DataArray, plus_age: int) -> xr.DataArray | None:
    if (mean.diff("age") <= 0).any():
        return None
    with collected_warnings():  # it is shown for its error, and nothing rests on it
        sliced = ageing.apply_key(lengths, ageing.slice_ages(lengths, mean)["key"])
    return described(cohorts.merge_ages(sliced, plus_age), "_", "fish", "catch at age by slicing")


def _check_weight(
    lengths: xr.DataArray, relation: dict[str, float], stock: xr.Dataset
) -> xr.DataArray:
    """The weight of the catch from its lengths, which that from its ages should come near."""
    summed = [dim for dim in lengths.dims if dim != "year"]
    direct = ageing.weighed(lengths, relation).sum(summed, skipna=False)
    by_age = cohorts.catch_in_weight(stock["catch"], stock["catch_weight"])
    ratio = float(by_age.sum() / direct.where(by_age.notnull()).sum())
    if abs(ratio - 1) > 0.15:
        warn(
            f"Catch at age times weight at age comes to {ratio:.0%} of the weight of the catch at "
            "length, and the allowable catch is off by about as much. Check the growth curve, the "
            "oldest age and the weights at age."
        )
    return described(direct, "_", "kg", "weight of the catch at length")
