"""The weight of one fish of each age, as that of a fish of the curve's length."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from workbench._core.labels import Frame, Out, period_of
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
    frame = Frame(("age", period), weight=weight, catch=catch)
    each, caught = (frame.values(name, "age", period) for name in frame.arrays)
    total = caught.sum(-1)
    by_catch = (each * caught).sum(-1) / np.where(total > 0, total, 1)
    mean = np.where(total > 0, by_catch, each.mean(-1))
    found = frame.dataset(weight=Out(mean, ("age",), "kg", "weight of one fish in the catch"))
    return found["weight"].transpose("age", ...)


def weight_in_stock(
    catch: xr.DataArray, curve: Curve, relation: Mapping[str, float], birthday: float | None
) -> xr.DataArray:
    """On 1 January, with the same birthday as ages the `catch`."""
    period = period_of(catch)
    in_periods = age_in_years(catch["age"], period=period, birthday=birthday)
    mid_year = in_periods.values.reshape(-1, catch.sizes["age"]).mean(0)
    return _weigh(xr.DataArray(mid_year - 0.5, {"age": in_periods["age"].values}), curve, relation)


def _weigh(age: xr.DataArray, curve: Curve, relation: Mapping[str, float]) -> xr.DataArray:
    return length_weight(evaluate(curve, age).clip(min=0), a=relation["a"], b=relation["b"])
