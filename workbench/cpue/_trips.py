"""Catch per trip, where a trip visits several strata (Laurec and Pérodou 1987, annex B)."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy import sparse

from workbench._core.errors import WorkbenchError, collected_warnings, counted, listing, warn
from workbench._core.labels import Array
from workbench.cpue._contrasts import effect_variables, variable
from workbench.cpue._logbook import Factor, amounts, factor, usable_rows
from workbench.cpue._normal import Normal


class _Trips(NamedTuple):
    rows: pd.DataFrame
    boats: Factor
    strata: Array
    hours: Array
    effects: list[Array]
    normal: Normal
    sigma: float
    converged: bool
    steps: int
    counts: dict[str, int]


def fit_trips(
    table: pd.DataFrame,
    *,
    catch: str,
    vessel: str,
    time: Sequence[str],
    weights: str | None = None,
    log: bool = True,
    reference: Mapping[str, object] | None = None,
) -> xr.Dataset:
    """Fit C = P Σ_j A_j T_j: a trip's catch from its vessel's power and its time in each stratum.

    Parameters
    ----------
    table : DataFrame
        One row per trip.
    catch, vessel, weights : str
        Column names.
    time : list of str
        One column for each stratum, with the time fished there.
    log : bool
        Minimise squared errors in log catch, which leaves zero catches out; or in catch itself.
    reference : dict, optional
        As for `standardise`, with the factors "vessel" and "stratum".

    Returns
    -------
    Dataset
        As from `standardise` for "vessel" and "stratum", so `fishing_power` and `apparent_abundance`
        take it; with `converged` and `iterations`. To choose `log`, plot `residuals` against `fitted`
        for each choice: their spread should not change with the catch.

    Notes
    -----
    Gauss-Newton steps with the vessels eliminated. Checked against `standardise` on trips to one
    stratum, and against SciPy's general least squares.
    """
    if isinstance(time, str) or not len(time):
        raise WorkbenchError("time must list the columns of time fished, one for each stratum.")
    model: dict[str, Any] = {
        "catch": catch,
        "vessel": vessel,
        "time": sorted(time),
        "weights": weights,
        "log": bool(log),
    }
    trips = _solve(table, **model)
    boats, hours, normal = trips.boats, trips.hours, trips.normal
    places = Factor("stratum", hours.argmax(1), trips.strata, {})
    loads = [normal.loads(None, True), normal.loads(slice(None), True)]
    variables, coords = effect_variables(
        [boats, places], trips.effects, loads, reference, trips.sigma, "se", keep_errors=True
    )
    variables |= {
        "stratum_rows": variable(
            "stratum", np.count_nonzero(hours, axis=0), "1", "trips that fished there"
        ),
        "vessel_weight": variable(
            "vessel", np.bincount(boats.codes, trips.rows["weight"]), "1", "sum of the weights"
        ),
        "sigma": variable(
            (), trips.sigma, "log" if log else catch, "residual standard deviation at unit weight"
        ),
        "converged": variable((), trips.converged, "1", "whether the fit converged"),
        "iterations": variable((), trips.steps, "1", "steps taken"),
        **{
            name: variable((), n, "1", name.replace("_", " "))
            for name, n in (trips.counts | {"rows_used": len(hours)}).items()
        },
    }
    return xr.Dataset(variables, coords, {"trip_model": json.dumps(model)})


def trip_rows(fit: xr.Dataset, table: pd.DataFrame) -> pd.DataFrame:
    """The `residual`, `weight` and `fitted` catch of each trip in a fit, by its place in the table."""
    # Solved again, since residuals are known even where the design leaves effects open.
    with collected_warnings():
        trips = _solve(table, **json.loads(fit.attrs["trip_model"]))
    same = np.isclose(trips.sigma, float(fit["sigma"]), rtol=1e-4, equal_nan=True)
    if len(trips.rows) != fit["rows_used"] or not same:
        raise WorkbenchError("This is not the table that was fitted. Give that one.")
    return trips.rows


def _solve(
    table: pd.DataFrame, catch: str, vessel: str, time: list[str], weights: str | None, log: bool
) -> _Trips:
    strata = np.array(time)
    caught, hours = (
        amounts(table, catch),
        np.column_stack([amounts(table, name) for name in strata]),
    )
    weight = np.ones(len(table)) if weights is None else amounts(table, weights)
    boats = factor(table, [vessel])._replace(name="vessel")
    missing = np.isnan(caught + weight + hours.sum(1)) | (boats.codes < 0)
    rows, counts = usable_rows(table, missing, (hours.sum(1) == 0) | (weight == 0), "time fished")
    landed = np.bincount(boats.codes[rows], caught[rows], len(boats.labels))
    empty = rows & (caught == 0 if log else landed[boats.codes] == 0)
    if empty.any():
        warn(
            f"{counted(int(empty.sum()), 'trip')} with zero catch left out{'; log=False keeps them' * log}."
        )
    rows &= ~empty
    if not rows.any():
        raise WorkbenchError("No trip has both a catch and time fished. Check the columns named.")
    boats, caught, hours, weight = boats.subset(rows), caught[rows], hours[rows], weight[rows]
    if not (visited := hours.any(0)).all():
        warn(f"No trip fished in {listing(strata[~visited])}, which so has no abundance.")
        strata, hours = strata[visited], hours[:, visited]
    member = sparse.csr_array((np.ones(len(caught)), (boats.codes, np.arange(len(caught)))))

    def misses(power: Array, abundance: Array) -> tuple[Array, Array]:
        expected = np.exp(power)[boats.codes] * (hours @ np.exp(abundance))
        return np.log(caught / expected) if log else caught - expected, expected

    power, abundance = np.log((member @ caught) / (member @ hours.sum(1))), np.zeros(len(strata))
    converged = False
    for step in range(1, 201):  # noqa: B007 - reported below
        miss, expected = misses(power, abundance)
        slope = np.ones(len(caught)) if log else expected
        shares = (hours * np.exp(abundance) / (hours @ np.exp(abundance))[:, None])[:, 1:]
        firm = (weight * slope**2)[:, None] * shares
        normal = Normal(member @ (weight * slope**2), member @ firm, shares.T @ firm)
        first, rest = normal.solve(
            member @ (weight * slope * miss), shares.T @ (weight * slope * miss)
        )
        size = max(np.abs(first).max(), np.abs(rest).max(initial=0))
        if converged := bool(size < 1e-9):
            break
        for length in min(1, 1 / size) / 2.0 ** np.arange(30):
            trial = (
                power + length * first,
                np.clip(abundance + length * np.append(0, rest), -25, 25),
            )
            if weight @ misses(*trial)[0] ** 2 <= weight @ miss**2 * (1 + 1e-13):
                break
        power, abundance = trial
    if not converged:
        warn(
            "The trip model did not converge. Most often a stratum's best abundance is zero, here "
            f"perhaps {strata[abundance.argmin()]}: merge it with a neighbour."
        )
    freedom = len(caught) - normal.rank
    sigma = np.sqrt(weight @ miss**2 / freedom) if freedom else np.nan
    miss, expected = misses(power, abundance)
    found = pd.DataFrame(
        {"residual": miss, "weight": weight, "fitted": expected}, np.flatnonzero(rows)
    )
    return _Trips(
        found, boats, strata, hours, [power, abundance], normal, sigma, converged, step, counts
    )
