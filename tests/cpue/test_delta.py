import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats
from scipy.special import expit

import workbench as wb
from workbench import cpue

quiet = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
DELTA = {"catch": "catch", "effort": "days", "factors": ["vessel", "year"], "zeros": "delta"}


def balanced(*hits, sets=1000):
    rows = [
        (2000 + y, "ab"[i % 2], 1.0, 5.0 * (i < k)) for y, k in enumerate(hits) for i in range(sets)
    ]
    return pd.DataFrame(rows, columns=["year", "vessel", "days", "catch"])


def test_the_chance_of_a_balanced_design_is_the_share_that_caught():
    hits = np.array([1000, 200, 20, 2])
    fit = cpue.standardise(balanced(*hits), **DELTA)
    assert fit.converged
    assert_allclose(fit.positive, hits / 1000, rtol=1e-3)
    assert_allclose(fit["index"], fit.nominal, rtol=1e-3)
    variance, centring = 1 / hits - 1 / 1000, np.eye(4) - 1 / 4  # of the log of a binomial share
    assert_allclose(fit.index_se**2, centring**2 @ variance, rtol=1e-3)


@pytest.mark.parametrize("dense", [0, 10**9])
@pytest.mark.parametrize("crossed", [False, True])
@pytest.mark.parametrize(("prior", "tolerance"), [(None, 2e-3), (1e3, 2e-5)])
def test_both_parts_match_statsmodels(
    grounds, areas, monkeypatch, crossed, prior, tolerance, dense
):
    monkeypatch.setattr("workbench.cpue._normal._DENSE", dense)
    if prior:
        monkeypatch.setattr("workbench.cpue._chance._PRIOR_SD", prior)
        monkeypatch.setattr("workbench.cpue._chance._WIDE_PRIOR_SD", prior)
    table = grounds(logit=0)[0].assign(hit=lambda t: 1.0 * (t.catch > 0))
    options = {"factors": ["vessel", "year:zone"], "areas": areas} if crossed else {}
    fit = cpue.standardise(table, **DELTA | options, covariates=["depth"])
    terms = "C(vessel) + depth + " + ("C(year) * zone" if crossed else "C(year)")
    chance = smf.glm(f"hit ~ {terms}", table, family=sm.families.Binomial()).fit()
    rate = smf.ols(f"np.log(catch / days) ~ {terms}", table[table.hit > 0]).fit()
    cells = [table.assign(year=y, zone=z) for y in range(2001, 2007) for z in areas["zone"]]
    design = np.array([smf.ols(f"hit ~ {terms}", pd.concat(cells)).exog]).reshape(
        6, 3, len(table), -1
    )
    size = np.array(list(areas["zone"].values())) / 10

    def log_index(parameters):
        a, b = np.split(parameters, 2)
        log = np.log((expit(design @ a).mean(-1) * np.exp(design[:, :, 0] @ b)) @ size)
        return log - log.mean()

    best = np.concatenate([chance.params, rate.params])
    slopes = [(log_index(best + h) - log_index(best - h)) / 2e-7 for h in 1e-7 * np.eye(len(best))]
    parts = zip(np.split(np.array(slopes), 2), (chance, rate), strict=True)
    variance = sum(np.diag(g.T @ peer.cov_params().to_numpy() @ g) for g, peer in parts)
    found = np.log(fit["index"])
    assert_allclose(
        fit.positive, expit(design @ chance.params.values).mean(-1) @ size, rtol=tolerance
    )
    assert_allclose(found - found.mean(), log_index(best), atol=tolerance)
    assert_allclose(fit.index_se, np.sqrt(variance), rtol=max(tolerance, 2e-4))  # rows are binned


