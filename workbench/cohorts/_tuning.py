"""Terminal F from the pattern by age, from effort, or from biomass (Mesnil 1980)."""

from collections.abc import Callable, Sequence
from typing import Unpack

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, warn
from workbench._core.labels import Array, Frame, Out, Values, as_array, check_range, need_dims
from workbench._core.population import mass_unit
from workbench.cohorts._terminal import Options, Terminal, zone_output
from workbench.cohorts._vpa import catch_frame


def tune_to_pattern(
    catch: xr.DataArray, *, m: Values, terminal_f: Values, **options: Unpack[Options]
) -> xr.Dataset:
    """Give the last year's F the shape by age that it had in the zone of convergence.

    This fixes the shape and not the level, which stays that of `terminal_f`.

    Parameters
    ----------
    catch, m, terminal_f
        As for `vpa`.
    years : (first, last), optional
        The years to calibrate on. By default those whose recruits meet a cumulated F of 2 or more,
        under the starting terminal F.
    ages : (first, last), optional
        The ages of mean F; by default all true ages but the youngest.
    oldest_ages : int or None
        In earlier years, F at the last true age is the mean of so many ages below it (default 2).
        None keeps `terminal_f` there. The plus group takes the same F.
    oldest_ratio : float or "estimate", optional
        Multiplies that mean: over 1 if F still rises with age. "estimate" finds the ratio at which
        the survivors of the last true age and of the plus group make next year's group, on average;
        that rests on M, and on the two having one F. Without it the ratio is 1, with a warning if
        the pattern of F or the plus group contradicts that.
    plus_group, carry_plus_group, tolerance, max_iterations, trace
        As for `xsa`.

    Returns
    -------
    Dataset with `n`, `f`, `calibrated` by year, `oldest_ratio`, `converged` and `iterations`.

    Notes
    -----
    Like the other classical tunings, checked by recovering simulated truth.
    """
    run = Terminal(catch_frame(catch, m=m, terminal_f=terminal_f), options)
    zone, level = run.zone(), run.level(run.first[..., -1, :])[..., None]
    return run.tune(
        "pattern", lambda n, f: level * run.pattern(f, zone), lambda n, f: zone_output(zone)
    )


def _by_year(name: str, series: xr.DataArray | xr.Dataset, catch: xr.DataArray) -> xr.DataArray:
    series = as_array(name, series)
    need_dims(name, series, "year")
    need_dims("catch", as_array("catch", catch), "year")
    check_range(name, series, missing=True)
    series = series.reindex(year=np.unique(catch["year"]))
    if not (series.isel(year=-1) > 0).all():
        raise WorkbenchError(
            f"{name} has no value for {int(series['year'][-1])}, the year to tune, or one of 0, as when "
            "nothing was caught. Add it, or end earlier."
        )
    return series


def _to_series(
    run: Terminal,
    name: str,
    quantity: Callable[[Array, Array], Array],
    power: int,
    intercept: bool,
    units: str,
) -> xr.Dataset:
    """Scale the last year's F until `quantity(n, f)` is what the series predicts."""
    series = run.frame.values(name, "year", full=True)
    zone = run.zone() * (series > 0)
    if (zone.sum(-1) < 2 + intercept).any():
        raise WorkbenchError(
            f"{name} has too few values in the years that calibrate. Choose other `years`."
        )
    x, share = np.nan_to_num(series), zone / zone.sum(-1, keepdims=True)

    def mean(values: Array) -> Array:
        return (share * values).sum(-1, keepdims=True)

    def predicted(y: Array) -> Array:
        if not intercept:
            return series * np.exp(
                mean(np.log(np.where(zone > 0, y, 1) / np.where(zone > 0, x, 1)))
            )
        return mean(y) + (series - mean(x)) * mean((x - mean(x)) * y) / np.maximum(
            mean((x - mean(x)) ** 2), 1e-300
        )

    def last_year(n: Array, f: Array) -> Array:
        y = quantity(n, f)
        factor = (np.maximum(predicted(y)[..., -1], 1e-300) / y[..., -1]) ** power
        return (run.level(f)[..., -1] * factor)[..., None] * run.pattern(f, zone)

    def outputs(n: Array, f: Array) -> dict[str, Out]:
        y = quantity(n, f)
        covariance, spreads = (
            mean((x - mean(x)) * y),
            mean((x - mean(x)) ** 2) * mean((y - mean(y)) ** 2),
        )
        correlation = (covariance / np.sqrt(np.where(spreads > 0, spreads, np.nan)))[..., 0]
        if (correlation < 0.5).any():
            warn(
                f"{name} follows the stock poorly in the years that calibrate (correlation "
                f"{np.nanmin(correlation):.2f}), so the last years are doubtful. Try another series."
            )
        return zone_output(zone) | {
            "tuned": Out(y, ("year",), units, "mean F" if power > 0 else "biomass"),
            "predicted": Out(predicted(y), ("year",), units, f"that predicted from {name}"),
            "correlation": Out(
                correlation, (), "1", "their correlation in the years that calibrate"
            ),
        }

    return run.tune("effort" if power > 0 else "biomass", last_year, outputs)


