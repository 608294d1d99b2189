import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import integrate

import workbench as wb
from workbench import advice, cohorts

F, DURATION = np.array([0.1, 2.0, 0, 0.7, 0.5]), np.array([1, 0.25, 0.4, 2, 0.5])
Z = (F + 0.3) * DURATION
N = 1000 * np.exp(Z - Z.cumsum())
CATCH = N * F / (F + 0.3) * -np.expm1(-Z)


@pytest.mark.parametrize(
    "start",
    [{"terminal_f": 0.5}, {"exploitation_rate": 0.5 / 0.8}, {"survivors": N[-1] * np.exp(-Z[-1])}],
)
def test_unequal_steps_from_each_start(start):
    found = cohorts.analyse_cohort(CATCH, m=0.3, duration=DURATION, **start)
    assert_allclose([found.n, found.f], [N, F], atol=1e-12)


def test_extinct_cohort_obeys_gullands_recursion():
    found = cohorts.analyse_cohort(
        [*CATCH[:-1], N[-1] * 0.5 / 0.8], m=0.3, duration=DURATION, terminal_f=0.5, extinct=True
    )
    assert_allclose(found.n, N)
    alive, rate = np.exp(-Z[:-1]), found.exploitation.values
    assert_allclose(rate[:-1], (F / (F + 0.3))[:-1] * (1 - alive) + rate[1:] * alive)


def test_catch_timing_and_chevaliers_weights():
    options = {"m": 0.4, "survivors": 100, "method": "pope"}
    assert_allclose(
        cohorts.analyse_cohort([50], timing=0.2, **options).n, 50 * np.exp(0.08) + 100 * np.exp(0.4)
    )
    found = cohorts.analyse_cohort([50], timing=(3, 1), **options)
    early = found.n * -np.expm1(-found.f)
    assert_allclose((early**3 * (early * np.exp(-0.4))) ** 0.25, 50)


def test_forward_calculation_diverges():
    with pytest.warns(wb.WorkbenchWarning, match="grows up to 7 times"):
        found = cohorts.project_cohort(
            CATCH, m=0.3, duration=DURATION, recruits=xr.DataArray([1000, 1010], dims="guess")
        )
    cohorts.project_cohort(CATCH[:2], m=0.3, duration=DURATION[:2], recruits=1000)  # no warning
    assert_allclose(found.f[0], F, atol=1e-12)
    assert found.n[1, -1] / N[-1] > 1.06
    with pytest.warns(wb.WorkbenchWarning, match="more than the fish left"):
        cohorts.project_cohort(CATCH, m=0.3, duration=DURATION, recruits=500)


def test_monthly_vpa_recovers_the_simulated_fishery(fishery, shuffled):
    stock = cohorts.seasonal_vpa(
        shuffled(fishery.catch_by_gear.sum("gear")), m=fishery.m, terminal_f=fishery.f
    )
    assert_allclose([stock.n, stock.f], [fishery.n, fishery.f], rtol=1e-10)
    assert not stock.f_by_period.sel(age=0, month=[1, 2, 3]).any()
    partial = cohorts.f_by_gear(stock, fishery.catch_by_gear.sum("month"))
    assert_allclose(partial.sum("gear"), fishery.f)


def test_errors_propagate_as_in_mesnils_tables(root):
    tables = pd.read_csv(root / "data/published/mesnil-tables-1-to-5.csv").query(
        "cohort == 'north-sea-like'"
    )
    cohort = pd.read_csv(root / "data/published/mesnil-reference-cohorts.csv")[:12]
    z = cohort.F.to_numpy() + 0.2
    n = 10_000 * np.exp(z - z.cumsum())
    catch = xr.DataArray(
        np.tile(n * (1 - 0.2 / z) * -np.expm1(-z), (12, 1)), {"year": range(12), "age": range(12)}
    )
    with pytest.warns(wb.WorkbenchWarning):
        change = cohorts.error_propagation(
            catch, m=0.2, terminal_f=0.4, error=0.25, plus_group=False
        )
    for source, rows in (("terminal F", "table == 1 and terminal_F == 0.5"), ("M", "M == 0.25")):
        assert_allclose(
            n * (1 + np.diag(change.n.sel(source=source)) / 100), tables.query(rows).N, atol=0.35
        )
    assert_allclose(change.n.sel(source="catch"), 25)


def test_catch_curves_consistency_and_recruits():
    year, age = (
        xr.DataArray(np.arange(10), {"year": range(10)}),
        xr.DataArray(np.arange(1, 6), {"age": range(1, 6)}),
    )
    catch = np.exp(np.sin(3 * (year - age)) - 0.7 * age)
    found = cohorts.catch_curve(catch, ages=(2, 5)).sel(year_class=slice(0, 4))
    assert_allclose(found.z, 0.7)
    assert_allclose(found.z_virtual, np.log(np.expm1(-2.8) / np.expm1(-2.1)) + 0.7)
    assert_allclose(cohorts.consistency(catch).correlation, 1)
    pairs = cohorts.stock_recruitment(catch.to_dataset(name="n"), 1.0 * year)
    assert_allclose(pairs.recruits, np.exp(np.sin(3 * pairs.ssb) - 0.7))


def test_beverton_holt_is_the_integral():
    def rate(t):
        return (
            0.4
            * np.exp(-0.2 * (2.5 - 1) - 0.6 * (t - 2.5))
            * 7
            * (1 - np.exp(-0.3 * (t + 0.5))) ** 3
        )

    grid = advice.beverton_holt_yield(
        [0, 0.4], [1, 2.5], m=0.2, winf=7, k=0.3, t0=-0.5, recruit_age=1, last_age=12
    )
    assert_allclose(grid.sel(first_capture_age=2.5), [0, integrate.quad(rate, 2.5, 12)[0]])


def test_mesh_change_and_catch_options(fishery):
    weight = [1.5, 4, 18, 45, 70, 88]
    now = advice.baseline(
        fishery,
        m=fishery.m,
        mean_f_ages=(1, 4),
        catch_weight=weight,
        stock_weight=weight,
        maturity=[0, 0, 0, 1, 1, 1],
    )
    now = now.drop_vars("forecast_selectivity")
    catch = fishery.catch_by_gear.isel(year=-1, drop=True).sum("month")
    found = advice.mesh_change(now, catch, [0, 0.5, 1, 1, 1, 1], recruitment=6e7, years=60)
    assert_allclose(found.change.isel(year=-1), found.long_term)
    assert found.short_term.sel(gear="BB") < -30 and found.long_term.sel(gear="LL") > 30
    spared = advice.per_recruit(now, now.status_quo_f, first_capture_age=1.5)
    assert_allclose(found.landings.isel(year=-1).sum(), 6e7 * spared.ypr)
    assert_allclose(
        advice.mesh_retention(50, sd=0, old_l50=45, new_l50=50, selection_range=10), 0.5 / 0.75
    )
    options = advice.catch_options(now, recruitment=6e7)
    assert_allclose(
        options.allowable_catch.sel(option="F0.1"),
        advice.allowable_catch(now, recruitment=6e7).allowable_catch,
    )
    assert options.allowable_catch.sel(option="F = 0") == 0
