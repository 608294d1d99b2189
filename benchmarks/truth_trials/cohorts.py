"""Cohort analysis and its tunings, on the simulated yellowfin fishery."""

from collections.abc import Callable
from functools import partial

import numpy as np
import xarray as xr

import workbench as wb
from truth_trials.trial import Found, Trial, ages
from truth_trials.yellowfin import fishery, mean_weight

SURVEY_SD, CATCH_SD, YEARS = 0.2, 0.1, (2001, 2011)
FISHED = {"age": slice(1, 4)}
cohorts = wb.cohorts


def _noisy(catch: xr.DataArray, seed: int, sd: float = CATCH_SD) -> xr.DataArray:
    return catch * np.random.default_rng([seed, 1]).lognormal(-(sd**2) / 2, sd, catch.shape)


def _stock(fit: xr.Dataset, truth: xr.Dataset) -> dict[str, Found]:
    fit, by = fit.transpose("year", "age", ...), ages(truth.age)
    return {"Numbers": Found(fit.n, truth.n, by=by), "F": Found(fit.f, truth.f, by=by)}


def _even(seed: int) -> xr.Dataset:
    """The fishery's recruits and F, with that F even over each year."""
    truth = fishery(seed)[["n", "f", "m"]]
    n, z = truth.n.values.copy(), truth.f + truth.m
    for year in range(1, len(n)):
        left = n[year - 1] * np.exp(-z.values[year - 1])
        n[year, 1:] = [*left[:-2], left[-2:].sum()]
    return truth.assign(n=truth.n.copy(data=n), catch=n * truth.f / z * (1 - np.exp(-z)))


def untuned(source: Callable[[int], xr.Dataset], seed: int, **options: str) -> dict[str, Found]:
    truth = source(seed)
    return _stock(
        cohorts.vpa(_noisy(truth.catch, seed), m=truth.m, terminal_f=truth.f, **options), truth
    )


def seasonal(seed: int) -> dict[str, Found]:
    truth = fishery(seed)
    catch = _noisy(truth.catch_by_gear.sum("gear"), seed)
    return _stock(cohorts.seasonal_vpa(catch, m=truth.m, terminal_f=truth.f), truth)


def one_cohort(forwards: bool, years: int, seed: int) -> dict[str, Found]:
    truth = fishery(seed)
    age = truth.age[:years]
    cohort = truth[["n", "f", "m", "catch"]].sel(age=age, year=2005 + age).drop_vars("year")
    catch = _noisy(cohort.catch, seed)
    if forwards:
        fit = cohorts.project_cohort(catch, m=cohort.m, recruits=float(cohort.n[0]))
    else:
        fit = cohorts.analyse_cohort(catch, m=cohort.m, terminal_f=float(cohort.f[-1]))
    return {"Numbers": Found(fit.n, cohort.n, by=ages(age))}


def curve(seed: int) -> dict[str, Found]:
    """Twenty year classes under Z = 0.6, each seen at six ages."""
    year, age = (
        xr.DataArray(each, {name: each})
        for name, each in {"year": range(25), "age": range(3, 9)}.items()
    )
    strength = np.random.default_rng(seed).lognormal(0, 0.5, 40)[(year - age + 8).values]
    catch = _noisy(
        1e6 * strength * np.exp(-0.6 * age + 0 * year).transpose("year", "age"), seed, 0.2
    )
    found = cohorts.catch_curve(catch, ages=(3, 8)).sel(year_class=slice(-3, 16))
    return {"Z": Found(found.z, 0.6, found.lower, found.upper)}


def _last_f(fit: xr.Dataset, truth: xr.Dataset) -> dict[str, Found]:
    last = {"year": truth.year[-1], **FISHED}
    return {"Last mean F": Found(fit.f.sel(last).mean(), truth.f.sel(last).mean())}


def to_indices(tuning: Callable[..., xr.Dataset], seed: int, **options: object) -> dict[str, Found]:
    truth = fishery(seed)
    indices = wb.simulate.survey_indices(truth, sd=SURVEY_SD, seed=seed)
    return _last_f(tuning(truth.catch, indices, m=truth.m, **options), truth)


def to_effort(seed: int, **options: object) -> dict[str, Found]:
    truth = fishery(seed)
    effort = _noisy(truth.f.sel(FISHED).mean("age"), seed)
    return _last_f(
        cohorts.tune_to_effort(truth.catch, effort, m=truth.m, years=YEARS, **options), truth
    )


def to_biomass(seed: int, **options: object) -> dict[str, Found]:
    truth = fishery(seed)
    weight = mean_weight(truth.age)
    index = _noisy((truth.n * weight).sum("age"), seed)
    fit = cohorts.tune_to_biomass(
        truth.catch, index, weight=weight, m=truth.m, years=YEARS, **options
    )
    return _last_f(fit, truth)


def to_pattern(seed: int, **options: object) -> dict[str, Found]:
    """From a flat terminal F at the true level."""
    truth = fishery(seed)
    last = truth.f.isel(year=-1)
    level = float(last.sel(FISHED).mean())
    fit = cohorts.tune_to_pattern(truth.catch, m=truth.m, terminal_f=level, years=YEARS, **options)
    found = fit.f.isel(year=-1)
    return {
        "Last F of recruits": Found(found[0], last[0]),
        "Last F of the others": Found(found[1:], last[1:], by=ages(truth.age[1:])),
    }


def _tuning(name: str, run: Callable[..., dict[str, Found]]) -> list[Trial]:
    cured = partial(run, oldest_ratio="estimate")
    return [
        Trial(f"`{name}`", f"cohorts.{name}", run, 30, "oldest"),
        Trial(f'`{name}`, `oldest_ratio="estimate"`', f"cohorts.{name}", cured, 100, "oldest"),
    ]


FORWARDS = "cohorts.project_cohort"
TRIALS = [
    Trial("`vpa`, F even over the year", "cohorts.vpa", partial(untuned, _even), 100),
    Trial(
        'The same, `method="pope"`',
        "cohorts.vpa",
        partial(untuned, _even, method="pope"),
        100,
    ),
    Trial("`vpa`, recruits fished from April", "cohorts.vpa", partial(untuned, fishery), 100),
    Trial("`seasonal_vpa`", "cohorts.seasonal_vpa", seasonal, 30),
    Trial("`analyse_cohort`", "cohorts.analyse_cohort", partial(one_cohort, False, 5), 100),
    Trial("`project_cohort`, 2 years", FORWARDS, partial(one_cohort, True, 2), 100, "recruits"),
    Trial("`project_cohort`, 5 years", FORWARDS, partial(one_cohort, True, 5), 100, "recruits"),
    Trial("`catch_curve`, 6 ages", "cohorts.catch_curve", curve, 100),
    *_tuning("laurec_shepherd", partial(to_indices, cohorts.laurec_shepherd)),
    *_tuning("tune_to_numbers", partial(to_indices, cohorts.tune_to_numbers, years=YEARS)),
    *_tuning("tune_to_effort", to_effort),
    *_tuning("tune_to_biomass", to_biomass),
    *_tuning("tune_to_pattern", to_pattern),
    Trial("`xsa`", "cohorts.xsa", partial(to_indices, cohorts.xsa), 100, "Pope"),
    Trial(
        '`xsa`, `method="exact"`',
        "cohorts.xsa",
        partial(to_indices, cohorts.xsa, method="exact"),
        100,
        "Pope",
    ),
]
