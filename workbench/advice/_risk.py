"""From replicates of an assessment to the risk of a catch, and the errors that matter most."""

from collections.abc import Collection, Mapping

import numpy as np
import xarray as xr

from workbench._core.labels import described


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
