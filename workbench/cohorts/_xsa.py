"""Extended Survivors Analysis (Shepherd 1999)."""

from collections.abc import Sized

import numpy as np
import xarray as xr

from workbench._core.errors import (
    MOST_YEARS,
    WorkbenchError,
    check_choice,
    check_number,
    check_whole,
    listing,
    warn,
)
from workbench._core.labels import Frame, Out, Values, check_range
from workbench._core.lazy import blockwise
from workbench._core.population import caught_share, count_unit
from workbench.cohorts._fixed_point import convergence_outputs, settle, trace_outputs
from workbench.cohorts._indices import check_used, fleet_frame, padded, taper_weights
from workbench.cohorts._plus_group import with_empty_plus_group
from workbench.cohorts._steps import before_gaps
from workbench.cohorts._survivors import Survivors
from workbench.cohorts._vpa import stock_dataset, warn_of_extreme_f

_STALE = 2  # years

_POPE_WITHIN, _POPE_ALONG = 0.02, 0.03  # in one year, and along a cohort


@blockwise("year", "age", "fleet")
def xsa(
    catch: xr.DataArray,
    indices: xr.DataArray | xr.Dataset,
    *,
    m: Values,
    q_plateau_age: int | None = None,
    shrinkage_se: Values | None = 1.5,
    shrinkage_years: int = 5,
    shrinkage_ages: int = 3,
    min_se: float = 0.3,
    power_age: int | None = None,
    population_shrinkage: bool = False,
    taper_years: int | None = None,
    taper_power: float = 3,
    method: str = "pope",
    plus_group: bool = True,
    tolerance: float = 1e-11,
    max_iterations: int = 2000,
    trace: bool = False,
    gaps: bool = False,
    carry_plus_group: bool = False,
) -> xr.Dataset:
    """Estimate each cohort's survivors from abundance indices, in place of guessing terminal F.

    Each index value, over its catchability, estimates the numbers in its cell, and so the cohort's
    survivors. Those are averaged with weights taper / (s² exp(ΣF)), the stock is rebuilt, and the
    catchabilities are fitted again, until nothing moves.

    Parameters
    ----------
    catch : DataArray (..., year, age)
    indices : DataArray (..., fleet, year, age)
        From `io.read_tuning`, `join_indices` or `cpue.standardise(..., by="age")`. Values that are
        not positive, are in the plus group, or lie outside the catch's years are not used.
    m : float, list by age, or DataArray
    q_plateau_age : int, optional
        Older ages share its catchability. By default the last true age but one.
    shrinkage_se : float, DataArray or None
        Survivors are pulled toward those that a mean F would give, with this standard error.
    shrinkage_years, shrinkage_ages : int
        That mean is over the years before the last, or the ages below the last true one.
    min_se : float
        The least standard error that a fleet is credited with.
    power_age : int, optional
        Up to this age, ln N is a fitted line in ln index.
    population_shrinkage : bool
        Also pull those ages' survivors toward the mean numbers of the next age.
    taper_years, taper_power : optional
        A year d years back has the weight (1 − (d / taper_years)^power)^power.
    method : {"pope", "exact"}
        Pope's approximation, as in FLXSA, or the catch equation itself. The first warns where it is
        over 2 % off in a year or 3 % along a cohort, as it is when M and F are high.
    plus_group : bool
        It takes the F and the M of the last true age, as FLXSA does.
    tolerance, max_iterations
        On the largest relative change of survivors; and at most a million steps.
    trace : bool
        Also give `change_trace` and the last year's `f_trace` along `iteration`.
    gaps, carry_plus_group : bool
        As for `vpa`. Index values in the cells that a gap leaves unknown are left out.

    Returns
    -------
    Dataset
        `n` and `f`; `survivors` of each age after the last year; by fleet and age `log_q`, or
        `intercept` and `slope`; the log catchability `residual`; `weight`, each `source`'s share in
        the survivors; `converged` and `iterations`.

    Notes
    -----
    The iteration is FLXSA's, sped up by Anderson's method. Checked against it to 1e-8 on three ICES
    stocks, retrospectives included.
    """
    check_choice("method", method, ["pope", "exact"])
    for name, value in (("shrinkage_years", shrinkage_years), ("shrinkage_ages", shrinkage_ages)):
        check_whole(name, value, 1, MOST_YEARS)
    for name, one in (
        ("q_plateau_age", q_plateau_age),
        ("power_age", power_age),
        ("min_se", min_se),
    ):
        check_number(name, one)
    if not min_se > 0:
        raise WorkbenchError(f"min_se must be above 0, such as 0.3, not {min_se}.")
    taper = taper_years, taper_power
    frame, fleets = fleet_frame(
        catch,
        indices,
        plus_group,
        taper,
        gaps,
        m=m,
        shrinkage_se=1.0 if shrinkage_se is None else shrinkage_se,
    )
    check_range(
        "shrinkage_se", frame.arrays["shrinkage_se"], above=True, fix="None turns shrinkage off."
    )
    true = frame.sizes["age"] - plus_group
    caught, deaths = (frame.values(name, "year", "age", full=True) for name in ("catch", "m"))
    missing = np.isnan(caught + deaths)[..., :true]
    lost = before_gaps(missing)
    if lost.any():
        fleets = fleets._replace(weight=fleets.weight * ~lost[..., None, :, :])
    ages = frame.labels("age")[:true]
    plateau = (
        true - 2 if q_plateau_age is None else int(np.clip(q_plateau_age - ages[0], 0, true - 1))
    )
    power = ages <= (-1 if power_age is None else power_age)
    offered = fleets.weight.max(-2) > 0
    _check_plateau(frame, offered & ~power, plateau, offered)
    pull = (shrinkage_se is not None) / frame.values("shrinkage_se")[..., None] ** 2
    model = Survivors(
        np.where(missing, 0, caught[..., :true]),
        np.where(missing, 0, deaths[..., :true]),
        lost,
        fleets,
        taper_weights(np.arange(frame.sizes["year"])[::-1, None], *taper),
        plateau,
        power,
        method == "exact",
        min_se,
        (pull, shrinkage_years, shrinkage_ages),
        power & population_shrinkage,
    )
    used, sloped = model.used[..., 0, :], model.sloped[..., 0, :]
    check_used(frame, used, offered)
    if (plain := used & power & ~sloped).any():
        warn(
            f"The power model needs five years, so catchability is constant at "
            f"{frame.where(padded(plain, plus_group) == 1, 'fleet', 'age')}."
        )
    found = settle(model.update, model.start(), tolerance, max_iterations)

    log_n, f = model.stock(found.x)
    fit, blank = model.calibrate(log_n, f, True), np.where(model.seen, 1, np.nan)
    n, f = np.exp(log_n) * blank, f * blank
    if (untold := ~model.seen & ~lost).any():
        cells = frame.where(padded(untold, plus_group) == 1, "year", "age")
        warn(
            f"No index and no shrinkage tells of the cohorts at {cells}, which are missing (NaN). "
            f"{'Turn shrinkage on, merge' if shrinkage_se is None else 'Merge'} the old ages into a "
            "younger plus group, or leave out those years or the youngest age."
        )
    _warn_of_stale_indices(frame, model.weight)
    if method == "pope":
        _warn_of_approximation(frame, f, deaths[..., :true])
    if plus_group:
        rate = np.where(f[..., -1] == 0, f[..., -2], f[..., -1])
        with np.errstate(invalid="ignore", divide="ignore"):
            oldest = caught[..., -1] / caught_share(rate, deaths[..., -2])
        oldest[np.isinf(oldest)] = np.nan
        rate = np.where(np.isnan(caught[..., -1]), np.nan, rate)
        n, f = (np.concatenate([a, b[..., None]], -1) for a, b in ((n, oldest), (f, rate)))
        n, f = with_empty_plus_group(frame, n, f, carry_plus_group)
    warn_of_extreme_f(frame, f)

    def by_age(values: np.ndarray | float, where: np.ndarray) -> np.ndarray:
        return padded(np.where(where, values, np.nan), plus_group)

    last, weights = model.cohort[-1], model.estimates(found.x, True)[0]
    shares = weights[..., last] / np.maximum(weights[..., last].sum(-2, keepdims=True), 1e-300)
    line = ("fleet", "age")
    outputs = {
        "survivors": Out(
            by_age(np.exp(found.x[..., last]), model.seen[..., -1, :]),
            ("age",),
            count_unit(frame.arrays["catch"]),
            "survivors of the last year",
        ),
        "log_q": Out(
            by_age(fit["log_q"], model.used & ~model.sloped)[..., 0, :],
            line,
            "log",
            "log catchability",
        ),
        **{
            name: Out(
                by_age(fit.get(name, np.nan), model.sloped)[..., 0, :],
                line,
                "1",
                f"{name} of ln N on ln index",
            )
            for name in ("intercept", "slope")
        },
        "residual": Out(
            by_age(fit["estimate"] - log_n[..., None, :, :], model.weight > 0),
            ("fleet", "year", "age"),
            "log",
            "log catchability residual",
        ),
        "weight": Out(
            padded(shares, plus_group),
            ("source", "age"),
            "1",
            "share in the survivors of the last year",
        ),
    } | convergence_outputs(
        frame, "XSA", found, "Shrink more (a lower shrinkage_se), or lower q_plateau_age."
    )
    new: dict[str, Sized] = {
        "source": [*map(str, frame.labels("fleet")), "F shrinkage", "P shrinkage"]
    }
    if trace:
        outputs |= trace_outputs(
            found, padded(model.stock(np.stack(found.path))[1][..., -1, :], plus_group)
        )
        new["iteration"] = np.arange(1, len(found.path) + 1)
    result = stock_dataset(frame, n, f).assign(frame.dataset(new, **outputs))
    return result.assign_attrs(plus_group=int(plus_group), method="xsa")


