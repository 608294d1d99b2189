"""Proportions at age, and how methods compare on the test bench."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from workbench._core.errors import check_choice
from workbench.plots._style import BLUE, GREY, axes, finish, legend, only, part, styles

_MARKERS = "os^vDPX*<>"
_TITLES = {"bias": "Bias", "error": "Error", "smearing": "Where a strong class's extra fish go"}


def _by_method(
    ax: Axes, values: xr.DataArray, errors: xr.DataArray | None = None, joined: bool = True
) -> None:
    names = values["ageing"].values if "ageing" in values.dims else [None]
    looks = styles(values["ageing"]) if "ageing" in values.dims else [{"color": BLUE}]
    for i, name in enumerate(names):
        row = only(values if name is None else values.isel(ageing=i), "age")
        x = row["age"].values + (i - (len(names) - 1) / 2) * 0.5 / len(names) * (not joined)
        style = looks[i] if joined else looks[i] | {"linestyle": "none"}
        ax.plot(x, row.values, marker=_MARKERS[i % len(_MARKERS)], ms=5, clip_on=False, **style)
        if errors is not None:
            half = 1.96 * only(errors if name is None else errors.isel(ageing=i), "age").values
            ends = np.stack([row.values - half, row.values + half, np.nan * half], 1)
            ax.plot(np.repeat(x, 3), ends.ravel(), color=style["color"])


def proportions(fit: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The share of each age in one histogram, with 95 % intervals if the fit has `se`.

    Fits joined along a dimension `ageing` stand side by side.
    """
    ax = axes(ax)
    shares, *errors = part(fit, "an ageing method", "proportion", *["se"] * ("se" in fit))
    _by_method(ax, 100 * shares, 100 * errors[0] if errors else None, joined=False)
    ax.update_datalim([(ax.dataLim.x0, 1.5 * ax.dataLim.y1)], updatex=False)  # room for the legend
    legend(ax, loc="upper right", ncols=2, fontsize="x-small", columnspacing=0.8)
    return finish(ax, "Age", "Share of the fish (%)", "Proportions at age", whole="x")


def bench(result: xr.Dataset, variable: str = "error", *, ax: Axes | None = None) -> Axes:
    """The "error" or "bias" in one scenario of `simulate.ageing_bench`, or its "smearing"."""
    check_choice("variable", variable, _TITLES)
    ax, (values,) = axes(ax), part(result, "simulate.ageing_bench", variable)
    ax.axhline(0, color=GREY, lw=0.8)
    _by_method(ax, values)
    legend(ax, outside=True)
    scenario = f": {values['scenario'].item()}" if "scenario" in values.coords else ""
    return finish(ax, "Age", "%", _TITLES[variable] + scenario, whole="x", floor=None)
