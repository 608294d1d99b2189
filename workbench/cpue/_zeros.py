"""Telling the user when the treatment of zero catches has bent the index."""

import numpy as np
import xarray as xr

from workbench._core.errors import warn
from workbench._core.labels import Array
from workbench.cpue._cells import Cells
from workbench.cpue._rows import Rows

_MOST_BIAS = 0.05


def warn_of_dropped_trend(rows: Rows, cells: Cells) -> None:
    """Without its zeros, a year's index is too high by one over the share of rows that caught."""
    count, caught = np.bincount(cells.row_year), np.bincount(cells.row_year, rows.catch > 0)
    seen, usual = caught > 0, caught.sum() / count.sum()
    share, years = caught[seen] / count[seen], cells.years[seen]
    if bent := _bent(-np.log(share), (1 - usual) / usual / count[seen]):
        first, last, by = bent
        warn(
            f"The share of zero catches goes from {1 - share[first]:.0%} in {years[first]} to "
            f"{1 - share[last]:.0%} in {years[last]}. Leaving them out makes the index of the later "
            f"year about {_too(by)} beside the earlier. Use zeros='delta'."
        )


def warn_of_constant(fit: xr.Dataset, delta: xr.Dataset) -> None:
    """A zero stays a zero as the stock changes, so it damps the trend; more zeros steepen it."""
    fit, delta = xr.align(fit[["index", "index_se"]], delta[["index", "index_se"]])
    seen = ((fit["index"] > 0) & (delta["index_se"] > 0) & (fit["index_se"] > 0)).values
    gap = np.log(fit["index"].values[seen] / delta["index"].values[seen])
    # Both rest on the same rows, so the variance of their gap is about the gap of their variances.
    ours, theirs = (each["index_se"].values[seen] ** 2 for each in (fit, delta))
    if bent := _bent(gap, np.maximum(np.abs(ours - theirs), theirs / 4)):
        first, last, by = bent
        years = fit["year"].values[seen]
        warn(
            f"With this share of zero catches, the added constant makes the index of {years[last]} "
            f"about {_too(by)} beside that of {years[first]}, if judged by a delta model. Use "
            "zeros='delta'."
        )


def _bent(gap: Array, variance: Array) -> tuple[int, int, float] | None:
    """Two years between which a log error differs by more than chance and enough to matter."""
    if len(gap) < 2:
        return None
    drift = np.polyfit(np.linspace(0, 1, len(gap)), gap, 1)[0]
    # Few years give the line no more precision than its two ends have.
    chance = np.sqrt(variance[0] + variance[-1]) * (2.6 if len(gap) < 8 else 1.8)
    if abs(drift) > max(_MOST_BIAS, chance):
        return 0, len(gap) - 1, float(drift)
    low, high = int(gap.argmin()), int(gap.argmax())
    # The extremes of many years lie far apart by chance alone.
    if gap[high] - gap[low] > max(2 * _MOST_BIAS, 4 * np.sqrt(variance[low] + variance[high])):
        first, last = sorted((low, high))
        return first, last, float(gap[last] - gap[first])
    return None


def _too(log_error: float) -> str:
    return f"{abs(np.expm1(log_error)):.0%} too {'high' if log_error > 0 else 'low'}"