def _warn_of_approximation(frame: Frame, f: np.ndarray, m: np.ndarray) -> None:
    """Pope's N is N' e^M + C e^(M/2). For one fish at the start of the year, that should give 1."""
    with np.errstate(invalid="ignore"):
        error = np.nan_to_num(np.exp(-f) + caught_share(f, m) * np.exp(m / 2) - 1)
    yearly, passed_on = (
        np.nan_to_num(each).reshape(-1, each.shape[-1]).mean(0) for each in (error, np.exp(-f))
    )
    # An age's error reaches the one below it through the survivors.
    # The last age's survivors come from a catchability that has the same error.
    along = yearly.copy()
    along[-1] /= max(1 - passed_on[-1], 0.05)
    for age in range(len(along) - 2, -1, -1):
        along[age] += passed_on[age] * along[age + 1]
    if (off := (np.abs(yearly) > _POPE_WITHIN) | (np.abs(along) > _POPE_ALONG)).any():
        warn(
            f"At the M and F of this stock, Pope's approximation puts the numbers of age "
            f"{listing(frame.labels('age')[: len(off)][off])} up to {np.abs(along).max():.0%} off. Set "
            'method="exact" (in a stock file, under [cohorts]).'
        )


def _warn_of_stale_indices(frame: Frame, weight: np.ndarray) -> None:
    years = frame.labels("year")
    latest = years[np.moveaxis(weight, -2, 0).reshape(len(years), -1).any(1)][-1]
    if years[-1] - latest > _STALE:
        warn(
            f"No index has a value after {latest}, so the young cohorts of {years[-1]} rest on "
            "shrinkage alone, which takes F to have stayed as it was. Add a recent index."
        )


def _check_plateau(frame: Frame, constant: np.ndarray, plateau: int, offered: np.ndarray) -> None:
    orphans = constant[..., plateau + 1 :].any(-1) & ~offered[..., plateau]
    if orphans.any():
        names = frame.labels("fleet")[orphans.reshape(-1, orphans.shape[-1]).any(0)]
        raise WorkbenchError(
            f"q_plateau_age is {frame.labels('age')[plateau]}, but the fleet {listing(names)} has no index "
            "at that age for its older ages to borrow from. Raise it, or leave that fleet out."
        )
