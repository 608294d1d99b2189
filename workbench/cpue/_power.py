"""Effects back on the scale of the catch."""

from typing import Any

import numpy as np
import xarray as xr

from workbench._core.labels import described, need_variables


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
