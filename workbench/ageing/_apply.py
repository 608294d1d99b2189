"""Turning numbers at length into numbers at age."""

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, warn
from workbench._core.labels import STRATA, Frame, Out, as_array, check_range, need_dims
from workbench._core.lazy import blockwise
from workbench.ageing._mixture import check_counts, check_fits


@blockwise("length", "age")
def apply_key(catch: xr.DataArray, key: xr.DataArray) -> xr.DataArray:
    """Share the fish of each length class among ages: C_a = Σ_l C_l P(a | l).

    Parameters
    ----------
    catch : DataArray (..., length)
        Numbers of fish. Dimensions that the key lacks, such as gear and square, are kept.
    key : DataArray (..., age, length)
        The `key` of any ageing method.

    Returns
    -------
    DataArray (..., age) with the same total as `catch`. A missing count gives missing ages.
    """
    key = as_array("key", key)
    need_dims("key", key, "age", "length")
    frame = Frame(("length",), ("age",), catch=catch, key=key)
    check_fits(frame, "catch", "key", STRATA)
    check_counts("catch", frame.arrays["catch"])
    check_range("key", frame.arrays["key"], 0, 1 + 1e-9, missing=True, fix="It holds shares.")
    warn_of_other_periods(
        frame.arrays["catch"], frame.arrays["key"], key.attrs.get("method") == "forward"
    )
    counts, shares = frame.values("catch", "length"), frame.values("key", "age", "length")
    undefined = ~(np.abs(shares.sum(-2) - 1) < 1e-6)
    if undefined.any():
        # Where the key is missing because a count was, the other strata of the period are too.
        blank = np.isnan(shares).all((-2, -1))
        pooled = tuple(i for i, size in enumerate(blank.shape) if size == 1)
        excused = blank & np.isnan(counts.sum((*pooled, -1), keepdims=True))[..., 0]
        lost = (counts > 0) & undefined & ~excused[..., None]
        if lost.any():
            raise WorkbenchError(
                f"The key is missing or does not sum to 1 over age at {frame.where(lost, 'length')}"
                ", where there are fish that would be lost. Fit the key on these same lengths."
            )
        shares = np.where(undefined[..., None, :], 0.0, shares)
    at_age = np.einsum("...l,...al->...a", counts, shares, optimize=counts.size > 100_000)
    if undefined.any():
        at_age[((counts > 0) & undefined).any(-1)] = np.nan
    return frame.dataset(catch=Out(at_age, ("age",), "fish", "catch at age"))["catch"]


def warn_of_other_periods(fish: xr.DataArray, key: xr.DataArray, own_year: bool) -> None:
    """`own_year` is for a key from aged fish, which cannot serve several years even if undated."""
    for dim in ("year", "quarter", "month"):
        if dim in key.dims or dim not in fish.coords:
            continue
        if dim in key.coords and (fish[dim].values != key[dim].values).any():
            which = f"The key of {dim} {key[dim].values} is applied to the lengths of another {dim}"
        elif own_year and dim == "year" and fish[dim].size > 1:
            which = "One key is applied to the lengths of several years"
        else:
            continue
        warn(
            f"{which}. A key carries the strength and size of its own cohorts, so this blurs them. "
            f"Use each {dim}'s own key, or inverse_key or combined_key where there is none."
        )
