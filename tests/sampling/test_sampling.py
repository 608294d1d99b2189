import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import workbench as wb
from workbench import sampling

quiet = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
SARDINELLA = wb.io.example_sardinella()
FORMULAS = {"6": "continuity", "11": "wilson", "16": "wilson-continuity", "14-15": "farther-bound"}


def test_table_1(root):
    table = pd.read_csv(root / "data/published/freon-table-1-mean-length.csv")
    assert_allclose(sampling.size_for_mean(xr.DataArray(table.sd_cm), 0.5), table.n, atol=1, rtol=0)


def test_a_column_may_repeat_its_values():
    assert sampling.size_for_mean([1.7, 1.7], 0.5).values.tolist() == [45, 45]


def test_table_2_and_its_reverse(root):
    for row in pd.read_csv(root / "data/published/freon-table-2-age-proportion.csv").itertuples():
        formula = FORMULAS[row.equation]
        n = int(sampling.size_for_proportion(row.p, row.half_width, formula=formula))
        assert abs(n - row.n) <= 2
        wide, narrow = sampling.precision_of_proportion(row.p, [n - 1, n], formula=formula)
        assert narrow <= row.half_width < wide
    assert sampling.size_for_proportion(0.5, 0.05, formula="normal") == 385


@quiet
def test_table_4(root):
    plans = sampling.double_sampling(**SARDINELLA, cost_ratio=20, relative_half_width=0.05)
    groups = pd.read_csv(root / "data/published/freon-table-4-sardinella.csv").columns[3:].tolist()
    for row in pd.read_csv(root / "data/published/freon-table-4-double-sampling.csv").itertuples():
        plan = plans.sel(concentration=row.concentration).isel(
            age=groups.index(f"aged_{row.age_group}")
        )
        for name in ("to_measure", "to_age"):
            assert abs(plan[name] - getattr(row, name)) <= max(1, 1e-3 * getattr(row, name))
    assert plans.notnull().all().to_array().all()


@pytest.mark.parametrize("allocation", ["proportional", "fixed", "optimal"])
def test_double_sampling_reaches_its_precision(allocation):
    lengths, aged = SARDINELLA.lengths.sum("concentration"), SARDINELLA.aged
    plans = sampling.double_sampling(
        lengths, aged, cost_ratio=20, relative_half_width=0.1, allocation=allocation
    )
    plan, rng = plans.sel(age=2), np.random.default_rng(0)
    w = rng.multinomial(int(plan.to_measure), lengths / lengths.sum(), 4000) / int(plan.to_measure)
    read = np.ceil(plan.to_age_by_length.values).astype(int)
    q = rng.binomial(read, aged.sel(age=2) / aged.sum("age"), w.shape) / read
    assert_allclose(1.96 * (w * q).sum(1).std(), 0.1 * plan.proportion, rtol=0.04)
    bought = sampling.double_sampling(
        lengths, aged, cost_ratio=20, budget=float(plan.cost), allocation=allocation
    )
    assert_allclose(bought.half_width.sel(age=2), plan.half_width, rtol=0.005)
    again = sampling.double_sampling_precision(
        lengths, aged, to_measure=plans.to_measure, to_age=plans.to_age, allocation=allocation
    )
    assert_allclose(again, plans.half_width)


def test_inverse_sampling_is_unbiased_and_as_precise_as_planned():
    k = int(sampling.inverse_sampling(0.02, 0.3).to_find)
    aged = k + np.random.default_rng(0).negative_binomial(k, 0.02, 20000)
    found = sampling.inverse_estimate(k, xr.DataArray(aged)).proportion
    assert_allclose(found.mean(), 0.02, rtol=0.005)
    assert_allclose(1.96 * found.std(), 0.3 * 0.02, rtol=0.04)


def surveys(samples, fish, runs=1000):
    run = wb.simulate.schools(samples=samples * runs, fish=fish)
    counts = (
        run.counts.drop_vars("sample").coarsen(sample=samples).construct(sample=("run", "sample"))
    )
    return run, counts, float((run.true_lengths * (run.length + 0.5)).sum())


def test_school_intervals_cover_and_independent_ones_do_not():
    run, counts, mean = surveys(30, 50)
    found = sampling.estimate(counts.sum("age"))
    assert 0.93 < ((found.mean_lower < mean) & (mean < found.mean_upper)).mean() < 0.97
    assert (abs(found["mean"] - mean) < 1.96 * found.independent_se).mean() < 0.4
    ages, truth = sampling.estimate(counts.sum("length")), run.true_proportion
    covered = ((ages.proportion_lower < truth) & (truth < ages.proportion_upper)).mean("run")
    assert_allclose(covered, 0.95, atol=0.025)
    actual = (truth * (1 - truth)).sum() / ages.proportion.var("run").sum()
    assert_allclose(ages.effective_size.median(), actual, rtol=0.1)


def test_a_school_plan_reaches_its_precision():
    parts = sampling.variance_components(wb.simulate.schools(samples=3000).counts.sum("age"))
    assert_allclose(parts.within, 1.2**2 + 1 / 12, rtol=0.02)
    plan = sampling.plan_schools(
        parts.between, parts.within, school_cost=100, fish_cost=1, half_width=2
    )
    _, counts, mean = surveys(int(plan.schools), int(plan.fish_per_school))
    assert 0.94 < (abs(sampling.estimate(counts.sum("age"))["mean"] - mean) < 2).mean() < 0.975
    assert (
        sampling.plan_schools(1, 4, school_cost=100, fish_cost=1, budget=1e7).fish_per_school == 20
    )


