"""The weight of one fish of each age, as that of a fish of the curve's length."""

from collections.abc import Mapping

import xarray as xr

from workbench._core.labels import period_of
from workbench.growth._curves import Curve, evaluate
from workbench.growth._timing import age_in_years
from workbench.growth._weight import length_weight


def weight_in_catch(
    catch: xr.DataArray, curve: Curve, relation: Mapping[str, float], birthday: float | None
) -> xr.DataArray:
    """In the middle of each period of `catch`, averaged over the year by the numbers caught."""
    period = period_of(catch)
    weight = _weigh(age_in_years(catch["age"], period=period, birthday=birthday), curve, relation)
    if period not in weight.dims:
        return weight
    total = catch.sum(period, skipna=False)
    mean = (weight * catch).sum(period, skipna=False) / total.where(total > 0)
    return mean.fillna(weight.mean(period))


def weight_in_stock(
    catch: xr.DataArray, curve: Curve, relation: Mapping[str, float], birthday: float | None
) -> xr.DataArray:
    """On 1 January, with the same birthday as ages the `catch`."""
    period = period_of(catch)
    in_periods = age_in_years(catch["age"], period=period, birthday=birthday)
    mid_year = in_periods.mean(period) if period in in_periods.dims else in_periods
    return _weigh(mid_year - 0.5, curve, relation)


def _weigh(age: xr.DataArray, curve: Curve, relation: Mapping[str, float]) -> xr.DataArray:
    return length_weight(evaluate(curve, age).clip(min=0), a=relation["a"], b=relation["b"])
