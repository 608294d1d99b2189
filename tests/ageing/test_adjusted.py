import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import workbench as wb
from workbench.ageing import adjust_keys, apply_key

ABSENT = {0: [1, 2, 3]}
zeros_allowed = pytest.mark.filterwarnings("ignore:Maximum likelihood gives no fish")


def by_the_paper(counts, model):
    """Gascuel's steps 1 to 8 for one histogram."""
    observed, p, last = counts / counts.sum(), np.full(len(model), 1 / len(model)), None
    for step in range(501):
        joint = p[:, None] * model
        expected = joint.sum(0)
        chi2 = 100 * ((observed - expected) ** 2 / np.maximum(expected, 0.001)).sum()
        if last is not None and abs(chi2 - last) < 0.0002 * last:
            return p, joint / expected, chi2, step
        p, last = (joint * observed / expected).sum(1), chi2


def test_batch_equals_the_papers_steps(lengths, model):
    fit = adjust_keys(lengths, model)
    for year in lengths.year.values[::2]:
        for month in range(1, 13):
            one = fit.sel(year=year, month=month)
            counts = lengths.sel(year=year, month=month).values
            p, key, chi2, steps = by_the_paper(counts, model.sel(month=month).values)
            assert one.iterations == steps
            assert_allclose(one.proportion, p, atol=1e-12)
            assert_allclose(one.key, key, atol=1e-12)
            assert_allclose(one.chi2, chi2)
            assert_allclose(one.d, np.abs(np.cumsum(one.observed - one.fitted)).max())


def test_ml_matches_the_reference(real, labelled):
    folder = real / "ageing/timing"
    counts = labelled(folder / "histograms.csv", "sample", "length").n
    groups = labelled(folder / "components.csv", "age")
    expected = labelled(folder / "ref_proportions.csv", "sample", "age").prop
    model = wb.growth.length_distribution(groups["mean"], groups.sd, counts.length, tails="cut")
    with pytest.warns(wb.WorkbenchWarning, match="age 6 in 12 of 180"):
        fit = adjust_keys(counts, model, method="ml")
    assert fit.converged.all()
    assert_allclose(fit.proportion, expected, rtol=0, atol=1e-8)
    assert_array_equal(fit.proportion == 0, expected == 0)


@pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
@pytest.mark.parametrize(("ages", "fish", "cv"), [(3, 2, 0.1), (11, 10**6, 0.01), (25, 500, 0.2)])
def test_ml_meets_the_optimality_conditions_on_hard_cases(ages, fish, cv):
    rng = np.random.default_rng(ages)
    age = wb.growth.age_in_years(range(ages), period="year")
    mean = wb.growth.von_bertalanffy(linf=80, k=0.2, t0=-1)(age)
    model = wb.growth.length_distribution(mean, cv * mean, np.arange(100))
    counts = rng.multinomial(fish, rng.dirichlet([0.3] * ages, 50) @ model.values * (1 - 1e-12))
    counts[::3, -1] += 1  # a stray fish far in the tail
    lengths = xr.DataArray(counts, dims=["sample", "length"], coords={"length": model.length})
    fit = adjust_keys(lengths, model, method="ml")
    assert fit.converged.all()
    assert_allclose(apply_key(lengths, fit.key) / counts.sum(1)[:, None], fit.proportion, atol=1e-9)
    reached = model.max("age") > 1e-200
    slope = ((fit.observed / fit.fitted).where(reached & (lengths > 0), 0) * model).sum("length")
    assert slope.max() < 1 + 1e-8


