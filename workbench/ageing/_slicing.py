"""Cutting the length axis into ages."""

import numpy as np
import xarray as xr

from workbench._core.classes import class_edges, length_classes
from workbench._core.errors import WorkbenchError
from workbench._core.labels import Frame, Out, Values, as_array, check_range, need_dims
from workbench.ageing._adjusted import key_outputs
from workbench.ageing._mixture import check_counts, check_fits
from workbench.ageing._slicing_bias import warn_of_overlap


def slice_ages(
    lengths: xr.DataArray,
    mean: xr.DataArray | None = None,
    *,
    limits: Values | None = None,
    whole_classes: bool = False,
) -> xr.Dataset:
    """Give all fish between two lengths to one age.

    Slicing ignores the overlap of ages, so it moves fish from strong cohorts to weak ones. It warns
    where normal groups, fitted to the same lengths, put that at over 5 % of some age.

    Parameters
    ----------
    lengths : DataArray (..., length)
        Numbers of fish.
    mean : DataArray (..., age), optional
        Mean length at age in cm, by month, quarter or year. Limits fall midway between the means.
    limits : DataArray (..., age) or list, optional
        In place of `mean`: the length at which each age begins, such as `curve(ages)`.
        A list is for ages 0, 1, 2, ....
        The youngest age also takes all smaller fish.
    whole_classes : bool
        Give a class that a limit cuts to the age at its middle. By default it is shared pro rata.

    Returns
    -------
    Dataset with `key`, `proportion`, `observed`, `fitted` and `lower_limit`.

    Notes
    -----
    ICCAT manual, section 4.3.5, and checked against its examples of shared classes.
    """
    if (mean is None) == (limits is None):
        raise WorkbenchError("Give slice_ages either the mean lengths at age, or the limits.")
    name, given = ("mean", mean) if limits is None else ("limits", limits)
    if name == "limits" and not isinstance(given, xr.DataArray) and np.ndim(given) == 1:  # type: ignore[arg-type]
        values = np.asarray(given, dtype=float)
        given = xr.DataArray(values, coords={"age": np.arange(values.size)})
    need_dims(name, as_array(name, given), "age")
    frame = Frame(("length",), ("age",), **{"lengths": lengths, name: given})
    check_fits(frame, "lengths", name)
    check_counts("lengths", frame.arrays["lengths"])
    check_range(name, frame.arrays[name])
    sizes = frame.values(name, "age")
    shrinks = np.diff(sizes, prepend=-np.inf) <= 0
    if shrinks.any():
        raise WorkbenchError(
            f"{name} must grow with age, but does not at {frame.where(shrinks, 'age')}. "
            "Correct it, or slice fewer ages."
        )
    cuts = sizes[..., 1:] if name == "limits" else (sizes[..., 1:] + sizes[..., :-1]) / 2
    edges = class_edges(length_classes(frame.arrays["lengths"]["length"]))
    below = np.clip((cuts[..., None] - edges[:-1]) / np.diff(edges), 0, 1)
    key = np.diff((below > 0.5) * 1.0 if whole_classes else below, axis=-2, prepend=0, append=1)
    counts = frame.values("lengths", "length")
    with np.errstate(invalid="ignore"):
        observed = counts / counts.sum(-1, keepdims=True)
    proportion = np.einsum("...l,...al->...a", observed, key)
    warn_of_overlap(counts, key, sizes if name == "mean" else None, edges, frame.labels("age"))
    lower = np.concatenate([np.zeros((*cuts.shape[:-1], 1)), cuts], axis=-1)
    return frame.dataset(
        **key_outputs(key, proportion, observed, observed),
        lower_limit=Out(lower, ("age",), "cm", "length at which the age begins"),
    ).assign_attrs(method="slicing")
