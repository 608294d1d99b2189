"""From age group and period of the year to age in years."""

from collections.abc import Iterable
from itertools import islice

import numpy as np
import xarray as xr

from workbench._core.errors import MOST_STEPS, WorkbenchError, check_choice, listing
from workbench._core.labels import PERIODS


def age_in_years(
    ages: Iterable[int], *, period: str = "month", birthday: float | None = None
) -> xr.DataArray:
    """The age of each group in the middle of each period.

    A fish is in group 0 during the calendar year of its birth, and moves up every 1 January.

    Parameters
    ----------
    ages : iterable of int
        The age groups, at most a million of them.
    period : {"month", "quarter", "year"}
    birthday : float, optional
        The date of birth as a fraction of the year: 0 is 1 January, 0.5 is 1 July. By default
        15 January for months and quarters (Gascuel 1994), which gives age + (month − 1)/12, and
        1 January for years, which gives age + 0.5.

    Returns
    -------
    DataArray (month or quarter, age), or (age,) for years, in years.
    """
    check_choice("period", period, [*PERIODS, "year"])
    groups = np.array(
        ages if isinstance(ages, xr.DataArray) else list(islice(ages, MOST_STEPS + 1))
    )
    if groups.size > MOST_STEPS:
        raise WorkbenchError(f"ages has too many groups: the limit is {MOST_STEPS:,}. Give fewer.")
    numeric = groups.ndim == 1 and groups.size and groups.dtype.kind in "fiu"
    if not numeric or (groups < 0).any() or (groups % 1).any() or len(set(groups)) < len(groups):
        raise WorkbenchError(
            f"ages must be distinct whole numbers from 0 up, such as range(6): [{listing(groups)}]."
        )
    if birthday is None:
        birthday = 0.0 if period == "year" else 1 / 24
    if not 0 <= birthday < 1:
        raise WorkbenchError(
            f"birthday is {birthday}. Give a fraction of the year from 0 (1 January) to under 1."
        )
    years, coords = groups + (0.5 - birthday), {"age": groups.astype(int)}
    if period != "year":
        steps = np.arange(1, PERIODS[period] + 1)
        middle = (steps - 0.5 - birthday * steps.size) / steps.size
        years, coords = middle[:, None] + groups, {period: steps, **coords}
    attrs = {"units": "year", "long_name": "age in the middle of the period"}
    return xr.DataArray(years, coords, list(coords), "age_in_years", attrs)
