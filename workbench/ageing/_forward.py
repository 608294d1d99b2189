"""The classical age-length key, from an aged subsample."""

import numpy as np
import xarray as xr

from workbench._core.classes import class_middles
from workbench._core.errors import WorkbenchError, warn
from workbench._core.labels import (
    MOST_FISH,
    STRATA,
    Array,
    Frame,
    Out,
    Values,
    check_range,
    need_variables,
)
from workbench.ageing._adjusted import key_outputs
from workbench.ageing._aged import lenders, on_own_classes, on_same_classes, warn_borrowed
from workbench.ageing._apply import warn_of_other_periods
from workbench.ageing._mixture import check_fits

_FEW = 4  # aged fish in a class; with fewer, 95 % intervals cover under 90 %


def forward_key(
    lengths: xr.DataArray,
    aged: xr.DataArray,
    *,
    sample_size: Values | None = None,
    cell_mean: xr.DataArray | None = None,
) -> xr.Dataset:
    """The key q = P(age | length) from aged fish, and the proportions p = Σ_l w_l q_l.

    The aged fish may be chosen by length class, but must come from the same fish as `lengths`. A
    class with none takes the ages of the nearest class, with a warning, so no fish goes unaged.

    Parameters
    ----------
    lengths : DataArray (..., length)
        All fish, the aged ones included; w_l is the share of each class.
    aged : DataArray (..., length, age)
    sample_size : float or DataArray, optional
        The number N of fish measured, if `lengths` has been raised. At most 10¹⁵.
    cell_mean : DataArray (..., length, age), optional
        The mean length of the aged fish in each cell, in place of the middle of the class.

    Returns
    -------
    Dataset
        `key`, `proportion` and its `se`, whose square is `ageing_variance`, Σ w² q (1 − q) / (n_l −
        1), plus `length_variance`, Σ w (q − p)² / N. `mean_length` and `sd_length` by age;
        `borrowed` by class; `observed` and `fitted`.

    Notes
    -----
    A class with one aged fish adds no ageing variance, so sparse keys understate it, and warn.
    Checked against fishmethods and FSA on rock bass, snapper and lingcod.
    """
    arrays = on_same_classes(lengths=lengths, aged=aged)
    middles = class_middles(arrays["lengths"]["length"]).reset_coords(drop=True)
    if cell_mean is not None:
        middles = cell_mean.reindex_like(arrays["aged"]).fillna(middles)
    size = np.nan if sample_size is None else sample_size
    frame = Frame(("length",), ("age",), **arrays, middle=middles, sample_size=size)
    check_fits(frame, "lengths", "aged", STRATA)
    warn_of_other_periods(frame.arrays["lengths"], frame.arrays["aged"], own_year=True)
    counts, table = frame.values("lengths", "length"), frame.values("aged", "length", "age")
    n = table.sum(-1)
    own, weight = table / np.maximum(n, 1e-300)[..., None], lenders(n, frame.labels("length"))
    key, total = weight @ own, counts.sum(-1)
    if sample_size is not None:
        check_range("sample_size", frame.arrays["sample_size"], high=MOST_FISH, above=True)
    size = total if sample_size is None else frame.values("sample_size")
    _warn_of_gaps(frame, counts, n)
    with np.errstate(invalid="ignore", divide="ignore"):
        w = counts / total[..., None]
        p = _over_classes(w, key)
        # A lender's errors count with the weight of all the classes that lean on it.
        leaning = _over_classes(w, weight)
        ageing = _over_classes(leaning**2 / np.where(n > 1, n - 1, np.inf), own * (1 - own))
        measuring = _over_classes(w, (key - p[..., None, :]) ** 2) / size[..., None]
        middle = frame.values("middle", "length", "age")
        mean = _over_classes(w, key * middle) / p
        squares = _over_classes(counts, key * (middle - mean[..., None, :]) ** 2)
        fish = p * total[..., None]
        sd = np.sqrt(squares / np.where(fish > 1 + 1e-9, fish - 1, np.nan))
    age = ("age",)
    result = frame.dataset(
        **key_outputs(key.swapaxes(-1, -2), p, w, w),
        se=Out(np.sqrt(ageing + measuring), age, "1", "standard error of the share at age"),
        ageing_variance=Out(ageing, age, "1", "variance of the share that is due to ageing"),
        length_variance=Out(measuring, age, "1", "variance of the share that is due to measuring"),
        mean_length=Out(mean, age, "cm", "mean length at age"),
        sd_length=Out(sd, age, "cm", "standard deviation of length at age"),
        borrowed=Out(n == 0, ("length",), "1", "whether the class had no aged fish"),
    )
    result["key"].attrs["method"] = "forward"
    aged_by = " ".join(map(str, frame.arrays["aged"].dims))
    return on_own_classes(result, lengths).assign_attrs(method="forward", aged_by=aged_by)


