"""The recruitment that advice assumes."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from workbench._core.errors import GapError, listing, warn
from workbench._core.labels import Frame, Out, check_range, need_variables
from workbench._core.lazy import blockwise
from workbench._core.population import count_unit, within


@blockwise("year", "age")
def mean_recruitment(stock: xr.Dataset, *, years: Sequence[int] | None = None) -> xr.DataArray:
    """The geometric mean of the numbers at the youngest age.

    Parameters
    ----------
    stock : Dataset with `n`
    years : (first, last), optional
        By default all but the last three, which terminal F decides almost alone. Missing recruits
        are left out, with a warning.

    Returns
    -------
    DataArray, in fish.
    """
    need_variables("stock", stock, "cohorts.vpa", "n")
    frame = Frame(("year", "age"), stock=stock["n"])
    labels = frame.labels("year")
    span = (labels[0], labels[max(len(labels) - 4, 0)]) if years is None else years
    chosen = within("The span of recruitment years", span, "year", labels)
    recruits = frame.arrays["stock"].isel(year=chosen, age=0)
    check_range(
        "Recruitment", recruits, above=True, missing=True, fix="Choose years without that cohort."
    )
    logs = np.log(frame.values("stock", "year", "age")[..., chosen, 0])
    missing = np.isnan(logs)
    if missing.all(-1).any():
        raise GapError(f"No recruitment is known from {span[0]} to {span[1]}. Choose other years.")
    if missing.any():
        lacking = labels[chosen][missing.reshape(-1, logs.shape[-1]).any(0)]
        warn(f"Mean recruitment leaves out {listing(lacking)}, whose recruits are missing.")
    mean = np.exp(np.nanmean(logs, -1))
    out = Out(mean, (), count_unit(stock["n"]), "geometric mean recruitment")
    return frame.dataset(recruitment=out)["recruitment"].assign_attrs(years=np.asarray(span))


def with_assumed_recruits(
    stock: xr.Dataset, catch: xr.DataArray, m: xr.DataArray, recruitment: xr.DataArray
) -> xr.Dataset:
    """`n` and `f`, with `recruitment` for the young year classes that have never been caught."""
    if not np.isnan(stock["n"].isel(year=-1).values).any():
        return stock
    core = ("year", "age")
    frame = Frame(core, n=stock["n"], f=stock["f"], catch=catch, m=m, recruitment=recruitment)
    n, f, caught, deaths = (
        frame.values(name, *core, full=True).copy() for name in ("n", "f", "catch", "m")
    )
    assumed = []
    for age in range(min(frame.sizes["year"], frame.sizes["age"] - 2)):
        cohort = np.s_[..., np.arange(-age - 1, 0), np.arange(age + 1)]
        unseen = np.isnan(n[..., -1, [age]]) & (caught[cohort] == 0).all(-1, keepdims=True)
        if unseen.any():
            died_before = deaths[cohort].cumsum(-1) - deaths[cohort]
            alive = frame.values("recruitment")[..., None] * np.exp(-died_before)
            n[cohort], f[cohort] = (
                np.where(unseen, alive, n[cohort]),
                np.where(unseen, 0, f[cohort]),
            )
            assumed.append(frame.labels("year")[-1 - age])
    if assumed:
        warn(
            f"The recruits of {listing(assumed)} have not been caught yet, so nothing tells their "
            "number. The advice gives them the recruitment of the forecast."
        )
    filled = frame.dataset(
        n=Out(n, core, count_unit(stock["n"]), "numbers at the start of the year"),
        f=Out(f, core, "1/year", "fishing mortality"),
    )
    return filled.assign_attrs(stock.attrs)
