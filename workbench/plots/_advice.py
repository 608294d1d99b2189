"""Long-term and short-term consequences of a level of fishing."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from scipy.special import expit

from workbench._core.errors import WorkbenchError, check_choice
from workbench.plots._style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    RED,
    age_colour,
    axes,
    colour_bar,
    finish,
    in_tonnes,
    legend,
    only,
    part,
    styles,
)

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


def status(
    mean_f: xr.DataArray,
    ssb: xr.DataArray,
    *,
    reference_f: float | xr.DataArray,
    reference_ssb: float | xr.DataArray,
    ax: Axes | None = None,
) -> Axes:
    """The path of mean F and spawning biomass by year, each over its reference point."""
    if not (float(reference_f) > 0 and float(reference_ssb) > 0):
        raise WorkbenchError("Both reference points must be above 0. Choose others.")
    ax = axes(ax)
    ssb, mean_f = xr.align(only(ssb, "year"), only(mean_f, "year"))
    x, y = ssb.values / float(reference_ssb), mean_f.values / float(reference_f)
    right, top = (max(2, 1.12 * np.nanmax(each)) for each in (x, y))
    ax.fill_between([0, 1], 1, top, color=RED, alpha=0.2, lw=0)
    ax.fill_between([1, right], 0, 1, color=GREEN, alpha=0.2, lw=0)
    ax.plot(x, y, "-o", color=GREY, ms=3, lw=1)
    for i, marker in ((0, "s"), (-1, "o")):
        ax.plot(
            x[i], y[i], marker, color=INK if i == 0 else BLUE, ms=8, label=str(int(ssb["year"][i]))
        )
    ax.set(xlim=(0, right), ylim=(0, top))
    legend(ax, loc="upper right")
    return finish(ax, "Spawning biomass over its reference", "F over its reference", "Stock status")


def isopleths(ypr: xr.DataArray, *, ax: Axes | None = None) -> Axes:
    """Contours of yield per recruit over F and age at first capture, with the best age for each F.

    `ypr` is from `advice.beverton_holt_yield` or `advice.per_recruit`.
    """
    ax, dim = axes(ax), "mean_f" if "mean_f" in getattr(ypr, "dims", ()) else "f"
    ypr = only(ypr, "first_capture_age", dim)
    x, y = ypr[dim].values, ypr["first_capture_age"].values
    colour_bar(ax, ax.contourf(x, y, ypr.values, 12, cmap="Blues"), "kg per recruit")
    best = y[ypr.values.argmax(0)]
    ax.plot(x[x > 0], best[x > 0], color=ORANGE, lw=2, label="best age for each F")
    legend(ax, loc="lower right", frameon=True)
    return finish(ax, "F (per year)", "Age at first capture", "Yield per recruit", floor=None)


def mesh_selection(
    length: xr.DataArray,
    sd: xr.DataArray,
    *,
    old_l50: float,
    new_l50: float,
    selection_range: float,
    ax: Axes | None = None,
) -> Axes:
    """What the old and the new mesh keep, over the lengths of each age.

    The arguments are those of `advice.mesh_retention`, with `length` and `sd` by age.
    """
    ax = axes(ax)
    length, sd = xr.align(only(length, "age"), only(sd, "age"))
    sizes = np.linspace(0, float((length + 3 * sd).max()), 400)
    for age, mean, spread in zip(length["age"].values, length.values, sd.values, strict=True):
        colour = age_colour(int(age))
        if spread > 0:
            shape = 0.5 * np.exp(-(((sizes - mean) / spread) ** 2) / 2)
            ax.fill_between(sizes, shape, color=colour, alpha=0.35, lw=0)
        ax.plot([mean, mean], [0, 0.5], color=colour, lw=1.5, label=f"age {age:g}")
    for name, l50, line in (("old mesh", old_l50, "--"), ("new mesh", new_l50, "-")):
        kept = expit(np.log(9) * (sizes - l50) / selection_range)
        ax.plot(sizes, kept, line, color=INK, label=name)
    legend(ax, outside=True)
    return finish(ax, "Length (cm)", "Share kept", "The meshes, and the lengths of each age")


def mesh_change(change: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Each gear's loss and gain, year by year, from `advice.mesh_change`."""
    ax = axes(ax)
    percent = only(part(change, "advice.mesh_change", "change")[0], "gear", "year")
    ax.axhline(0, color=GREY, lw=1)
    for row, style in zip(percent.values, styles(percent["gear"]), strict=True):
        ax.plot(percent["year"].values, row, **style)
    legend(ax, loc="best")
    return finish(
        ax, "Year", "Change in catch (%)", "After the change of mesh", whole="x", floor=None
    )
