"""Mean length as a function of age."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError
from workbench._core.labels import Array, Frame, Values, as_array, check_range, described

# A user's own curve may take and give numbers, arrays or DataArrays.
Curve: TypeAlias = Callable[[Any], Any]
Numbers: TypeAlias = Array | xr.DataArray
Parameter: TypeAlias = float | xr.DataArray


def _years(age: Values) -> Numbers:
    return age if isinstance(age, xr.DataArray) else np.asarray(age, dtype=float)


def _named(length: Numbers) -> Numbers:
    if isinstance(length, xr.DataArray):
        return described(length, "mean_length", "cm", "mean length at age")
    return length


def yellowfin(age: Values) -> Numbers:
    """The two-stanza curve of eastern Atlantic yellowfin tuna.

    L = 37.8 + 8.93 T + (137.0 − 8.93 T) (1 − exp(−0.808 T))^7.49. Below T = 0 only the linear
    term remains. The curve was fitted to ages 0.25 to 6.

    Parameters
    ----------
    age : float, array or DataArray
        Age T in years.

    Returns
    -------
    Fork length in cm, of the same kind as `age`.

    Notes
    -----
    Equation 3 of Gascuel (1994). Checked against the lengths at age of ICCAT's 2008 assessment.
    """
    if isinstance(age, xr.DataArray):
        return _named(age.copy(deep=False, data=yellowfin(age.values)))
    years = _years(age)
    bracket = -np.expm1(-0.808 * np.maximum(years, 0))
    return 37.8 + 8.93 * years + (137.0 - 8.93 * years) * bracket**7.49


def von_bertalanffy(*, linf: Values, k: Values, t0: Values = 0.0) -> Curve:
    """The curve L = linf (1 − exp(−k (T − t0))), which is 0 before t0.

    Parameters
    ----------
    linf, k, t0 : float or DataArray
        Asymptotic length (cm), growth rate (per year) and age at length 0 (years).

    Returns
    -------
    A function from age in years to length in cm.
    """
    return richards(linf=linf, k=k, t0=t0, shape=1.0)


def richards(*, linf: Values, k: Values, t0: Values = 0.0, shape: Values) -> Curve:
    """The curve L = linf (1 − exp(−k (T − t0)))^shape, which is 0 before t0.

    This is the generalised von Bertalanffy form: `shape` 1 gives that curve, and a larger one an
    S-shaped curve.

    Parameters
    ----------
    linf, k, t0, shape : float or DataArray
        Asymptotic length (cm), growth rate (per year), age at length 0 (years) and exponent.

    Returns
    -------
    A function from age in years to length in cm.
    """
    return partial(_richards, **_checked(linf=linf, k=k, t0=t0, shape=shape))


def gompertz(*, linf: Values, k: Values, t0: Values = 0.0) -> Curve:
    """The curve L = linf exp(−exp(−k (T − t0))).

    Parameters
    ----------
    linf, k, t0 : float or DataArray
        Asymptotic length (cm), growth rate (per year) and age of fastest growth (years).

    Returns
    -------
    A function from age in years to length in cm.
    """
    return partial(_gompertz, **_checked(linf=linf, k=k, t0=t0))


def _richards(
    age: Values, *, linf: Parameter, k: Parameter, t0: Parameter, shape: Parameter
) -> Numbers:
    return _named(linf * np.abs(np.expm1(-k * np.maximum(_years(age) - t0, 0))) ** shape)


def _gompertz(age: Values, *, linf: Parameter, k: Parameter, t0: Parameter) -> Numbers:
    return _named(linf * np.exp(-np.exp(-k * (_years(age) - t0))))


def _checked(**parameters: Values) -> dict[str, Parameter]:
    arrays = Frame((), **parameters).arrays
    for name, array in arrays.items():
        check_range(name, array, -np.inf if name == "t0" else 0, above=True)
    return {name: array if array.ndim else float(array) for name, array in arrays.items()}


def evaluate(curve: Curve, age: xr.DataArray) -> xr.DataArray:
    """Call any function of age, even one that drops labels or takes one number at a time."""
    if not callable(curve):
        raise WorkbenchError(
            "curve must be a function of age, such as growth.yellowfin or "
            f"growth.von_bertalanffy(linf=..., k=...), not {type(curve).__name__}."
        )
    try:
        length = curve(age)
    except (TypeError, ValueError, IndexError):
        length = np.vectorize(curve, otypes=[float])(age.values)
    if isinstance(length, xr.DataArray):
        return as_array("The curve's result", length)
    return age.copy(data=np.broadcast_to(np.asarray(length, dtype=float), age.shape))