def test_a_year_with_no_catch_is_zero_with_an_upper_limit(tmp_path):
    table = balanced(60, 0, 40, 20, sets=100)
    with pytest.warns(wb.WorkbenchWarning, match="Nothing was caught in 2001") as said:
        fit = cpue.standardise(table, **DELTA, errors="full")
    assert len(said) == 1
    year = fit.sel(year=2001)
    assert year["index"] == year.nominal == year.positive == year.index_lower == year.year_rows == 0
    assert np.isnan([year.year_effect, year.index_se, year.standard_effort]).all()
    assert_allclose(year.index_upper, 5 * stats.binomtest(0, 100).proportion_ci().high, rtol=1e-4)
    without = cpue.standardise(table[table.year != 2001], **DELTA)
    for name in ("index", "index_se", "positive"):
        assert_allclose(fit[name].drop_sel(year=2001), without[name], rtol=1e-4)
    wb.io.write_netcdf(fit, tmp_path / "fit.nc")
    xr.testing.assert_equal(wb.io.read_results(tmp_path / "fit.nc"), fit)
    assert wb.plots.cpue_index(fit, truth=fit.nominal.to_series() + 1).has_data()


@quiet
def test_no_catch_where_there_never_is_one_proves_little():
    table = balanced(60, 40, sets=100)
    table = pd.concat([table, table.assign(vessel="c", catch=0.0)])
    last = table[(table.year == 2001) & (table.vessel == "c")].assign(year=2002)
    fit = cpue.standardise(pd.concat([table, last]), **DELTA)
    assert fit["index"][-1] == 0 and fit.index_upper[-1] > fit["index"][0]


@quiet
@pytest.mark.parametrize("seed", range(5))
def test_levels_that_always_or_never_catch(seed):
    """Neither their names nor the order of rows matters, and the errors stay of a sane size."""
    table = wb.simulate.creeping_fleet(seed=seed, vessels=40, trips=10, failures=0.1)
    table.loc[(table.year == 2001) & (table.catch == 0), "catch"] = 50.0
    table.loc[table.vessel == "V020", "catch"] = 0.0
    fit = cpue.standardise(table, **DELTA)
    renamed = table.assign(vessel=table.vessel.str[::-1]).sample(frac=1, random_state=0)
    again = cpue.standardise(renamed, **DELTA | {"factors": ["year", "vessel"]})
    assert fit.converged and fit.positive[0] > 0.95 and fit.index_se.max() < 0.2
    for name in ("index", "index_se"):
        assert_allclose(fit[name], again[name], rtol=1e-6)


@quiet
def test_a_covariate_that_parts_catches_from_failures(grounds):
    table = grounds()[0]
    table.loc[table.depth > 150, "catch"] = 0
    fit = cpue.standardise(table, **DELTA, covariates={"depth": "spline"})
    assert fit.converged and fit.depth.max() <= 150
    assert_allclose(fit.positive, (table.depth <= 150).mean(), rtol=0.05)


@quiet
def test_intervals_cover_a_fall_to_rare_catches():
    rng, misses, covered = np.random.default_rng(0), [], []
    power, logit = np.linspace(-1, 1, 20), np.linspace(1, -4, 6)
    truth = np.log(expit(logit[:, None] + power).mean(1))
    for _ in range(100):
        year, vessel = np.repeat(np.arange(6), 600), rng.integers(20, size=3600)
        catch = rng.lognormal(power[vessel] / 3, 0.5) * (
            rng.random(3600) < expit(logit[year] + power[vessel])
        )
        fit = cpue.standardise(
            pd.DataFrame({"year": year, "vessel": vessel, "days": 1, "catch": catch}), **DELTA
        )
        true = np.exp(truth + (np.log(fit["index"].values) - truth).mean())
        misses.append(fit["index"].values / true - 1)
        covered.append((fit.index_lower.values < true) & (true < fit.index_upper.values))
    assert np.abs(np.mean(misses, 0)).max() < 0.05 and 0.92 < np.mean(covered) < 0.98


