"""Samples and landings on the same strata.

Here alone labels may differ: a stratum that the samples lack is simply unsampled.
"""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from workbench import growth
from workbench._core.classes import class_middles
from workbench._core.errors import WorkbenchError, listing, warn
from workbench._core.labels import STRATA, Array, as_array, check_range, need_dims
from workbench._core.squares import square_coords

FishWeight: TypeAlias = Mapping[str, float] | xr.DataArray


def in_kg(landings: xr.DataArray) -> xr.DataArray:
    if landings.attrs.get("units") in ("t", "tonnes"):
        return (landings * 1000).assign_attrs(landings.attrs, units="kg")
    return landings


def joint_labels(dim: str, sampled: Array, landed: Array) -> dict[str, Any]:
    """The coordinates of all labels that either has."""
    lacking = [label for label in np.unique(sampled).tolist() if label not in set(landed.tolist())]
    if lacking and dim in ("species", "fleet", "gear"):
        warn(
            f"There are samples for {dim} {listing(lacking)}, which the landings do not name; they "
            f"have {listing(landed.tolist())}. Check that both spell it alike."
        )
    everything = set(sampled.tolist()) | set(landed.tolist())
    mixed = len({isinstance(label, str) for label in everything}) > 1
    if mixed:
        raise WorkbenchError(
            f"The samples have {dim} labels such as {sampled.tolist()[0]!r} and the landings "
            f"{landed.tolist()[0]!r}. Use numbers in both, or names in both."
        )
    labels = np.array(sorted(everything))
    return square_coords(labels) if dim == "square" else {dim: labels}


def on_same_strata(
    samples: xr.DataArray, landings: xr.DataArray, mixed: bool = False
) -> tuple[xr.DataArray, xr.DataArray]:
    """Both, checked, with zeros for the labels that only the other has."""
    samples, landings = as_array("samples", samples), in_kg(as_array("landings", landings))
    need_dims("samples", samples, "length")
    check_range("samples", samples, missing=True)
    check_range("landings", landings, missing=True)
    finer = [dim for dim in STRATA if dim in samples.dims and dim not in landings.dims]
    finer = [dim for dim in finer if samples.sizes[dim] > 1 and not (mixed and dim == "species")]
    if finer:
        fix = (
            "Use split_catch for a mixed catch."
            if "species" in finer
            else "Sum the samples over it."
        )
        raise WorkbenchError(
            f"The samples are by {listing(finer)} and the landings are not, so each would be raised "
            f"to the whole catch. {fix}"
        )
    if landings.sizes.get("species", 1) > 1 and "species" not in samples.dims:
        raise WorkbenchError("The landings hold several species and the samples one. Select it.")
    for dim in map(str, landings.dims):
        if dim in samples.xindexes and dim in landings.xindexes:
            pair = samples, landings
            if not all(each.get_index(dim).is_unique for each in pair):
                raise WorkbenchError(f"A {dim} appears twice. Add the repeats together first.")
            coords = joint_labels(dim, samples[dim].values, landings[dim].values)
            samples, landings = (
                each.reindex({dim: coords[dim]}, fill_value=0, copy=False).assign_coords(coords)
                for each in pair
            )
    return samples, landings


def weight_at_length(length: xr.DataArray, length_weight: FishWeight) -> xr.DataArray:
    """The weight of one fish in each class."""
    if isinstance(length_weight, Mapping):
        if set(length_weight) != {"a", "b"}:
            raise WorkbenchError("length_weight takes a and b: {'a': 2e-5, 'b': 3}.")
        return growth.length_weight(class_middles(length), **length_weight)
    weight = as_array("length_weight", length_weight, length)
    check_range("length_weight", weight, above=True)
    return weight


def check_unit(landings: xr.DataArray, weighed: bool) -> None:
    unit = landings.attrs.get("units")
    if unit == ("fish" if weighed else "kg"):
        raise WorkbenchError(
            "The landings are numbers of fish, so they need no weights. Leave those out."
            if weighed
            else "The landings are in kg, so the samples must be weighed. Give length_weight."
        )
