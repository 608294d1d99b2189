import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import optimize, stats

import workbench as wb
from workbench import cpue

quiet = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
COLUMNS = {"catch": "catch", "effort": "days"}
FACTORS = ["vessel", "square", "month", "year"]


@pytest.fixture(scope="module")
def fleet():
    return wb.simulate.creeping_fleet(vessels=20, trips=12)


@pytest.fixture(scope="module")
def fit(fleet):
    return cpue.standardise(fleet, **COLUMNS, factors=FACTORS)


@quiet
@pytest.mark.parametrize("weighting", ["unweighted", "effort_weighted"])
@pytest.mark.parametrize(("species", "file"), [("yft", "yellowfin"), ("skj", "skipjack_by_flag")])
def test_matches_r(real, species, file, weighting):
    folder = real / "tuna/cpue_iccat_purse_seine"
    table = pd.read_csv(folder / f"tidy_{file}.csv").rename(columns={"flag": "vessel"})
    factors = [name for name in ("vessel", "stratum", "year") if name in table]
    weights = None if weighting == "unweighted" else "days"
    fit = cpue.standardise(
        table, catch=f"{species}_t", effort="days", factors=factors, weights=weights
    )
    ours = {"(Intercept)": (fit.intercept, fit.intercept_se)}
    for name in factors:
        rows = zip(
            fit[name].values, fit[f"{name}_effect"].values, fit[f"{name}_se"].values, strict=True
        )
        ours |= {f"{name}{label}": pair for label, *pair in list(rows)[1:]}
    expected = pd.read_csv(folder / f"lm_{species}_{weighting}.csv", index_col="term")
    assert_allclose([ours[term] for term in expected.index], expected, rtol=0, atol=1e-9)
    summary = pd.read_csv(folder / "lm_summary.csv", index_col=[0, 1]).loc[species, weighting]
    found = [fit.sigma, fit.r_squared, fit.degrees_of_freedom, fit.rows_zero_catch]
    assert_allclose(
        found,
        summary[["sigma", "r_squared", "df_residual", "dropped_zero"]].astype(float),
        rtol=0,
        atol=1e-9,
    )


