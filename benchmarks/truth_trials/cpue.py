"""Indices and fishing power from simulated logbooks."""

from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

import workbench as wb
from truth_trials.trial import Found, Trial

MODEL = {"catch": "catch", "effort": "days", "factors": ["vessel", "square", "month", "year"]}


def _index(
    fit: xr.Dataset, trips: pd.DataFrame, se: xr.DataArray | None = None
) -> dict[str, Found]:
    """Only the trend has meaning, so the truth takes the index's geometric mean."""
    index, true = fit["index"].values, trips.groupby("year").true_abundance.first().values
    true = true * np.exp(np.log(index / true).mean())
    limits = (
        (fit.index_lower, fit.index_upper)
        if se is None
        else index * np.exp(np.outer([-1.96, 1.96], se))
    )
    # The bias is that of the trend, and the coverage that of every year.
    trend = index[-1] / index[0] / (true[-1] / true[0])
    return {"Trend; each year": Found(trend * true, true, *limits)}


def index(zeros: str, rising: float, steady: float, seed: int) -> dict[str, Found]:
    """A share of trips fails: `rising` as the stock falls, or `steady` whatever it does."""
    trips = wb.simulate.creeping_fleet(seed=seed, failures=rising)
    trips["catch"] *= np.random.default_rng([seed, 1]).random(len(trips)) >= steady
    return _index(wb.cpue.standardise(trips, **MODEL, zeros=zeros), trips)


def bootstrap(seed: int) -> dict[str, Found]:
    trips = wb.simulate.creeping_fleet(seed=seed, years=8, vessels=20, trips=10)
    fit = wb.cpue.standardise(trips, **MODEL)
    se = wb.cpue.resample(fit, trips, seed=seed).index_se
    return {"Each year": _index(fit, trips, se)["Trend; each year"]._replace(estimate=fit["index"])}


def power(seed: int) -> dict[str, Found]:
    trips = wb.simulate.creeping_fleet(seed=seed)
    fit = wb.cpue.standardise(trips, **MODEL)
    true = trips.groupby("vessel").true_power.first()
    found = wb.cpue.fishing_power(fit).isel(vessel=slice(1, None))
    return {"Power": Found(found.power, true.values[1:] / true.values[0], found.lower, found.upper)}


def regression(seed: int) -> dict[str, Found]:
    """Power follows horsepower to the power 0.6, with a scatter of 0.12."""
    trips, rng = wb.simulate.creeping_fleet(seed=seed), np.random.default_rng([seed, 2])
    engines = np.log(trips.groupby("vessel")[["horsepower"]].first())
    true = np.exp(0.6 * engines.horsepower + rng.normal(0, 0.12, len(engines)))
    trips["catch"] *= trips.vessel.map(true) / trips.true_power
    found = wb.cpue.regress_power(wb.cpue.standardise(trips, **MODEL), engines)
    slope = found.sel(term="horsepower")
    return {
        "Slope": Found(slope.coefficient, 0.6, slope.lower, slope.upper),
        "Scatter": Found(found.scatter, 0.12),
    }


def trip_model(seed: int) -> dict[str, Found]:
    """15 vessels make 20 trips each over 4 strata, with a log SD of 0.4."""
    rng, strata = np.random.default_rng(seed), list("abcd")
    true, abundance = rng.lognormal(0, 0.3, 15), np.array([10.0, 6, 14, 4])
    vessel, days = (
        np.arange(15).repeat(20),
        rng.uniform(5, 20, (300, 1)) * rng.dirichlet([0.5] * 4, 300),
    )
    catch = true[vessel] * (days @ abundance) * rng.lognormal(0, 0.4, 300)
    trips = pd.DataFrame(days, columns=strata).assign(vessel=vessel, catch=catch)
    fit = wb.cpue.fit_trips(trips, catch="catch", vessel="vessel", time=strata)
    boats, places = (
        wb.cpue.fishing_power(fit).isel(vessel=slice(1, None)),
        wb.cpue.apparent_abundance(fit),
    )
    by = [f"stratum {name}" for name in strata]
    return {
        "Power": Found(boats.power, true[1:] / true[0], boats.lower, boats.upper),
        "Abundance": Found(places.abundance, true[0] * abundance, places.lower, places.upper, by),
    }


INDEX, ZEROS = "cpue.standardise", "share of zero"
TRIALS = [
    Trial("`standardise`, no zeros", INDEX, partial(index, "drop", 0, 0), 100, ZEROS),
    *(
        Trial(f'`zeros="{zeros}"`, {case}', INDEX, partial(index, zeros, *shares), 100, ZEROS)
        for case, shares in {
            "30 % zeros throughout": (0, 0.3),
            "zeros rise from 30 %": (0.3, 0),
            "zeros rise from 5 %": (0.05, 0),
        }.items()
        for zeros in ("drop", "constant", "delta")
    ),
    Trial("`resample`", "cpue.resample", bootstrap, 15),
    Trial("`fishing_power`", "cpue.fishing_power", power, 200),
    Trial("`regress_power`", "cpue.regress_power", regression, 200),
    Trial(
        "`fit_trips`, `apparent_abundance`",
        "cpue.fit_trips cpue.apparent_abundance",
        trip_model,
        400,
    ),
]
