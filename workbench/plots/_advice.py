"""Long-term and short-term consequences of a level of fishing."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from workbench._errors import check_choice
from workbench.plots._style import BLUE, INK, RED, axes, finish, in_tonnes, legend, only, part

_PER_RECRUIT = {
    "ypr": ("Yield per recruit", "kg"),
    "spr": ("Spawning biomass per recruit", "kg"),
    "spr_percent": ("Spawning biomass per recruit", "% of unfished"),
}
_MARKERS = "os^vDP"


def per_recruit(
    curves: xr.Dataset,
    variable: str = "ypr",
    *,
    points: xr.Dataset | None = None,
    current: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """One per-recruit curve: "ypr", "spr" or "spr_percent".

    `curves` is from `advice.per_recruit`, `points` from `advice.reference_points`, and `current` is
    a mean F to mark. The results of `assess` hold all three.
    """
    check_choice("variable", variable, _PER_RECRUIT)
    ax, prefix = axes(ax), ""
    if points is None and "reference_mean_f" in curves:
        points, prefix = curves, "reference_"
        current = float(curves["status_quo_f"]) if current is None else current
    (curve,) = part(curves, "advice.per_recruit", variable)
    dim = "level" if "level" in curve.dims else "mean_f"
    curve = only(curve, dim)
    levels = curve[dim].values
    ax.plot(levels, curve.values, color=BLUE, lw=2.2)
    if points is not None:
        x, y = points[f"{prefix}mean_f"].values, points[prefix + variable].values
        for i, name in enumerate(points["point"].values):
            if x[i] <= levels[-1]:
                style = {"color": "white", "mec": INK, "ms": 7, "label": name}
                ax.plot(x[i], y[i], _MARKERS[i % len(_MARKERS)], **style)
    if current is not None:
        height = np.interp(current, levels, curve.values)
        ax.plot(
            [current] * 2,
            [0, height],
            "--o",
            markevery=[1],
            color=RED,
            label="this F" if not prefix else "current F",
        )
    legend(ax, loc="lower right" if variable == "ypr" else "upper right")
    title, unit = _PER_RECRUIT[variable]
    return finish(ax, "Mean F (per year)", unit, title)


def catch_options(
    forecast: xr.Dataset, *, chosen: float | None = None, ax: Axes | None = None
) -> Axes:
    """Catch in the last year but one, and spawning biomass in the last, for each F multiplier.

    `forecast` is from `advice.forecast` over multipliers, or from `assess`. `chosen` marks one.
    """
    ax = axes(ax)
    prefix = "forecast_" * ("forecast_ssb" in forecast)
    if chosen is None and "target_multiplier" in forecast:
        chosen = float(forecast["target_multiplier"])
    year = f"{prefix}year"
    landings, ssb = part(forecast, "advice.forecast", f"{prefix}landings", f"{prefix}ssb")
    for array, name, position, style in (
        (landings, "catch", -min(2, landings.sizes[year]), {"color": BLUE, "lw": 2.2}),
        (ssb, "spawners", -1, {"color": INK, "linestyle": "-."}),
    ):
        line = only(array.isel({year: position}), "multiplier")
        label = f"{name} in {int(line[year])}"
        ax.plot(line["multiplier"].values, in_tonnes(line)[0], label=label, **style)
    ax.update_datalim([(0, 1.2 * ax.dataLim.y1)], updatex=False)  # room for the legend
    if chosen is not None:
        ax.axvline(chosen, color=RED, linestyle="--", label="advice")
    legend(ax, loc="upper right")
    return finish(ax, "F over status quo F", "Tonnes", "Catch options")
