"""Reference levels of fishing mortality."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, listing, show
from workbench._core.labels import Array, Out, Values
from workbench._core.lazy import blockwise
from workbench._core.population import has_plus_group
from workbench.advice._per_recruit import equilibrium, recruit_frame, recruit_outputs
from workbench.advice._roots import first_root

_STEP = 1e-30  # an imaginary step gives a slope with no rounding error


@blockwise("year", "age")
def reference_points(
    baseline: xr.Dataset,
    *,
    spr_percent: Sequence[float] = (30, 35, 40),
    first_capture_age: Values | None = None,
) -> xr.Dataset:
    """F0.1, Fmax, and F at given percentages of the unfished spawning biomass per recruit.

    At F0.1 the slope of yield per recruit is a tenth of that at the origin. Fmax is its first
    maximum. Many curves have none.

    Parameters
    ----------
    baseline, first_capture_age
        As for `per_recruit`.
    spr_percent : list of float

    Returns
    -------
    Dataset along `point` ("F0.1", "Fmax", "F30%", ...)
        `mean_f`, with the `ypr`, `spr` and `spr_percent` that it gives. A point that is not reached
        below a mean F of 5 has `exists` false and NaN values.

    Notes
    -----
    Checked on three ICES stocks: to 1e-7 against exact roots, and against FLBRP to its precision.
    """
    percents = np.array(list(dict.fromkeys(np.atleast_1d(spr_percent))), dtype=float)
    if not ((percents >= 1) & (percents < 100)).all():
        raise WorkbenchError(
            f"spr_percent is {listing(percents)}. Give percentages from 1 to under 100, such as 40."
        )
    frame, schedule = recruit_frame(baseline, first_capture_age)
    plus_group = has_plus_group(baseline)
    spread = schedule.take(np.s_[..., None, None, :])
    ypr, spr = equilibrium(spread, np.array(_STEP * 1j), plus_group)
    slopes = np.array([[0.1], [0.0]]) * ypr.imag
    goals = np.where(spr.real > 0, spr.real, np.nan) * percents[:, None] / 100

    def steeper(levels: Array) -> Array:
        return equilibrium(spread, levels + _STEP * 1j, plus_group)[0].imag - slopes

    def richer(levels: Array) -> Array:
        return equilibrium(spread, levels, plus_group)[1] - goals

    level = np.concatenate(
        [first_root(steeper, (*frame.shape, 2)), first_root(richer, (*frame.shape, len(percents)))],
        axis=-1,
    )
    at_points = equilibrium(schedule.take(np.s_[..., None, :]), level, plus_group)
    return frame.dataset(
        {"point": ["F0.1", "Fmax", *(f"F{show(percent)}%" for percent in percents)]},
        mean_f=Out(level, ("point",), "1/year", "mean F at the reference point"),
        **recruit_outputs(*at_points, spr.real[..., 0], ("point",)),
        exists=Out(np.isfinite(level), ("point",), "1", "whether the point is reached"),
    )
