"""One cohort at a time, in steps of any length (Mesnil 1980, part I)."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, listing, warn
from workbench._core.labels import Array, Frame, Out, Values, as_array, check_range
from workbench._core.population import caught_share, check_biology, check_terminal_f
from workbench.cohorts._steps import step_back, step_of

_MOST_GROWTH = 4  # of an error in the recruits, which are seldom known to 1 %


def _frame(catch: Values, dim: str, **others: Values) -> Frame:
    if not isinstance(catch, xr.DataArray) and np.ndim(catch) == 1:
        catch = xr.DataArray(
            np.asarray(catch, dtype=float), {dim: np.arange(np.size(catch))}, [dim]
        )
    along = as_array("catch", catch).coords.get(dim)
    along = None if along is None else along.sortby(dim)
    frame = Frame(
        (dim,), catch=catch, **{name: as_array(name, each, along) for name, each in others.items()}
    )
    check_range("catch", frame.arrays["catch"])
    check_range("duration", frame.arrays["duration"], above=True)
    check_biology(frame)
    return frame


def _labelled(frame: Frame, dim: str, n: Array, f: Array, **more: Out) -> xr.Dataset:
    return frame.dataset(
        n=Out(n, (dim,), "fish", "numbers at the start of the step"),
        f=Out(f / frame.values("duration", dim), (dim,), "1/year", "fishing mortality"),
        **more,
    )


def analyse_cohort(
    catch: Values,
    *,
    m: Values,
    terminal_f: Values | None = None,
    exploitation_rate: Values | None = None,
    survivors: Values | None = None,
    extinct: bool = False,
    duration: Values = 1.0,
    method: str = "exact",
    timing: float | Sequence[float] = 0.5,
    dim: str = "age",
) -> xr.Dataset:
    """Rebuild one cohort backwards from its catches.

    Parameters
    ----------
    catch : list or DataArray (..., age)
        Numbers caught in each step, in the order of the labels of `dim`.
    m, duration : float, list or DataArray
        Natural mortality per year, and the length of each step in years.
    terminal_f, exploitation_rate, survivors : float or DataArray
        One way to start: F in the last step; E = F / Z there (eq. 11); or the fish left after it.
    extinct : bool
        The last catch sums this cohort until none is left, so N = C Z / F (eq. 13). That is not the
        usual plus group, which sums several cohorts.
    method : {"exact", "pope"}
    timing : float or (k1, k2)
        For Pope, when in the step the catch is taken (eq. 18); or Chevalier's weights of fishing
        before and after natural deaths (eq. 22), which come to k2 / (k1 + k2).
    dim : str

    Returns
    -------
    Dataset
        `n` and `f`; Fry's `virtual_population` V, the catch still to come; and Gulland's
        `exploitation` V / N, which obeys his recursion (eqs. 14 and 15).

    Notes
    -----
    Checked against Mesnil's (1980) tables, and on simulated cohorts with unequal steps.
    """
    starts = {
        "terminal_f": terminal_f,
        "exploitation_rate": exploitation_rate,
        "survivors": survivors,
    }
    given = {name: value for name, value in starts.items() if value is not None}
    if len(given) != 1 or (extinct and survivors is not None):
        raise WorkbenchError(
            f"Start the cohort with one of {listing(starts)}; an extinct one has no survivors."
        )
    step, frame = step_of(method, timing), _frame(catch, dim, m=m, duration=duration, **given)
    (name,) = given
    caught, length, rate = (
        frame.values(each, dim, full=True) for each in ("catch", "duration", "m")
    )
    deaths, start = rate * length, frame.values(name, full=True)
    check_range(
        name, frame.arrays[name], 0, 1 - 1e-9 if name == "exploitation_rate" else np.inf, above=True
    )
    if name == "survivors":
        n, f = step_back(caught, deaths, start, step)
    else:
        start = start if name == "terminal_f" else rate[..., -1] * start / (1 - start)
        check_terminal_f(frame.label(start))
        if (caught[..., -1] == 0).any():
            raise WorkbenchError(
                "A cohort cannot start from a zero catch. Drop that step, or give survivors."
            )
        last_f = start * length[..., -1]
        last = caught[..., -1] / (
            start / (start + rate[..., -1]) if extinct else caught_share(last_f, deaths[..., -1])
        )
        n, f = step_back(caught[..., :-1], deaths[..., :-1], last, step)
        n, f = np.concatenate([n, last[..., None]], -1), np.concatenate([f, last_f[..., None]], -1)
    virtual = np.cumsum(caught[..., ::-1], -1)[..., ::-1]
    return _labelled(
        frame,
        dim,
        n,
        f,
        virtual_population=Out(virtual, (dim,), "fish", "catch from this step on"),
        exploitation=Out(virtual / n, (dim,), "1", "share of the fish that will be caught"),
    )


def project_cohort(
    catch: Values, *, m: Values, recruits: Values, duration: Values = 1.0, dim: str = "age"
) -> xr.Dataset:
    """Run one cohort forwards from its first numbers, taking out each catch.

    An error in `recruits` grows by exp(ΣF) on the way, which is why cohorts are analysed backwards.
    It warns where that is over 4 times.

    Parameters
    ----------
    catch, m, duration, dim
        As for `analyse_cohort`.
    recruits : float or DataArray

    Returns
    -------
    Dataset with `n` and `f`: NaN, with a warning, once a catch is more than the fish left.
    """
    frame = _frame(catch, dim, m=m, duration=duration, recruits=recruits)
    check_range("recruits", frame.arrays["recruits"], above=True)
    caught, deaths = (
        frame.values("catch", dim, full=True),
        frame.values("m", dim) * frame.values("duration", dim),
    )
    n, f = np.empty((2, *caught.shape))
    alive, deaths = frame.values("recruits"), np.broadcast_to(deaths, caught.shape)
    for i in range(caught.shape[-1]):
        share = caught[..., i] / alive
        # The share caught is concave in F, so Newton's method climbs to the root from below.
        rate = -np.log1p(-np.where(share < 1, share, np.nan))
        for _ in range(100):
            with np.errstate(invalid="ignore"):  # NaN once the fish have run out
                taken = caught_share(rate + 1e-30j, deaths[..., i])
            change = (share - taken.real) / (taken.imag * 1e30)
            rate = rate + change
            if not (np.abs(change) > 1e-13 * rate).any():
                break
        n[..., i], f[..., i], alive = alive, rate, alive * np.exp(-rate - deaths[..., i])
    if (short := np.isnan(f) & np.isfinite(n)).any():
        warn(f"The catch is more than the fish left at {frame.where(short, dim)}. Raise recruits.")
    elif (shaky := (growth := np.exp(f.cumsum(-1) - f)) > _MOST_GROWTH).any():
        warn(
            f"An error in recruits, or in the early catches, grows up to {growth.max():.0f} times on "
            f"its way to {frame.where(shaky, dim)}. Work backwards with analyse_cohort if you can."
        )
    return _labelled(frame, dim, n, f)
