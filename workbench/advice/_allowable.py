"""The catch that goes with a target."""

import re
from collections.abc import Sequence

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, suggestion
from workbench._core.labels import Values, as_axis, described
from workbench._core.lazy import blockwise
from workbench.advice._forecast import forecast
from workbench.advice._reference import reference_points
from workbench.advice._roots import HIGHEST_F


@blockwise("year", "age")
def allowable_catch(
    baseline: xr.Dataset,
    *,
    recruitment: Values,
    target: str | Values = "F0.1",
    first_capture_age: Values | None = None,
    interim_years: int = 1,
    biology: xr.Dataset | None = None,
) -> xr.Dataset:
    """The catch in the first year after the interim, if the stock is fished at a target F.

    Parameters
    ----------
    baseline, recruitment, first_capture_age, interim_years, biology
        As for `forecast`.
    target : str, float or DataArray
        "F0.1", "Fmax", a share of the unfished spawning biomass per recruit such as "F40%",
        "status quo", or a mean F.

    Returns
    -------
    Dataset
        `allowable_catch` in kg, `target_f`, `target_multiplier` of status quo F, and `ssb_after`,
        the spawning biomass a year later. The coordinate `year` is the year of the advice.
    """
    level = _target_f(baseline, target, first_capture_age)
    future = forecast(
        baseline,
        recruitment=recruitment,
        target_f=level,
        first_capture_age=first_capture_age,
        years=interim_years + 2,
        interim_years=interim_years,
        biology=biology,
    ).drop_vars("target_f", errors="ignore")
    advised, after = future.isel(year=-2), future["ssb"].isel(year=-1, drop=True)
    status_quo, kg = baseline["status_quo_f"], after.attrs["units"]
    ratio = advised["mean_f"] / (
        status_quo if status_quo.values.all() else status_quo.where(status_quo > 0)
    )
    variables = [
        described(advised["landings"], "allowable_catch", kg, "allowable catch"),
        described(advised["mean_f"], "target_f", "1/year", "mean F at the target"),
        described(ratio, "target_multiplier", "1", "target F over status quo F"),
        described(after, "ssb_after", kg, "spawning biomass a year after the advice"),
    ]
    # All come from one forecast, so there is nothing to align.
    return xr.Dataset({each.name: each.variable for each in variables}, advised["landings"].coords)


def spr_target(target: object) -> list[float]:
    """The percentage in a target such as "F40%", or nothing."""
    match = re.fullmatch(r"f(?:spr)?([\d]+\.?\d*)%(?:spr)?", _plain(target))
    return [float(match[1])] if match else []


def _plain(target: object) -> str:
    return re.sub(r"[\s_-]", "", target.lower()) if isinstance(target, str) else ""


def _target_f(
    baseline: xr.Dataset,
    target: str | Values,
    first_capture_age: Values | None,
    needed: bool = True,
) -> xr.DataArray:
    if not isinstance(target, str):
        return as_axis("target", target)
    if _plain(target) == "statusquo":
        return baseline["status_quo_f"]
    percent = spr_target(target)
    position = 2 if percent else {"f0.1": 0, "fmax": 1}.get(_plain(target))
    if position is None:
        known = ["F0.1", "Fmax", "F40%", "status quo"]
        raise WorkbenchError(f"The target {target!r} is not known. {suggestion(target, known)}")
    points = reference_points(baseline, spr_percent=percent, first_capture_age=first_capture_age)
    level = points["mean_f"].isel(point=position, drop=True)
    if needed and np.isnan(level.values).any():
        raise WorkbenchError(
            f"This stock has no {target}: the per-recruit curve does not reach it below a mean F "
            f"of {HIGHEST_F:g}. Choose another target, such as 'F0.1' or 'F40%', or give a mean F."
        )
    return level


def catch_options(
    baseline: xr.Dataset,
    *,
    recruitment: Values,
    targets: Sequence[str | float] = (0, "F40%", "F0.1", "F30%", "Fmax", "status quo"),
    first_capture_age: Values | None = None,
    interim_years: int = 1,
    biology: xr.Dataset | None = None,
) -> xr.Dataset:
    """`allowable_catch` for several targets, along `option`; `.to_dataframe()` makes the table.

    A reference point that the stock does not have is left out.
    """
    levels = {
        target if isinstance(target, str) else f"F = {target:g}": _target_f(
            baseline, target, first_capture_age, False
        )
        for target in targets
    }
    levels = {name: level for name, level in levels.items() if level.notnull().all()}
    if not levels:
        raise WorkbenchError("The stock has none of these targets. Add 'F0.1', or a mean F.")
    joined = xr.concat(list(levels.values()), "option").assign_coords(option=list(levels))
    return allowable_catch(
        baseline,
        recruitment=recruitment,
        target=joined,
        first_capture_age=first_capture_age,
        interim_years=interim_years,
        biology=biology,
    )
