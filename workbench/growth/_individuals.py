"""What follows when the fish of a cohort differ in birthday and in growth (Fréon 1985)."""

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, warn
from workbench._core.labels import Array, Frame, Out, Values, as_axis, check_range, need_variables

_BIRTHS = 400


def cohort_spread(
    age: Values, *, linf: Values, k: Values, t0: Values = 0.0, season: Values, k_cv: Values
) -> xr.Dataset:
    """The mean and spread of length in a cohort, from its spawning season and individual growth.

    Births are even over the season. Each fish has a von Bertalanffy curve with its own K, from a
    gamma distribution (Sainsbury 1980), for which E e^(−K t) = (1 + cv² k t)^(−1 / cv²).

    Parameters
    ----------
    age : list or DataArray
        Years since the middle of the season. Fish not yet born count with length 0.
    linf, k, t0 : float or DataArray
    season, k_cv : float, list or DataArray
        The length of the season in years, and the coefficient of variation of K.

    Returns
    -------
    Dataset in cm with `mean` and `sd`; and `sd_season` and `sd_growth`, whose squares add up to its.

    Notes
    -----
    Checked against simulated individuals.
    """
    given = {"age": age, "linf": linf, "k": k, "season": season, "k_cv": k_cv}
    frame = Frame((), **{name: as_axis(name, value) for name, value in given.items()}, t0=t0)
    for name in given:
        check_range(name, frame.arrays[name], above=name in ("linf", "k"))
    years, top, rate, span, cv, zero = (frame.values(name)[..., None] for name in frame.arrays)
    grown = np.maximum(years - zero + span * ((np.arange(_BIRTHS) + 0.5) / _BIRTHS - 0.5), 0)
    first, second = (_left(power * rate * grown, cv) for power in (1, 2))
    by_season, by_growth = first.var(-1), np.maximum(second - first**2, 0).mean(-1)
    top = top[..., 0]
    return frame.dataset(
        mean=Out(top * (1 - first.mean(-1)), (), "cm", "mean length"),
        sd=Out(top * np.sqrt(by_season + by_growth), (), "cm", "standard deviation of length"),
        sd_season=Out(top * np.sqrt(by_season), (), "cm", "its part from the spawning season"),
        sd_growth=Out(top * np.sqrt(by_growth), (), "cm", "its part from individual growth"),
    )


def _left(kt: Array, cv: Array) -> Array:
    """The mean share of linf that is still to grow."""
    squared = np.maximum(cv**2, 1e-18)
    return np.exp(-np.log1p(squared * kt) / squared)


def spread_line(groups: xr.Dataset, *, dim: str = "age") -> xr.Dataset:
    """The line σ = alpha + beta L through the `mean` and `sd` of cohorts, or of schools.

    This is equation 3 of Fréon (1985), turned round. It holds over the fished lengths, where beta is
    often negative for cohorts and positive for schools. `spread(curve, age, **line)` takes the
    result, and gives a start for `ageing.schnute_fournier`.

    Along any other dimension each line is fitted apart. One that has a missing value, or a single
    mean length, is NaN and named in a warning. It is an error only if that leaves none.
    """
    need_variables("groups", groups, "growth.cohort_spread", "mean", "sd")
    frame = Frame((dim,), mean=groups["mean"], sd=groups["sd"])
    for name, array in frame.arrays.items():
        check_range(name, array, missing=bool(frame.batch))
    x, y = (frame.values(name, dim, full=True) for name in frame.arrays)
    sound = (np.ptp(x, axis=-1) > 0) & np.isfinite(y).all(-1)
    need = "A line needs at least two different mean lengths, and no missing value."
    if not sound.any():
        raise WorkbenchError(f"{need} Give more groups, or leave out those that lack one.")
    if not sound.all():
        warn(f"{need} So it is missing (NaN) at {frame.where(~sound)}. Check the groups there.")
    slope = ((x - x.mean(-1, keepdims=True)) * y).mean(-1) / np.where(sound, x.var(-1), np.nan)
    return frame.dataset(
        alpha=Out(y.mean(-1) - slope * x.mean(-1), (), "cm", "spread at length 0"),
        beta=Out(slope, (), "1", "spread per cm of mean length"),
    )


def increment_bias(age: Values, *, k: Values, k_cv: Values, years: Values = 1.0) -> xr.DataArray:
    """The error in percent of K from increments, when each fish has its own K (Sainsbury 1980).

    Fish that are large for their age have the least growth left, so the line of later length on
    earlier length misleads. This is the limit of `fit_increments` for many fish.

    Parameters
    ----------
    age : list
        The ages since t0 at which fish are marked, in equal numbers.
    k, k_cv, years : float, list or DataArray
        The mean and coefficient of variation of K, and the time at liberty.
    """
    given = {"age": np.atleast_1d(age), "k": k, "k_cv": k_cv, "years": years}
    frame = Frame(("age",), **{name: as_axis(name, value) for name, value in given.items()})
    for name, array in frame.arrays.items():
        check_range(name, array, above=name != "k_cv")
    if frame.sizes["age"] < 2:
        raise WorkbenchError("Give at least two ages at marking.")
    t, rate, cv, gap = (frame.values(name, "age") for name in frame.arrays)

    def left(time: Array) -> Array:
        return _left(rate * time, cv).mean(-1)

    slope = (left(2 * t + gap) - left(t) * left(t + gap)) / (left(2 * t) - left(t) ** 2)
    bias = 100 * (-np.log(slope) / (gap * rate)[..., 0] - 1)
    return frame.dataset(bias=Out(bias, (), "%", "error of K from increments"))["bias"]
