"""M, maturity, weights and spawning times, on the ages of the assessment."""

import numpy as np
import xarray as xr

from workbench import ageing, cohorts, growth, io
from workbench._core.errors import WorkbenchError, listing, warn
from workbench._core.labels import Array, places
from workbench._core.population import check_quantity
from workbench.assessment.data._ages import Ages, Outline, labelled
from workbench.assessment.data._growth import curve_of
from workbench.assessment.data._tables import read_values
from workbench.assessment.settings import Settings
from workbench.io import Filed

WEIGHTS = ("catch_weight", "stock_weight")
Given = xr.DataArray | list[float] | None


def read_quantity(settings: Settings, name: str, filed: Filed | None) -> Given:
    """As the stock file states it, or else as the catch's own files do. Weights are in kg."""
    stated = getattr(settings.catch if name == "landed_share" else settings.biology, name)
    in_files = filed.biology.get(name) if filed else None
    values = in_files if stated is None else read_values(settings, name, stated, in_files)
    if name in WEIGHTS and isinstance(values, xr.DataArray):
        return values * io.WEIGHT_UNITS.get(values.attrs.get("units", "kg"), 1)
    return values


def rate_by_age(
    settings: Settings, name: str, given: Given, outline: Outline
) -> xr.DataArray | None:
    """Any quantity but a weight. The plus group has the value of its youngest age."""
    if given is None and not name.endswith("before_spawning"):
        return None
    values = labelled(name, 0.0 if given is None else given, outline.ages, outline.as_read)
    values = _on_ages(name, values, outline.ages.values)
    check_quantity(name, values, missing=True)
    if name in ("m", "maturity") and "year" in values.dims:
        values = _without_empty_years(name, values)
    scaled = name == "m" and settings.biology.states("m_factor")
    return values * settings.biology.m_factor if scaled else values


def stated_weight(
    name: str, given: xr.DataArray | list[float], ages: Ages, maturity: xr.DataArray | None
) -> xr.DataArray:
    """A weight that was given. That of the plus group is the mean over its ages, by their catch."""
    weight = labelled(name, given, ages.catch["age"], ages.as_read)
    check_quantity(name, weight, missing=True)
    _on_ages(name, weight, ages.catch["age"].values)
    if "year" in weight.dims and (weight.values == 0).any():
        weight = _without_unsampled(name, weight, ages.unmerged, maturity)
    return _merged(name, weight, ages)


def derived_weight(
    settings: Settings,
    name: str,
    ages: Ages,
    at_age: xr.DataArray,
    lengths: xr.DataArray | None,
    keys: xr.Dataset | None,
) -> xr.DataArray | None:
    """From `length_weight`: by the lengths that the key gave each age, or by the growth curve."""
    has_curve = settings.growth.states("curve")
    if not (has_curve or keys) or (relation := settings.biology.length_weight) is None:
        return None
    of_mean_length = has_curve and settings.biology.weights_from == "mean-length"

    def by_curve() -> xr.DataArray:
        weigh = growth.weight_in_stock if name == "stock_weight" else growth.weight_in_catch
        spreads = settings.growth.states("spread") and not of_mean_length
        spread = settings.growth.spread if spreads else None
        return weigh(at_age, curve_of(settings), relation, settings.growth.birthday, spread)

    if lengths is None or keys is None or of_mean_length or (has_curve and name == "stock_weight"):
        return _merged(name, by_curve(), ages)
    if name == "stock_weight":
        warn(
            "With no growth curve, stock weights are taken to be those of the catch, which are "
            "heavier than on 1 January. Give stock_weight, or a curve under [growth]."
        )
    weight = ageing.weight_by_key(lengths, keys["key"], relation)
    if not has_curve:
        return _merged(name, weight, ages)
    if (weight.values == 0).any():  # an age that was never caught
        weight = weight.where(weight > 0, by_curve())
    return _merged(name, weight.transpose("age", ...), ages)  # the order of weights by the curve


def _on_ages(name: str, values: xr.DataArray, ages: Array) -> xr.DataArray:
    if np.array_equal(values["age"].values, ages):
        return values
    if (lacking := np.setdiff1d(ages, values["age"].values)).size:
        raise WorkbenchError(
            f"{name} lacks the ages {listing(lacking)} of the catch. Add them, or narrow the ages "
            "with plus_age under [cohorts] or youngest_age under [ageing]."
        )
    return values.sel(age=ages)


def _without_empty_years(name: str, values: xr.DataArray) -> xr.DataArray:
    """A year of nothing but zeros, among others, is a row that was never filled in."""
    empty = (values == 0).all(set(values.dims) - {"year"})
    if not empty.any() or empty.all():
        return values
    warn(
        f"{name} is 0 at every age in {listing(values['year'][empty].values)}, and is taken as missing."
    )
    return values.where(~empty)


def _without_unsampled(
    name: str, weight: xr.DataArray, catch: xr.DataArray, maturity: xr.DataArray | None
) -> xr.DataArray:
    counts = (catch > 0).any(set(catch.dims) - {"year", "age"})
    later = weight["year"] > counts["year"].values[-1]  # when any age may be caught
    counts = counts.reindex(year=weight["year"], fill_value=False) | later
    counts = counts.reindex(age=weight["age"], fill_value=False)
    if name == "stock_weight" and maturity is not None:
        spawns = (maturity > 0).any(set(maturity.dims) - {"age"})
        counts &= spawns.reindex(age=weight["age"], method="nearest")
    unsampled = cohorts.zeros_as_missing(weight, counts)
    if unsampled.any():
        warn(
            f"{name} is 0 at {places(unsampled, unsampled.values)}. No fish "
            "weighs nothing, so it is taken as missing. Fill it in."
        )
    return weight.where(~unsampled)


def _merged(name: str, weight: xr.DataArray, ages: Ages) -> xr.DataArray:
    catch, plus_age = ages.unmerged, int(ages.catch["age"][-1])
    oldest = weight["age"].values[-1]
    if oldest == plus_age < catch["age"].values[-1]:
        return weight.sel(age=ages.catch["age"].values)  # already that of the group
    if oldest < catch["age"].values[-1]:
        warn(f"{name} ends at age {oldest}, so that weight is taken for all older fish too.")
    if not np.array_equal(weight["age"].values, catch["age"].values):
        weight = weight.reindex(age=catch["age"].values, method="pad")
    if "year" in weight.dims and not np.array_equal(weight["year"].values, catch["year"].values):
        # A year after the last catch has the same make-up of its plus group as that one.
        years = np.union1d(weight["year"].values, catch["year"].values)
        weight, catch = weight.reindex(year=years), catch.reindex(year=years, method="nearest")
    return cohorts.merge_weights(name, weight, catch, plus_age)
