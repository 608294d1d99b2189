"""What explains a vessel's power (Laurec and Pérodou 1987, III-3)."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import stdtr, stdtrit

from workbench._core.errors import WorkbenchError, check_choice, listing, warn
from workbench._core.labels import Array, need_variables
from workbench.cpue._contrasts import Variables, variable

_MOST_CORRELATED = 5000  # vessels; the work grows as their cube


def regress_power(
    fit: xr.Dataset,
    characteristics: pd.DataFrame,
    factor: str = "vessel",
    *,
    weighting: str = "errors",
) -> xr.Dataset:
    """Regress log fishing power on vessel characteristics: effect = X β + scatter + error.

    The scatter is how far vessels truly stray from the line, with one variance τ² for all. The error
    is that of estimating each power, whose covariance Σ comes from `fit`: vessels that fished in the
    same years share the errors of those years. β is by generalised least squares, with the covariance
    τ² I + Σ, and τ by restricted maximum likelihood.

    Parameters
    ----------
    fit : Dataset
        From `standardise` or `fit_trips`.
    characteristics : DataFrame
        One row per vessel, named in the index or in a column `factor`, and a numeric column for each
        characteristic. Take logarithms first for a power law.
    factor : str
        The factor whose effects are explained.
    weighting : {"errors", "rows"}
        "rows" weights each vessel by its data alone, as version 0.1.0 did. That takes all the scatter
        for error, so its standard errors are too small.

    Returns
    -------
    Dataset
        By `term`: `coefficient` (log power per unit), `se`, 95 % `lower` and `upper`, and `p_value`.
        By vessel: `fitted` and `residual` log power. Also `r_squared` and, but with "rows", `scatter`
        (τ) and `estimation_error` (the root mean square error of a log power).

    Examples
    --------
    >>> import workbench as wb
    >>> trips = wb.simulate.creeping_fleet()
    >>> fit = wb.cpue.standardise(trips, catch="catch", effort="days", factors=["vessel", "year"])
    >>> engines = np.log(trips.groupby("vessel")[["horsepower"]].first())
    >>> round(float(regress_power(fit, engines)["coefficient"].sel(term="horsepower")), 1)
    0.6

    Notes
    -----
    Laurec and Pérodou (1987, III-3) note that the error is mostly the smaller part. Checked against
    statsmodels' GLS, and by the coverage of simulated truth.
    """
    check_choice("weighting", weighting, ["errors", "rows"])
    need_variables("fit", fit, "cpue.standardise", f"{factor}_effect", f"{factor}_weight")
    if fit[f"{factor}_effect"].ndim > 1:
        raise WorkbenchError("This takes one fit from cpue.standardise. Select one group of `by`.")
    table = characteristics.set_index(factor) if factor in characteristics else characteristics
    if not table.index.is_unique or any(dtype.kind not in "fiub" for dtype in table.dtypes):
        raise WorkbenchError(
            f"characteristics needs one row for each {factor}, and only numeric columns."
        )
    effect = fit[f"{factor}_effect"].to_series()
    design = np.column_stack([np.ones(len(effect)), table.reindex(effect.index).to_numpy(float)])
    known = np.isfinite(design).all(1) & effect.notna().to_numpy()
    freedom = known.sum() - design.shape[1]
    if freedom < 1 or np.linalg.matrix_rank(design[known]) < design.shape[1]:
        raise WorkbenchError(
            f"Only {known.sum()} of {listing(effect.index)} have a power and all characteristics, or "
            "one characteristic repeats another. Check the names, or use fewer columns."
        )
    if not known.all():
        warn(
            f"Left out for lack of a power or a characteristic: {factor} {listing(effect.index[~known])}."
        )
    x, y, vessels = design[known], effect.to_numpy()[known], fit.isel({factor: known})
    found: Variables = {}
    if weighting == "rows":
        variance = 1 / vessels[f"{factor}_weight"].values
        coefficients, solver, squares = _weighted_fit(x, y, variance)
        se = np.sqrt(solver**2 @ variance * squares / freedom)
    else:
        errors, axes, of_reference = _estimation_errors(vessels, factor)
        if axes is not None:  # along these axes the errors are independent
            x, y, of_reference = axes.T @ x, axes.T @ y, axes.T @ of_reference
        scatter = _scatter(x, y, errors)
        variance = errors + scatter**2
        coefficients, solver, squares = _weighted_fit(x, y, variance)
        squared = solver**2 @ variance
        squared[0] += solver[0] @ of_reference
        se = np.sqrt(np.maximum(squared, 0))
        typical = np.sqrt(errors.mean())
        found["scatter"] = variable((), scatter, "log", "true scatter about the regression")
        found["estimation_error"] = variable((), typical, "log", "typical error of a log power")
    total, half = _weighted_fit(x[:, :1], y, variance)[2], stdtrit(freedom, 0.975) * se
    fitted = design @ coefficients
    found = {
        "coefficient": variable("term", coefficients, "log", "effect on log power"),
        "se": variable("term", se, "log", "standard error"),
        "lower": variable("term", coefficients - half, "log", "lower 95 % limit"),
        "upper": variable("term", coefficients + half, "log", "upper 95 % limit"),
        "p_value": variable("term", 2 * stdtr(freedom, -np.abs(coefficients / se)), "1", "p-value"),
        "r_squared": variable(
            (), 1 - squares / total if total else np.nan, "1", "share of the variance explained"
        ),
        "fitted": variable(factor, fitted, "log", "log power expected"),
        "residual": variable(factor, effect.values - fitted, "log", "log power less that expected"),
    } | found
    return xr.Dataset(
        found, {"term": ["intercept", *map(str, table.columns)], factor: fit[factor].values}
    )


def _weighted_fit(x: Array, y: Array, variance: Array) -> tuple[Array, Array, float]:
    """The coefficients, the matrix that gives them from y, and the weighted sum of squares."""
    root = variance**-0.5
    solver = np.linalg.pinv(x * root[:, None]) * root
    coefficients = solver @ y
    return coefficients, solver, float((y - x @ coefficients) ** 2 @ (1 / variance))


def _estimation_errors(fit: xr.Dataset, factor: str) -> tuple[Array, Array | None, Array]:
    """The eigenvalues and eigenvectors of a covariance S, and c, with Σ = S + (c 1ᵀ + 1 cᵀ) / 2.

    Only c depends on the reference. It moves all vessels alike, and so only the intercept.
    """
    if not np.isfinite(fit["sigma"]):
        raise WorkbenchError(
            "The fit has no residuals, so the errors of its effects are not known. Use fewer "
            "factors, or weighting='rows'."
        )
    count, least = fit.sizes[factor], 1e-16  # exact data have no error at all
    if f"{factor}_shared_error" not in fit or count > _MOST_CORRELATED:
        cure = (
            "Fit with errors='full'." if count <= _MOST_CORRELATED else "Regress fewer at a time."
        )
        warn(
            f"The errors of {factor} are taken as independent. If the fleet changed over the years, "
            f"they are not, and the standard errors are too small. {cure}"
        )
        own = float(fit["sigma"]) ** 2 / fit[f"{factor}_weight"].values
        return np.maximum(own, least), None, np.zeros(count)
    shared = np.nan_to_num(fit[f"{factor}_shared_error"].transpose(factor, ...).values)
    shared = shared - shared.mean(0)
    own = fit[f"{factor}_own_error"].values ** 2
    covariance = shared @ shared.T + np.diag(own)
    if not own.any():  # they sum to 0, so their mean would seem exact
        covariance += np.trace(covariance) / count**2
    errors, axes = np.linalg.eigh(covariance)
    of_reference = fit[f"{factor}_se"].values ** 2 - np.diag(covariance)
    return np.maximum(errors, least), axes, of_reference


def _scatter(x: Array, y: Array, errors: Array) -> float:
    """The τ of the greatest restricted likelihood."""
    from scipy.optimize import minimize_scalar  # slow to import

    def misfit(scatter: float) -> float:
        variance = errors + scatter**2
        volume = np.linalg.slogdet(x.T / variance @ x)[1]
        return float(np.log(variance).sum() + volume + _weighted_fit(x, y, variance)[2])

    # The likelihood can have two peaks, so a coarse search comes first.
    widest = 2 * np.sqrt(_weighted_fit(x, y, np.ones(len(y)))[2]) + 1e-8
    tried = np.append(0, np.geomspace(widest / 1e4, widest, 20))
    best = int(np.argmin([misfit(each) for each in tried]))
    bounds = tried[max(best - 1, 0)], tried[min(best + 1, len(tried) - 1)]
    found = minimize_scalar(misfit, bounds=bounds, method="bounded", options={"xatol": 1e-8})
    return float(found.x) if found.fun < misfit(0) else 0.0
