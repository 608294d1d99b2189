"""The mean weight of the fish of each age, from the growth curve."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from workbench._core.labels import Frame, Out, Values, period_of
from workbench.growth._curves import Curve, evaluate
from workbench.growth._spread import unchecked_spread
from workbench.growth._timing import age_in_years
from workbench.growth._weight import length_weight

Spread = Mapping[str, Values] | None  # the arguments of `spread`; None weighs the mean length

# Gauss-Hermite: a normal mean from a few points, exact for the cube and all but so near it.
_POINTS, _SHARES = np.polynomial.hermite_e.hermegauss(7)


def weight_in_catch(
    catch: xr.DataArray,
    curve: Curve,
    relation: Mapping[str, float],
    birthday: float | None,
    spread: Spread,
) -> xr.DataArray:
    """In the middle of each period of `catch`, averaged over the year by the numbers caught."""
    period = period_of(catch)
    age = age_in_years(catch["age"], period=period, birthday=birthday)
    weight = _weigh(age, curve, relation, spread)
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
    catch: xr.DataArray,
    curve: Curve,
    relation: Mapping[str, float],
    birthday: float | None,
    spread: Spread,
) -> xr.DataArray:
    """On 1 January, with the same birthday as ages the `catch`."""
    period = period_of(catch)
    in_periods = age_in_years(catch["age"], period=period, birthday=birthday)
    mid_year = in_periods.values.reshape(-1, catch.sizes["age"]).mean(0)
    age = xr.DataArray(mid_year - 0.5, {"age": in_periods["age"].values})
    return _weigh(age, curve, relation, spread)


def _weigh(
    age: xr.DataArray, curve: Curve, relation: Mapping[str, float], spread: Spread
) -> xr.DataArray:
    length = evaluate(curve, age)
    length = length.copy(deep=False, data=np.maximum(length.values, 0))
    of_mean = length_weight(length, a=relation["a"], b=relation["b"])
    if spread is None:
        return of_mean
    frame = Frame((), length=length, sd=unchecked_spread(curve, age, spread))
    mean, sd = frame.values("length")[..., None], frame.values("sd")[..., None]
    sd = np.where((mean > 0) & (sd > 0), sd, 0)  # fish not yet born have no spread
    weight = relation["a"] * np.maximum(mean + sd * _POINTS, 0) ** relation["b"]
    out = Out(weight @ (_SHARES / _SHARES.sum()), (), "kg", "weight of one fish")
    return frame.dataset(weight=out)["weight"]
