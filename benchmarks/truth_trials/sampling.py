"""Estimates from schools, and whether planned samples buy the precision that they promise."""

from functools import cache, partial

import numpy as np
import pandas as pd
import xarray as xr

import workbench as wb
from truth_trials import aged_stock
from truth_trials.trial import Found, Trial, ages, with_se

BETWEEN, WITHIN, MEAN = 9.0, 4.0, 30.0


def from_schools(number: int, seed: int) -> dict[str, Found]:
    """A run is 50 surveys."""
    run = wb.simulate.schools(samples=50 * number, seed=seed)
    counts = (
        run.counts.drop_vars("sample").coarsen(sample=number).construct(sample=("survey", "sample"))
    )
    length, age = (wb.sampling.estimate(counts.sum(dim)) for dim in ("age", "length"))
    mean = (run.true_proportion * run.true_mean_length).sum()
    limits = age.proportion_lower, age.proportion_upper
    return {
        "Mean length": Found(length["mean"], mean, length.mean_lower, length.mean_upper),
        "Share at age": Found(age.proportion, run.true_proportion, *limits, ages(run.age)),
    }


def _normal_schools(rng: np.random.Generator, number: int, fish: int) -> xr.DataArray:
    lengths = rng.normal(rng.normal(MEAN, BETWEEN**0.5, (number, 1)), WITHIN**0.5, (number, fish))
    edges = np.arange(5, 55.1, 0.5)
    counts = [np.histogram(school, edges)[0] for school in lengths]
    return xr.DataArray(counts, {"sample": range(number), "length": edges[:-1]})


def components(seed: int) -> dict[str, Found]:
    found = wb.sampling.variance_components(_normal_schools(np.random.default_rng(seed), 20, 50))
    return {
        "Variance": Found(
            [found.between, found.within], [BETWEEN, WITHIN], by=["between", "within"]
        )
    }


@cache
def _school_plan() -> xr.Dataset:
    return wb.sampling.plan_schools(BETWEEN, WITHIN, school_cost=100, fish_cost=1, budget=3000)


def planned_schools(seed: int) -> dict[str, Found]:
    plan = _school_plan()
    counts = _normal_schools(
        np.random.default_rng(seed), int(plan.schools), int(plan.fish_per_school)
    )
    mean, reach = (
        np.average(counts.length + 0.25, weights=counts.sum("sample")),
        float(plan.precision),
    )
    return {"Mean length": Found(mean, MEAN, mean - reach, mean + reach)}


def planned_sizes(seed: int) -> dict[str, Found]:
    rng = np.random.default_rng(seed)
    n = int(wb.sampling.size_for_mean(2, 0.5))
    mean = rng.normal(MEAN, 2, (100, n)).mean(1)
    reach = float(wb.sampling.precision_of_mean(2, n))
    n = int(wb.sampling.size_for_proportion(0.2, 0.05))
    share, width = rng.binomial(n, 0.2, 100) / n, float(wb.sampling.precision_of_proportion(0.2, n))
    return {
        "Mean length": Found(mean, MEAN, mean - reach, mean + reach),
        "A share of 0.2": Found(share, 0.2, share - width, share + width),
    }


def rare_age(seed: int) -> dict[str, Found]:
    wanted = int(wb.sampling.inverse_sampling(0.03, 0.4).to_find)
    examined = wanted + np.random.default_rng(seed).negative_binomial(wanted, 0.03, 100)
    found = wb.sampling.inverse_estimate(wanted, xr.DataArray(examined, dims="survey"))
    return {"A share of 0.03": with_se(found.proportion, 0.03, found.se)}


def double(seed: int) -> dict[str, Found]:
    """A pilot sample plans for age 3; the plan is then carried out, ageing in proportion."""
    rng = np.random.default_rng(seed)
    share = aged_stock.shares(rng)
    pilot = aged_stock.sample(rng, share)
    plan = wb.sampling.double_sampling(*pilot, cost_ratio=20, relative_half_width=0.15).sel(age=3)
    sizes = {"to_measure": int(plan.to_measure), "to_age": int(plan.to_age)}
    reach = wb.sampling.double_sampling_precision(*pilot, **sizes).sel(age=3)
    lengths, every = aged_stock.sample(rng, share, sizes["to_measure"], sizes["to_measure"])
    quota = np.ceil(lengths.values * sizes["to_age"] / sizes["to_measure"]).astype(int)
    read = [
        rng.multivariate_hypergeometric(*each) for each in zip(every.values, quota, strict=True)
    ]
    found = wb.ageing.forward_key(lengths, every.copy(data=read)).proportion.sel(age=3)
    return {"Share of age 3": Found(found, share[2], found - reach, found + reach)}


def species(seed: int) -> dict[str, Found]:
    rng, share = np.random.default_rng(seed), np.array([0.6, 0.3, 0.1])
    hauls = rng.lognormal(8, 0.8, (60, 1)) * rng.dirichlet(share, 60)
    names = pd.Index(["skipjack", "yellowfin", "bigeye"], name="species")
    found = wb.sampling.species_mixing(
        xr.DataArray(hauls, [pd.RangeIndex(60, name="sample"), names])
    )
    return {"Share by species": Found(found.share.sel(species=names), share, by=list(names))}


def like_schools(seed: int) -> dict[str, Found]:
    """The test's region of acceptance is scored as an interval."""
    counts = np.random.default_rng(seed).multinomial(30, [0.5, 0.3, 0.15, 0.05], 8)
    found = wb.sampling.homogeneity(xr.DataArray(counts, {"sample": range(8), "age": range(4)}))
    passed = np.inf if found.p_value > 0.05 else 0
    return {
        "χ² of like schools; passed at 5 %": Found(found.chi2, found.degrees_of_freedom, 0, passed)
    }


TRIALS = [
    Trial("`estimate`, 30 schools", "sampling.estimate", partial(from_schools, 30), 60, "few"),
    Trial("`estimate`, 5 schools", "sampling.estimate", partial(from_schools, 5), 100, "few"),
    Trial("`variance_components`, 20 schools", "sampling.variance_components", components, 400),
    Trial("`plan_schools`", "sampling.plan_schools", planned_schools, 1000),
    Trial(
        "`size_for_*`, `precision_of_*`",
        "sampling.size_for_mean sampling.size_for_proportion sampling.precision_of_mean "
        "sampling.precision_of_proportion",
        planned_sizes,
        50,
    ),
    Trial(
        "`inverse_sampling`, `inverse_estimate`",
        "sampling.inverse_sampling sampling.inverse_estimate",
        rare_age,
        50,
    ),
    Trial(
        "`double_sampling`, from a pilot sample",
        "sampling.double_sampling sampling.double_sampling_precision",
        double,
        400,
    ),
    Trial("`species_mixing`, 60 hauls", "sampling.species_mixing", species, 1000),
    Trial("`homogeneity`, 8 schools", "sampling.homogeneity", like_schools, 600),
]
