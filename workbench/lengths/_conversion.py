"""From one measure or set of classes to another, without false gaps."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from workbench._core.classes import class_edges, length_classes
from workbench._core.errors import WorkbenchError, listing
from workbench._core.labels import Array, Frame, Out, Values, as_array, check_range, need_dims


def overlap_shares(source: Array, target: Array) -> Array:
    """The share of each class between the `source` limits that lies in each of the `target`."""
    below = (target - source[:-1, None]) / np.diff(source)[:, None]
    return np.diff(np.clip(below.round(12), 0, 1), axis=1)


def target_classes(classes: Values, low: float, high: float) -> xr.DataArray:
    if np.ndim(classes):
        return length_classes(classes)
    width = np.asarray(classes).item()
    if not 0 < width < np.inf or (high - low) / width > 100_000:
        raise WorkbenchError(f"The class width is {width}. Give a usual one in cm, such as 2.")
    steps = np.arange(np.floor(max(low, 0) / width + 1e-9), np.ceil(high / width - 1e-9))
    lower = (steps * width).round(9)
    lower = lower if (lower % 1).any() else lower.astype(int)
    widths = {"length_width": ("length", np.full(len(lower), width))}
    return length_classes(xr.DataArray(lower, dims="length", coords=widths))


def _counts(counts: xr.DataArray) -> tuple[Frame, Array]:
    counts = as_array("counts", counts)
    if "weight" in counts.dims and "length" not in counts.dims:
        names = {"weight": "length", "weight_width": "length_width"}
        counts = counts.rename({old: new for old, new in names.items() if old in counts.coords})
    frame = Frame(("length",), counts=counts)
    check_range("counts", frame.arrays["counts"], missing=True)
    return frame, class_edges(length_classes(frame.arrays["counts"]["length"]))


def _shared(frame: Frame, shares: Array, classes: xr.DataArray, fix: str) -> xr.DataArray:
    counts = frame.values("counts", "length")
    filled = (counts != 0).reshape(-1, counts.shape[-1]).any(0)
    lost = filled & ~np.isclose(shares.sum(1), 1, rtol=0, atol=1e-9)
    if lost.any():
        raise WorkbenchError(
            f"The fish in the classes at {listing(frame.labels('length')[lost])} would be lost. {fix}"
        )
    result = np.nan_to_num(counts) @ shares
    if np.isnan(counts).any():
        result[np.isnan(counts) @ (shares > 0)] = np.nan
    out = Out(result, ("length",), "fish", "numbers at length")
    return frame.dataset({"length": classes.values}, n=out)["n"].assign_coords(classes.coords)


def rebin(counts: xr.DataArray, classes: Values) -> xr.DataArray:
    """Put numbers at length into other classes. A class that a new limit cuts is shared pro rata.

    Parameters
    ----------
    counts : DataArray (..., length)
    classes : float, list or DataArray
        A width in cm, for classes that start at its multiples; or the lower limits themselves.

    Returns
    -------
    DataArray (..., length) with the same total. Fish outside the new classes are an error.
    """
    return convert(counts, lambda length: length, classes=classes)


def convert(
    counts: xr.DataArray,
    conversion: Callable[[float], float] | xr.DataArray,
    *,
    classes: Values | None = None,
) -> xr.DataArray:
    """Convert numbers by one measure, such as first-dorsal length or weight, to standard length.

    One class of a short measure spans several standard classes. Its fish are spread over all of
    them; converting its label alone would leave false gaps (ICCAT manual, section 4.3.3).

    Parameters
    ----------
    counts : DataArray (..., length) or (..., weight)
    conversion : function or DataArray (source, length)
        A rising function of the measure, which converts the class limits; or a table of how each
        class is shared, as from `io.read_conversion`.
    classes : float, list or DataArray, optional
        As for `rebin`. By default 1 cm for a function, and a table's own classes.

    Returns
    -------
    DataArray (..., length) with the same total.
    """
    frame, edges = _counts(counts)
    if isinstance(conversion, xr.DataArray):
        fix = "Extend the conversion table to them, or leave them out."
        result = _shared(frame, *table_shares(edges, conversion), fix)
        return result if classes is None else rebin(result, classes)
    if not callable(conversion):
        raise WorkbenchError("conversion must be a function, or a table from io.read_conversion.")
    limits = converted_limits(edges, conversion)
    target = target_classes(1 if classes is None else classes, limits[0], limits[-1])
    shares = overlap_shares(limits, class_edges(target))
    return _shared(frame, shares, target, "Give classes that cover them.")


def converted_limits(edges: Array, conversion: Callable[[float], float]) -> Array:
    with np.errstate(invalid="ignore", divide="ignore"):
        limits = np.vectorize(conversion, otypes=[float])(edges.astype(float))
    bad = ~((np.diff(limits) > 0) & np.isfinite(np.diff(limits)))
    if bad.any():
        raise WorkbenchError(
            f"The conversion must rise, but does not over the classes at {listing(edges[:-1][bad])}."
            " Correct it, or leave those classes out."
        )
    return limits


def table_shares(edges: Array, table: xr.DataArray) -> tuple[Array, xr.DataArray]:
    """The share of each class between `edges` that goes to each class of the table, and those."""
    need_dims("The conversion table", table, "source", "length")
    check_range("The conversion table", table)
    table = table.sortby(["source", "length"]).transpose("source", "length")
    starts = table["source"].values.astype(float)
    # A class that the table skips is not covered by the one before it.
    width = np.diff(starts).min() if len(starts) > 1 else edges[1] - edges[0]
    limits = np.stack([starts, starts + width], 1).ravel()
    totals = table.values.sum(1, keepdims=True)
    shares = overlap_shares(edges, limits)[:, ::2] @ (
        table.values / np.where(totals > 0, totals, 1)
    )
    return shares, length_classes(table["length"])
