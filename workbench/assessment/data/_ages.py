"""The yearly catch in the ages of the assessment, and values lined up with those ages."""

from functools import cache
from typing import NamedTuple

import numpy as np
import xarray as xr

from workbench import cohorts
from workbench._core.errors import WorkbenchError, collected_warnings, listing, warn
from workbench._core.labels import PERIODS, as_array, check_consecutive, described
from workbench.assessment.settings import Settings


class Ages(NamedTuple):
    catch: xr.DataArray  # by year and age, with its plus group
    unmerged: xr.DataArray  # the same before the oldest ages were merged
    by_period: xr.DataArray | None  # as `catch`, by month or quarter
    as_read: tuple[int, int]  # the youngest and the oldest age of the source
    plus_group: bool


class Outline(NamedTuple):
    """The labels of the stock, which stay as they are while its catch moves with a slider."""

    first_year: int
    youngest: int
    oldest: int
    as_read: tuple[int, int]
    plus_group: bool

    @property
    def ages(self) -> xr.DataArray:
        return _axis(self.youngest, self.oldest)


@cache
def _axis(youngest: int, oldest: int) -> xr.DataArray:
    labels = np.arange(youngest, oldest + 1)
    return xr.DataArray(labels, {"age": labels}, name="age")


def outline_of(ages: Ages) -> Outline:
    youngest, oldest = ages.catch["age"].values[[0, -1]].tolist()
    return Outline(int(ages.catch["year"][0]), youngest, oldest, ages.as_read, ages.plus_group)


def choose_ages(settings: Settings, at_age: xr.DataArray) -> Ages:
    held = at_age["age"].values
    check_consecutive("the catch", "age", held)
    youngest, plus_age = settings.ageing.youngest_age, settings.cohorts.plus_age
    if youngest is not None and youngest < held[0]:
        warn(f"youngest_age was not used: the catch starts at age {held[0]}.")
    if youngest is not None and youngest >= held[-1]:
        raise WorkbenchError(f"youngest_age is {youngest}. Choose one of {listing(held[:-1], 30)}.")
    detailed = at_age.sel(age=slice(youngest, None))
    plus_age, plus_group = (
        int(held[-1] if plus_age is None else plus_age),
        settings.cohorts.plus_group,
    )
    if plus_age < held[-1] and not plus_group:
        raise WorkbenchError("plus_age merges the old ages, but plus_group is false. Remove one.")
    periods = [dim for dim in PERIODS if dim in detailed.dims]
    yearly = detailed.sum(periods, skipna=False)
    catch = described(cohorts.merge_catch(yearly, plus_age), "catch", "fish", "catch at age")
    with collected_warnings():  # the yearly catch has given them
        by_period = cohorts.merge_catch(detailed, plus_age) if periods else None
    return Ages(catch, yearly, by_period, (int(held[0]), int(held[-1])), plus_group)


def labelled(
    name: str,
    value: float | list[float] | xr.DataArray,
    ages: xr.DataArray,
    as_read: tuple[int, int],
) -> xr.DataArray:
    """A number, a list or an array, by age.

    A list may follow the `ages` of the assessment, or those of the source at either end.
    """
    if isinstance(value, list):
        first, last = ages.values[[0, -1]].tolist()
        for span in ((first, last), (first, as_read[1]), as_read, (as_read[0], last)):
            if len(value) == span[1] - span[0] + 1:
                return _axis(*span).copy(data=np.array(value, float)).rename(name)
    array = as_array(name, value, ages)
    return array if "age" in array.dims else array.expand_dims(age=ages.values, axis=-1)
