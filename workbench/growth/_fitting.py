"""Growth curves fitted to aged fish and to tag increments."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from workbench._core.errors import WorkbenchError, check_choice, warn
from workbench._core.labels import Array, Values, need_variables
from workbench.growth._by_group import fit_by_group
from workbench.growth._curves import Curve, gompertz, richards, von_bertalanffy
from workbench.growth._doubts import warn_of_individuals, warn_of_quotas, warn_of_uneven_scatter

CURVES: dict[str, Callable[..., Curve]] = {
    "von-bertalanffy": von_bertalanffy,
    "gompertz": gompertz,
    "richards": richards,
}
PARAMETERS = {
    "linf": ("cm", "asymptotic length"),
    "k": ("1/year", "growth rate"),
    "t0": ("year", "age at length 0, or of fastest growth for Gompertz"),
    "shape": ("1", "exponent"),
}
_STRAIGHT = 1e-4  # K times the span of ages, below which a curve is a line


def fit_curve(
    age: ArrayLike,
    length: ArrayLike,
    *,
    curve: str = "von-bertalanffy",
    error: str = "additive",
    by: ArrayLike | None = None,
) -> xr.Dataset:
    """Fit a growth curve to aged fish by least squares, with starts found from the data.

    Parameters
    ----------
    age, length : array or Series
        One value per fish, in years and cm. Add the part of the year to age groups, so that the
        curve suits `age_in_years`. Fish that lack either are left out, with a warning.
    curve : {"von-bertalanffy", "gompertz", "richards"}
    error : {"additive", "lognormal"}
        Minimise squared errors in length, or in its logarithm (with no correction for bias).
    by : array or Series, optional
        A label for each fish, such as its sex: each group is fitted apart, along that dimension.
        A group that cannot be fitted is NaN, with `converged` false and `n` 0, and a warning says
        which and why. It is an error only if no group can be fitted.

    Returns
    -------
    Dataset
        `linf`, `k`, `t0` (and `shape`), each with `*_se`; their `correlation`; `sigma`, `rss`, `n`,
        `converged` and `iterations`. `fitted_curve` makes the function. Data that show no levelling
        off give a warning: the curve then holds only over their ages.

    Notes
    -----
    The covariance is σ² (JᵀJ)⁻¹. It warns where uneven scatter makes that too small, and where the
    lengths show a set number of fish to each class, which biases any such fit. Checked
    against fishmethods on Kimura's (1980) hake and on lingcod.
    """
    check_choice("curve", curve, CURVES)
    check_choice("error", error, ["additive", "lognormal"])
    fit = fit_by_group(
        {"age": age, "length": length}, by, partial(_fit_ages, curve=curve, error=error)
    )
    return fit.assign_attrs(curve=curve)


def fit_increments(
    release_length: ArrayLike,
    recapture_length: ArrayLike,
    years: ArrayLike,
    *,
    curve: str = "von-bertalanffy",
    by: ArrayLike | None = None,
) -> xr.Dataset:
    """Fit a growth curve to tagged fish, by least squares on length at recapture (Fabens' method).

    For von Bertalanffy, L₂ = linf − (linf − L₁) e^(−k Δt); Gompertz is the same in logarithms.

    Parameters
    ----------
    release_length, recapture_length, years : array or Series
        For each fish, its lengths in cm and its time at liberty.
    curve : {"von-bertalanffy", "gompertz"}
    by : array or Series, optional
        A label for each fish: each group is fitted apart. One that cannot be is NaN, with a warning.

    Returns
    -------
    Dataset as from `fit_curve`, without `t0`: tags do not tell age.

    Notes
    -----
    Differences between individuals bias k downward. It warns of them where the scatter grows with
    the time at liberty, and cannot where all fish were free equally long. Checked on simulated tags.
    """
    check_choice("curve", curve, ["von-bertalanffy", "gompertz"])
    data = {"release_length": release_length, "recapture_length": recapture_length, "years": years}
    return fit_by_group(data, by, partial(_fit_tags, curve=curve)).assign_attrs(curve=curve)


def fitted_curve(fit: xr.Dataset, *, t0: float | None = None) -> Curve:
    """The function of age that a fit describes, for `spread` and `length_distribution`.

    Parameters
    ----------
    fit : Dataset
        From `fit_curve`, `fit_increments`, `ageing.schnute_fournier` or `ageing.multifan`.
    t0 : float, optional
        Needed after `fit_increments`.

    Returns
    -------
    A function from age in years to length in cm, which is NaN for a group that was not fitted.
    """
    need_variables("fit", fit, "growth.fit_curve", "linf", "k")
    if t0 is None and "t0" not in fit:
        raise WorkbenchError("Tags do not tell age. Give t0, from a length whose age you know.")
    fitted = fit["linf"].notnull()
    if not fitted.any():
        raise WorkbenchError(
            "This fit has no curve: its linf is missing (NaN). Choose a group that could be fitted."
        )
    # The curves refuse NaN, so a group with no fit takes ones, and its lengths are then blanked.
    values: dict[str, Values] = {
        name: fit[name].where(fitted, 1.0) for name in PARAMETERS if name in fit
    }
    curve = CURVES[fit.attrs.get("curve", "von-bertalanffy")](
        **values | ({} if t0 is None else {"t0": t0})
    )
    if not fitted.all():
        curve = partial(_where_fitted, curve, fitted)
    if "amplitude" not in fit or not fit["amplitude"]:
        return curve
    amplitude, phase = float(fit["amplitude"]), float(fit["phase"])
    return lambda age: curve(age + amplitude / (2 * np.pi) * np.sin(2 * np.pi * (age - phase)))


def _where_fitted(curve: Curve, fitted: xr.DataArray, age: Values) -> xr.DataArray:
    return curve(age).where(fitted)


def _fit_ages(age: Array, length: Array, curve: str, error: str) -> xr.Dataset:
    size = 3 + (curve == "richards")
    if len(set(age)) < size or len(age) <= size:
        raise WorkbenchError(
            f"A {curve} curve needs more than {size} fish and at least {size} different ages; there are "
            f"{len(age)} and {len(set(age))}. Add younger or older fish."
        )
    span, since = np.ptp(age), (age - age.min()) / np.ptp(age)
    scale = np.log if error == "lognormal" else np.asarray

    # Fitting the lengths at the two end ages stays well posed even where linf runs away.
    def power(x: Array) -> float:
        return {"gompertz": 0, "von-bertalanffy": 1}.get(curve, x[-1])

    def predict(x: Array) -> Array:
        share, ends = np.expm1(-x[2] * since) / np.expm1(-x[2]), x[:2]
        if curve == "gompertz":
            return np.exp(ends[0] + (ends[1] - ends[0]) * share)
        ends = np.exp(ends * power(x))
        return (ends[0] + (ends[1] - ends[0]) * share) ** (1 / power(x))

    def convert(x: Array) -> Array:
        ends, k = x[:2] if curve == "gompertz" else np.exp(x[:2] * power(x)), x[2] / span
        top = ends[0] - (ends[1] - ends[0]) / np.expm1(-x[2])
        if curve == "gompertz":
            return np.array([np.exp(top), k, age.min() + np.log(top - ends[0]) / k])
        return np.array(
            [top ** (1 / power(x)), k, age.min() + np.log(1 - ends[0] / top) / k, 1 / power(x)]
        )[:size]

    line = np.polyval(np.polyfit(since, length, 1), [0, 1])
    if line[1] <= line[0]:
        raise WorkbenchError("Length does not rise with age in these fish. Check the two columns.")
    ends = np.log(
        [
            max(length[since == 0].mean(), 1e-3),
            max(line[1] * 0.95, length[since == 0].mean() * 1.01),
        ]
    )
    starts = [np.array([*ends, bend, 0.5][:size]) for bend in (0.3, 1.5, 4, 10)]
    bounds = [-20, -20, _STRAIGHT, 0.02][:size], [20, 20, 200, 10][:size]

    def doubt(misses: Array, influence: Array, _: Array) -> None:
        warn_of_uneven_scatter(misses, influence[:2], scale(length) + misses, error)

    warn_of_quotas(length)
    return _least_squares(
        lambda x: scale(predict(x)) - scale(length), convert, starts, bounds, 2, doubt
    )


def _fit_tags(release: Array, recapture: Array, years: Array, curve: str) -> xr.Dataset:
    if np.count_nonzero(years) < 3 or np.ptp(release) == 0 or (recapture - release).sum() <= 0:
        raise WorkbenchError(
            "The fit needs three or more fish that grew, released at different lengths."
        )
    forth, back = (np.log, np.exp) if curve == "gompertz" else (np.asarray, np.asarray)
    start, longest = forth(release), years.max()
    rate = (forth(recapture) - start).sum() / years.sum()

    def misses(
        x: Array,
    ) -> Array:  # x: the growth rate at the mean length, and K times the longest time
        k = x[1] / longest
        return back(start - (x[0] / k + start.mean() - start) * np.expm1(-k * years)) - recapture

    def convert(x: Array) -> Array:
        return np.array([back(start.mean() + x[0] * longest / x[1]), x[1] / longest])

    def doubt(missed: Array, _: Array, values: Array) -> None:
        warn_of_individuals(missed, release, years, values[0], values[1])

    starts = [np.array([rate, bend]) for bend in (0.1, 1, 4)]
    return _least_squares(misses, convert, starts, ([0, _STRAIGHT], [np.inf, 200]), 1, doubt)


def _least_squares(
    misses: Callable[[Array], Array],
    convert: Callable[[Array], Array],
    starts: list[Array],
    bounds: tuple[Sequence[float], Sequence[float]],
    bend: int,
    doubt: Callable[[Array, Array, Array], None],
) -> xr.Dataset:
    """`doubt` judges a fit that settled, by its misses, their influence on it, and its values."""
    from scipy.optimize import least_squares

    tight = {"xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-14, "max_nfev": 500}
    with np.errstate(all="ignore"):
        try:
            tries = [least_squares(misses, x, "cs", bounds, **tight) for x in starts]
        except ValueError:  # a start outside the bounds, or one that gives no finite lengths
            raise WorkbenchError(
                "No curve of this kind comes near these fish. Check their lengths and units."
            ) from None
        best = min(tries, key=lambda each: each.cost)
        values, n = convert(best.x), len(best.fun)
        variance = 2 * best.cost / (n - len(values))
        change = np.array(
            [convert(best.x + 1e-30j * step).imag / 1e-30 for step in np.eye(len(values))]
        ).T
        response = change @ np.linalg.pinv(best.jac.T @ best.jac, rcond=1e-20)
        shape = response @ change.T
        errors, correlation = (
            np.sqrt(variance * np.diag(shape)),
            shape / np.sqrt(np.outer(np.diag(shape), np.diag(shape))),
        )
    inside = (best.x > np.add(bounds[0], 1e-6)) & (best.x < np.subtract(bounds[1], 1e-6))
    converged = bool(best.success and inside.all() and np.isfinite(values).all())
    if not (converged and (errors[:2] < values[:2]).all()):
        cause = "show no levelling off" if best.x[bend] < 1 else "do not settle the curve"
        warn(
            f"These fish {cause}, so linf ({values[0]:.4g}) and k ({values[1]:.3g}) mean little"
            f"{'' if converged else ', and the fit did not converge'}. Use the curve only within the "
            "data, or add younger and older fish."
        )
    else:
        doubt(best.fun, response @ best.jac.T, values)
    names = list(PARAMETERS)[: len(values)]
    found: dict[str, tuple[float, str, str]] = {}
    for name, value, error in zip(names, values, errors, strict=True):
        found[name] = value, *PARAMETERS[name]
        found[f"{name}_se"] = error, PARAMETERS[name][0], f"standard error of {name}"
    found |= {
        "sigma": (np.sqrt(variance), "cm or log", "residual standard deviation"),
        "rss": (2 * best.cost, "cm^2 or log^2", "residual sum of squares"),
        "n": (n, "fish", "fish fitted"),
        "converged": (converged, "1", "whether the fit converged"),
        "iterations": (best.nfev, "1", "steps taken"),
    }
    result = xr.Dataset(
        {name: ((), v, {"units": u, "long_name": text}) for name, (v, u, text) in found.items()}
    )
    attrs = {"units": "1", "long_name": "correlation of the estimates"}
    return result.assign(
        correlation=xr.DataArray(correlation, {"parameter": names, "other": names}, attrs=attrs)
    )
