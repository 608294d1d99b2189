"""A count that is too large is refused at once, by name."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import workbench as wb
from workbench import ageing, cpue, growth, plots, sampling, simulate

FISH = 10**15
LIMITS = [
    ("resample", "replicates", 100_000),
    ("residual_correlation", "lags", 10**6),
    ("residual_correlation", "rings", 1000),
    ("creeping_fleet", "years", 1000),
    ("creeping_fleet", "vessels", 10**6),
    ("creeping_fleet", "trips", 10**6),
    ("yellowfin_fishery", "years", 1000),
    ("yellowfin_fishery", "sample_size", FISH),
    ("schools", "samples", 10**6),
    ("schools", "fish", FISH),
    ("design_bias", "samples", 10**6),
    ("ageing_bench", "measured", FISH),
    ("ageing_bench", "aged", FISH),
    ("ageing_bench", "replicates", 100_000),
    ("homogeneity", "draws", 10**8),
    ("plan_schools", "fish", FISH),
    ("precision_of_mean", "n", FISH),
    ("precision_of_proportion", "n", FISH),
    ("inverse_estimate", "found", FISH),
    ("inverse_estimate", "examined", FISH),
    ("double_sampling_precision", "to_measure", FISH),
    ("double_sampling_precision", "to_age", FISH),
    ("substitute", "min_fish", 10**9),
    ("substitute", "rings", 1000),
    ("substitute", "periods_away", 1000),
    ("substitute", "years_back", 1000),
    ("coverage", "enough", FISH),
    ("adjust_keys", "max_iterations", 10**6),
    ("adjust_keys", "sample_size", FISH),
    ("search_spread", "sample_size", FISH),
    ("diagnose_fit", "lags", 10**6),
    ("forward_key", "sample_size", FISH),
    ("inverse_key", "starts", 100_000),
    ("inverse_key", "sample_size", FISH),
    ("combined_key", "starts", 100_000),
    ("schnute_fournier", "starts", 100_000),
    ("schnute_fournier", "sample_size", FISH),
    ("multifan", "groups", 250),
    ("multifan", "youngest_age", 250),
    ("multifan", "starts", 100_000),
    ("multifan", "sample_size", FISH),
    ("plots.schools", "most", 10**6),
]


@pytest.fixture(scope="module")
def calls(fishery, lengths, model, age):
    """Each function, with good values for all that it needs."""
    trips = simulate.creeping_fleet(vessels=20, trips=12)
    fit = cpue.standardise(trips, catch="catch", effort="days", factors=["vessel", "year"])
    school = simulate.schools()
    aged = school.counts.sum("sample")
    measured = aged.sum("age")
    stock = school.rename(
        true_proportion="proportion", true_mean_length="mean_length", true_sd="sd_length"
    )
    keys = xr.Dataset(dict.fromkeys(["chi2", "d", "degrees_of_freedom"], lengths.sum("length")))
    return {
        "resample": partial(cpue.resample, fit, trips),
        "residual_correlation": partial(cpue.residual_correlation, fit, trips),
        "creeping_fleet": simulate.creeping_fleet,
        "yellowfin_fishery": simulate.yellowfin_fishery,
        "schools": simulate.schools,
        "design_bias": simulate.design_bias,
        "ageing_bench": partial(simulate.ageing_bench, stock, progress=False),
        "homogeneity": partial(sampling.homogeneity, school.counts.sum("length")),
        "plan_schools": partial(sampling.plan_schools, 4, 1, school_cost=9, fish_cost=1, budget=99),
        "precision_of_mean": partial(sampling.precision_of_mean, 2),
        "precision_of_proportion": partial(sampling.precision_of_proportion, 0.5),
        "inverse_estimate": partial(sampling.inverse_estimate, found=5, examined=50),
        "double_sampling_precision": partial(
            sampling.double_sampling_precision, measured, aged, to_measure=500, to_age=50
        ),
        "substitute": partial(wb.lengths.substitute, fishery.samples, fishery.landings),
        "coverage": partial(wb.lengths.coverage, fishery.samples, fishery.landings),
        "adjust_keys": partial(ageing.adjust_keys, lengths, model),
        "search_spread": partial(
            ageing.search_spread, lengths, growth.yellowfin, age, alpha_prime=[4, 6]
        ),
        "diagnose_fit": partial(ageing.diagnose_fit, keys),
        "forward_key": partial(ageing.forward_key, measured, aged),
        "inverse_key": partial(ageing.inverse_key, measured, aged, drawn_from=None),
        "combined_key": partial(
            ageing.combined_key, measured.expand_dims(year=[1]), aged.expand_dims(year=[1])
        ),
        "schnute_fournier": partial(ageing.schnute_fournier, measured, ages=range(4)),
        "multifan": partial(ageing.multifan, measured),
        "age_in_years": growth.age_in_years,
        "plots.schools": partial(plots.schools, school.counts),
    }


@pytest.mark.parametrize(("function", "argument", "limit"), LIMITS)
@pytest.mark.parametrize("excess", [1, 10**18])
def test_a_count_above_its_limit_is_refused(calls, function, argument, limit, excess):
    with pytest.raises(wb.WorkbenchError, match=rf"^{argument} .*(the limit is|at most)"):
        calls[function](**{argument: limit + excess})


@pytest.mark.parametrize(
    ("function", "argument"),
    [("multifan", "groups"), ("schnute_fournier", "ages"), ("age_in_years", "ages")],
)
def test_a_huge_range_is_refused_without_being_listed(calls, function, argument):
    with pytest.raises(wb.WorkbenchError, match=rf"^{argument} .*the limit is"):
        calls[function](**{argument: range(1, 10**18)})


@pytest.mark.parametrize(
    ("function", "options", "product"),
    [
        ("creeping_fleet", {"years": 1000, "vessels": 10**6, "trips": 2}, "years × vessels"),
        ("creeping_fleet", dict.fromkeys(["vessels", "trips"], np.int32(10**6)), "vessels × trips"),
        ("ageing_bench", {"replicates": 10**5, "aged": 1000}, "replicates × aged"),
        ("adjust_keys", {"max_iterations": 10**6, "tolerance": 0, "trace": True}, "max_iterations"),
    ],
)
def test_counts_that_are_too_large_together_are_refused(calls, function, options, product):
    with pytest.raises(wb.WorkbenchError, match=rf"^{product} .*the limit is"):
        calls[function](**options)


def test_replicates_of_very_many_levels_are_refused():
    catch = np.random.default_rng(0).lognormal(size=6000)
    table = pd.DataFrame({"vessel": np.arange(6000) // 2, "catch": catch, "days": 1})
    fit = cpue.standardise(table, catch="catch", effort="days", factors=["vessel"])
    with pytest.raises(wb.WorkbenchError, match=r"^replicates × levels .*the limit is"):
        cpue.resample(fit, table, replicates=100_000)


def test_numbers_of_fish_may_pass_a_million(calls):
    assert simulate.schools(samples=1, fish=10**9).counts.sum() == 10**9
    assert simulate.yellowfin_fishery(years=1, sample_size=10**9).samples.max() > 10**6
    bench = calls["ageing_bench"](methods=["slicing"], measured=10**12, replicates=2)
    assert np.isfinite(bench.bias).all()
