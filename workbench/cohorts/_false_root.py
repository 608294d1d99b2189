"""How Newton's method can solve the catch equation wrongly (Mesnil 1980, figures 3 and 4)."""

import numpy as np
import xarray as xr

from workbench._core.errors import warn
from workbench._core.labels import Array, Frame, Out, Values, as_axis, check_range, described
from workbench.cohorts._steps import exact_f

_MOST_STEPS = 100
_TOLERANCE = 1e-10


def false_root(ratio: Values, *, m: Values, start: Values = 2.0, trace: bool = False) -> xr.Dataset:
    """Solve one step back along a cohort by Mesnil's iteration, and see which root it finds.

    With Z = F + M, the survivors over the catch are r = Z e^−Z / (F (1 − e^−Z)) (eq. 9), which one
    F alone satisfies. Cleared of its fraction this is f(F) = r F − (r F + Z) e^−Z = 0 (eq. 25),
    which F = −M satisfies too, whatever r is. Newton's method on it (eq. 26),
    F ← (r F² + Z F + M) e^−Z / (r + (r F + Z − r − 1) e^−Z), can end at either root.

    This is for teaching, and for checking old programs. `vpa` and `analyse_cohort` solve a form
    that has no false root.

    Parameters
    ----------
    ratio : float, list or DataArray
        r, the fish left at the end of a year over the year's catch. A list becomes a dimension.
    m : float, list or DataArray
        Natural mortality per year.
    start : float, list or DataArray
        The first guess at F, per year. Mesnil advises 1.5 or 2.
    trace : bool
        Also give `f_trace`, F at each `iteration`.

    Returns
    -------
    Dataset
        `f`, the true root; `f_reached`, where the iteration ends, or NaN with a warning if it does
        not; `is_false`, whether that is −M; `converged` and `iterations`. Along `trial_f`,
        the curves of his figures 3 and 4: `residual`, which is f(F), and `survivor_ratio`, the r
        that each positive F gives.

    Notes
    -----
    Mesnil (1980), equations 9 and 24 to 26. Checked against the cohort of his table 1.

    Examples
    --------
    >>> found = false_root(1.0, m=0.2, start=[0.01, 2.0])
    >>> found["f_reached"].values.round(3).tolist()
    [-0.2, 0.639]
    """
    given = {"ratio": ratio, "m": m, "start": start}
    frame = Frame((), **{name: as_axis(name, value) for name, value in given.items()})
    check_range("ratio", frame.arrays["ratio"], above=True)
    check_range("m", frame.arrays["m"])
    check_range("start", frame.arrays["start"], -np.inf)
    path, steps, converged = _newton(*(frame.values(name, full=True) for name in given))
    if not converged.all():
        where = f" at {frame.where(~converged)}" if frame.batch else ""
        warn(f"The iteration found no root{where}, so f_reached is NaN. Start nearer to f.")
    reached = np.where(converged, path[..., -1], np.nan)
    curves = _curves(frame.arrays["ratio"], frame.arrays["m"])
    result = frame.dataset(
        {"iteration": np.arange(path.shape[-1])} if trace else None,
        f_reached=Out(reached, (), "1/year", "F at which the iteration ends"),
        is_false=Out(reached < 1e-8 - frame.values("m"), (), "1", "whether that is −M"),
        converged=Out(converged, (), "1", "whether the iteration found a root"),
        iterations=Out(steps, (), "1", "steps taken"),
        **({"f_trace": Out(path, ("iteration",), "1/year", "F at each step")} if trace else {}),
    )
    result = result.assign(curves)
    for name, text in {
        "ratio": ("1", "survivors over catch"),
        "m": ("1/year", "natural mortality"),
    }.items():
        if name not in result.coords:
            result.coords[name] = described(frame.arrays[name], name, *text)
    return result


def _newton(r: Array, m: Array, f: Array) -> tuple[Array, Array, Array]:
    """F at each step of equation 26 (..., iteration), the steps taken, and whether it settled."""
    path, steps, settled = [f], np.zeros(f.shape, int), np.zeros(f.shape, bool)
    with np.errstate(all="ignore"):  # a flat tangent throws F far away
        for _ in range(_MOST_STEPS):
            moving = ~settled & np.isfinite(f)
            if not moving.any():
                break
            z = f + m
            new = (r * f**2 + z * f + m) * np.exp(-z) / (r + (r * f + z - r - 1) * np.exp(-z))
            settled = settled | (np.abs(new - f) < _TOLERANCE)
            f, steps = np.where(moving, new, f), steps + moving
            path.append(f)
    return np.stack(path, -1), steps, settled


def _curves(ratio: xr.DataArray, m: xr.DataArray) -> xr.Dataset:
    """The true root and the two curves, none of which depends on the start."""
    frame = Frame((), ratio=ratio, m=m)
    root = exact_f(1 / frame.values("ratio"), frame.values("m"))
    r, natural = frame.values("ratio")[..., None], frame.values("m")[..., None]
    trial = np.linspace(-natural.max() - 0.15, max(1.25 * root.max(), 1), 401)
    z, positive = trial + natural, np.where(trial > 0, trial, np.nan)
    survivors = (positive + natural) / (positive * np.expm1(positive + natural))
    return frame.dataset(
        {"trial_f": trial},
        f=Out(root, (), "1/year", "fishing mortality"),
        residual=Out(r * trial - (r * trial + z) * np.exp(-z), ("trial_f",), "1", "f(F)"),
        survivor_ratio=Out(survivors, ("trial_f",), "1", "survivors over catch"),
    )
