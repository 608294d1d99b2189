import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb
from workbench import advice

THEIR_NAMES = {
    "catch_wt": "catch_weight",
    "stock_wt": "stock_weight",
    "mat": "maturity",
    "prop_f": "f_before_spawning",
    "prop_m": "m_before_spawning",
}
POINTS = {"F0.1": "f0.1", "Fmax": "fmax", "F30%": "spr.30", "F35%": "spr.35", "F40%": "spr.40"}


@pytest.fixture
def given(ices):
    return ices.ref("ypr_input", "age").rename(sel="selectivity", **THEIR_NAMES)


@pytest.fixture
def baseline(ices):
    biology = ices.inputs.rename(THEIR_NAMES).drop_vars("catch_n")
    return advice.baseline(ices.ref("xsa_plain_nf"), mean_f_ages=ices.mean_f_ages, **biology)


@pytest.fixture
def simulated(fishery):
    weight = [1.5, 4, 18, 45, 70, 88]
    biology = {"catch_weight": weight, "stock_weight": weight, "maturity": [0, 0, 0, 1, 1, 1]}
    return advice.baseline(fishery, m=fishery.m, mean_f_ages=(1, 4), **biology)


def test_baseline_matches_flbrp(baseline, given):
    for name in given:
        assert_allclose(baseline[name], given[name], rtol=1e-9)


def test_curves_match_flbrp(ices, given, shuffled):
    expected = ices.ref("ypr_curve", "fbar")
    curves = advice.per_recruit(shuffled(given), expected.fbar.values)
    assert_allclose(curves.ypr, expected.ypr, rtol=1e-9)
    assert_allclose(curves.spr, expected.spr, rtol=1e-9)


def test_reference_points_match_exact_roots_and_flbrp(ices, given):
    points = advice.reference_points(given).sel(point=list(POINTS))
    exact = ices.ref("ypr_refpts_exact", "point").sel(point=list(POINTS.values()))
    for ours, theirs in (("mean_f", "fbar"), ("ypr", "ypr"), ("spr", "spr")):
        assert_allclose(points[ours], exact[theirs], rtol=1e-7)
    assert points.exists.sel(point="Fmax") == (ices.name != "haddock-north-sea")
    peer = ices.ref("ypr_refpts", "point").fbar.sel(point=list(POINTS.values())).values
    assert_allclose(points.mean_f[points.exists], peer[points.exists], rtol=5e-3)


@pytest.mark.parametrize("scenario", ["status_quo", "zero_f", "f_0.2", "catch_target"])
def test_forecast_matches_flash(ices, baseline, scenario):
    summary = ices.ref("forecast_summary", "scenario", "year").sel(scenario=scenario, drop=True)
    expected = ices.ref("forecast_nf", "scenario", "year", "age").sel(scenario=scenario)
    last = int(summary.year[0]) - 1
    options = {
        "status_quo": {},
        "zero_f": {"multiplier": 0},
        "f_0.2": {"target_f": 0.2},
        "catch_target": {"target_catch": summary.target_value.where(summary.year == last + 2)},
    }[scenario]
    recruitment = advice.mean_recruitment(ices.ref("xsa_plain_nf"), years=(last - 9, last))
    future = advice.forecast(baseline, recruitment=recruitment, **options)
    for ours, theirs in (("n", "n"), ("f", "f"), ("catch", "catch_n")):
        assert_allclose(future[ours], expected[theirs], rtol=1e-9)
    for ours, theirs in (("mean_f", "fbar"), ("landings", "catch"), ("ssb", "ssb")):
        assert_allclose(future[ours], summary[theirs], rtol=1e-9)


def test_long_forecast_reaches_the_per_recruit_equilibrium(simulated):
    same = simulated.drop_vars("forecast_selectivity")
    options = {"first_capture_age": 1.5}
    future = advice.forecast(same, recruitment=1000, target_f=[0.2, 0.6], years=60, **options)
    curves = advice.per_recruit(same, [0.2, 0.6], **options)
    assert_allclose(future.landings.isel(year=-1), 1000 * curves.ypr)
    assert_allclose(future.ssb.isel(year=-1), 1000 * curves.spr)
    share = future.f.isel(target_f=0, year=1) / (0.2 * same.selectivity)
    assert_allclose(share, [0, 0.5, 1, 1, 1, 1])


def test_allowable_catch_is_the_forecast_at_the_target(simulated):
    level = advice.reference_points(simulated, spr_percent=[25]).mean_f.sel(point="F25%", drop=True)
    allowed = advice.allowable_catch(simulated, recruitment=5e7, target="F25%")
    future = advice.forecast(simulated, recruitment=5e7, target_f=level)
    assert allowed.year == 2017
    assert_allclose(allowed.allowable_catch, future.landings.sel(year=2017))
    assert_allclose(allowed.ssb_after, future.ssb.sel(year=2018))
    back = advice.forecast(simulated, recruitment=5e7, target_catch=float(allowed.allowable_catch))
    assert_allclose(back.mean_f.sel(year=2017), level, rtol=1e-10)


def test_scenarios_equal_a_loop(simulated):
    scale = xr.DataArray([0.5, 1.0], dims="scenario")
    batch = advice.allowable_catch(simulated.assign(m=simulated.m * scale), recruitment=5e7)
    one = advice.allowable_catch(simulated.assign(m=simulated.m * 0.5), recruitment=5e7)
    xr.testing.assert_allclose(batch.isel(scenario=0), one)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda b: advice.forecast(b, recruitment=1e7, target_catch=1e12), "cannot give a catch"),
        (lambda b: advice.forecast(b, recruitment=1e7, multiplier=1, target_f=1), "only one"),
        (lambda b: advice.forecast(b, recruitment=-1), "recruitment must be"),
        (lambda b: advice.allowable_catch(b, recruitment=1, target="F01"), "Did you mean 'F0.1'"),
        (
            lambda b: advice.allowable_catch(b.assign(m=b.m * 4), recruitment=1, target="Fmax"),
            "has no Fmax",
        ),
        (lambda b: advice.reference_points(b, spr_percent=[0.4]), "percentages"),
        (lambda b: advice.per_recruit(b.assign(maturity=b.maturity * 100)), "not a percentage"),
        (lambda b: advice.per_recruit(b.assign(m=b.m * 0)), "never die"),
    ],
)
def test_bad_input(simulated, call, message):
    with pytest.raises(wb.WorkbenchError, match=message):
        call(simulated)
