"""Estimators against simulated truth: their bias, and how often they warn of it."""

import sys
from collections.abc import Callable

import _timing  # noqa: F401
import numpy as np
import pandas as pd
import xarray as xr

import workbench as wb
from workbench._core.errors import collected_warnings

RELATION = {"a": 2.1527e-5, "b": 2.976}
SURVEY_SD, YEARS = 0.2, (2001, 2011)
Trial = Callable[[xr.Dataset, int], float]  # gives the estimate over the truth


def last_f(fit: xr.Dataset, truth: xr.Dataset) -> float:
    last = {"year": truth.year[-1], "age": slice(1, 4)}
    return float(fit.f.sel(last).mean() / truth.f.sel(last).mean())


def to_indices(tuning: Callable[..., xr.Dataset], **options: object) -> Trial:
    def trial(truth: xr.Dataset, seed: int) -> float:
        indices = wb.simulate.survey_indices(truth, sd=SURVEY_SD, seed=seed)
        return last_f(tuning(truth.catch, indices, m=truth.m, **options), truth)

    return trial


def to_series(name: str, **options: object) -> Trial:
    def trial(truth: xr.Dataset, seed: int) -> float:
        noise = np.random.default_rng([seed, 2]).lognormal(0, SURVEY_SD / 2, truth.sizes["year"])
        given = {"m": truth.m, "years": YEARS, **options}
        if name == "effort":
            effort = truth.f.sel(age=slice(1, 4)).mean("age") * noise
            return last_f(wb.cohorts.tune_to_effort(truth.catch, effort, **given), truth)
        weight = wb.growth.length_weight(wb.growth.yellowfin(truth.age), **RELATION)
        index = (truth.n * weight).sum("age") * noise
        return last_f(wb.cohorts.tune_to_biomass(truth.catch, index, weight=weight, **given), truth)

    return trial


def raising(schools: int, **options: object) -> Trial:
    """Of one year, in which each school of 100 fish is worth about four independent ones."""

    def trial(truth: xr.Dataset, seed: int) -> float:
        rng, year = np.random.default_rng([seed, 3]), truth.isel(year=[-1])
        catch = year.catch_at_length
        fished = (catch.sum("length") > 0).values
        own = rng.gamma(
            3 * (catch / catch.sum("length")).values[fished][:, None].repeat(schools, 1)
        )
        counts = np.zeros((*fished.shape, schools, catch.sizes["length"]))
        counts[fished] = rng.multinomial(100, own / own.sum(-1, keepdims=True) * (1 - 1e-12))
        labels = dict(catch.coords) | {"sample": range(schools)}
        stock = {
            "until": "ageing",
            "catch": {
                "samples": xr.DataArray(counts, labels, (*catch.dims[:-1], "sample", "length"))
            },
            "landings": {"file": year.landings},
            "raising": options,
            "growth": {"curve": "yellowfin"},
            "ageing": {"oldest_age": 5, "method": "slicing"},
            "biology": {"length_weight": RELATION},
        }
        return float(wb.assess(stock).lengths.sum() / catch.sum())

    return trial


cohorts, estimate = wb.cohorts, {"oldest_ratio": "estimate"}
# Each with a word of the warning that would tell of its bias.
TRIALS: dict[str, tuple[Trial, str]] = {
    "laurec_shepherd": (to_indices(cohorts.laurec_shepherd), "oldest"),
    "laurec_shepherd, ratio estimated": (to_indices(cohorts.laurec_shepherd, **estimate), "oldest"),
    "tune_to_numbers": (to_indices(cohorts.tune_to_numbers, years=YEARS), "oldest"),
    "tune_to_numbers, ratio estimated": (
        to_indices(cohorts.tune_to_numbers, years=YEARS, **estimate),
        "oldest",
    ),
    "tune_to_effort": (to_series("effort"), "oldest"),
    "tune_to_effort, ratio estimated": (to_series("effort", **estimate), "oldest"),
    "tune_to_biomass": (to_series("biomass"), "oldest"),
    "tune_to_biomass, ratio estimated": (to_series("biomass", **estimate), "oldest"),
    "xsa": (to_indices(cohorts.xsa), "Pope"),
    "xsa, exact": (to_indices(cohorts.xsa, method="exact"), "Pope"),
    "raising 1 school": (raising(1), "one sample"),
    "raising 2 schools": (raising(2), "two samples"),
    "raising 3 schools": (raising(3), "one sample"),
    "raising 3 schools, no jackknife": (raising(3, jackknife=False), "one sample"),
}

rows = []
for seed in range(int(sys.argv[1]) if sys.argv[1:] else 100):
    truth = wb.simulate.yellowfin_fishery(seed=seed, sample_size=10**7)
    for name, (trial, word) in TRIALS.items():
        with collected_warnings() as said:
            error = trial(truth, seed) - 1
        rows.append((name, 100 * error, 100 * any(word in each for each in said)))
table = pd.DataFrame(rows, columns=["estimator", "error", "warned"]).groupby(
    "estimator", sort=False
)
print(
    "In %: the mean error (target: under 5, or a warning), its standard error, and how often it warned"
)
print(table.agg(bias=("error", "mean"), se=("error", "sem"), warned=("warned", "mean")).round(1))
