"""Cohort analysis of a year × age catch matrix (Mesnil 1980)."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, warn
from workbench._core.labels import STRATA, Array, Frame, Out, Values, check_consecutive, check_range
from workbench._core.lazy import blockwise
from workbench._core.population import MOST_MORTALITY, check_biology, check_terminal_f, count_unit
from workbench.cohorts._plus_group import with_empty_plus_group
from workbench.cohorts._steps import back_calculate, link_plus_group, step_of, terminal_cells

_RECENT = 3  # the last recruitments, which terminal F decides almost alone
_JUMP = 2  # times outside the range of the earlier ones


@blockwise("year", "age")
def vpa(
    catch: xr.DataArray,
    *,
    m: Values,
    terminal_f: Values,
    plus_group: bool = True,
    method: str = "exact",
    timing: float | Sequence[float] = 0.5,
    f_ratio: Values | None = None,
    gaps: bool = False,
    carry_plus_group: bool = False,
) -> xr.Dataset:
    """Rebuild each cohort backwards from its last catch.

    A cohort starts from N = C Z / (F (1 − e^−Z)) with terminal F. Each earlier age then solves
    C = N' (F / Z) (e^Z − 1) for F, where N' survive, and N = N' e^Z. An error in terminal F fades
    toward the young ages; one in M or in the catches does not.

    Parameters
    ----------
    catch : DataArray (..., year, age)
        Numbers caught, with no gap in years or ages, and none missing unless `gaps` is set.
    m : float, list by age, or DataArray
        Natural mortality per year: by age, year, both, or any other dimension.
    terminal_f : float, list by age, or DataArray
        Read in the last year and at the oldest age; with a plus group, also at the age before.
    plus_group : bool
        Whether the oldest age holds all older fish. It is then estimated apart, and cohorts start
        at the age before.
    method : {"exact", "pope"}
        "pope" takes N = N' e^M + C e^(M/2), which is within 4 % for F < 1.2 and M ≤ 0.3.
    timing : float or (k1, k2)
        For Pope, as in `analyse_cohort`.
    f_ratio : float or DataArray by year, optional
        Fit the plus group: its F is this multiple of the last true age's, and the two are chosen so
        that their survivors make next year's group. Terminal F is then read only in the last year.
    gaps : bool
        Accept a missing catch or M. That cell and the earlier ones of its cohort are then NaN.
    carry_plus_group : bool
        Where the plus group has no catch, make it of the survivors of the year before, with F = 0.
        By default it has no fish there, as in FLR.

    Returns
    -------
    Dataset with `n`, the numbers at the start of the year, and `f`. A cohort whose last catch is
    zero cannot start: it is NaN, with a warning.

    Notes
    -----
    Equations 9, 10, 12 and 17 of Mesnil (1980). Checked against his tables 1 to 5 and figures 6 to
    8, and to 1e-9 against FLAssess and TropFishR on three ICES stocks.
    """
    step = step_of(method, timing)
    fitted = {} if f_ratio is None else {"f_ratio": f_ratio}
    frame = catch_frame(catch, gaps=gaps, m=m, terminal_f=terminal_f, **fitted)
    core = ("year", "age")
    years, ages = frame.sizes["year"], frame.sizes["age"]
    if plus_group and ages < 2:
        raise WorkbenchError("A plus group needs a younger age beside it. Set plus_group=False.")
    start = frame.values("terminal_f", *core)
    if not (start.min() > 0 and start.max() <= MOST_MORTALITY):
        read = terminal_cells(years, ages, plus_group)
        if f_ratio is not None:
            read[:-1], read[:, -1] = False, False
        labelled = frame.label(np.where(read, start, 1.0), *core)
        check_terminal_f(labelled if start.size > 1 else frame.arrays["terminal_f"])
        start = np.where(read, start, 1.0)
    counts = frame.values("catch", *core)
    if f_ratio is not None:
        start = _with_fitted_plus_group(frame, start, plus_group)
    n, f = back_calculate(counts, frame.values("m", *core), start, plus_group, step)
    if plus_group:
        n, f = with_empty_plus_group(frame, n, f, carry_plus_group)
    _warn_of_zeros(frame, counts, plus_group)
    warn_of_extreme_f(frame, f)
    _warn_of_jumps(frame, n[..., 0])
    return stock_dataset(frame, n, f).assign_attrs(plus_group=int(plus_group), method=method)


def catch_frame(
    catch: xr.DataArray,
    core: tuple[str, ...] = (),
    optional: tuple[str, ...] = (),
    /,
    gaps: bool = False,
    **others: Values,
) -> Frame:
    """Line up and check a catch matrix with its companions."""
    frame = Frame(("year", "age", *core), optional, catch=catch, **others)
    parts = [dim for dim in STRATA if dim in frame.batch and dim != "species"]
    if any(frame.sizes[dim] > 1 and dim in frame.arrays["catch"].dims for dim in parts):
        warn(
            f"The catch is by {', '.join(parts)}, and each part was taken as a stock of its own. "
            f"For one stock, give its whole yearly catch: catch.sum({parts}, skipna=False)."
        )
    for dim in ("year", "age"):
        check_consecutive("the catch", dim, frame.labels(dim))
    check_range(
        "The catch",
        frame.arrays["catch"],
        missing=gaps,
        fix="Cohort analysis needs every catch: correct it, or keep the years that are complete.",
    )
    check_biology(frame, missing=gaps)
    return frame


def stock_dataset(frame: Frame, n: Array, f: Array) -> xr.Dataset:
    unit = count_unit(frame.arrays["catch"])
    return frame.dataset(
        n=Out(n, ("year", "age"), unit, "numbers at the start of the year"),
        f=Out(f, ("year", "age"), "1/year", "fishing mortality"),
    )


def _warn_of_zeros(frame: Frame, catch: Array, plus_group: bool) -> None:
    if catch.all():
        return
    zero = (catch == 0) & terminal_cells(catch.shape[-2], catch.shape[-1], plus_group)
    zero[..., -1] &= not plus_group
    if zero.any():
        warn(
            f"A cohort cannot start from a zero catch, as at {frame.where(zero, 'year', 'age')}. "
            "Those cohorts are missing (NaN). Merge the old ages into a younger plus group, or "
            "leave out the youngest age or the last year."
        )


def _warn_of_jumps(frame: Frame, recruits: Array) -> None:
    if recruits.shape[-1] < 2 * _RECENT:
        return
    earlier = recruits[..., :-_RECENT]
    low = np.fmin.reduce(earlier, axis=-1, keepdims=True)
    high = np.fmax.reduce(earlier, axis=-1, keepdims=True)
    jumps = (recruits < low / _JUMP) | (recruits > high * _JUMP)
    if jumps.any():
        *batch, year = np.argwhere(jumps)[-1]
        warn(
            f"The last recruitments jump far outside the earlier ones, at "
            f"{frame.where(jumps, 'year')}: {recruits[(*batch, year)]:,.0f} in "
            f"{frame.labels('year')[year]}, against {low[(*batch, 0)]:,.0f} to "
            f"{high[(*batch, 0)]:,.0f} before. Terminal F at the young ages decides them. Give "
            "terminal F by age, near the F of earlier years, and keep those years out of the "
            "recruitment used for advice."
        )


def warn_of_extreme_f(frame: Frame, f: Array) -> None:
    if np.nanmax(f, initial=0) > MOST_MORTALITY:
        warn(
            f"F is above {MOST_MORTALITY:g} at {frame.where(f > MOST_MORTALITY, 'year', 'age')}: almost no "
            "fish of that cohort were caught afterwards. Check its later catches, or merge ages."
        )


def _with_fitted_plus_group(frame: Frame, start: Array, plus_group: bool) -> Array:
    check_range("f_ratio", frame.arrays["f_ratio"], above=True)
    catch, m = (frame.values(name, "year", "age", full=True) for name in ("catch", "m"))
    if not plus_group or not catch[..., -1].all():
        raise WorkbenchError(
            "f_ratio needs a plus group with a catch in every year. Merge more ages."
        )
    start, ratio = (
        np.broadcast_to(start, catch.shape).copy(),
        frame.values("f_ratio", "year", full=True),
    )
    with np.errstate(invalid="ignore"):  # before a gap
        start[..., -2:] = link_plus_group(catch[..., -2:], m[..., -2:], ratio, start[..., -1, -2])
    return start
