"""How well indices and catches agree, and how firm the result is."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from workbench import cohorts
from workbench._core.errors import WorkbenchError, check_choice, collected_warnings, show
from workbench.plots._names import bar_styles
from workbench.plots._style import (
    BLUE,
    GREY,
    INK,
    RED,
    age_colour,
    axes,
    compact,
    entry,
    finish,
    group_style,
    in_tonnes,
    legend,
    only,
    part,
    sentence,
    styles,
)

_SHRINKAGE = {"F shrinkage": {"color": GREY}, "P shrinkage": {"color": INK}}


def _tuned(result: xr.Dataset, name: str, source: str = "cohorts.xsa") -> xr.DataArray:
    return part(result, source, f"tuning_{name}" if f"tuning_{name}" in result else name)[0]


def catchability_residuals(
    tuned: xr.Dataset, *, fleet: str | None = None, ax: Axes | None = None
) -> Axes:
    """Bubbles by year and age: blue where an index saw more fish than the analysis, red for fewer.

    Fleets are stacked, unless one is named. A column of one colour is a year effect; a drift from
    one colour to the other is a change in catchability.
    """
    residual = _tuned(tuned, "residual")
    residual = residual if "fleet" in residual.dims else residual.expand_dims("fleet")
    if fleet is not None:
        check_choice("fleet", fleet, residual["fleet"].values.tolist())
        residual = residual.sel(fleet=[fleet])
    residual = only(residual, "fleet", "age", "year")
    fleets, ages = np.nonzero(residual.notnull().any("year").values)
    values = residual.values[fleets, ages]
    ax = axes(ax, (8, max(3, 1 + 0.2 * len(ages))))
    height = np.arange(len(ages)) + np.cumsum(np.diff(fleets, prepend=-1) > 0) * 1.2
    row, column = np.nonzero(np.isfinite(values))
    seen = values[row, column]
    colours = np.where(seen > 0, BLUE, RED)
    years = residual["year"].values[column]
    ax.scatter(years, height[row], 150 * np.abs(seen), colours, alpha=0.65, linewidths=0)
    for each in np.unique(fleets):
        name = show(residual["fleet"].values[each])
        top = height[fleets == each][0] - 0.9
        ax.text(years.min(), top, name, fontsize="small", va="center", parse_math=False)
    finish(ax, "Year", "Age", "Log residuals (blue: index high)", whole="x", floor=None)
    ax.set_yticks(height, residual["age"].values[ages], fontsize="x-small")
    ax.set_ylim(height.max(initial=0) + 1, -0.5)
    return ax


def fleet_weights(tuned: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The share of each fleet, and of shrinkage, in the last year's estimate at each age."""
    ax, weight = axes(ax), _tuned(tuned, "weight")
    dim = "source" if "source" in weight.dims else "fleet"
    weight = only(weight, dim, "age").dropna("age", how="all")
    names, base = weight[dim].values.tolist(), np.zeros(weight.sizes["age"])
    fleets = [name for name in names if name not in _SHRINKAGE]
    fills = dict(zip(fleets, bar_styles("fleet", fleets), strict=True)) | _SHRINKAGE
    for name, share in zip(names, weight.values, strict=True):
        if share.any():
            ax.bar(weight["age"].values, 100 * share, bottom=base, label=entry(name), **fills[name])
            base += 100 * share
    legend(ax, outside=True)
    return finish(ax, "Age", "%", "Who decides the last year", whole="x", floor=None)


