"""The growth curve of a stock file, and the ages at which it is read."""

import xarray as xr

from workbench import growth
from workbench._core.errors import WorkbenchError
from workbench._core.labels import period_of
from workbench.assessment.settings import Settings


def curve_of(settings: Settings) -> growth.Curve:
    name = settings.growth.curve
    if not isinstance(name, str):
        return name
    return growth.named_curve(name, **settings.growth.arguments(*growth.parameters_of(name)))


def fitted_ages(settings: Settings) -> range:
    youngest, oldest = settings.ageing.youngest_age or 0, settings.ageing.oldest_age
    if oldest <= youngest:
        raise WorkbenchError(f"oldest_age is {oldest}. It must be above the youngest, {youngest}.")
    return range(youngest, oldest + 1)


def ages_in_years(settings: Settings, lengths: xr.DataArray) -> xr.DataArray:
    """The fitted ages, in each period of `lengths`."""
    birthday = settings.growth.birthday
    return growth.age_in_years(fitted_ages(settings), period=period_of(lengths), birthday=birthday)
