"""The standard deviation of length at age."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError
from workbench._core.labels import Frame, Out, Values, as_array, check_range, described
from workbench._core.lazy import blockwise
from workbench.growth._curves import Curve, evaluate

_HALF_RANGE = 2.576  # 99 % of a normal group lies within this many standard deviations


def _ages(age: Values) -> xr.DataArray:
    if not isinstance(age, xr.DataArray) and np.ndim(age) == 1:
        return xr.DataArray(np.asarray(age, dtype=float), coords={"age": np.asarray(age)})
    return as_array("age", age)


def increment(curve: Curve, age: Values) -> xr.DataArray:
    """Yearly growth around an age: ΔL = [L(T + 1) − L(T − 1)] / 2 (Gascuel 1994, eq. 6).

    Under age 1 this needs a length before birth. The curve is followed back, and counts as 0 where
    it is negative or undefined there.

    Parameters
    ----------
    curve : function of age in years, giving cm
    age : DataArray
        Age T in years, as from `age_in_years`.

    Returns
    -------
    DataArray in cm per year.
    """
    years = _ages(age)
    with np.errstate(invalid="ignore", divide="ignore"):
        before = evaluate(curve, years.copy(deep=False, data=years.values - 1))
    after = evaluate(curve, years.copy(deep=False, data=years.values + 1))
    if before.dims == years.dims:  # the usual curve, which adds no dimension: spare the aligning
        known = np.isfinite(before.values) | (years.values >= 1)
        start = np.where(known, np.maximum(before.values, 0), 0)
        growth = after.copy(deep=False, data=(after.values - start) / 2)
    else:
        growth = (after - before.clip(min=0).where(np.isfinite(before) | (years >= 1), 0)) / 2
    return described(growth, "increment", "cm/year", "yearly growth increment")


@blockwise("age")
def spread(
    curve: Curve,
    age: Values,
    *,
    alpha: Values | None = None,
    beta: Values | None = None,
    gamma: Values | None = None,
    alpha_prime: Values | None = None,
    gamma_prime: Values | None = None,
) -> xr.DataArray:
    """The standard deviation σ of length at age, in either of Gascuel's (1994) forms.

    Equation 2 is σ = α + β L + γ ΔL. Equation 5 gives the half-range that holds 99 % of a group:
    2.576 σ = α′ + γ′ ΔL. ΔL is `increment`. A term left out is 0.

    Parameters
    ----------
    curve : function of age in years, giving cm
    age : DataArray
        Age in years, as from `age_in_years`.
    alpha, beta, gamma : float or DataArray, optional
        Equation 2. α is in cm, and β alone is a constant coefficient of variation.
    alpha_prime, gamma_prime : float or DataArray, optional
        Equation 5. The paper's reference model for yellowfin has 6 cm and 0.6.

    Returns
    -------
    DataArray in cm, broadcast over the dimensions of the parameters.

    Notes
    -----
    Checked against the paper's widest 99 % range for yellowfin, 58 cm.
    """
    named = {"alpha": alpha, "beta": beta, "gamma": gamma}
    named |= {"alpha_prime": alpha_prime, "gamma_prime": gamma_prime}
    given = {name: value for name, value in named.items() if value is not None}
    sd = unchecked_spread(curve, age, given)
    check_range(
        "The standard deviation of length",
        sd,
        above=True,
        fix=f"Raise {' or '.join(given)}, and check that the curve gives a length at that age.",
    )
    return sd


def unchecked_spread(curve: Curve, age: Values, given: Mapping[str, Values]) -> xr.DataArray:
    """`spread`, also at ages so young that it comes to nothing or less."""
    primed = given.keys() & {"alpha_prime", "gamma_prime"}
    if not given or (primed and given.keys() - primed):
        raise WorkbenchError(
            "The spread takes alpha, beta and gamma (Gascuel's equation 2), or alpha_prime and "
            f"gamma_prime (equation 5), but was given {', '.join(given) or 'none'}. Use one form."
        )
    years = _ages(age)
    terms = {}
    if "beta" in given:
        terms["beta"] = evaluate(curve, years)
    for name in given.keys() & {"gamma", "gamma_prime"}:
        terms[name] = increment(curve, years)
    frame = Frame((), age=years, **given, **{f"{name} term": t for name, t in terms.items()})
    total = sum(
        frame.values(name) * (frame.values(f"{name} term") if name in terms else 1)
        for name in given
    )
    values = np.asarray(total) / (_HALF_RANGE if primed else 1)
    return frame.dataset(sd=Out(values, (), "cm", "standard deviation of length at age"))["sd"]
