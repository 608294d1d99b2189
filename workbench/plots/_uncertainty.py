"""How sure the result is, and why."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from workbench.plots._cohorts import trend
from workbench.plots._style import BLUE, axes, finish, group_style, in_tonnes, legend, only, part


def band(
    interval: xr.DataArray, *, best: xr.DataArray | None = None, ax: Axes | None = None
) -> Axes:
    """An interval by year, such as `ssb_interval`, around the `best` estimate or else the median."""
    ax, interval = axes(ax), only(interval, "quantile", "year")
    low, *_, high = in_tonnes(interval)[0]
    label = f"{100 * np.ptp(interval['quantile'].values):.0f} % interval"
    ax.fill_between(interval["year"].values, low, high, color=BLUE, alpha=0.2, lw=0, label=label)
    return trend(interval.isel(quantile=1, drop=True) if best is None else best, ax=ax)


def variance_shares(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Each cause's share of the variance of the allowable catch, from `assessment.uncertainty`."""
    ax, (share,) = axes(ax), part(result, "assessment.uncertainty", "variance_share")
    share = share.sortby(share)
    bars = ax.barh(range(share.size), 100 * share.values, color=BLUE)
    ax.bar_label(bars, fmt="%.0f", padding=3)
    finish(ax, "% of the variance of the advice", "", "Which error matters", floor=None)
    ax.set_yticks(range(share.size), share["cause"].values)
    ax.set_xlim(0, 108)
    return ax


def risk(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The chance that the catch of each F multiplier takes F above each reference point."""
    ax, (chance,) = axes(ax), part(result, "assessment.uncertainty", "risk_by_multiplier")
    for position, row in enumerate(only(chance, "point", "multiplier")):
        style = {"marker": "o", "ms": 3, "label": row["point"].item(), **group_style(position)}
        ax.plot(row["multiplier"].values, 100 * row.values, **style)
    legend(ax, "Above", loc="lower right")
    return finish(ax, "Catch option (F over status quo F)", "Chance (%)", "Risk")
