"""The indices on the years and ages of the stock."""

import numpy as np
import xarray as xr

from workbench._core.errors import listing, warn
from workbench._core.labels import Array, check_range
from workbench.assessment.data._ages import Outline
from workbench.assessment.settings import Settings
from workbench.io import NO_AGE, Fleet


def place_indices(
    settings: Settings, fleets: list[Fleet], values: xr.DataArray, outline: Outline
) -> xr.Dataset:
    """The `values` of the fleets on the ages of the stock, with what is known of each fleet."""
    check_range("An index", values, -np.inf, missing=True)
    labels, first_year = outline.ages.values, outline.first_year
    parts = []
    for fleet in fleets:
        index = values.sel(fleet=fleet.name, drop=True)
        index = index.where(index >= 0)
        early = index.sel(year=slice(None, first_year - 1)).dropna("year", how="all")["year"].values
        if early.size and not settings.catch.states("years"):
            warn(
                f"{fleet.name} in {listing(early)} was not used: the catch starts in {first_year}."
            )
        part = _pooled(fleet, index, labels) if fleet.pooled else _at_age(fleet, index, outline)
        for name in ("partial_catch", "index_weight"):
            if (extra := getattr(fleet, name)) is not None:
                part[name] = extra.reindex(age=labels)
        described = {"kind": fleet.kind, "pooled": fleet.pooled}
        parts.append(part.assign(described | {"start": fleet.season[0], "end": fleet.season[1]}))
    joined = xr.concat(parts, "fleet", data_vars="all", join="outer")
    return joined.assign_coords(fleet=[each.name for each in fleets]).transpose(
        ..., "fleet", "year", "age"
    )


def _pooled(fleet: Fleet, index: xr.DataArray, labels: Array) -> xr.Dataset:
    wanted = fleet.ages or (labels[0], labels[-1])
    if wanted[1] < labels[0]:
        warn(f"{fleet.name} was not used: its fish are all younger than those of the catch.")
        index = index * np.nan
    elif wanted[0] < labels[0] or wanted[0] > labels[-1]:
        warn(
            f"{fleet.name} pools the ages {wanted[0]} to {wanted[1]}, and the stock has "
            f"{labels[0]} to {labels[-1]}. It is compared with the nearest of those."
        )
    first, last = np.clip(wanted, labels[0], labels[-1])
    series = index.sel(age=NO_AGE, drop=True)
    at_first = series.expand_dims(age=[first], axis=-1).reindex(age=labels)
    return _with_cv(xr.Dataset({"index": at_first, "first_age": first, "last_age": last}), fleet)


def _at_age(fleet: Fleet, index: xr.DataArray, outline: Outline) -> xr.Dataset:
    labels = outline.ages.values
    index = index.sel(age=slice(0, None)).dropna("age", how="all")
    own_group = fleet.plus_age in index["age"].values
    if own_group and not (outline.plus_group and (fleet.plus_age or 0) >= outline.oldest):
        warn(
            f"{fleet.name} at age {fleet.plus_age}+ was not used: it is not of one age of the stock."
        )
        index = index.drop_sel(age=fleet.plus_age)
    held = index["age"].values
    outside = held[(held < outline.as_read[0]) | ((held > labels[-1]) & (not outline.plus_group))]
    if outside.size:
        warn(
            f"{fleet.name} at age {listing(outside)} was not used: the catch has ages "
            f"{outline.as_read[0]} to {outline.as_read[1]}. Leave that out with `ages` under [[index]]."
        )
    placed = index.reindex(age=labels)
    if outline.plus_group and (held > labels[-1]).any():
        placed = placed.where(
            placed["age"] < labels[-1],
            index.sel(age=slice(labels[-1], None)).sum("age", min_count=1),
        )
    first, last = np.clip(held[[0, -1]] if held.size else labels[[0, -1]], labels[0], labels[-1])
    return _with_cv(xr.Dataset({"index": placed, "first_age": first, "last_age": last}), fleet)


def _with_cv(part: xr.Dataset, fleet: Fleet) -> xr.Dataset:
    index = part["index"]
    cv = xr.DataArray(np.nan) if fleet.cv is None else fleet.cv.reindex_like(index)
    return part.assign(cv=cv.where(index.notnull()).transpose(..., "year", "age"))
