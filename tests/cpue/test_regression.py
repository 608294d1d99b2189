import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import linalg, optimize, stats

import workbench as wb
from workbench import cpue

MODEL = {"catch": "catch", "effort": "days", "factors": ["vessel", "square", "year"]}


def engines(table):
    return np.log(table.groupby("vessel")[["horsepower"]].first())


@pytest.mark.parametrize("reference", [None, "mean"])
@pytest.mark.parametrize("vessels", [12, 30])  # the factor that is eliminated, or not
def test_matches_statsmodels_with_the_full_covariance(vessels, reference):
    table = wb.simulate.creeping_fleet(vessels=vessels, trips=40)
    options = MODEL | {"reference": {"vessel": reference}}
    found = cpue.regress_power(cpue.standardise(table, **options), engines(table))
    fit = cpue.standardise(table, **options, errors="full")
    errors = fit.covariance.values[1 : vessels + 1, 1 : vessels + 1]
    x, y = sm.add_constant(engines(table).values), fit.vessel_effect.values
    k = linalg.null_space(x.T)  # the restricted likelihood is that of these contrasts

    def misfit(scatter):
        return -stats.multivariate_normal.logpdf(
            k.T @ y, cov=k.T @ (errors + scatter**2 * np.eye(vessels)) @ k
        )

    scatter = optimize.minimize_scalar(misfit, bounds=(0, 1), options={"xatol": 1e-9}).x
    assert scatter > 0.01
    assert_allclose(found.scatter, scatter, atol=1e-6)
    covariance = errors + scatter**2 * np.eye(vessels)
    peer = sm.GLS(y, x, covariance).fit()
    assert_allclose(found.coefficient[1], peer.params[1], rtol=1e-5)
    assert_allclose(found.se[1] ** 2, peer.normalized_cov_params[1, 1], rtol=1e-5)
    # The intercept is linear in the effects, so its variance follows from their covariance.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("workbench.cpue._regression._scatter", lambda *_: scatter)
        units = (fit.assign(vessel_effect=("vessel", each)) for each in np.eye(vessels))
        solver = np.array(
            [cpue.regress_power(each, engines(table)).coefficient[0] for each in units]
        )
    assert_allclose(found.se[0] ** 2, solver @ covariance @ solver, rtol=1e-5)


def test_intervals_cover_the_slope_of_a_fleet_that_is_renewed():
    """Its vessels share the errors of their years, which lie along the very trend that is sought."""
    covered, scatters = {"errors": [], "rows": []}, []
    for seed in range(150):
        table = wb.simulate.creeping_fleet(seed=seed, vessels=40, trips=8)
        size = np.log(table.groupby("vessel")[["true_power"]].first())
        stray = pd.Series(np.random.default_rng(seed + 999).normal(0, 0.1, 40), size.index)
        fit = cpue.standardise(
            table.assign(catch=table.catch * np.exp(table.vessel.map(stray))), **MODEL
        )
        for weighting in ("rows", "errors"):
            found = cpue.regress_power(fit, size, weighting=weighting)
            covered[weighting].append(bool(found.lower[1] < 1 < found.upper[1]))
        scatters.append(float(found.scatter))
    assert 0.91 < np.mean(covered["errors"]) < 0.99 and np.mean(covered["rows"]) < 0.88
    assert_allclose(np.mean(scatters), 0.1, rtol=0.05)


def test_without_the_shared_errors_it_warns_and_the_cure_works(monkeypatch):
    table = wb.simulate.creeping_fleet()
    best = cpue.regress_power(cpue.standardise(table, **MODEL), engines(table))
    monkeypatch.setattr("workbench.cpue._contrasts._MOST_SHARED", 0)
    for errors in ("none", "se"):
        with pytest.warns(wb.WorkbenchWarning, match="taken as independent.*errors='full'"):
            cpue.regress_power(cpue.standardise(table, **MODEL, errors=errors), engines(table))
    cured = cpue.regress_power(cpue.standardise(table, **MODEL, errors="full"), engines(table))
    assert_allclose(cured.se, best.se)


def test_exact_data_leave_ordinary_least_squares():
    table = wb.simulate.creeping_fleet(sd=0)
    fit = cpue.standardise(table, **MODEL | {"factors": [*MODEL["factors"], "month"]})
    found = cpue.regress_power(fit, engines(table))
    peer = sm.OLS(fit.vessel_effect.values, sm.add_constant(engines(table).values)).fit()
    assert_allclose([found.coefficient, found.se], [peer.params, peer.bse], rtol=1e-5)
    assert_allclose(np.transpose([found.lower, found.upper]), peer.conf_int(), rtol=1e-5)
    assert_allclose(found.r_squared, peer.rsquared)