@zeros_allowed
@pytest.mark.parametrize("method", ["gascuel", "ml"])
class TestEitherMethod:
    def test_bias_on_simulated_truth_is_under_3_percent(self, model, method):
        errors = []
        for seed in range(8):
            fishery = wb.simulate.yellowfin_fishery(seed=seed)
            lengths = fishery.catch_at_length.sum(["gear", "square"])
            fit = adjust_keys(lengths, model, method=method, absent=ABSENT)
            errors.append(apply_key(lengths, fit.key).sum("month") / fishery.catch - 1)
        assert abs(xr.concat(errors, "year").mean("year")).max() < 0.03

    def test_fish_are_conserved_in_every_stratum(self, fishery, lengths, model, method):
        key = adjust_keys(lengths, model, method=method).key
        at_age = apply_key(fishery.catch_at_length, key)
        assert_allclose(at_age.sum("age", skipna=False), fishery.catch_at_length.sum("length"))
        assert_allclose(key.sum("age", skipna=False), 1)
        assert "lat" in at_age.coords

    def test_order_is_irrelevant(self, lengths, model, shuffled, method):
        fit = adjust_keys(lengths, model, method=method, absent=ABSENT)
        other = adjust_keys(shuffled(lengths), shuffled(model, 1), method=method, absent=ABSENT)
        xr.testing.assert_allclose(other.sortby(["year", "month"]).transpose(*fit.key.dims), fit)

    def test_one_histogram_equals_its_part_of_the_batch(self, lengths, model, method):
        options = {"method": method, "absent": ABSENT}
        one = adjust_keys(lengths.sel(year=2005, month=2), model, **options)
        xr.testing.assert_allclose(
            one, adjust_keys(lengths, model, **options).sel(year=2005, month=2)
        )

    def test_absent_ages_get_no_fish(self, lengths, model, method):
        fit = adjust_keys(lengths, model, method=method, absent=ABSENT)
        assert not fit.key.sel(age=0, month=[1, 2, 3]).any()
        assert (fit.proportion.sel(age=0, month=9) > 0).all()

    def test_trace_runs_from_equal_shares_to_the_result(self, lengths, model, method):
        fit = adjust_keys(lengths, model, method=method, trace=True)
        assert_allclose(fit.proportion_trace.isel(iteration=0), 1 / 6)
        assert_allclose(fit.proportion_trace.isel(iteration=fit.iterations), fit.proportion)
        assert_allclose(fit.chi2_trace.isel(iteration=-1), fit.chi2)

    def test_stopping_short_is_said(self, lengths, model, method):
        with pytest.warns(wb.WorkbenchWarning, match="did not converge in 2 steps"):
            fit = adjust_keys(lengths, model, method=method, max_iterations=2)
        assert not fit.converged.all()
        assert fit.iterations.max() == 2

    def test_empty_month_gives_no_fish(self, lengths, model, method):
        gap = lengths.where((lengths.year != 2003) | (lengths.month != 7), 0)
        with pytest.warns(wb.WorkbenchWarning, match="no fish at year 2003, month 7"):
            fit = adjust_keys(gap, model, method=method)
        assert fit.proportion.isnull().sum() == 6
        assert_allclose(apply_key(gap, fit.key).sum("age", skipna=False), gap.sum("length"))
        with pytest.raises(wb.WorkbenchError, match="would be lost"):
            apply_key(lengths, fit.key)


def test_missing_count_stays_missing(fishery, model):
    catch = fishery.catch_at_length.copy()
    catch[1, 2, 0, 0, 5] = np.nan
    with pytest.warns(wb.WorkbenchWarning, match="missing .* year 2002, month 3"):
        fit = adjust_keys(catch.sum(["gear", "square"], skipna=False), model)
    total = apply_key(catch, fit.key).sum(["gear", "square", "age"], skipna=False)
    assert total.isnull().sum() == 1
    assert total[1, 2].isnull()


def test_scenarios_broadcast(lengths, age):
    def fit(gamma):
        sd = wb.growth.spread(wb.growth.yellowfin, age, alpha_prime=6, gamma_prime=gamma)
        model = wb.growth.length_distribution(wb.growth.yellowfin(age), sd, lengths.length)
        return adjust_keys(lengths, model)

    both = fit(xr.DataArray([0.5, 0.6], dims="scenario"))
    xr.testing.assert_allclose(both.isel(scenario=0), fit(0.5))


def test_lengths_in_the_wrong_unit_are_noticed(lengths, age):
    wrong = lengths.assign_coords(length=lengths.length * 10).drop_vars("length_width")
    model = wb.growth.length_distribution(wb.growth.yellowfin(age), 5.0, wrong.length)
    with pytest.warns(wb.WorkbenchWarning) as caught:
        adjust_keys(wrong, model)
    assert any("lengths are in cm" in str(each.message) for each in caught)


def test_key_of_another_year_warns(lengths, model):
    key = adjust_keys(lengths, model).key
    with pytest.warns(wb.WorkbenchWarning, match="key of year 2001"):
        apply_key(lengths.sel(year=2002), key.sel(year=2001))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda c, m: (c.where(c.length != 40, -1), m), "-1 at year 2001, month 1, length 40"),
        (lambda c, m: (c.where(c.length != 40, np.inf), m), "inf at"),
        (lambda c, m: (c, m.isel(length=slice(1, None))), "only lengths has 30"),
        (lambda c, m: (c.isel(month=slice(6)), m), "only model has 7"),
        (lambda c, m: (c.sum("month"), m), "model is by month"),
        (lambda c, m: (c, m / 2), "sum to 1"),
        (lambda c, m: (c.values, m), "no labels"),
        (lambda c, m: (c.isel(year=[0, 0]), m), "year 2001 more than once"),
        (lambda c, m: (c.assign_coords(length_width=c.length_width / 2), m), "class widths"),
    ],
)
def test_bad_input(lengths, model, change, message):
    with pytest.raises(wb.WorkbenchError, match=message):
        adjust_keys(*change(lengths, model))
