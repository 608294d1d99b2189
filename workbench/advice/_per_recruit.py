"""Yield and spawning biomass per recruit at equilibrium."""

from typing import Any

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError
from workbench._core.labels import Array, Frame, Out, Values, as_axis, check_range
from workbench._core.population import caught_share, has_plus_group
from workbench.advice._schedule import Schedule, schedule_frame


def per_recruit(
    baseline: xr.Dataset, mean_f: Values | None = None, *, first_capture_age: Values | None = None
) -> xr.Dataset:
    """What one recruit yields, and adds to the spawning stock, over its life.

    With F_a = mean F × selectivity, survivorship l is 1 at the youngest age and falls by e^−Z each
    year; a plus group's is divided by 1 − e^−Z. Yield is Σ l (F / Z) (1 − e^−Z) catch weight.

    Parameters
    ----------
    baseline : Dataset
        From `baseline`, or any with `selectivity`, `m`, `catch_weight`, `stock_weight` and
        `maturity` by age. The oldest age is a plus group unless the attribute `plus_group` is 0.
    mean_f : float, list or DataArray, optional
        The levels of fishing; by default 0 to 2 by 0.01.
    first_capture_age : float or DataArray, optional
        Spare all younger fish: 1.5 removes the F of age 0 and half that of age 1. `mean_f` then
        stands for the effort that gave that mean F before the change.

    Returns
    -------
    Dataset with `ypr` and `spr` in kg per recruit, and `spr_percent` of the unfished `spr`.

    Notes
    -----
    The model of Jones, as in Mesnil (1980). Checked to 1e-9 against FLBRP on three ICES stocks.
    """
    levels = as_axis("mean_f", np.arange(201) / 100 if mean_f is None else mean_f)
    check_range("mean_f", levels)
    frame, schedule = recruit_frame(baseline, first_capture_age, level=levels)
    plus_group = has_plus_group(baseline)
    ypr, spr = equilibrium(schedule, frame.values("level"), plus_group)
    unfished = equilibrium(schedule, np.zeros(()), plus_group)[1]
    return frame.dataset(**recruit_outputs(ypr, spr, unfished, ()))


def recruit_frame(
    baseline: xr.Dataset, first_capture_age: Values | None, **others: Any
) -> tuple[Frame, Schedule]:
    frame, schedule, kept = schedule_frame(baseline, first_capture_age, **others)
    if has_plus_group(baseline) and not schedule.m[..., -1].all():
        raise WorkbenchError("M is 0 in the plus group, whose fish would never die. Raise it.")
    return frame, schedule._replace(selectivity=schedule.selectivity * kept)


def equilibrium(schedule: Schedule, level: Array, plus_group: bool) -> tuple[Array, Array]:
    """Yield and spawning biomass per recruit. A complex `level` gives slopes too."""
    f = level[..., None] * schedule.selectivity
    z = f + schedule.m
    alive = np.exp(z - np.cumsum(z, axis=-1))
    if plus_group:
        alive[..., -1] /= -np.expm1(-z[..., -1])
    ypr = (alive * caught_share(f, schedule.m) * schedule.catch_weight).sum(-1)
    return ypr, schedule.spawning_biomass(alive, f)


def recruit_outputs(
    ypr: Array, spr: Array, unfished: Array, core: tuple[str, ...]
) -> dict[str, Out]:
    percent = 100 * spr / np.where(unfished > 0, unfished, np.nan)
    return {
        "ypr": Out(ypr, core, "kg", "yield per recruit"),
        "spr": Out(spr, core, "kg", "spawning biomass per recruit"),
        "spr_percent": Out(percent, core, "%", "spawning biomass per recruit, of the unfished"),
    }
