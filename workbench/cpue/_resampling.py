"""Errors that do not rest on independent, normal residuals."""

import numpy as np
import pandas as pd
import xarray as xr

from workbench._core.errors import (
    MOST_REPLICATES,
    WorkbenchError,
    check_choice,
    check_whole,
    collected_warnings,
    listing,
    warn,
)
from workbench._core.labels import described
from workbench._core.records import MOST_CELLS
from workbench.cpue._logbook import column, model_of
from workbench.cpue._standardise import standardise

_MOST_LEFT_OUT = 5000


def resample(
    fit: xr.Dataset,
    table: pd.DataFrame,
    *,
    method: str = "bootstrap",
    unit: str | None = None,
    replicates: int = 200,
    seed: int | np.random.Generator = 0,
) -> xr.Dataset:
    """Fit again and again on resampled data, by the bootstrap or the jackknife.

    Parameters
    ----------
    fit, table
        As for `residuals`.
    method : {"bootstrap", "jackknife"}
        Draw units with replacement, or leave out one at a time.
    unit : str, optional
        The column of what is independent, such as the trip or the vessel. By default each row is.
    replicates, seed
        For the bootstrap. At most 100,000 replicates, and 250 million replicates × levels.

    Returns
    -------
    Dataset
        `<factor>_se` of each effect against the mean of its levels, for each factor but `unit`. With
        years also `index_se` (log), and the `index` of each `replicate`. A replicate that lacks a
        level does not count for it; `failed` counts those that could not be fitted at all. In a
        delta model, a replicate's year with no catch has an `index` of 0, which `index_se` leaves out.
    """
    check_choice("method", method, ["bootstrap", "jackknife"])
    check_whole("replicates", replicates, 2, MOST_REPLICATES)
    model, rng = model_of(fit), np.random.default_rng(seed)
    units = (
        np.arange(len(table))
        if unit is None
        else pd.factorize(column(table, unit), sort=True, use_na_sentinel=False)[0]
    )
    count = units.max() + 1
    if method == "jackknife" and not 2 < count <= _MOST_LEFT_OUT:
        raise WorkbenchError(
            f"The jackknife takes 3 to {_MOST_LEFT_OUT} units, not {count}. Choose a `unit`."
        )
    logs: dict[str, xr.DataArray] = {
        f"{name}_se": fit[f"{name}_effect"]
        for name in map("_".join, model["factors"])
        if name != unit
    }
    logs |= {"index_se": _log_index(fit)} if "index" in fit else {}
    if method == "bootstrap":
        levels = sum(log.size for log in logs.values())
        check_whole("replicates × levels", int(replicates) * levels, 0, MOST_CELLS)
    draws = {
        name: np.full((count if method == "jackknife" else replicates, log.size), np.nan)
        for name, log in logs.items()
    }
    no_catch = np.zeros(draws["index_se"].shape if "index" in fit else 0, bool)
    failed = 0
    for i in range(count if method == "jackknife" else replicates):
        times = (
            np.arange(count) != i
            if method == "jackknife"
            else np.bincount(rng.integers(count, size=count), minlength=count)
        )
        try:
            with collected_warnings():
                again = standardise(
                    table.iloc[np.repeat(np.arange(len(table)), times[units])],
                    **model,
                    errors="none",
                )
        except WorkbenchError:
            failed += 1
            continue
        for name, log in logs.items():
            effect = f"{name.removesuffix('_se')}_effect"
            values = _log_index(again) if name == "index_se" else again[effect]
            change = values.to_series().reindex(log[log.dims[0]].values) - log.values
            draws[name][i] = change - change.mean()
        if "index" in fit:
            no_catch[i] = again["index"].to_series().reindex(fit["year"].values) == 0
    if failed:
        warn(
            f"{failed} replicates could not be fitted, and were left out. Choose a smaller `unit`."
        )
    result = xr.Dataset(
        {"failed": ((), failed, {"units": "1", "long_name": "replicates that failed"})}
    )
    for name, log in logs.items():
        changes = pd.DataFrame(draws[name])
        se = changes.std() if method == "bootstrap" else changes.std(ddof=0) * np.sqrt(count - 1)
        result[name] = described(
            log.copy(data=se.to_numpy()), name, "log", f"{method} standard error"
        )
    if "index" in fit:
        index = xr.DataArray(np.exp(draws["index_se"]), dims=("replicate", "year")) * fit["index"]
        index = index.where(~no_catch, 0)
        if (rare := no_catch.any(0) & (fit["index"].values > 0)).any():
            warn(
                f"Some replicates have no catch in {listing(fit['year'].values[rare])}. Their index of "
                "0 has no logarithm, so index_se is too small there: use the quantiles of `index`."
            )
        result["index"] = described(
            index, "index", fit["index"].attrs["units"], "standardised CPUE"
        )
    return result


def _log_index(fit: xr.Dataset) -> xr.DataArray:
    return xr.ufuncs.log(fit["index"].where(fit["index"] > 0))
