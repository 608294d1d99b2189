"""Two estimates of catch at age, side by side (Gascuel 1994, tables 3 and 4)."""

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError
from workbench._core.labels import PERIODS, STRATA, Array, Frame, Out


def compare_catches(catch: xr.DataArray, reference: xr.DataArray) -> xr.Dataset:
    """Compare the level and the variability of two estimates of catch at age.

    Use it for adjusted keys against slicing, or for one spread against another.

    Parameters
    ----------
    catch, reference : DataArray (..., year, age)
        With the same strata. Gears, fleets and squares are summed, and months make quarters.

    Returns
    -------
    Dataset by `age` and `period` ("year", and "quarter" where the data allow)
        `total_ratio`, `range_ratio` (of range over mean) and `cv_ratio` are `catch` over
        `reference`. `correlation` is over time. `departure` is the mean of
        |catch / reference − 1| in percent, over the periods in which the reference has fish.
        `total_departure` is Σ |catch − reference| / Σ reference in percent. It weighs each period
        by its catch, so a nearly empty one, such as a quarter before recruitment, cannot rule it.

    Notes
    -----
    The ratios are those of Gascuel's (1994) table 3. His table 4 gives no formula, but on
    simulated yellowfin of ages 0 to 4, `total_departure` is of its size, and `departure` is not.
    """
    frame = Frame(("year", "age"), catch=catch, reference=reference)
    strata = [{dim for dim in STRATA if dim in each.dims} for each in frame.arrays.values()]
    if strata[0] != strata[1]:
        raise WorkbenchError(
            f"Only one of the two catches is by {', '.join(sorted(strata[0] ^ strata[1]))}. "
            "Sum over that first."
        )
    first, second = (_by_quarter(each) for each in frame.arrays.values())
    time = ("year", "quarter") if "quarter" in first.dims else ("year",)
    frame = Frame(("age", *time), catch=first, reference=second)
    pair = np.stack([frame.values(name, "age", *time, full=True) for name in frame.arrays])
    series = {"year": pair}
    if "quarter" in time:
        series = {"quarter": pair.reshape(*pair.shape[:-2], -1), "year": pair.sum(-1)}
    with np.errstate(invalid="ignore", divide="ignore"):
        totals = series["year"].sum(-1)
        total = totals[0] / totals[1]
        width, cv, correlation, departure, total_departure = np.stack(
            [_statistics(each) for each in series.values()], axis=-1
        )
    core = ("age", "period")
    return frame.dataset(
        {"period": list(series)},
        total_ratio=Out(total, ("age",), "1", "ratio of total catches"),
        range_ratio=Out(width, core, "1", "ratio of range over mean"),
        cv_ratio=Out(cv, core, "1", "ratio of coefficients of variation"),
        correlation=Out(correlation, core, "1", "correlation over time"),
        departure=Out(departure, core, "%", "mean absolute departure from the reference"),
        total_departure=Out(
            total_departure, core, "%", "sum of absolute differences over the sum of the reference"
        ),
    )


def _by_quarter(catch: xr.DataArray) -> xr.DataArray:
    summed = [dim for dim in STRATA if dim in catch.dims and dim not in ("year", *PERIODS)]
    catch = catch.sum(summed, skipna=False)
    if "month" not in catch.dims:
        return catch
    quarter = ((catch["month"] - 1) // 3 + 1).rename("quarter")
    return catch.groupby(quarter).sum(skipna=False)


def _statistics(pair: Array) -> Array:
    mean, sd = pair.mean(-1), pair.std(-1)
    width, cv = np.ptp(pair, axis=-1) / mean, sd / mean
    correlation = (pair - mean[..., None]).prod(0).mean(-1) / sd.prod(0)
    fished = pair[1] != 0
    departure = np.where(fished, np.abs(pair[0] / pair[1] - 1), 0).sum(-1) / fished.sum(-1)
    caught = pair[1].sum(-1)
    total = np.abs(pair[0] - pair[1]).sum(-1) / np.where(caught != 0, caught, np.nan)
    return np.stack([width[0] / width[1], cv[0] / cv[1], correlation, 100 * departure, 100 * total])
