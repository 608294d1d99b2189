"""Terminal F from its two edges of the catch matrix: the last year, and the oldest age."""

import numpy as np
import xarray as xr

from workbench._core.labels import Array, Frame, Values


def join_terminal_f(
    years: Array, ages: Array, *, last_year_f: Values, oldest_age_f: Values
) -> xr.DataArray:
    """Terminal F by year and age, as `vpa` takes it.

    The last year has `last_year_f` at every age, the oldest included. Each earlier year is filled
    with `oldest_age_f`, of which `vpa` reads only the last true age and the plus group.
    """
    grid = xr.DataArray(np.zeros((len(years), len(ages))), {"year": years, "age": ages})
    frame = Frame(("year", "age"), catch=grid, last_year_f=last_year_f, oldest_age_f=oldest_age_f)
    last, earlier = (
        frame.values(name, "year", "age", full=True) for name in ("last_year_f", "oldest_age_f")
    )
    is_last = frame.labels("year") == frame.labels("year")[-1]
    return frame.label(np.where(is_last[:, None], last, earlier), "year", "age")
