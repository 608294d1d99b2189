"""Mesnil's (1980) false root and error from M, against his tables and his text."""

import doctest

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb
from workbench import cohorts
from workbench.cohorts import _error_from_m, _false_root


@pytest.fixture(scope="module")
def cohort(root):
    table = pd.read_csv(root / "data/published/mesnil-reference-cohorts.csv")
    return table.query("cohort == 'north-sea-like'").set_index("age")


def test_his_iteration_gives_the_f_of_table_1(cohort):
    # Up to age 8: beyond it his catches are printed to two or three digits.
    ratio = cohort.N.to_numpy()[1:9] / cohort.catch.to_numpy()[:8]
    found = cohorts.false_root(ratio, m=0.2, start=[1.5, 2])
    assert not found.is_false.any()
    assert_allclose([found.f, *found.f_reached.T], [cohort.F[:8]] * 3, atol=0.002)


def test_a_low_start_finds_minus_m_and_his_advice_never_does():
    rng = np.random.default_rng(0)
    f, m = (xr.DataArray(rng.uniform(0.01, high, 300), dims="case") for high in (2, 1))
    ratio = np.exp(-f - m) / (f / (f + m) * (1 - np.exp(-f - m)))
    advised, low = (cohorts.false_root(ratio, m=m, start=each) for each in (2, -m - 0.05))
    assert_allclose([advised.f, advised.f_reached, low.f, low.f_reached], [f, f, f, -m])
    assert low.is_false.all() and not advised.is_false.any()


def test_the_curves_have_two_roots_and_one(tmp_path):
    found = cohorts.false_root([0.5, 1, 4], m=0.2, start=0.9, trace=True)
    found.to_netcdf(tmp_path / "roots.nc")
    trial = found.trial_f.values
    for r, residual, root in zip(found.ratio.values, found.residual.values, found.f, strict=True):
        crossings = trial[np.flatnonzero(np.diff(np.sign(residual)))]
        assert_allclose(crossings, [-0.2, root], atol=trial[1] - trial[0])
        curve = found.survivor_ratio.sel(ratio=r).dropna("trial_f")
        assert (curve > 0).all() and (curve.diff("trial_f") < 0).all()
        assert_allclose(np.interp(root, curve.trial_f, curve), r, rtol=1e-3)
        # Equation 26 is the step along the tangent to that curve.
        height, slope = (np.interp(0.9, trial, y) for y in (residual, np.gradient(residual, trial)))
        assert_allclose(found.f_trace.sel(ratio=r)[:2], [0.9, 0.9 - height / slope], atol=1e-3)


def test_an_iteration_that_finds_no_root_says_so():
    with pytest.warns(wb.WorkbenchWarning, match="no root at start -500"):
        found = cohorts.false_root(1, m=0.2, start=[-500, 2])
    assert found.converged.values.tolist() == [False, True]
    assert np.isnan(found.f_reached[0]) and not found.is_false.any()


def test_errors_from_m_are_those_of_table_2(root, cohort, shuffled):
    table = pd.read_csv(root / "data/published/mesnil-tables-1-to-5.csv").query("table == 2")
    printed = table.set_index(["M", "age"]).to_xarray().rename(M="assumed_m")
    f, n = cohort.F.to_xarray(), cohort.N.to_xarray()
    found = cohorts.error_from_m(shuffled(f), m=0.2, assumed_m=printed.assumed_m.values)
    assert abs(f * (1 + found.f_error / 100) - printed.F).max() < 0.011
    assert abs(n * (1 + found.n_error / 100) - printed.N).max() < 0.35
    z = found.z * (1 + found.z_error / 100)
    assert abs(z - printed.F - printed.assumed_m).max() < 0.011


@pytest.mark.parametrize(("m", "recruits"), [(0.1, 8000), (0.3, 13333.3), (0.4, 20000)])
def test_z_stays_right_as_in_table_4(m, recruits):
    found = cohorts.error_from_m([0.4] * 11, m=0.2, assumed_m=m, terminal_f=0.6 - m)
    assert_allclose(found.z_error, 0, atol=1e-9)
    assert_allclose(found.n_error, recruits / 100 - 100, atol=1e-3)


def test_figure_5_shows_what_his_text_says(cohort):
    options = {"m": 0.2, "assumed_m": [0.1, 0.15, 0.25, 0.3, 0.35, 0.4]}
    starts = [0.2, 0.3, 0.4, 0.5, 0.6]
    found = cohorts.error_from_m(cohort.F, terminal_f=starts, **options)
    each = [cohorts.error_from_m(cohort.F, terminal_f=start, **options) for start in starts]
    assert_allclose(found.z_error, np.mean([one.z_error for one in each], 0))
    assert (np.sign(found.n_error) == np.sign(found.assumed_m - 0.2)).sel(age=range(1, 9)).all()
    assert abs(found.z_error).where(found.z >= 0.8).max() < 10
    assert (abs(found.z_error).idxmax("age") == found.z.idxmin("age")).all()


def test_the_true_m_at_each_age_gives_no_error():
    m = xr.DataArray([0.8, 0.5, 0.3], {"age": [0, 1, 2]})
    found = cohorts.error_from_m([0, 0.3, 0.6], m=[0.8, 0.5, 0.3], assumed_m=m[::-1])
    assert_allclose([found.z_error, found.n_error], 0, atol=1e-9)
    assert_allclose(found.f_error, [np.nan, 0, 0], atol=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cohorts.false_root(0, m=0.2), "ratio must be above 0"),
        (lambda: cohorts.false_root(1, m=-0.2), "m must be at least 0"),
        (lambda: cohorts.error_from_m([0.3, 0], m=0.2, assumed_m=0.3), "Drop that age"),
        (lambda: cohorts.error_from_m([0.3, 0.3], m=0.2, assumed_m=-1), "assumed_m must"),
        (lambda: cohorts.error_from_m([0.3], m=0.2, assumed_m=0.3, terminal_f=0), "terminal_f"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(wb.WorkbenchError, match=message):
        call()


@pytest.mark.parametrize("module", [_false_root, _error_from_m])
def test_the_examples_run(module):
    assert doctest.testmod(module).failed == 0
