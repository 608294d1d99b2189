import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
TUNED = wb.io.example_stock().with_name("tuned.toml")


def test_ices_stock_from_its_own_files(ices, tmp_path):
    run = pd.read_csv(ices.folder / "ref/xsa_runs.csv", index_col="run").loc["plain"]
    fleets = [ices.indices.fleet.values[int(each) - 1] for each in run.fleets.split()]
    tuning = {"fleets": fleets, "q_plateau_age": run.qage, "shrinkage_se": run.fse}
    tuning |= {"shrinkage_years": run["shk.yrs"], "shrinkage_ages": run["shk.ages"]}
    stock = {
        "catch": {"lowestoft": ices.folder, "years": ices.data.year.values[[0, -1]]},
        "cohorts": {"plus_age": int(ices.data.age[-1]), "mean_f_ages": ices.mean_f_ages},
        "tuning": tuning,
    }
    results = wb.assess(stock)
    expected = ices.ref("xsa_plain_retro", "peel", "year")
    assert_allclose(results.retrospective_ssb / 1000, expected.ssb, rtol=1e-8)
    assert_allclose(results.n / 1000, ices.ref("xsa_plain_nf").n, rtol=1e-8)
    assert not any("scale" in each for each in wb.assessment.warnings_of(results))
    wb.assessment.write_results(results, tmp_path)
    xr.testing.assert_equal(wb.io.read_results(tmp_path / "results.nc"), results)
    panel = wb.widgets.tuning_panel(stock)
    panel.controls["m_factor"].value = 1.2
    assert panel.error is None and (panel.result.n[0] > results.n[0]).any()
    assert wb.widgets.vpa_panel(stock).error is None


def test_tuned_example_finds_the_truth(fishery):
    results = wb.assess(TUNED, changes={"uncertainty": None})
    assert abs(results.n / fishery.n - 1).isel(age=slice(4)).median() < 0.08
    assert "indices" in wb.assessment.summary(results)[-1]
    stalled = wb.assess(TUNED, changes={"tuning.max_iterations": 2, "uncertainty": None})
    assert "did not converge" in wb.assessment.summary(stalled)[-1]


@pytest.mark.parametrize("method", ["biomass", "effort"])
def test_logbooks_tune_a_stock(fishery, tmp_path, method):
    biology = {"m": fishery.m, "maturity": 1, "stock_weight": 2, "catch_weight": 2}
    truth = fishery.f.sel(age=slice(1, 4)).mean("age")
    cpue = fishery.n.sum("age") if method == "biomass" else fishery.catch.sum("age") / truth
    rows = cpue.to_dataframe("kg").reset_index()
    trips = pd.concat([rows.assign(vessel="a", days=1), rows.assign(vessel="b", days=2)])
    trips.to_csv(tmp_path / "trips.csv", index=False)
    logbooks = {"catch": "kg", "effort": "days", "factors": ["vessel", "year"]}
    tuning = {"method": method, "oldest_ages": 1}  # simulated F is flat only from age 3
    stock = {"catch": {"at_age": fishery.catch}, "biology": biology, "tuning": tuning}
    results = wb.assess(stock | {"cpue": logbooks | {"file": tmp_path / "trips.csv"}})
    if method == "biomass":
        assert_allclose(results.n[-1].sum(), fishery.n[-1].sum(), rtol=0.1)
    else:
        assert_allclose(results.mean_f[-1], truth[-1], rtol=0.1)
    direct = wb.assess(stock, changes={"tuning.file": wb.cpue.standardise(trips, **logbooks)})
    assert_allclose(direct.n, results.n)


def test_vpa2box_stock(real):
    path = real / "tuna/iccat_yellowfin_vpa_2008/yft2008.dat"
    stock = {"catch": {"vpa2box": path}, "biology": {"m": [0.8, 0.8, 0.6, 0.6, 0.6, 0.6]}}
    results = wb.assess(stock | {"cohorts": {"terminal_f": 0.3, "f_ratio": 1}})
    assert_allclose(results.catch, wb.io.read_vpa2box(path).catch)
    assert_allclose(results.f[:, -1], results.f[:, -2])


def test_seasonal_vpa_in_a_stock_file(results):
    monthly = wb.assess(changes={"cohorts.method": "seasonal"})
    assert_allclose(monthly.f_by_period.sum("month"), monthly.f)
    assert 0.001 < abs(monthly.n / results.n - 1).max() < 0.3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tuning.fleets": []}, "No fleet is chosen"),
        ({"tuning.fleets": ["adult surveys"]}, "adult survey"),
        ({"tuning.method": "biomass"}, 'has ages.*method = "xsa"'),
        ({"tuning": {"method": "biomass"}}, "no index"),
    ],
)
def test_bad_tuning_names_its_cause(changes, message):
    with pytest.raises(wb.WorkbenchError, match=message):
        wb.assess(TUNED, changes=changes)


def test_faults_that_users_of_other_tools_reported(fishery):
    stock = xr.Dataset({"n": fishery.n, "f": fishery.f})
    biology = {"m": fishery.m, "stock_weight": 2, "maturity": 1, "mean_f_ages": (1, 4)}
    now = wb.advice.baseline(stock, catch_weight=[0, 0, 1, 2, 0, 3], **biology)
    future = wb.advice.forecast(now, recruitment=1e7, target_catch=1e6)
    assert_allclose(future.landings[-1], 1e6)
    with pytest.raises(wb.WorkbenchError, match="age 5"):
        wb.advice.baseline(stock, catch_weight=[1, 1, 1, 1, 1, np.nan], **biology)
    with pytest.raises(wb.WorkbenchError, match="empty"):
        wb.advice.per_recruit(now, [])
    unfished = fishery.catch.where(fishery.year < fishery.year[-1], 0)
    closed = wb.assess(changes={"catch": {"at_age": unfished}})
    assert np.isnan(closed.allowable_catch) and "2015 is missing" in closed.no_advice
    one = wb.cohorts.xsa(fishery.catch, wb.simulate.survey_indices(fishery)[1], m=fishery.m)
    assert (
        len(wb.plots.catchability_residuals(one).collections[0].get_offsets()) == 4 * one.year.size
    )