def tuning_trace(tuned: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The last year's F at each age, step by step, from a tuning with `trace=True`."""
    ax = axes(ax)
    path = _tuned(tuned, "f_trace", "a tuning with trace=True")
    path = path.rename(tuning_step="iteration") if "tuning_step" in path.dims else path
    path = only(path, "age", "iteration")
    for age, values in zip(path["age"].values, path.values, strict=True):
        if np.isfinite(values).any():
            ax.plot(path["iteration"].values, values, color=age_colour(age), label=str(age))
    legend(ax, "Age", outside=True)
    state = "Converged" if _tuned(tuned, "converged").all() else "Not converged"
    title = f"{state} in {path.sizes['iteration']} steps"
    return finish(ax, "Step", "F in the last year", title, whole="x")


def retrospective(series: xr.DataArray, *, last: int = 20, ax: Axes | None = None) -> Axes:
    """The `last` years of a result by peel and year, with each run's end marked, and Mohn's rho."""
    ax, series = axes(ax), only(series, "peel", "year")
    values, unit = in_tonnes(series[:, -last:])
    years = series["year"].values[-last:]
    for peel, row in zip(series["peel"].values, values, strict=True):
        ends = np.flatnonzero(np.isfinite(row))[-1:].tolist()
        style: dict[str, Any] = {"color": GREY, "lw": 1, "mfc": RED, "mec": RED}
        style = style if peel else {"color": BLUE, "zorder": 3}
        ax.plot(years, row, marker="o", ms=4, markevery=ends, **style)
    name = sentence(series.attrs.get("long_name", "")).partition(",")[0]
    with collected_warnings():  # a failed peel has been reported where it was run
        rho = float(cohorts.mohn_rho(series))
    title = f"{name}: ρ = {rho:+z.2f}".replace("-", "−") if np.isfinite(rho) else name
    return finish(ax, "Year", {"t": "Tonnes"}.get(unit, sentence(unit)), title, whole="x")


def consistency(values: xr.DataArray, *, ax: Axes | None = None) -> Axes:
    """How well each age of a catch, or of each fleet's index, foretells the next a year later."""
    ax, found = axes(ax), cohorts.consistency(values)["correlation"]
    by_fleet = "fleet" in found.dims
    found = only(found, *["fleet"] * by_fleet, "age").dropna("age", how="all")
    looks = styles(found["fleet"]) if by_fleet else [group_style(0)]
    for row, style in zip(np.atleast_2d(found.values), looks, strict=True):
        ax.plot(found["age"].values, row, marker="o", **style)
    legend(ax, loc="lower left")
    return finish(ax, "Age", "Correlation with the next age", "Cohort consistency", whole="x")


def stock_recruitment(pairs: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Recruits against their parents, from `cohorts.stock_recruitment`; the last three are hollow."""
    ax = axes(ax)
    found = part(pairs, "cohorts.stock_recruitment", "ssb", "recruits")
    (x, unit), (y, fish) = (in_tonnes(only(each, "year_class")) for each in found)
    ax.plot(x[:-3], y[:-3], "o", color=BLUE)
    ax.plot(x[-3:], y[-3:], "o", color=BLUE, mfc="white", label="last three year classes")
    ax.update_datalim([(0, 0)])
    legend(ax, loc="best", frameon=True)
    finish(ax, f"Spawning biomass ({unit})", sentence(fish), "Stock and recruitment")
    ax.xaxis.set_major_formatter(compact)
    return ax


def catch_curve(
    catch: xr.DataArray, *, year_class: int, ages: tuple[int, int], ax: Axes | None = None
) -> Axes:
    """One year class's catch on a log scale, with the line whose slope over `ages` is Z."""
    ax, classes = axes(ax), cohorts.by_year_class(only(catch, "year", "age"))
    cohort = classes.reindex(year_class=[year_class]).isel(year_class=0)
    z, cohort = float(cohorts.catch_curve(cohort, ages=ages)["z"]), cohort[cohort > 0]
    if not np.isfinite(z):
        raise WorkbenchError(f"The year class {year_class} has under two catches at those ages.")
    used = cohort.sel(age=slice(*ages))
    x = used["age"].values
    ax.semilogy(cohort["age"].values, cohort.values, "o", color=BLUE)
    line = np.exp(np.log(used.values).mean() - z * (x - x.mean()))
    ax.plot(x, line, color=RED, label=f"Z = {z:.2f}")
    legend(ax, loc="upper right")
    return finish(ax, "Age", "Catch", f"Year class {year_class}", whole="x", floor=None)
