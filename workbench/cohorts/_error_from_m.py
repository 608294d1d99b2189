"""What a wrong natural mortality does to one cohort (Mesnil 1980, table 2 and figure 5)."""

import numpy as np
import pandas as pd
import xarray as xr

from workbench._core.errors import WorkbenchError
from workbench._core.labels import (
    Frame,
    Out,
    Values,
    as_axis,
    check_consecutive,
    check_range,
    described,
)
from workbench._core.population import caught_share, check_biology, check_terminal_f
from workbench.cohorts._steps import exact_f, step_back

_MOST_RATE = 20  # per year; no fish stock dies faster, so more is a slip


def error_from_m(
    f: Values, *, m: Values, assumed_m: Values, terminal_f: Values | None = None
) -> xr.Dataset:
    """The errors of a cohort analysis that assumes the wrong M, on a simulated cohort.

    The true F and M give the catches, C = N F (1 − e^−Z) / Z with Z = F + M. These are analysed
    backwards with `assumed_m`, and each error is 100 (estimate / truth − 1). Too high an M gives
    too low an F, so where fishing is heavy their sum Z is nearly right, though N is not.

    Parameters
    ----------
    f : list or DataArray (..., age)
        The true fishing mortality per year. A list is for ages 0, 1, 2 and so on.
    m : float, list by age or DataArray
        The true natural mortality per year.
    assumed_m : float, list or DataArray
        The values of M to try. A list becomes a dimension; to vary M by age, give a DataArray.
    terminal_f : float or list, optional
        The F at the last age from which the analysis starts; by default the true one. With a list
        the errors are the mean over those starts, as in Mesnil's figure, which takes 0.2 to 0.6.

    Returns
    -------
    Dataset by `age`
        `z`, the true total mortality; and `z_error`, `f_error` and `n_error`, in percent.
        `f_error` is NaN at an age that is not fished.

    Notes
    -----
    Figure 5 of Mesnil (1980) is `z_error` against `z`. Checked against his tables 2 and 4.

    Examples
    --------
    >>> found = error_from_m([0.4, 0.4, 0.4], m=0.2, assumed_m=0.3, terminal_f=0.3)
    >>> found["n_error"].values.round(1).tolist()
    [33.3, 33.3, 33.3]
    """
    if not isinstance(f, xr.DataArray | pd.Series) and np.ndim(f) == 1:
        f = xr.DataArray(np.asarray(f), {"age": np.arange(np.size(f))})
    tried = assumed_m if isinstance(assumed_m, pd.Series) else as_axis("assumed_m", assumed_m)
    frame = Frame(("age",), f=f, m=m, assumed_m=tried)
    check_consecutive("f", "age", frame.labels("age"))
    for name in ("f", "assumed_m"):
        check_range(name, frame.arrays[name], high=_MOST_RATE, fix="Give a rate per year.")
    check_biology(frame)
    true_f, true_m, assumed = (frame.values(name, "age", full=True) for name in frame.arrays)
    if (true_f[..., -1] == 0).any():
        raise WorkbenchError(
            "f is 0 at the last age, so no catch starts the cohort. Drop that age."
        )
    z = true_f + true_m
    true_n = np.exp(z - z.cumsum(-1))
    catch = true_n * caught_share(true_f, true_m)

    # The starts run along a new first axis, over which the estimates are averaged.
    start = true_f[None, ..., -1]
    if terminal_f is not None:
        starts = as_axis("terminal_f", terminal_f)
        if starts.dims not in ((), ("terminal_f",)):
            raise WorkbenchError("terminal_f is one number, or a plain list to average over.")
        check_range("terminal_f", starts, above=True)
        check_terminal_f(starts)
        start = starts.values.reshape(-1, *[1] * len(frame.shape)) + 0 * start
    last = catch[..., -1] / caught_share(start, assumed[..., -1])
    earlier = np.broadcast_to(catch, (len(start), *catch.shape))[..., :-1]
    n, found = step_back(earlier, assumed[..., :-1], last, exact_f)
    n = np.concatenate([n, last[..., None]], -1).mean(0)
    found = np.concatenate([found, start[..., None]], -1).mean(0)

    fished = np.where(true_f > 0, true_f, np.nan)
    dying = np.where(z > 0, z, np.nan)
    errors = frame.dataset(
        z_error=Out(100 * ((found + assumed) / dying - 1), ("age",), "%", "error in Z"),
        f_error=Out(100 * (found / fished - 1), ("age",), "%", "error in F"),
        n_error=Out(100 * (n / true_n - 1), ("age",), "%", "error in numbers"),
    )
    total = frame.arrays["f"] + frame.arrays["m"]
    return errors.assign(z=described(total, "z", "1/year", "true total mortality"))
