"""Keys on a catch that has been raised: its aged fish, its strata and its weights."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from workbench import growth
from workbench._core.classes import class_middles
from workbench._core.errors import warn
from workbench._core.labels import PERIODS, Array, Frame, Out
from workbench._core.records import Records
from workbench.ageing._aged import on_same_classes
from workbench.ageing._apply import apply_key


def as_sample(
    lengths: xr.DataArray, aged: xr.DataArray, size: float
) -> tuple[xr.DataArray, xr.DataArray]:
    """A raised catch as a sample of `size` measured fish, and the aged fish among them.

    Otoliths taken by length class can outnumber that sample in the rare classes. They are scaled
    down there, which keeps both the catch's lengths and the ages within each class.
    """
    pooled = [dim for dim in PERIODS if dim in lengths.dims and dim not in aged.dims]
    both = on_same_classes(lengths=lengths.sum(pooled, skipna=False), aged=aged)
    total = both["lengths"].sum("length", skipna=False)
    measured = (both["lengths"] * size / total.where(total != 0)).where(total != 0, 0)
    read = both["aged"].sum("age")
    # With no catch to go by, the aged fish are the whole sample.
    measured = measured.where(total != 0, read)
    if strays := float(read.where(measured == 0).sum()):
        warn(f"{strays:,.0f} aged fish were not used: the catch has no fish of their length.")
    # A hair under, so that rounding cannot leave more aged than measured.
    kept = ((1 - 1e-12) * measured / read.where(read > measured)).fillna(1)
    return measured, both["aged"] * kept


def redraw_aged(counts: Array, rng: np.random.Generator) -> Array:
    """Aged fish (..., age) drawn again within their length classes, as they were picked."""
    total = counts.sum(-1, keepdims=True)
    shares = counts / np.where(total > 0, total, 1) * (1 - 1e-12)
    return rng.multinomial(np.ceil(total[..., 0]).astype(int), shares) * 1.0


def apply_by_year(records: Records, key: xr.DataArray) -> xr.DataArray:
    """Catch at age by gear and square, a year at a time: all its lengths may not fit in memory."""
    parts, dims = [], ["year", *PERIODS, "gear", "square", "length"]
    for year in range(records.coords.sizes["year"]):
        catch = records.part("year", year, year + 1).dense(dims)
        parts.append(apply_key(catch, key.isel(year=[year], missing_dims="ignore")))
    return xr.concat(parts, "year", coords="minimal", compat="override", join="exact")


def weighed(lengths: xr.DataArray, relation: Mapping[str, float]) -> xr.DataArray:
    """The kg in each length class."""
    return lengths * growth.length_weight(class_middles(lengths["length"]), **relation)


def weight_by_key(
    lengths: xr.DataArray, key: xr.DataArray, relation: Mapping[str, float]
) -> xr.DataArray:
    """The mean weight by year and age of the fish that `key` gives to each age.

    The catch at age then weighs just what the catch at length does. An age with no catch in some
    year takes its mean over the others; one with none at all has 0.
    """
    periods = tuple(dim for dim in PERIODS if dim in lengths.dims)
    each = growth.length_weight(class_middles(lengths["length"]), **relation)
    frame = Frame(("year", *periods, "length"), ("age",), lengths=lengths, key=key)
    counts = frame.values("lengths", "year", *periods, "length")
    both = np.stack([counts * each.values, counts], -1)
    shares = frame.values("key", "year", *periods, "age", "length")
    if np.isnan(shares).any():  # a period or a class with no fish has no key
        shares = np.nan_to_num(shares)
    totals = (shares @ both).sum(tuple(range(-2 - len(periods), -2)))
    overall = np.nansum(totals, -3, keepdims=True)
    kg, fish = np.moveaxis(np.where(totals[..., 1:] > 0, totals, overall), -1, 0)
    weight = Out(kg / np.where(fish > 0, fish, 1), ("year", "age"), "kg", "weight of one fish")
    return frame.dataset(weight=weight)["weight"]