@quiet
@pytest.mark.parametrize("catch", [0.0, 5.0])
def test_a_vessel_of_an_all_or_nothing_year_leaves_the_other_years_alone(catch):
    table = balanced(60, 20, sets=100)
    stranger = table[:100].assign(year=2002, vessel=["a", "c"] * 50, catch=catch)
    fit = cpue.standardise(pd.concat([table, stranger]), **DELTA)
    assert_allclose(fit.positive, [0.6, 0.2, catch / 5], rtol=1e-3)


def renewed_fleet(seed, vessels):
    """Simulated: better vessels take the place of worse ones, while catches grow rare."""
    rng, year = np.random.default_rng(seed), np.repeat(np.arange(8), 500)
    power, logit = rng.normal(0, 0.35, vessels) + np.linspace(-1, 1, vessels), np.linspace(1, -2, 8)
    vessel = ((year + rng.uniform(0, 4, len(year))) / 11 * vessels).astype(int)
    caught = rng.random(len(year)) < expit(logit[year] + power[vessel])
    table = pd.DataFrame({"year": year, "vessel": vessel, "days": 1, "catch": 1.0 * caught})
    return table, expit(logit[:, None] + power[vessel]).mean(1)


@quiet
def test_ten_rows_a_vessel_give_the_trend_and_five_a_warning():
    misses = []
    for seed in range(40):
        table, truth = renewed_fleet(seed, 400)
        miss = np.log(cpue.standardise(table, **DELTA).positive.values / truth)
        misses.append(miss - miss.mean())
    assert np.abs(np.mean(misses, 0)).max() < 0.05
    with pytest.warns(wb.WorkbenchWarning, match="too few to fit its chance"):
        cpue.standardise(renewed_fleet(0, 800)[0], **DELTA)


def test_smoothed_gives_the_released_numbers():
    table = balanced(200, 100, 50, 20, 0)
    with pytest.warns(wb.WorkbenchWarning, match="Nothing was ever caught in year 2004"):
        fit = cpue.standardise(table, **DELTA, chance="smoothed")
    assert_allclose(fit["index"], [3.32583205, 1.66291602, 0.831458012, 0.00271831047], rtol=1e-7)
    assert_allclose(fit.index_se, [0.588573236, 0.664148243, 0.705541504, 2.72371619], rtol=1e-7)
    with pytest.raises(wb.WorkbenchError, match="goes with zeros='delta'"):
        cpue.standardise(table, **DELTA | {"zeros": "drop"}, chance="smoothed")


@quiet
def test_resampling_keeps_zeros():
    table = balanced(60, 40, 1, 0, sets=100)
    fit = cpue.standardise(table, **DELTA)
    with pytest.warns(wb.WorkbenchWarning, match="Some replicates have no catch in 2002\\."):
        drawn = cpue.resample(fit, table, replicates=40)
    assert (drawn["index"].sel(year=2003) == 0).all() and drawn["index"].notnull().all()
    assert 0.15 < (drawn["index"].sel(year=2002) == 0).mean() < 0.6  # 1 / e
    assert np.isfinite(drawn.index_se[:3]).all()


def test_a_chance_that_stops_short_says_so(grounds, monkeypatch):
    monkeypatch.setattr("workbench.cpue._chance._MOST_STEPS", 1)
    with pytest.warns(wb.WorkbenchWarning, match="did not converge"):
        assert not cpue.standardise(grounds(logit=0)[0], **DELTA).converged


def test_the_panel_takes_a_first_year_with_no_catch_and_covariates(grounds):
    table = grounds(logit=0)[0]
    table.loc[table.year == 2001, "catch"] = 0
    panel = wb.widgets.cpue_panel(table, factors=["vessel"], covariates={"depth": "spline"})
    panel.set(zeros="delta")
    assert panel.error is None and panel.result["index"][0] == 0 and "depth_effect" in panel.result
    panel.set(depth=False)
    assert "depth_effect" not in panel.result
