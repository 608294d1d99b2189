"""How adjusted keys converge and fit."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from workbench._core.classes import class_edges, length_classes
from workbench._core.labels import PERIODS, Array
from workbench.plots._style import (
    BLUE,
    GREY,
    INK,
    RED,
    axes,
    cell_edges,
    colour_bar,
    compact,
    finish,
    legend,
    only,
    part,
    round_up,
)

SYMBOLS = {"alpha": "α", "beta": "β", "gamma": "γ", "alpha_prime": "α′", "gamma_prime": "γ′"}


def chi2_trace(fit: xr.Dataset, *, step: int | None = None, ax: Axes | None = None) -> Axes:
    """χ² at each step of one fit made with `trace=True`. `step` marks one of them."""
    ax = axes(ax)
    chi2, steps = part(fit, "adjust_keys(..., trace=True)", "chi2_trace", "iterations")
    values = only(chi2, "iteration").values[: int(steps.values.max()) + 1]
    ax.plot(values, color=BLUE, marker="o", ms=3)
    marked = len(values) - 1 if step is None else min(step, len(values) - 1)
    ax.plot(marked, values[marked], "o", color=RED, ms=9)
    ax.set_yscale("log")
    ax.yaxis.set_major_formatter(FuncFormatter(compact))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 3), numticks=12))
    # Whole decades and tens of steps, so that small changes of the fit leave the axes alone.
    decades = np.log10(np.maximum([values.min(), values.max()], 1e-6))
    ax.update_datalim(
        [
            (0, 10 ** np.floor(decades[0])),
            (10 * np.ceil(len(values) / 10), 10 ** np.ceil(decades[1])),
        ]
    )
    return finish(ax, "Step", "χ²", "Convergence", whole="x", floor=None)


def gain(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The mean fall in χ² at each step, with its interval, from `ageing.gain_by_iteration`."""
    ax = axes(ax)
    found = part(result, "ageing.gain_by_iteration", "gain", "lower", "upper")
    mean, lower, upper = (only(each, "iteration") for each in found)
    ax.set_yscale("symlog", linthresh=0.02)
    ax.yaxis.set_major_formatter(FuncFormatter(compact))
    ax.plot(mean["iteration"], mean, color=BLUE, marker="o", ms=3, label="mean")
    ax.fill_between(mean["iteration"], lower, upper, color=BLUE, alpha=0.2, label="95 % interval")
    ax.axhline(0.02, color=GREY, linestyle="--", label="stopping rule")
    legend(ax)
    return finish(ax, "Step", "Fall in χ² (%)", "Gain at each step", whole="x", floor=None)


def spread_surface(
    search: xr.Dataset, *, point: dict[str, float] | None = None, ax: Axes | None = None
) -> Axes:
    """Mean χ² over the grid of `ageing.search_spread`, with its ridge and its best point.

    `point` marks a spread, such as `{"alpha_prime": 6, "gamma_prime": 0.6}`.
    """
    ax = axes(ax, (5.5, 3.8))
    prefix = "search_" * ("search_chi2_mean" in search)
    (surface,) = part(search, "ageing.search_spread", f"{prefix}chi2_mean")
    names = [name for name in SYMBOLS if name in surface.dims]
    surface = only(surface, *names)
    labels = [SYMBOLS[name] + " (cm)" * name.startswith("alpha") for name in names]
    if len(names) == 1:
        ax.plot(surface[names[0]], surface, color=BLUE, marker="o")
        if point is not None:
            ax.axvline(point.get(names[0], 0), color=RED)
        return finish(ax, labels[0], "Mean χ²", "Fit of each spread")
    x, y = (surface[name].values for name in names)
    least = max(float(surface.min()), 1e-6)
    scale = LogNorm(least, min(max(float(surface.max()), 1.01 * least), 10 * least))
    mesh = ax.pcolormesh(
        cell_edges(x), cell_edges(y), surface.values.T, norm=scale, cmap="cividis_r"
    )
    colour_bar(ax, mesh, "Mean χ²", extend="max")
    ax.plot(x, only(search[f"{prefix}ridge"], names[0]), color=INK, label="ridge")
    best = [float(search[f"{prefix}best_{name}"]) for name in names]
    ax.plot(*best, "*", color="white", mec=INK, ms=15, label="best")
    if point is not None:
        place = [point.get(name, 0) for name in names]
        ax.axvline(place[0], color=RED, lw=0.8)
        ax.axhline(place[1], color=RED, lw=0.8)
        ax.plot(*place, "o", color=RED, mec="white", ms=9, label="in use", clip_on=False, zorder=6)
    legend(ax, loc="upper right", frameon=True)
    return finish(ax, labels[0], labels[1], "Fit of each spread", floor=None)


def _in_time(array: xr.DataArray, *rest: str) -> tuple[Array, Array]:
    """Values with years and periods as one axis, and the limits of each period in years."""
    period = [dim for dim in PERIODS if dim in array.dims]
    array = only(array, "year", *period, *rest)
    count = PERIODS[period[0]] if period else 1
    years = np.arange(array["year"].values[0], array["year"].values[-1] + 1)
    array = array.reindex({"year": years} | {dim: np.arange(1, count + 1) for dim in period})
    edges = years[0] + np.arange(len(years) * count + 1) / count - 0.5 * (count == 1)
    return array.values.reshape(len(edges) - 1, -1), edges


def length_residuals(fit: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Observed less fitted share of each length class, over time.

    A band that lasts shows lengths that the growth model misses.
    """
    ax = axes(ax)
    observed, fitted = part(fit, "ageing.adjust_keys", "observed", "fitted")
    residuals, times = _in_time(100 * (observed - fitted), "length")
    most = round_up(float(np.nanpercentile(np.abs(residuals), 99)))
    edges = class_edges(length_classes(observed["length"]))
    mesh = ax.pcolormesh(times, edges, residuals.T, cmap="RdBu_r", vmin=-most, vmax=most)
    colour_bar(ax, mesh, "Observed − fitted (% of the fish)", extend="both")
    return finish(ax, "Year", "Length (cm)", "Residuals", whole="x")


def chi2_by_time(fit: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """χ² of each histogram, with the value that a good fit exceeds once in twenty."""
    from scipy.special import chdtri

    ax = axes(ax)
    chi2, freedom = part(fit, "ageing.adjust_keys", "chi2", "degrees_of_freedom")
    values, edges = _in_time(chi2)
    times = (edges[1:] + edges[:-1]) / 2
    ax.plot(times, values, color=BLUE, marker="o", ms=2.5, lw=1, label="χ²")
    ax.plot(times, chdtri(_in_time(freedom)[0], 0.05), color=RED, lw=1, label="5 % critical value")
    legend(ax, outside=True)
    return finish(ax, "Year", "χ²", "Fit over time", whole="x")