@pytest.mark.filterwarnings("ignore:With so few schools")
def test_strata_and_stages_by_hand(shuffled):
    values = np.array([[[8, 2], [4, 6], [0, 0]], [[1, 9], [3, 7], [2, 8]]])
    counts = xr.DataArray(values, {"zone": ["a", "b"], "sample": [1, 2, 3], "age": [0, 1]})
    caught = xr.DataArray([3, 1], {"zone": ["a", "b"]})
    found = sampling.estimate(shuffled(counts), strata=["zone"], stratum_catch=caught)
    assert_allclose(found["mean"], 0.75 * 0.4 + 0.25 * 0.8)
    assert_allclose(found.mean_se**2, 0.75**2 * 0.08 / 2 + 0.25**2 * 0.01 / 3)
    nested = sampling.estimate(counts[:, :2], stages=["zone", "sample"])
    assert_allclose([nested["mean"], nested.mean_se], [0.6, 0.2])
    with pytest.raises(wb.WorkbenchError, match="only one sample or none at zone a"):
        sampling.estimate(counts[:, 1:], strata=["zone"])


def test_homogeneity_is_fishers_test_for_two_by_two():
    counts = xr.DataArray([[13, 7], [6, 14]], {"sample": [1, 2], "age": [1, 2]})
    assert_allclose(
        sampling.homogeneity(counts).p_value, stats.fisher_exact(counts).pvalue, atol=0.007
    )
    assert sampling.homogeneity(counts * [1, 0]).p_value == 1


def test_designs_are_biased_as_the_paper_says():
    bias = wb.simulate.design_bias()
    ratio = bias / bias.sel(design="truth")
    a, b, c = (ratio.sel(design=each) for each in "ABC")
    assert a.mean_length[0] > 1.2 and a.sd[0] < 0.7 and a.k < 0.9
    assert_allclose([b.mean_length, b.sd], 1, atol=0.04)
    assert abs(c.mean_length - 1).max() < abs(a.mean_length - 1).max() / 3
    assert c.sd[0] > 1.2


def test_cohort_spread_and_increment_bias_against_individuals():
    rng = np.random.default_rng(0)
    k, born = rng.gamma(1 / 0.2**2, 0.8 * 0.2**2, 200_000), rng.uniform(-0.25, 0.25, 200_000)
    lengths = 32 * (1 - np.exp(-k * (np.array([[1], [2], [3]]) - born)))
    found = wb.growth.cohort_spread([1, 2, 3], linf=32, k=0.8, season=0.5, k_cv=0.2)
    assert_allclose([found["mean"], found.sd], [lengths.mean(1), lengths.std(1)], rtol=0.01)
    line = wb.growth.spread_line(found)
    assert_allclose([line.beta, line.alpha], np.polyfit(found["mean"], found.sd, 1))
    assert (
        wb.growth.spread(wb.growth.von_bertalanffy(linf=32, k=0.8), found.age, **line) > 0
    ).all()
    k, marked = k[:30_000], rng.choice([0.5, 1, 2], 30_000)
    fit = wb.growth.fit_increments(
        *(32 * -np.expm1(-k * t) for t in (marked, marked + 1)), k * 0 + 1
    )
    bias = wb.growth.increment_bias([0.5, 1, 2], k=0.8, k_cv=0.2)
    assert bias < -5
    assert_allclose(100 * (fit.k / 0.8 - 1), bias, atol=1)


def test_species_mixing_by_hand():
    hauls = [[96, 4, 0], [50, 30, 20], [54, 0, 6]]
    found = sampling.species_mixing(
        xr.DataArray(hauls, {"sample": [1, 2, 3], "species": list("abc")})
    )
    assert_allclose([found.pure[0], *found.mixed[0]], [48, 0, 25, 27])
    assert_allclose(found.pure + found.mixed.sum("partner"), 100)


def test_impossible_requests_say_why():
    for share in (0, 1):
        with pytest.raises(wb.WorkbenchError, match="from 0 or 1"):
            sampling.size_for_proportion(share, 0.05)
    with pytest.raises(wb.WorkbenchError, match="the budget buys ±"):
        sampling.plan_schools(30, 2, school_cost=100, fish_cost=1, budget=1000, half_width=0.5)
    with pytest.raises(wb.WorkbenchError, match="does not buy two schools"):
        sampling.plan_schools(30, 2, school_cost=100, fish_cost=1, budget=150)
    with pytest.warns(wb.WorkbenchWarning, match="budget cannot buy"):
        whole = SARDINELLA.sum("concentration")
        sampling.double_sampling(**whole, cost_ratio=20, budget=1e4, relative_half_width=0.05)
    with pytest.warns(wb.WorkbenchWarning, match="proportion is 0 or 1"):
        sampling.double_sampling(**SARDINELLA, cost_ratio=20, budget=1e4)


def test_planning_panel_runs_its_own_code():
    panel, names = wb.widgets.planning_panel(), {"wb": wb}
    panel.set(budget=3000)
    exec(panel.code, names)
    xr.testing.assert_identical(names["plan"], panel.result)
    panel.set(budget=500, school_cost=400)
    assert "two schools" in panel.error
