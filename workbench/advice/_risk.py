"""From replicates of an assessment to the risk of a catch, and the errors that matter most."""

from collections.abc import Collection, Mapping

import numpy as np
import xarray as xr

from workbench._core.errors import listing, warn
from workbench._core.labels import described

_MOST_CV = 0.18  # of a catch at age, from sampling


def interval(replicates: xr.DataArray, confidence: float) -> xr.DataArray:
    """The lower limit, the median and the upper limit, along `quantile`."""
    levels = [(1 - confidence) / 2, 0.5, (1 + confidence) / 2]
    return replicates.quantile(levels, "replicate", skipna=False).assign_attrs(replicates.attrs)


def risk_of(catch: xr.DataArray, catch_at_point: xr.DataArray) -> xr.DataArray:
    """The share of replicates in which `catch` takes F over each reference point."""
    # Catch rises with F, so a quota above the catch at a point takes F above that point.
    risk = (catch > catch_at_point * (1 + 1e-9)).mean("replicate")
    return described(risk, "risk", "1", "chance that F exceeds the reference point")


def variance_shares(alone: Mapping[str, xr.DataArray], sampled: Collection[str]) -> xr.Dataset:
    """Each cause's share, from the allowable catch of replicates in which it `alone` varies.

    Twice the sampling would halve the variance from the causes that are `sampled`.
    """
    variances = np.array([float(each.var()) for each in alone.values()])
    share = xr.DataArray(variances / max(variances.sum(), 1e-300), {"cause": list(alone)})
    from_sampling = share.where(share["cause"].isin(list(sampled))).sum()
    gain = 1 - (1 - from_sampling / 2) ** 0.5
    variables = [
        described(share, "variance_share", "1", "share of the variance of the allowable catch"),
        described(gain, "doubling_gain", "1", "narrowing of its interval by twice the sampling"),
    ]
    return xr.Dataset({each.name: each for each in variables})


def warn_of_rare_ages(catch: xr.DataArray) -> None:
    """A share that cannot fall below zero is overstated where it is very uncertain."""
    catch = catch.dropna("replicate", how="all").fillna(0)
    mean = catch.mean("replicate")
    cv = (catch.std("replicate") / mean.where(mean > 0)).fillna(0).median("year")
    if (rare := cv > _MOST_CV).any():
        warn(
            f"The catch at age {listing(cv['age'][rare].values)} has a CV of up to {float(cv.max()):.0%} "
            "in a usual year, from sampling. So uncertain an age tends to be overstated, and its "
            "intervals and its neighbour's are too narrow. Lower plus_age, or sample more of those sizes."
        )