@quiet
@pytest.mark.parametrize("dense", [0, 10**9])
def test_references_and_covariance_match_a_design_matrix(fleet, monkeypatch, dense):
    monkeypatch.setattr("workbench.cpue._normal._DENSE", dense)
    table = fleet.assign(quarter=(fleet.month - 1) // 3)
    reference = {"vessel": ["V003", "V007"], "year": "mean", "square_quarter": "6300005:2"}
    options = {
        "factors": ["vessel", "square:quarter", "year"],
        "weights": "days",
        "reference": reference,
    }
    fit = cpue.standardise(
        table.sample(frac=1, random_state=0), **COLUMNS, **options, errors="full"
    )
    blocks = [
        pd.get_dummies(each)
        for each in (
            table.vessel,
            table.square.astype(str) + ":" + table.quarter.astype(str),
            table.year,
        )
    ]
    design = np.column_stack([np.ones(len(table)), *blocks]) * table.days.to_numpy()[:, None] ** 0.5
    rules = np.zeros((3, design.shape[1]))
    for row, prefix in zip(
        rules, [("vessel V003", "vessel V007"), "square_quarter 6300005:2", "year"], strict=True
    ):
        row[:] = [term.startswith(prefix) for term in fit.term.values]
    solver = np.linalg.inv(design.T @ design + rules.T @ rules) @ design.T
    effects = np.concatenate(
        [[fit.intercept], fit.vessel_effect, fit.square_quarter_effect, fit.year_effect]
    )
    assert_allclose(
        effects, solver @ (np.log(table.catch / table.days) * table.days**0.5), atol=1e-8
    )
    assert_allclose(fit.covariance, float(fit.sigma) ** 2 * solver @ solver.T, atol=1e-9)
    assert_allclose(fit.vessel_se**2, np.diag(fit.covariance)[1:21])
    pair = fit.covariance.sel(
        term=["intercept", "year 2005"], other_term=["intercept", "year 2005"]
    )
    assert_allclose(fit.year_log_cpue_se.sel(year=2005) ** 2, pair.sum())
    quick = cpue.standardise(table, **COLUMNS, **options, errors="none")
    assert_allclose(quick.vessel_effect, fit.vessel_effect, atol=1e-10)
    assert "vessel_se" not in quick


def covered(fit, table):
    truth = np.log(table.groupby("year").true_abundance.first().to_numpy())
    miss = np.log(fit["index"].values) - truth
    return np.abs(miss - miss.mean()) < 1.96 * fit.index_se.values


@quiet
@pytest.mark.parametrize(("zeros", "failures"), [("drop", 0), ("delta", 0.2)])
def test_index_intervals_cover_the_true_fall(zeros, failures):
    tables = [wb.simulate.creeping_fleet(seed=seed, failures=failures) for seed in range(30)]
    fits = [cpue.standardise(table, **COLUMNS, factors=FACTORS, zeros=zeros) for table in tables]
    assert 0.91 < np.mean(list(map(covered, fits, tables))) < 0.98
    assert np.mean([each.nominal[-1] / each.nominal[0] for each in fits]) > 0.9


@quiet
def test_dropping_zeros_hides_a_fall_that_a_constant_shows():
    table = wb.simulate.creeping_fleet(failures=0.3, trips=100)
    truth = table.groupby("year").true_abundance.first().to_numpy()
    slopes = {
        zeros: np.polyfit(
            np.log(truth),
            np.log(cpue.standardise(table, **COLUMNS, factors=FACTORS, zeros=zeros)["index"]),
            1,
        )[0]
        for zeros in ("drop", "constant", "delta")
    }
    assert slopes["drop"] < 0.7
    assert_allclose([slopes["constant"], slopes["delta"]], 1, atol=0.25)


def test_disconnected_groups_are_named_and_not_compared(fleet, fit):
    other = fleet.assign(
        vessel="X" + fleet.vessel, square=fleet.square + 100, catch=fleet.catch * 9
    )
    with pytest.warns(
        wb.WorkbenchWarning, match=r"disconnected: vessel falls into 2 groups, \[V001.*\[XV001"
    ):
        both = cpue.standardise(pd.concat([fleet, other]), **COLUMNS, factors=FACTORS)
    assert_allclose(both.vessel_effect[:20], fit.vessel_effect, atol=1e-9)
    assert both.vessel_effect[20:].isnull().all() and both.vessel_se[20:].isnull().all()
    assert_allclose(both.year_effect, fit.year_effect, atol=1e-9)
    assert both.degrees_of_freedom == 2 * len(fleet) - (40 + 24 + 12 + 15 - 4)


def test_nested_factor_gets_no_number(fleet, fit):
    table = fleet.assign(flag=np.where(fleet.vessel < "V008", "A", "B"))
    with pytest.warns(wb.WorkbenchWarning, match="vessel is nested in flag"):
        nested = cpue.standardise(table, **COLUMNS, factors=[*FACTORS, "flag"])
    assert_allclose(nested.flag_effect, [0, np.nan])
    assert_allclose(nested.vessel_effect, fit.vessel_effect.where(fit.vessel < "V008"), atol=1e-9)
    assert_allclose(nested["index"], fit["index"])


def test_bad_rows_are_counted_or_refused(fleet, tmp_path):
    table = fleet.copy()
    (
        table.loc[:1, "days"],
        table.loc[2, "catch"],
        table.loc[3, "vessel"],
        table.loc[4:6, "catch"],
    ) = 0, np.nan, None, 0
    table.loc[7, "vessel"] = "once"
    with pytest.warns(wb.WorkbenchWarning) as caught:
        fit = cpue.standardise(table, **COLUMNS, factors=FACTORS)
    assert (fit.rows_zero_effort, fit.rows_missing, fit.rows_zero_catch, len(caught)) == (
        2,
        2,
        3,
        4,
    )
    assert_allclose(fit.sigma, cpue.standardise(fleet[8:], **COLUMNS, factors=FACTORS).sigma)
    wb.io.write_netcdf(fit, tmp_path / "fit.nc")
    assert cpue.residuals(wb.io.read_results(tmp_path / "fit.nc"), table).isna().sum() == 7
    table.loc[9, "catch"] = -1
    with pytest.raises(wb.WorkbenchError, match=r"has -1\.0 in row 9"):
        cpue.standardise(table, **COLUMNS, factors=FACTORS)
    with pytest.raises(wb.WorkbenchError, match="Did you mean 'vessel'"):
        cpue.standardise(fleet, **COLUMNS, factors=["vesel"])


def test_laurents_correction_removes_the_bias():
    rng, rows = np.random.default_rng(0), 4000
    table = pd.DataFrame(
        {
            "vessel": np.repeat(np.arange(rows // 2), 2),
            "days": 1,
            "catch": rng.lognormal(0, 1, rows),
        }
    )
    power = cpue.fishing_power(
        cpue.standardise(table, **COLUMNS, factors=["vessel"], reference={"vessel": "mean"})
    )
    assert_allclose(power.power.mean(), 1, atol=0.03)
    assert_allclose(power.bias, 100 * np.expm1(0.25), atol=2)
    law = stats.lognorm(float(power.se[0]))
    assert_allclose(power.bias_share[0], 100 * (law.mean() - 1) ** 2 / law.var())


def test_diagnostics(fleet, fit):
    residuals = cpue.residuals(fit, fleet)
    summary = cpue.residual_summary(fit, fleet, by="vessel")
    assert_allclose(
        summary.p_value,
        stats.bartlett(*(each for _, each in residuals.groupby(fleet.vessel))).pvalue,
    )
    raw = np.log(fleet.catch / fleet.days).groupby(fleet.year).mean().to_numpy()
    assert (
        np.ptp(raw - np.log(cpue.influence(fit, fleet).prod("factor") * fit["index"]).values) < 1e-9
    )
    regression = cpue.regress_power(
        fit, np.log(fleet.groupby("vessel")[["horsepower"]].first()), weighting="rows"
    )
    slope = np.polyfit(
        np.log(fleet.groupby("vessel").horsepower.first()),
        fit.vessel_effect,
        1,
        w=fit.vessel_weight**0.5,
    )[0]
    assert_allclose(regression.coefficient.sel(term="horsepower"), slope)
    for plot, result in [
        (wb.plots.cpue_index, fit),
        (wb.plots.cpue_residuals, residuals),
        (wb.plots.residual_variance, summary),
        (wb.plots.power_bias, cpue.fishing_power(fit)),
        (wb.plots.square_map, cpue.apparent_abundance(fit, "square").abundance),
    ]:
        assert plot(result).has_data()


def test_residual_correlation_finds_what_was_planted():
    table = wb.simulate.creeping_fleet(trips=100, sd=0.2)
    rng = np.random.default_rng(1)
    planted = {
        "in_time": table.groupby(["square", "year"]).ngroup(),
        "in_space": table.groupby(["year", "month"]).ngroup(),
    }
    for name, cell in planted.items():
        moved = table.assign(catch=table.catch * rng.lognormal(0, 0.3, cell.max() + 1)[cell])
        found = cpue.residual_correlation(
            cpue.standardise(moved, **COLUMNS, factors=FACTORS), moved
        )
        other = (planted.keys() - {name}).pop()
        assert found[name][0] > 0.6 and found[other][0] < 0.2  # fitted effects push it below 0


def test_resampling_agrees_with_the_formula(fleet, fit):
    trips = fleet.assign(trip=np.random.default_rng(0).permutation(len(fleet)) % 100)
    for options in ({"replicates": 100}, {"method": "jackknife", "unit": "trip"}):
        assert_allclose(
            (cpue.resample(fit, trips, **options).index_se / fit.index_se).mean(), 1, atol=0.15
        )


def test_by_equals_a_loop(fleet, fit):
    both = pd.concat([fleet.assign(age=1), fleet.assign(age=2).query("year > 2003")])
    found = cpue.standardise(both, **COLUMNS, factors=FACTORS, by="age")["index"]
    xr.testing.assert_allclose(found.sel(age=1, drop=True), fit["index"])
    assert found.sel(age=2).isnull().sum() == 3


def test_trips_to_one_stratum_are_the_linear_model(fleet):
    time = pd.get_dummies(fleet.square.astype(str)).mul(fleet.days, axis=0)
    trips = cpue.fit_trips(fleet.join(time), catch="catch", vessel="vessel", time=list(time))
    linear = cpue.standardise(
        fleet.rename(columns={"square": "stratum"}), **COLUMNS, factors=["vessel", "stratum"]
    )
    for name in ("vessel_effect", "vessel_se", "stratum_log_cpue", "stratum_log_cpue_se", "sigma"):
        assert_allclose(trips[name], linear[name], atol=1e-8)


@pytest.mark.parametrize("log", [True, False])
def test_mixed_trips_match_general_least_squares(log):
    rng = np.random.default_rng(3)
    time, vessel = rng.gamma(0.7, 5, (200, 3)), rng.integers(4, size=200)
    catch = np.array([1, 2, 0.5, 3])[vessel] * (time @ [1, 4, 2]) * rng.lognormal(0, 0.2, 200)
    table = pd.DataFrame(time, columns=list("abc")).assign(boat=vessel, catch=catch)
    fit = cpue.fit_trips(table, catch="catch", vessel="boat", time=list("cab"), log=log)
    scale = np.log if log else np.asarray
    peer = optimize.least_squares(
        lambda x: (
            scale(np.exp(np.append(0, x[:3]))[vessel] * (time @ np.exp(x[3:]))) - scale(catch)
        ),
        np.zeros(6),
        xtol=1e-14,
        ftol=1e-14,
    )
    assert fit.converged
    assert_allclose(np.append(fit.vessel_effect[1:], fit.stratum_log_cpue), peer.x, atol=1e-6)
    errors = np.sqrt(np.diag(np.linalg.inv(peer.jac.T @ peer.jac)) * 2 * peer.cost / 194)
    assert_allclose(np.append(fit.vessel_se[1:], fit.stratum_log_cpue_se), errors, rtol=1e-5)


def test_panel_reproduces_and_survives_having_no_factor():
    panel, namespace = wb.widgets.cpue_panel(), {}
    panel.set(creep=0.1, square=False)
    exec(panel.code, namespace)
    xr.testing.assert_identical(panel.result, namespace["fit"])
    panel.set(vessel=False, month=False)
    assert panel.error is None
