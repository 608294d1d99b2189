"""Details of the tunings and their diagnostics, against sums done here."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb
from workbench import cohorts

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")


@pytest.fixture(scope="module")
def surveys(fishery):
    fleets = dict.fromkeys(("long", "short"), (0, 4, 0.0))
    index = wb.simulate.survey_indices(fishery, fleets=fleets, sd=0)
    noise = np.random.default_rng(8).normal(size=index.shape) * np.array([0.1, 0.25])[:, None, None]
    return (index * np.exp(noise)).where((index.fleet == "long") | (index.year > 2009))


def test_laurec_shepherd_weighs_fleets_by_their_error_of_prediction(fishery, surveys):
    fit = cohorts.laurec_shepherd(fishery.catch, surveys, m=fishery.m).sel(age=slice(4))
    log_q = np.log(surveys.sel(age=slice(4)) / fit.n)
    earlier = log_q.sel(year=slice(2014))
    inverse = 1 / (earlier.var("year", ddof=1) * (1 + 1 / earlier.count("year")))
    weight = inverse / inverse.sum("fleet")
    assert_allclose(fit.weight, weight, atol=1e-3)
    surprise = log_q.sel(year=2015) - earlier.mean("year")
    assert_allclose((weight * surprise).sum("fleet"), 0, atol=1e-3)
    assert abs(surprise).max() > 0.1


@pytest.mark.parametrize("timing", [0.7, (0.25, 0.75)])
def test_a_biomass_index_counts_the_fish_alive_in_its_season(timing, fishery):
    fit = cohorts.tune_to_biomass(
        fishery.catch, fishery.n.sum("age"), m=fishery.m, weight=2, timing=timing
    )
    moments = xr.DataArray(np.linspace(np.min(timing), np.max(timing), 2001), dims="moment")
    alive = (fit.n * np.exp(-moments * (fit.f + fishery.m))).mean("moment")
    assert_allclose(fit.tuned, 2 * alive.sum("age"), rtol=1e-4)


def test_mohns_rho_goes_by_labels(shuffled):
    values = [[10, 10, 10, 10], [10, 10, 12, np.nan], [10, 13, np.nan, np.nan]]
    series = xr.DataArray(values, {"peel": [0, 1, 2], "year": range(2001, 2005)})
    for same in (series, shuffled(series), series.sel(year=slice(2002, 2003))):
        assert_allclose(cohorts.mohn_rho(same), 0.25)
    assert_allclose(cohorts.mohn_rho(series.sel(peel=[0, 2])), 0.3)
    with pytest.warns(wb.WorkbenchWarning, match="leaves out peel 1"):
        assert_allclose(cohorts.mohn_rho(series.where(series != 12)), 0.3)


@pytest.mark.parametrize("name", ["min_se", "q_plateau_age", "power_age", "tolerance"])
def test_one_value_for_each_fleet_is_refused_by_name(name, fishery, surveys):
    with pytest.raises(wb.WorkbenchError, match=f"{name} must be one number"):
        cohorts.xsa(fishery.catch, surveys, m=0.6, **{name: [0.3, 0.5]})


@pytest.mark.parametrize("method", [cohorts.xsa, cohorts.laurec_shepherd])
def test_an_empty_plus_group_warns_as_in_a_vpa(method, fishery, surveys):
    catch = fishery.catch.where((fishery.year < 2015) | (fishery.age < 5), 0)
    with pytest.warns(wb.WorkbenchWarning, match="plus group has no catch at year 2015"):
        assert method(catch, surveys, m=fishery.m).n[-1, -1] == 0


def test_a_forecast_of_endless_years_is_refused(results):
    now = wb.advice.baseline(
        results, **results[["m", "maturity", "catch_weight", "stock_weight"]], mean_f_ages=(1, 4)
    )
    with pytest.raises(
        wb.WorkbenchError, match="interim_years is 1,000,000,000, and the limit is 998"
    ):
        wb.advice.forecast(now, recruitment=1, interim_years=10**9)


def test_xsa_does_not_depend_on_the_unit_of_the_catch(fishery, surveys):
    small, large = (
        cohorts.xsa(scale * fishery.catch, surveys, m=fishery.m) for scale in (1e-3, 1e7)
    )
    assert_allclose(large.f, small.f, rtol=1e-7)
