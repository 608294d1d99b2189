"""What a gear takes by length, and how that bends the lengths at age in its catch."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import xarray as xr
from scipy.special import expit

from workbench._core.classes import class_middles
from workbench._core.errors import WorkbenchError, listing
from workbench._core.labels import Array, as_array, check_range, described, need_dims

Selection: TypeAlias = Callable[[Any], Any] | xr.DataArray | Sequence[float] | Array

# Of the highest selection. An age that the gear never takes then still has lengths, and no fish.
_LEAST = 1e-12


def selection_by_class(selection: Selection, classes: xr.DataArray) -> xr.DataArray:
    """A function, a list or an array, as checked values on the length `classes`."""
    if callable(selection):
        selection = selection(class_middles(classes))
    values = as_array("selection", selection, classes)
    need_dims("selection", values, "length")
    if (lacking := np.setdiff1d(classes.values, values["length"].values)).size:
        raise WorkbenchError(
            f"selection lacks the length classes {listing(lacking)}. Label it by the lower limits of "
            "the catch's classes, or give a function of length."
        )
    if not values.get_index("length").is_unique:
        raise WorkbenchError("selection has a length class twice. Keep one value for each.")
    values = values.sel(length=classes.values)
    check_range("selection", values, fix="It is how readily a fish of that length is caught.")
    if not (values.values > 0).any(values.get_axis_num("length")).all():
        raise WorkbenchError(
            "selection is 0 at every length of the catch. Check that its lengths are in cm."
        )
    return described(values, "selection", "1", "selection by length")


def selected(shares: Array, selection: Array) -> Array:
    """Shares by length in the sea, as they are in the catch."""
    caught = shares * np.maximum(selection / selection.max(-1, keepdims=True), _LEAST)
    return caught / caught.sum(-1, keepdims=True)


def selection_curve(stated: Mapping[str, Any]) -> Callable[[Any], Array]:
    """From `l50` and `selection_range`; or from points, joined by lines and level beyond the ends."""
    if "l50" in stated:
        scale = stated["selection_range"] / np.log(9)
        return lambda length: expit((np.asarray(length) - stated["l50"]) / scale)
    at, retained = stated["length"], stated["retained"]
    if len(at) != len(retained) or len(at) < 2 or (np.diff(at) <= 0).any():
        raise WorkbenchError(
            f"selection has the lengths {listing(at)} and {len(retained)} values of retained. Give "
            "two or more rising lengths, and one value for each."
        )
    return lambda length: np.interp(length, at, retained)
