"""Effects back on the scale of the catch, and what explains a vessel's power."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import stdtr

from workbench._core.errors import WorkbenchError, listing, warn
from workbench._core.labels import described, need_variables
from workbench.cpue._contrasts import variable


def fishing_power(fit: xr.Dataset, factor: str = "vessel", *, corrected: bool = True) -> xr.Dataset:
    """How many times the reference's catch each vessel takes, in the same place and time.

    Parameters
    ----------
    fit : Dataset
        From `standardise` or `fit_trips`, whose `reference` has a power of 1.
    factor : str
    corrected : bool
        Multiply by exp(−s²/2), since the exponential of an unbiased logarithm is too high on average
        (Laurent 1963). It needs standard errors.

    Returns
    -------
    Dataset
        `power`, its 95 % `lower` and `upper` limits, and `rows`. For the study in annex A of Laurec
        and Pérodou (1987): `se` of the logarithm, `bias` before correction in percent, and
        `bias_share`, squared bias over variance.
    """
    return _unlogged(fit, factor, "effect", "se", corrected, "power", "fishing power")


def apparent_abundance(
    fit: xr.Dataset, factor: str = "stratum", *, corrected: bool = True
) -> xr.Dataset:
    """The median CPUE of the reference vessel in each stratum, with all other factors at their reference.

    Parameters
    ----------
    fit, factor, corrected
        As for `fishing_power`. With the factor "square", `plots.square_map` draws it.

    Returns
    -------
    Dataset as from `fishing_power`, with `abundance` in place of `power`.
    """
    return _unlogged(
        fit, factor, "log_cpue", "log_cpue_se", corrected, "abundance", "apparent abundance"
    )


def _unlogged(
    fit: xr.Dataset, factor: str, value: str, error: str, corrected: bool, name: str, text: str
) -> xr.Dataset:
    needed = [f"{factor}_{value}", *[f"{factor}_{error}"] * corrected]
    need_variables(
        "fit", fit, f"standardise with the factor {factor!r} and standard errors", *needed
    )
    log: Any = fit[needed[0]]
    units = "1" if name == "power" else "CPUE"
    se: Any = fit.get(f"{factor}_{error}", np.nan * log)
    excess = np.expm1(se**2 / 2)
    found = [
        described(np.exp(log - (se**2 / 2 if corrected else 0)), name, units, text),
        described(np.exp(log - 1.96 * se), "lower", units, "lower 95 % limit"),
        described(np.exp(log + 1.96 * se), "upper", units, "upper 95 % limit"),
        described(se, "se", "log", "standard error of the logarithm"),
        described(100 * excess, "bias", "%", "bias without Laurent's correction"),
        described(
            100 * excess / (excess + 2) / np.exp(se**2),
            "bias_share",
            "%",
            "squared bias over variance",
        ),
        described(fit[f"{factor}_rows"], "rows", "1", "rows fitted"),
    ]
    return xr.Dataset({each.name: each for each in found})


def regress_power(
    fit: xr.Dataset, characteristics: pd.DataFrame, factor: str = "vessel"
) -> xr.Dataset:
    """Regress log fishing power on vessel characteristics, weighting each vessel by its data.

    Parameters
    ----------
    fit : Dataset
    characteristics : DataFrame
        One row per vessel, named in the index or in a column `factor`, and a numeric column for each
        characteristic. Take logarithms first for a power law.
    factor : str

    Returns
    -------
    Dataset with `coefficient`, `se` and `p_value` by `term`; `r_squared`; `fitted` and `residual`.
    """
    need_variables("fit", fit, "cpue.standardise", f"{factor}_effect", f"{factor}_weight")
    table = characteristics.set_index(factor) if factor in characteristics else characteristics
    if not table.index.is_unique or any(dtype.kind not in "fiub" for dtype in table.dtypes):
        raise WorkbenchError(
            f"characteristics needs one row for each {factor}, and only numeric columns."
        )
    effect, weight = (fit[f"{factor}_{name}"].to_series() for name in ("effect", "weight"))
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
    root, y = np.sqrt(weight.to_numpy()[known]), effect.to_numpy()
    inverse = np.linalg.pinv(design[known] * root[:, None])
    coefficients = inverse @ (y[known] * root)
    fitted = design @ coefficients
    squares = ((y - fitted)[known] ** 2) @ root**2
    total = (y[known] - np.average(y[known], weights=root**2)) ** 2 @ root**2
    se = np.sqrt((inverse**2).sum(1) * squares / freedom)
    variables = {
        "coefficient": variable("term", coefficients, "log", "effect on log power"),
        "se": variable("term", se, "log", "standard error"),
        "p_value": variable("term", 2 * stdtr(freedom, -np.abs(coefficients / se)), "1", "p-value"),
        "r_squared": variable((), 1 - squares / total, "1", "share of the variance explained"),
        "fitted": variable(factor, fitted, "log", "log power expected"),
        "residual": variable(factor, y - fitted, "log", "log power less that expected"),
    }
    return xr.Dataset(
        variables, {"term": ["intercept", *map(str, table.columns)], factor: fit[factor].values}
    )
