"""A baseline as plain arrays by age."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError
from workbench._core.labels import (
    Array,
    Frame,
    Values,
    check_consecutive,
    check_range,
    need_variables,
)
from workbench._core.population import check_biology, spawning_share


class Schedule(NamedTuple):
    """Arrays (..., age) of one shape."""

    selectivity: Array
    m: Array
    catch_weight: Array
    stock_weight: Array
    maturity: Array
    f_before_spawning: Array
    m_before_spawning: Array

    def take(self, index: Any) -> "Schedule":
        return Schedule(*(each[index] for each in self))

    def spawning_biomass(self, n: Array, f: Array) -> Array:
        alive = spawning_share(f, self.m, self.f_before_spawning, self.m_before_spawning)
        return (n * alive * self.stock_weight * self.maturity).sum(-1)


def schedule_frame(
    baseline: xr.Dataset,
    first_capture_age: Values | None,
    optional: tuple[str, ...] = (),
    **others: Any,
) -> tuple[Frame, Schedule, Array]:
    """The checked frame, its schedule, and the share of each age's F that is kept."""
    need_variables("baseline", baseline, "advice.baseline", *Schedule._fields[:5])
    frame = Frame(
        ("age",),
        optional,
        **{name: baseline.get(name, 0.0) for name in Schedule._fields},
        first_capture_age=0.0 if first_capture_age is None else first_capture_age,
        **others,
    )
    check_biology(frame)
    ages = frame.labels("age")
    check_consecutive("the baseline", "age", ages)
    check_range(
        "first_capture_age",
        frame.arrays["first_capture_age"],
        0,
        ages[-1],
        fix="It cannot be past the oldest age.",
    )
    schedule = Schedule(*(frame.values(name, "age", full=True) for name in Schedule._fields))
    kept = np.clip(ages + 1 - frame.values("first_capture_age")[..., None], 0, 1)
    if not (schedule.selectivity * kept * schedule.catch_weight).any(-1).all():
        raise WorkbenchError(
            "No age gives any yield. Check selectivity and catch_weight, or lower first_capture_age."
        )
    return frame, schedule, kept
