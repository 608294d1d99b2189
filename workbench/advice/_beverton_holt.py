"""Yield per recruit with one F at all ages, and growth by formula."""

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError
from workbench._core.labels import Frame, Out, Values, as_axis, check_range


def beverton_holt_yield(
    f: Values,
    first_capture_age: Values,
    *,
    m: Values,
    winf: Values,
    k: Values,
    t0: Values = 0.0,
    recruit_age: Values = 0.0,
    last_age: Values = np.inf,
) -> xr.DataArray:
    """Beverton and Holt's (1957) yield per recruit; two lists give the grid of its isopleths.

    Y/R = F winf e^(−M (tc − tr)) Σ_n U_n e^(−n k (tc − t0)) (1 − e^(−(Z + n k)(tλ − tc))) / (Z + n k),
    with U = 1, −3, 3, −1.

    Parameters
    ----------
    f, first_capture_age : float, list or DataArray
        Fishing mortality, and the age tc from which it applies in full.
    m, winf, k, t0 : float or DataArray
        Natural mortality, and von Bertalanffy growth in weight: winf (1 − e^(−k (t − t0)))³ kg.
    recruit_age, last_age : float or DataArray
        The ages tr at which recruits are counted, and tλ at which fish leave.

    Returns
    -------
    DataArray in kg per recruit.

    Notes
    -----
    Checked against numerical integration.
    """
    frame = Frame(
        (),
        f=as_axis("f", f),
        first_capture_age=as_axis("first_capture_age", first_capture_age),
        m=m,
        winf=winf,
        k=k,
        t0=t0,
        recruit_age=recruit_age,
        last_age=last_age,
    )
    for name in ("f", "first_capture_age", "m", "winf", "k", "recruit_age"):
        check_range(name, frame.arrays[name], above=name in ("m", "winf", "k"))
    rate, first, deaths, top, growth, zero, young, old = (
        frame.values(name)[..., None] for name in frame.arrays
    )
    if not ((first >= np.maximum(young, zero)) & (first <= old)).all():
        raise WorkbenchError(
            "first_capture_age must lie from recruit_age and t0 up to last_age. Correct it."
        )
    n = np.arange(4)
    decay = rate + deaths + n * growth
    terms = (
        np.array([1, -3, 3, -1])
        * np.exp(-n * growth * (first - zero))
        * -np.expm1(-decay * (old - first))
        / decay
    )
    ypr = (rate * top * np.exp(-deaths * (first - young)) * terms).sum(-1)
    return frame.dataset(ypr=Out(ypr, (), "kg", "yield per recruit"))["ypr"]
