"""The short-term forecast."""

import numpy as np
import xarray as xr

from workbench._core.errors import MOST_YEARS, WorkbenchError, check_whole, listing
from workbench._core.labels import (
    Array,
    Frame,
    Out,
    Values,
    as_axis,
    check_range,
    need_dims,
    need_variables,
)
from workbench._core.lazy import blockwise
from workbench._core.population import (
    BIOLOGY,
    MOST_MORTALITY,
    caught_share,
    check_quantity,
    count_unit,
    has_plus_group,
    mass_unit,
    survivors,
)
from workbench.advice._roots import HIGHEST_F, first_root
from workbench.advice._schedule import Schedule, schedule_frame


@blockwise("year", "age")
def forecast(
    baseline: xr.Dataset,
    *,
    recruitment: Values,
    multiplier: Values | None = None,
    target_f: Values | None = None,
    target_catch: Values | None = None,
    first_capture_age: Values | None = None,
    years: int = 3,
    interim_years: int = 1,
    biology: xr.Dataset | None = None,
) -> xr.Dataset:
    """Project the survivors forward with the catch and survival equations.

    The year after the data is usually under way when advice is given, so it is fished at the
    status quo. The multiplier or target applies from the year after.

    Parameters
    ----------
    baseline : Dataset
        From `baseline`.
    recruitment : float or DataArray
        Numbers at the youngest age in each year, as from `mean_recruitment`.
    multiplier, target_f, target_catch : float, list or DataArray, optional
        A multiple of status quo F, a mean F, or a catch in kg. A list becomes a dimension. A
        DataArray by `year` sets each year itself, interim years too, with NaN for the status quo;
        in that way they can be combined. With none, the status quo goes on.
    first_capture_age : float or DataArray, optional
        As for `per_recruit`, after the interim years.
    years : int
        How many years to project, up to 1,000.
    interim_years : int
        How many of them are fished at the status quo. Mesnil (1980) has 0.
    biology : Dataset, optional
        Any of M, weights, maturity and spawning times by year and age, under their names in
        `baseline`. Where it has a value for a year of the forecast, that replaces the baseline's.

    Returns
    -------
    Dataset
        `n`, `f` and `catch` in numbers by year and age; `mean_f`, and `landings` (the weight of
        the whole catch) and `ssb` in kg, by year.

    Notes
    -----
    Checked to 1e-9 against FLash on three ICES stocks.
    """
    need_variables("baseline", baseline, "advice.baseline", "survivors", "status_quo_f")
    if "last_year" not in baseline.attrs:
        raise WorkbenchError("baseline has lost its attribute last_year. Use advice.baseline.")
    check_whole("interim_years", interim_years, 0, MOST_YEARS - 2)
    check_whole("years", years, interim_years + 1, MOST_YEARS)
    calendar = baseline.attrs["last_year"] + np.arange(1, years + 1)
    options = {"multiplier": multiplier, "target_f": target_f, "target_catch": target_catch}
    given = {name: as_axis(name, value) for name, value in options.items() if value is not None}
    if "forecast_selectivity" in baseline:
        baseline = baseline.assign(selectivity=baseline["forecast_selectivity"])
    frame, before, kept = schedule_frame(
        baseline,
        first_capture_age,
        ("year",),
        **{"the forecast": xr.DataArray(calendar, coords={"year": calendar})},
        survivors=baseline["survivors"],
        status_quo_f=baseline["status_quo_f"],
        recruitment=recruitment,
        **given,
        **_stated(biology, calendar),
    )
    for name in ("survivors", "status_quo_f", "recruitment"):
        check_range(name, frame.arrays[name])
    levels, catches = _plan(frame, list(given), interim_years)
    yearly = _by_year(frame, before)

    n, f = np.empty((2, *frame.shape, years, frame.sizes["age"]))
    alive = frame.values("survivors", "age")
    for year in range(years):
        schedule = yearly.take(np.s_[..., year, :])
        if year >= interim_years:
            schedule = schedule._replace(selectivity=schedule.selectivity * kept)
        n[..., year, :] = alive
        n[..., year, 0] += frame.values("recruitment", "year", full=True)[..., year]
        wanted = catches[..., year]
        if np.isfinite(wanted).any():
            needed = _level_for_catch(frame, schedule, n[..., year, :], wanted, calendar[year])
            levels[..., year] = np.where(np.isfinite(wanted), needed, levels[..., year])
        f[..., year, :] = levels[..., year, None] * schedule.selectivity
        alive = survivors(n[..., year, :], f[..., year, :] + schedule.m, has_plus_group(baseline))

    catch = n * caught_share(f, yearly.m)
    both, fish, kg = (
        ("year", "age"),
        count_unit(baseline["survivors"]),
        mass_unit(baseline["survivors"]),
    )
    return frame.dataset(
        n=Out(n, both, fish, "numbers at the start of the year"),
        f=Out(f, both, "1/year", "fishing mortality"),
        catch=Out(catch, both, fish, "catch at age"),
        mean_f=Out(levels, ("year",), "1/year", "mean fishing mortality"),
        landings=Out((catch * yearly.catch_weight).sum(-1), ("year",), kg, "weight of the catch"),
        ssb=Out(yearly.spawning_biomass(n, f), ("year",), kg, "spawning biomass"),
    )


