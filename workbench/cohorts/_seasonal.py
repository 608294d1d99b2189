"""Cohort analysis by month or by quarter."""

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, listing, warn
from workbench._core.labels import PERIODS, Frame, Out, Values, as_array, check_range
from workbench._core.population import count_unit
from workbench.cohorts._steps import exact_f, step_back, terminal_cells
from workbench.cohorts._vpa import catch_frame, stock_dataset, vpa

_MOST_TIMING = 0.1  # error in numbers or in F


def seasonal_vpa(
    catch: xr.DataArray, *, m: Values, terminal_f: Values, plus_group: bool = True
) -> xr.Dataset:
    """Exact VPA in steps of a month or a quarter, for a catch that is not spread evenly over the year.

    Parameters
    ----------
    catch : DataArray (..., year, month or quarter, age)
        As `ageing.apply_key` gives, summed over gears and squares.
    m, terminal_f, plus_group
        As for `vpa`. Both rates are per year. Terminal F is that of the whole year, so a cohort can
        start even if its last months have no catch. M may also vary by period.

    Returns
    -------
    Dataset
        `n` and `f` by year and age, as from `vpa`; `n_by_period` at the start of each period, and
        `f_by_period`, which sums to `f`.

    Notes
    -----
    Checked on a simulated monthly fishery, whose truth it recovers.
    """
    catch = as_array("catch", catch)
    period = next((dim for dim in PERIODS if dim in catch.dims), None)
    if period is None or catch.sizes[period] != PERIODS[period]:
        raise WorkbenchError(
            "The catch must have all 12 months or all 4 quarters, with zeros where none."
        )
    check_range("The catch", catch)
    yearly_m = m.mean(period) if isinstance(m, xr.DataArray) and period in m.dims else m
    # The yearly analysis checks the input, warns of its faults, and is a good first guess.
    guess = vpa(catch.sum(period), m=yearly_m, terminal_f=terminal_f, plus_group=plus_group)
    frame = catch_frame(catch, (period,), m=m, n=guess["n"], f=guess["f"])
    core = ("year", "age", period)
    caught, deaths = (
        frame.values("catch", *core, full=True),
        frame.values("m", *core, full=True) / PERIODS[period],
    )
    start, target = (frame.values(name, "year", "age", full=True) for name in "nf")
    n, f = np.empty((2, *caught.shape))
    ends = terminal_cells(frame.sizes["year"], frame.sizes["age"], plus_group)
    alive, wanted = (start * np.exp(-target - deaths.sum(-1)))[..., ends], target[..., ends]
    alive = np.where(alive > 0, alive, np.nan)
    for _ in range(200):
        n[..., ends, :], f[..., ends, :] = step_back(
            caught[..., ends, :], deaths[..., ends, :], alive, exact_f
        )
        total = f[..., ends, :].sum(-1)
        if not (np.abs(total - wanted) > 1e-13).any():
            break
        alive = alive * np.exp((total - wanted) / -np.expm1(-total))
    n[start == 0], f[start == 0] = 0, (target[start == 0] / PERIODS[period])[:, None]
    for age in range(start.shape[-1] - 2 - plus_group, -1, -1):
        cells = np.s_[..., :-1, age, :]
        n[cells], f[cells] = step_back(
            caught[cells], deaths[cells], n[..., 1:, age + 1, 0], exact_f
        )
    by_period = frame.dataset(
        n_by_period=Out(n, core, count_unit(catch), f"numbers at the start of the {period}"),
        f_by_period=Out(f, core, f"1/{period}", f"fishing mortality in the {period}"),
    )
    return stock_dataset(frame, n[..., 0], f.sum(-1)).assign(by_period).assign_attrs(guess.attrs)


def warn_of_seasons(catch: xr.DataArray, f: xr.DataArray, m: xr.DataArray, ages: list[int]) -> None:
    """Whether a yearly analysis that gave `f` is misled, at these `ages`, by when the fish were caught.

    It takes F as even over the year. A fish caught later has outlived more M, and stands for more.
    """
    period = next(dim for dim in PERIODS if dim in catch.dims)
    frame = Frame(("year", "age", period), catch=catch, f=f, m=m)
    caught, fishing, natural = (frame.values(name, "year", "age", period) for name in frame.arrays)
    time = (np.arange(PERIODS[period]) + 0.5) / PERIODS[period]
    even = np.exp(-(fishing + natural) * time)
    even = caught.sum(-1, keepdims=True) * even / even.sum(-1, keepdims=True)
    real, assumed = ((each * np.exp(natural * time)).sum(-1) for each in (caught, even))
    known, labels = np.isfinite(assumed), frame.labels("age")
    real, assumed = (
        np.where(known, each, 0).reshape(-1, len(labels)).sum(0) for each in (real, assumed)
    )
    error = np.where(real > 0, assumed / np.where(real > 0, real, 1) - 1, 0)
    if (off := (np.abs(error) > _MOST_TIMING) & (labels >= ages[0]) & (labels <= ages[1])).any():
        worst = error[off][np.abs(error[off]).argmax()]
        warn(
            f"The fish of age {listing(labels[off])} are caught {'early' if worst > 0 else 'late'} in "
            f"the year, and the analysis takes F as even over it. That puts their numbers or "
            f"their F about {abs(worst):.0%} too {'high' if worst > 0 else 'low'}. With no tuning, set "
            'method = "seasonal" under [cohorts].'
        )