def tune_to_effort(
    catch: xr.DataArray,
    effort: xr.DataArray,
    *,
    m: Values,
    terminal_f: Values = 0.5,
    intercept: bool = False,
    **options: Unpack[Options],
) -> xr.Dataset:
    """Set the last year's mean F from its effort, by their relation in the zone of convergence.

    Parameters
    ----------
    catch, m, terminal_f, **options
        As for `tune_to_pattern`, which gives the shape by age. `terminal_f` is only the start.
    effort : DataArray (..., year)
        Such as `daan_index`, or the `standard_effort` of `cpue.standardise` for the whole fishery.
    intercept : bool
        Fit a straight line, and not F = q × effort with q the geometric mean.

    Returns
    -------
    Dataset as from `tune_to_pattern`, with the `tuned` and `predicted` series and their `correlation`.
    """
    run = Terminal(
        catch_frame(catch, m=m, terminal_f=terminal_f, effort=_by_year("effort", effort, catch)),
        options,
    )
    return _to_series(run, "effort", lambda n, f: run.level(f), 1, intercept, "1/year")


def tune_to_biomass(
    catch: xr.DataArray,
    index: xr.DataArray | xr.Dataset,
    *,
    m: Values,
    weight: Values,
    terminal_f: Values = 0.5,
    timing: float | Sequence[float] = 0.0,
    intercept: bool = False,
    **options: Unpack[Options],
) -> xr.Dataset:
    """Set the last year's F so that biomass is what its index predicts.

    Parameters
    ----------
    catch, m, terminal_f, intercept, **options
        As for `tune_to_effort`.
    index : DataArray (..., year), or the result of `cpue.standardise`
    weight : float, list by age, or DataArray
        What one fish of each age adds to the index: its weight, and 0 at ages that the fleet does
        not take. For an egg survey, weight times maturity.
    timing : float or (start, end)
        When the index applies, in fractions of the year: 0 as in the paper, or a season, over which
        the biomass is averaged: (0, 1) for a whole year's CPUE.

    Returns
    -------
    Dataset as from `tune_to_effort`.
    """
    index = index["index"] if isinstance(index, xr.Dataset) and "index" in index else index
    frame = catch_frame(
        catch, m=m, terminal_f=terminal_f, index=_by_year("index", index, catch), weight=weight
    )
    check_range("weight", frame.arrays["weight"])
    each, run = frame.values("weight", "year", "age"), Terminal(frame, options)
    season = np.atleast_1d(timing)
    start, end = season[0], season[-1]
    if not (season.size <= 2 and 0 <= start <= end <= 1 and each.any(-1).all()):
        raise WorkbenchError(
            "timing must be from 0 to 1, and some age must have a weight. Correct them."
        )

    def biomass(n: Array, f: Array) -> Array:
        z = f + run.m
        in_season = (end - start) * z + 1e-300
        mean_share_alive = np.exp(-start * z) * -np.expm1(-in_season) / in_season
        return (n * each * mean_share_alive).sum(-1)

    return _to_series(run, "index", biomass, -1, intercept, mass_unit(frame.arrays["catch"]))


def daan_index(
    effort: xr.DataArray,
    landings: xr.DataArray,
    *,
    total: xr.DataArray | None = None,
    year: int | None = None,
) -> xr.DataArray:
    """One index of effort from fleets that measure it in different units (Daan, in Mesnil 1980).

    Each fleet's effort is taken relative to its own in the reference year. Those ratios are averaged
    with the fleets' landings as weights, and raised to the whole catch.

    Parameters
    ----------
    effort, landings : DataArray (..., fleet, year)
    total : DataArray (..., year), optional
        The landings of the whole fishery, if these fleets are only part of it.
    year : int, optional
        The reference year, in which the index is 1; by default the last.
    """
    frame = Frame(
        ("year", "fleet"), effort=effort, landings=landings, total=1.0 if total is None else total
    )
    for name, array in frame.arrays.items():
        check_range(name, array, missing=True)
    years = frame.labels("year").tolist()
    at = years.index(year) if year in years else -1
    worked, landed = (
        frame.values(name, "year", "fleet", full=True) for name in ("effort", "landings")
    )
    if year not in (None, *years) or not (worked[..., at, :] > 0).all():
        raise WorkbenchError("Choose as `year` one in which every fleet fished.")
    covered = np.where(landed.sum(-1) > 0, landed.sum(-1), np.nan)
    index = (worked / worked[..., [at], :] * landed).sum(-1) / covered
    index = index if total is None else index * frame.values("total", "year") / covered
    return frame.dataset(effort=Out(index / index[..., [at]], ("year",), "1", "relative effort"))[
        "effort"
    ]
