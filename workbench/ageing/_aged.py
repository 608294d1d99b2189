"""Aged fish on the classes of the measured ones, and what stands in where none were aged."""

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, listing, warn
from workbench._core.labels import Array, Frame, as_array, check_range, need_dims


def on_same_classes(**inputs: xr.DataArray) -> dict[str, xr.DataArray]:
    """The inputs with zeros in the classes that only another has. The first keeps its coordinates."""
    arrays = {name: as_array(name, value) for name, value in inputs.items()}
    for name, array in arrays.items():
        need_dims(name, array, "length", *["age"] * (name == "aged"))
        check_range(name, array, missing=name == "lengths", fix="Write 0 where there were none.")
        Frame(("length",), **{name: array["length"]})  # refuses labels that repeat or are text
    labels = {name: np.sort(array["length"].values).round(9) for name, array in arrays.items()}
    fullest = max(labels, key=lambda name: len(labels[name]))
    grid, union = labels[fullest], np.unique(np.concatenate(list(labels.values())))
    step = np.diff(grid).min() if len(grid) > 1 else 1
    others = np.setdiff1d(union, grid)
    steps = (others - np.where(others < grid[0], grid[0], grid[-1])) / step
    off = others[((others > grid[0]) & (others < grid[-1])) | ~np.isclose(steps, steps.round())]
    widths = {
        frozenset(array["length_width"].values.round(9).ravel())
        for array in arrays.values()
        if "length_width" in array.coords
    }
    if off.size or (len(widths) > 1 and not frozenset.intersection(*widths)):
        detail = f"{fullest} has no class at {listing(off)}" if off.size else "their widths differ"
        raise WorkbenchError(
            f"{' and '.join(arrays)} are not on the same length classes: {detail}. Read them with "
            "the same `width`, or use lengths.rebin."
        )
    return {
        name: array
        if len(labels[name]) == len(union)
        else array.drop_vars("length_width", errors="ignore")
        .sortby("length")
        .reindex(length=union, method="nearest", tolerance=1e-8, fill_value=0)
        for name, array in arrays.items()
    }


def on_own_classes(result: xr.Dataset, lengths: xr.DataArray) -> xr.Dataset:
    """Back on the classes of `lengths`, so that the key applies to them."""
    own = lengths["length"].sortby("length")
    if own.size != result.sizes["length"]:
        result = result.sel(length=own.values, method="nearest")
    return result.assign_coords({key: coord for key, coord in own.coords.items() if coord.ndim})


def lenders(aged: Array, labels: Array) -> Array:
    """From fish aged by class, the weight (..., class, lender) of each class in each class's key.

    A class with aged fish keeps its own; another takes the nearest, pooled if two are as near.
    """
    distance = np.where(aged[..., None, :] > 0, np.abs(labels[:, None] - labels).round(9), np.inf)
    weight = (distance == distance.min(-1, keepdims=True)) * aged[..., None, :]
    with np.errstate(invalid="ignore"):
        return weight / weight.sum(-1, keepdims=True)


def warn_borrowed(frame: Frame, counts: Array, borrowed: Array, name: str = "lengths") -> None:
    fish = np.where(borrowed, counts, 0)
    if (fish > 0).any():
        warn(
            f"{np.nansum(fish):,.0f} fish of {name} ({np.nansum(fish) / np.nansum(counts + 0 * fish):.1%}) "
            f"are in classes with no aged fish, at {frame.where(fish > 0, 'length')}. They take the "
            "ages of the nearest class. Age some, above all large ones, or use wider classes."
        )