def _over_classes(weights: Array, values: Array) -> Array:
    return (weights[..., None, :] @ values)[..., 0, :]


def _warn_of_gaps(frame: Frame, counts: Array, aged: Array) -> None:
    some = aged.sum(-1) > 0
    if not some.any():
        raise WorkbenchError("aged holds no fish. Check how it was read and selected.")
    unusable = ~(some & (counts.sum(-1) > 0))
    if unusable.any():
        warn(
            f"There are no measured fish, no aged fish, or missing counts at {frame.where(unusable)}, "
            "so the proportions there are missing (NaN). Pool periods, or use combined_key."
        )
    warn_borrowed(frame, counts, (aged == 0) & some[..., None])
    thin = (counts * ((aged > 0) & (aged < np.minimum(counts, _FEW)))).sum(-1)
    if (sparse := thin > counts.sum(-1) / 2).any():
        where = f" at {frame.where(sparse)}" if frame.batch else ""
        warn(
            f"Most fish{where} are in length classes with under {_FEW} aged fish, so the intervals "
            "that `se` gives are too narrow, above all for rare ages. Use wider classes, or age more."
        )


def raise_ages(
    fit: xr.Dataset,
    catch: xr.DataArray,
    *,
    over: str = "gear",
    sampled_weight: Values = 1.0,
    total_weight: Values = 1.0,
) -> xr.Dataset:
    """Add up the sampled gears' numbers at age, and raise them to the whole catch.

    The numbers are multiplied by total over sampled weight, and the variances by its square. (The
    ICCAT manual, section 4.3.6, leaves the square out.)

    Parameters
    ----------
    fit : Dataset
        From `forward_key`, with each gear's own aged fish.
    catch : DataArray
        The number of fish that each of those gears caught.
    over : str
    sampled_weight, total_weight : float or DataArray
        What those gears landed together, and what all gears did.

    Returns
    -------
    Dataset with `catch` at age, its `se`, `ageing_variance` and `length_variance`.
    """
    parts = ("ageing_variance", "length_variance")
    need_variables("fit", fit, "forward_key", "proportion", *parts)
    frame = Frame(
        (over, "age"),
        **{name: fit[name] for name in ("proportion", *parts)},
        catch=catch,
        sampled_weight=sampled_weight,
        total_weight=total_weight,
    )
    for name in ("catch", "sampled_weight", "total_weight"):
        check_range(name, frame.arrays[name], above=name != "catch")
    if over not in fit.attrs.get("aged_by", over).split():
        warn(
            f"Every {over} has the same key, so their ageing errors add up faster than this allows, "
            f"and `se` is too small. Sum the lengths over {over} before forward_key instead."
        )
    factor = frame.values("total_weight") / frame.values("sampled_weight")
    fish = (frame.values("catch", over) * factor[..., None])[..., None]

    def summed(name: str, power: int) -> Array:
        return np.where(fish > 0, fish**power * frame.values(name, over, "age"), 0).sum(-2)

    variances = {name: summed(name, 2) for name in parts}
    return frame.dataset(
        catch=Out(summed("proportion", 1), ("age",), "fish", "catch at age"),
        se=Out(np.sqrt(sum(variances.values())), ("age",), "fish", "standard error of the catch"),
        **{
            name: Out(each, ("age",), "fish^2", name.replace("_", " "))
            for name, each in variances.items()
        },
    )
