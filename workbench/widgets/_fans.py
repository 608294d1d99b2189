"""The grey runs of the cohort panel: what its sliders would give at other values."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import xarray as xr

from workbench import cohorts
from workbench._core.errors import WorkbenchError
from workbench.assessment import Run, catch_years

_ON_F, _ON_M = (0.5, 0.7, 1.4, 2), (0.7, 0.85, 1.15, 1.3)
# By the slider that each fan stands for: its factors, and which of the last year's F, the oldest
# age's and M they multiply.
FANS = {
    "last_year_f": (_ON_F, (1, 0, 0)),
    "oldest_age_f": (_ON_F, (0, 1, 0)),
    "m": (_ON_M, (0, 0, 1)),
    "terminal_f": (_ON_F, (1, 1, 0)),
}
_FACTORS = np.array([(1, 1, 1), *(np.power(k, on) for ks, on in FANS.values() for k in ks)])
_SPAWNING = ("stock_weight", "maturity", "f_before_spawning", "m_before_spawning")


class Fans(NamedTuple):
    runs: dict[str, dict[str, xr.DataArray]]  # `f`, `recruits` and `ssb` along `run`, by slider
    are_plain: bool  # whether some are plain VPAs, laid about a run that is not


def fans_of(
    now: Run, values: Mapping[str, float], at: Callable[[Mapping[str, float]], Run]
) -> Fans:
    """`at` gives the chain's run for other `values` of the sliders."""
    runs = _plain_vpas(now)
    if now.fit().model.name == "vpa" and not now.settings.cohorts.states("f_ratio"):
        return Fans(runs, False)
    # Any other model answers to a slider in its own way, so it is run again.
    sliders = {name: name if name in values else f"{name}_factor" for name in FANS}
    for name, slider in sliders.items():
        if slider in values:
            others = [at({slider: values[slider] * factor}) for factor in FANS[name][0]]
            runs[name] = {key: _filled(like, key, others) for key, like in runs[name].items()}
    return Fans(runs, not set(sliders.values()) <= set(values))


def _plain_vpas(now: Run) -> dict[str, dict[str, xr.DataArray]]:
    """All in one call, which is quick enough for a drag."""
    run, stock = now.fit().history, catch_years(now.stock())
    others = cohorts.scaled_runs(run, stock["catch"], run["m"], _FACTORS)
    sums = {"recruits": others["n"].isel(age=0, drop=True)}
    if "ssb" in run:
        biology = {name: stock[name] for name in _SPAWNING}
        sums["ssb"] = cohorts.spawning_biomass(others, m=others["m"], **biology)
    found = {"f": others["f"]}
    for name, each in sums.items():
        values = (each := each.transpose("run", "year")).values
        ratios = values / np.where(values[0] > 0, values[0], np.nan)
        found[name] = each.copy(data=ratios * run[name].values)
    return {
        fan: {name: each[1 + 4 * number : 5 + 4 * number] for name, each in found.items()}
        for number, fan in enumerate(FANS)
    }


def _filled(like: xr.DataArray, name: str, others: list[Run]) -> xr.DataArray:
    """A run that fails is left out."""
    values = np.full(like.shape, np.nan)
    for row, other in enumerate(others):
        with suppress(WorkbenchError):
            if not other.fit().fault.item():
                values[row] = other.fit().history[name].transpose(*like.dims[1:]).values
    return like.copy(data=values)
