"""The tunings on the simulated yellowfin, whose F still rises at the oldest age and whose M is high."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb
from workbench import cohorts


@pytest.fixture(scope="module")
def exact(fishery):
    return wb.simulate.survey_indices(fishery, sd=0)


def tuned(name, fishery, indices, **options):
    catch, options = fishery.catch, options | {"m": fishery.m, "years": (2001, 2011)}
    if name == "effort":
        return cohorts.tune_to_effort(catch, fishery.f.sel(age=slice(1, 4)).mean("age"), **options)
    method = {"numbers": cohorts.tune_to_numbers, "laurec-shepherd": cohorts.laurec_shepherd}[name]
    return method(catch, indices, **options)


def error_of(fit, fishery):
    last = {"year": fishery.year[-1], "age": slice(1, 4)}
    return fit.f.sel(last).mean("age") / fishery.f.sel(last).mean() - 1


@pytest.mark.parametrize("name", ["laurec-shepherd", "numbers", "effort"])
def test_the_oldest_f_is_doubted_and_each_cure_finds_the_truth(fishery, exact, name):
    with pytest.warns(wb.WorkbenchWarning, match="still rises from age 2 to 3 and .* a higher one"):
        assert error_of(tuned(name, fishery, exact), fishery) < -0.2
    ratio = float((fishery.f[:-1, 4] / fishery.f[:-1, 2:4].mean("age")).mean())
    for given in (ratio, "estimate"):
        fit = tuned(name, fishery, exact, oldest_ratio=given)
        assert fit.converged and abs(error_of(fit, fishery)) < 0.05
        assert fit.oldest_ratio == pytest.approx(ratio, rel=0.02)
    assert tuned(name, fishery, exact, oldest_ratio=1).oldest_ratio == 1  # and no warning


def test_the_plus_group_tells_what_one_age_below_cannot(fishery, exact):
    with pytest.warns(
        wb.WorkbenchWarning, match="but the catches of the plus group ask for a higher"
    ):
        tuned("numbers", fishery, exact, oldest_ages=1)


def steady(ratio, seed):
    """An exact stock whose two oldest ages have `ratio` times the F of the others."""
    rng = np.random.default_rng(seed)
    f = np.outer(rng.uniform(0.4, 0.8, 20), [0.5, 1, 1, 1, ratio, ratio])
    n = np.outer(rng.lognormal(12, 0.4, 20), np.exp(-0.7 * np.arange(6)))
    for year in range(1, 20):
        alive = n[year - 1] * np.exp(-f[year - 1] - 0.3)
        n[year, 1:] = alive[:-1]
        n[year, -1] += alive[-1]
    labels = {"year": np.arange(2000, 2020), "age": np.arange(6)}
    n, f = xr.DataArray(n, labels), xr.DataArray(f, labels)
    return n * f / (f + 0.3) * (1 - np.exp(-f - 0.3)), n.assign_coords(start=0.0, end=0.0), f


def test_any_ratio_is_recovered_and_scenarios_keep_their_own():
    ratios = [0.6, 1, 1.5]
    catch, n, f = (
        xr.concat(each, "case") for each in zip(*map(steady, ratios, range(3)), strict=True)
    )
    fit = cohorts.laurec_shepherd(catch, n, m=0.3, oldest_ratio="estimate")
    assert_allclose(fit.oldest_ratio, ratios, rtol=1e-6)
    assert_allclose(fit.f.transpose(*f.dims), f, rtol=1e-6)
    cohorts.laurec_shepherd(catch[1], n[1], m=0.3)  # a flat pattern draws no warning
    with pytest.warns(wb.WorkbenchWarning, match="ask for a lower one"):
        cohorts.laurec_shepherd(catch[0], n[0], m=0.3)


def test_noise_in_the_catch_seldom_draws_the_warning():
    warned = 0
    for seed in range(30):
        catch, n, _ = steady(1, seed)
        noisy = catch * np.random.default_rng(seed).lognormal(0, 0.15, catch.shape)
        with wb._core.errors.collected_warnings() as said:
            cohorts.laurec_shepherd(noisy, n, m=0.3)
        warned += any("oldest" in each for each in said)
    assert warned <= 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"oldest_ratio": 0}, "from 0.1 to 10"),
        ({"oldest_ratio": "fit"}, '"estimate"'),
        ({"oldest_ratio": "estimate", "plus_group": False}, "from the plus group"),
        ({"oldest_ratio": 1.2, "oldest_ages": None}, "Leave one out"),
    ],
)
def test_a_ratio_that_cannot_be_had(fishery, exact, options, message):
    with pytest.raises(wb.WorkbenchError, match=message):
        tuned("numbers", fishery, exact, **options)


def test_the_ratio_through_a_stock_file(fishery, exact):
    stock = {"until": "cohorts", "catch": {"at_age": fishery.catch}, "biology": {"m": fishery.m}}
    tuning = {"method": "laurec-shepherd", "file": exact, "oldest_ratio": "estimate"}
    with wb._core.errors.collected_warnings() as said:
        results = wb.assess(stock | {"tuning": tuning})
    assert abs(error_of(results, fishery)) < 0.01 and results.tuning_oldest_ratio > 1.3
    assert not any("oldest" in each for each in said)


def test_popes_approximation_warns_where_it_is_off(fishery, exact):
    options = {"m": fishery.m, "q_plateau_age": 3, "shrinkage_se": None}
    with pytest.warns(wb.WorkbenchWarning, match='Pope.*method="exact"'):
        rough = cohorts.xsa(fishery.catch, exact, **options)
    fine = cohorts.xsa(fishery.catch, exact, method="exact", **options)
    assert (rough.n[:5, 1] / fine.n[:5, 1]).min() > 1.04
    catch, n, _ = steady(1, 0)
    cohorts.xsa(catch, n, m=0.3)  # within Mesnil's limits, so with no warning


def test_the_tuning_to_biomass_takes_the_ratio_too():
    """Not on the yellowfin, whose pattern drifts: that alone puts this tuning's last F 6 % low."""
    catch, n, f = steady(1.4, 0)
    index = n.sum("age").reset_coords(drop=True)
    fit = cohorts.tune_to_biomass(
        catch, index, weight=1, m=0.3, years=(2000, 2015), oldest_ratio="estimate"
    )
    assert_allclose(fit.f, f, rtol=1e-6)


def test_small_errors_of_pope_that_add_up_along_a_cohort_warn():
    f, m = np.array([0.1, 0.3, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4]), 0.75
    alive = 1e6 * np.exp(-np.cumsum(np.r_[0, f[:-1] + m]))
    n = xr.DataArray(np.tile(alive, (15, 1)), {"year": range(2000, 2015), "age": range(8)})
    catch = n * f / (f + m) * -np.expm1(-f - m)
    assert (np.exp(-f) + catch[0] / n[0] * np.exp(m / 2) < 1.02).all()
    index = n.expand_dims(fleet=["survey"]).assign_coords(
        start=("fleet", [0.0]), end=("fleet", [0.0])
    )
    with pytest.warns(wb.WorkbenchWarning, match="Pope's approximation puts the numbers"):
        rough = cohorts.xsa(catch, index, m=m, plus_group=False)
    assert (rough.n[0] / n[0]).max() > 1.03