def _stated(biology: xr.Dataset | None, calendar: Array) -> dict[str, xr.DataArray]:
    """What `biology` holds for the years of the forecast, with NaN for those that it lacks."""
    if biology is None:
        return {}
    found = {}
    for name in [name for name in BIOLOGY if name in biology]:
        need_dims(f"biology's {name}", biology[name], "year", "age")
        check_quantity(name, biology[name], missing=True)
        found[f"stated {name}"] = biology[name].reindex(year=calendar)
    return found


def _by_year(frame: Frame, usual: Schedule) -> Schedule:
    """The schedule as (..., year, age): what is stated for a year, or else the usual."""
    shape = (*frame.shape, frame.sizes["year"], frame.sizes["age"])
    found = {}
    for name, values in usual._asdict().items():
        found[name] = np.broadcast_to(values[..., None, :], shape)
        if f"stated {name}" in frame.arrays:
            stated = frame.values(f"stated {name}", "year", "age")
            found[name] = np.where(np.isnan(stated), found[name], stated)
    return Schedule(**found)


def _plan(frame: Frame, given: list[str], interim_years: int) -> tuple[Array, Array]:
    """Mean F and the catch asked for (or NaN) in each year."""
    plan = np.full((3, *frame.shape, frame.sizes["year"]), np.nan)
    for row, name in enumerate(("multiplier", "target_f", "target_catch")):
        if name in given:
            by_year = "year" in frame.arrays[name].dims
            high = MOST_MORTALITY if name == "target_f" else np.inf
            check_range(name, frame.arrays[name], 0, high, missing=by_year)
            plan[row] = frame.values(name, "year")
            if not by_year:
                plan[row, ..., :interim_years] = np.nan
    if (np.isfinite(plan).sum(0) > 1).any():
        raise WorkbenchError(f"{listing(given)} are set for the same year. Give only one a year.")
    status_quo = frame.values("status_quo_f", "year") * np.nan_to_num(plan[0], nan=1.0)
    return np.where(np.isfinite(plan[1]), plan[1], status_quo), plan[2]


def _level_for_catch(frame: Frame, schedule: Schedule, n: Array, wanted: Array, year: int) -> Array:
    spread = schedule.take(np.s_[..., None, :])

    def landings(levels: Array) -> Array:
        caught = caught_share(levels[..., None] * spread.selectivity, spread.m)
        return (n[..., None, :] * caught * spread.catch_weight).sum(-1)

    level = first_root(lambda levels: wanted[..., None] - landings(levels), frame.shape)
    beyond = np.isfinite(wanted) & np.isnan(level)
    if beyond.any():
        most = landings(np.full((*frame.shape, 1), HIGHEST_F))[..., 0]
        raise WorkbenchError(
            f"The stock cannot give a catch of {wanted[beyond][0]:,.0f} kg in {year}: a mean F of "
            f"{HIGHEST_F:g} takes only {most[beyond][0]:,.0f} kg. Lower target_catch."
        )
    return level
