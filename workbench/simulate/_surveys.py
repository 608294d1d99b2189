"""Surveys of a stock whose truth is known."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError
from workbench._core.labels import described, need_variables

_FLEETS = {
    "recruit survey": (0, 1, 0.75),
    "adult survey": (1, 4, 0.0),
    "longline CPUE": (3, 4, 0.5),
}


def survey_indices(
    truth: xr.Dataset,
    *,
    fleets: Mapping[str, tuple[int, int, float]] = _FLEETS,
    sd: float = 0.2,
    seed: int | np.random.Generator = 1983,
) -> xr.DataArray:
    """Simulate indices at age for tuning: a constant share of the fish alive, with lognormal error.

    Parameters
    ----------
    truth : Dataset
        With `n`, `f` and `m`, as from `yellowfin_fishery`.
    fleets : dict
        For each name, its first age, its last age and its time of year from 0 to 1.
    sd : float
        Of the logarithm.
    seed : int or Generator

    Returns
    -------
    DataArray (fleet, year, age), as from `io.read_tuning`.
    """
    need_variables("truth", truth, "simulate.yellowfin_fishery", "n", "f", "m")
    if not sd >= 0:
        raise WorkbenchError(f"sd must be 0 or more, not {sd}.")
    first, last, time = (
        xr.DataArray(list(each), {"fleet": list(fleets)})
        for each in zip(*fleets.values(), strict=True)
    )
    alive = truth["n"] * np.exp(-time * (truth["f"] + truth["m"]))
    index = 1e-4 * alive.where((truth["age"] >= first) & (truth["age"] <= last)).transpose(
        "fleet", ...
    )
    index = index * np.random.default_rng(seed).lognormal(0, sd, index.shape)
    return described(index, "index", "1", "simulated abundance index").assign_coords(
        start=time, end=time
    )
