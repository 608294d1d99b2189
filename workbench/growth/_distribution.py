"""The share of each age group in each length class."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.special import ndtr

from workbench._core.classes import class_edges, length_classes
from workbench._core.errors import WorkbenchError, check_choice
from workbench._core.labels import Array, Frame, Out, Values, check_range
from workbench._core.lazy import blockwise
from workbench.growth._selection import Selection, selected, selection_by_class


@blockwise("length", "age")
def length_distribution(
    mean: Values,
    sd: Values,
    length: ArrayLike,
    *,
    tails: str = "open",
    selection: Selection | None = None,
) -> xr.DataArray:
    """P(length class | age), for lengths that are normal at each age (Gascuel 1994, eq. 1).

    Parameters
    ----------
    mean, sd : DataArray
        Mean and standard deviation of length in cm, by age and (usually) month.
    length : DataArray or list
        Lower bounds of the classes in cm: the `length` coordinate of the catch.
    tails : {"open", "cut"}
        "open" gives the end classes all the fish beyond them. "cut" leaves those fish out, and
        scales the rest to sum to 1.
    selection : function, DataArray or list, optional
        How readily the gear takes a fish, on any scale: a function of length in cm, read at the middle
        of each class; or a value for each class, which may vary by gear or period too. The result is
        then that of the fish caught, whose lengths are not normal. See also `ageing.fit_selection`.

    Returns
    -------
    DataArray (..., age, length) that sums to 1 over length.

    Notes
    -----
    The density is integrated over each class. Checked against numerical integration, and with
    `selection` against simulated fish that meet the gear one by one.
    """
    check_choice("tails", tails, ["open", "cut"])
    if isinstance(mean, np.ndarray) and isinstance(sd, xr.DataArray) and mean.shape == sd.shape:
        mean = sd.copy(data=mean)  # a user's own curve may drop the labels
    classes = length_classes(length)
    inputs = {"mean": mean, "sd": sd, "length": classes.reset_coords(drop=True)}
    if selection is not None:
        inputs["selection"] = selection_by_class(selection, classes)
    frame = Frame((), ("age", "length"), **inputs)
    frame.coords.update(classes.coords.variables)
    core = ("age", "length") if "age" in frame.sizes else ("length",)
    fix = "Check the growth curve and the spread at that age."
    check_range("The mean length", frame.arrays["mean"], -np.inf, fix=fix)
    check_range("sd", frame.arrays["sd"], above=True, fix=fix)
    edges = class_edges(classes).astype(float)
    if tails == "open":
        edges[0], edges[-1] = -np.inf, np.inf
    share = normal_shares(frame.values("mean", *core), frame.values("sd", *core), edges)
    if tails == "cut":
        inside = share.sum(-1, keepdims=True)
        if (inside == 0).any():
            raise WorkbenchError(
                f"No fish of {frame.where(inside[..., 0] == 0, *core[:-1])} fall in these length "
                "classes. Leave that age out, or use tails='open'."
            )
        share /= inside
    if selection is not None:
        share = selected(share, frame.values("selection", *core))
    return frame.dataset(model=Out(share, core, "1", "share of the age group by length"))["model"]


def normal_shares(mean: Array, sd: Array, edges: Array) -> Array:
    """The normal probability between successive `edges`, along the last axis."""
    z = (edges - mean) / sd
    # Work from the nearer tail: 1 − 1e-20 rounds to 1, and would lose the far right classes.
    upper = z > 0
    signed = ndtr(-np.abs(z))
    np.negative(signed, out=signed, where=upper)
    return np.diff(signed) + (upper[..., 1:] != upper[..., :-1])
