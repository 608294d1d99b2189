"""The limits of length classes."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from workbench._core.errors import WorkbenchError, listing
from workbench._core.labels import Array


def length_classes(length: ArrayLike) -> xr.DataArray:
    """Sorted lower bounds with the coordinate `length_width`, from a coordinate or a plain list."""
    lower = np.asarray(length)
    if lower.ndim != 1 or not lower.size or lower.dtype.kind not in "fiu":
        raise WorkbenchError("length must list the lower bounds of the classes, as numbers.")
    order = np.argsort(lower)
    lower = lower[order]
    steps = np.diff(lower)
    if not np.isfinite(lower).all() or lower[0] < 0 or (steps == 0).any():
        raise WorkbenchError(
            f"Length classes must be distinct, finite and not negative, but are {listing(lower)}."
        )
    if isinstance(length, xr.DataArray) and "length_width" in length.coords:
        width = np.broadcast_to(length["length_width"].values, lower.shape)[order].astype(float)
        apart = ~np.isclose(width[:-1], steps)
        if apart.any() or not width[-1] > 0:
            raise WorkbenchError(
                f"The length classes at {listing(lower[:-1][apart]) or lower[-1]} do not end where "
                "the next begins. Fill in the empty classes, or correct length_width."
            )
    elif steps.size:
        width = np.append(steps, steps[-1]).astype(float)
    else:
        raise WorkbenchError("A single length class has no width. Set the coordinate length_width.")
    return xr.DataArray(lower, dims="length", coords=length_coords(lower, width), name="length")


def length_coords(lower: Array, width: ArrayLike) -> dict[str, tuple[str, Array, dict[str, str]]]:
    """The coordinates `length` and `length_width`."""
    widths = np.full(len(lower), width, dtype=float)
    return {
        "length": ("length", lower, {"units": "cm", "long_name": "lower bound of length class"}),
        "length_width": ("length", widths, {"units": "cm", "long_name": "width of length class"}),
    }


def class_edges(classes: xr.DataArray) -> Array:
    """The n + 1 limits of the n classes that `length_classes` gives."""
    return np.append(classes.values, classes.values[-1] + classes["length_width"].values[-1])


def class_middles(length: ArrayLike) -> xr.DataArray:
    """The middle of each class."""
    classes = length_classes(length)
    widths = classes.coords.variables["length_width"].values
    return classes.copy(deep=False, data=classes.values + widths / 2).rename(None)
