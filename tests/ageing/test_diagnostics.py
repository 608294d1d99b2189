import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import workbench as wb
from workbench import ageing


def test_search_recovers_the_simulated_spread(lengths, age, model):
    grid = {"alpha_prime": [2, 4, 6, 8, 10], "gamma_prime": np.arange(3, 10) / 10}
    search = ageing.search_spread(lengths, wb.growth.yellowfin, age, **grid)
    assert (search.best_alpha_prime, search.best_gamma_prime) == (6, 0.6)
    assert search.ridge[0] > search.ridge[2] > search.ridge[4]
    fit, point = ageing.adjust_keys(lengths, model), search.sel(alpha_prime=6, gamma_prime=0.6)
    assert_allclose(
        [point.chi2_mean, point.chi2_sd, point.d_mean],
        [fit.chi2.mean(), fit.chi2.std(ddof=1), fit.d.mean()],
    )


def test_best_on_the_edge_warns(lengths, age):
    with pytest.warns(wb.WorkbenchWarning, match="edge of the grid"):
        ageing.search_spread(lengths[:2], wb.growth.yellowfin, age, alpha=[2, 3], beta=0.01)


def test_misfits_come_at_the_stated_rate(model):
    rng = np.random.default_rng(1)
    expected = rng.dirichlet([8] * 6, (100, 12, 1)) @ model.values
    counts = rng.multinomial(2000, expected[:, :, 0] * (1 - 1e-12))
    coords = {"year": np.arange(1901, 2001), "month": model.month, "length": model.length}
    fit = ageing.adjust_keys(xr.DataArray(counts, coords), model, sample_size=2000)
    found = ageing.diagnose_fit(fit)
    assert found.histograms == 1200
    assert 0.03 < found.misfits / 1200 < 0.07


def test_anova_and_autocorrelation_by_the_textbook(lengths, model):
    fit = ageing.adjust_keys(lengths, model)
    found, chi2 = ageing.diagnose_fit(fit), fit.chi2.values
    centred = chi2 - chi2.mean()
    years, months = centred.mean(1, keepdims=True), centred.mean(0, keepdims=True)
    error = ((centred - years - months) ** 2).sum() / (14 * 11)
    ratios = np.array([12 * (years**2).sum() / 14, 15 * (months**2).sum() / 11]) / error
    assert_allclose(found.anova_f.sel(factor=["year", "month"]), ratios)
    assert_allclose(found.anova_p, stats.f.sf(ratios, [14, 11], 154))
    flat = centred.ravel()
    assert_allclose(
        found.autocorrelation, np.correlate(flat, flat, "full")[180:192] / (flat @ flat)
    )


def test_gain_by_iteration(lengths, model):
    fit = ageing.adjust_keys(lengths, model, trace=True)
    gain = ageing.gain_by_iteration(fit).sel(iteration=2)
    each = 100 * (1 - fit.chi2_trace[..., 2] / fit.chi2_trace[..., 1]).values.ravel()
    assert_allclose([gain.gain, gain.upper - gain.gain], [each.mean(), 1.96 * stats.sem(each)])


@pytest.mark.filterwarnings("ignore:Slicing ignores")
def test_slicing_shares_a_cut_class_as_the_manual_does():
    for lower, share in (([11, 12, 13], 0.6), ([6, 12, 18], 0.1)):
        counts = xr.DataArray([10.0, 100, 10], coords={"length": lower})
        sliced = ageing.slice_ages(counts, limits=[0, 12.6])
        assert_allclose(sliced.key.sel(age=0), [1, share, 0])
        whole = ageing.slice_ages(counts, limits=[0, 12.6], whole_classes=True)
        assert_allclose(whole.key.sel(age=0), [1, round(share), 0])


@pytest.mark.filterwarnings("ignore:Slicing ignores")
def test_slicing_errs_more_than_adjusted_keys(fishery, lengths, age, model):
    sliced = ageing.slice_ages(lengths, wb.growth.yellowfin(age))
    assert_allclose(sliced.lower_limit.sel(month=1, age=2), (48.271 + 78.333) / 2, atol=1e-3)
    truth = fishery.catch_by_gear.sum("gear")
    keys = ageing.adjust_keys(lengths, model, absent={0: [1, 2, 3]})
    ours, theirs = (
        ageing.compare_catches(ageing.apply_key(lengths, each.key), truth)
        for each in (keys, sliced)
    )
    assert (ours.departure < theirs.departure).sel(period="year").all()


def test_comparison_by_hand():
    coords = {"year": [1, 2, 3], "age": [0]}
    found = ageing.compare_catches(
        xr.DataArray([[2.0], [4], [6]], coords), xr.DataArray([[1.0], [2], [3]], coords) + 2
    ).squeeze()
    names = ["total_ratio", "range_ratio", "cv_ratio", "correlation", "departure"]
    assert_allclose([found[name] for name in names], [1, 2, 2, 1, 100 * (1 / 3 + 1 / 5) / 3])


def test_total_departure_by_hand():
    coords = {"year": [1], "quarter": [1, 2, 3], "age": [0, 1]}
    catch = xr.DataArray([[[5.0, 1], [90, 1], [310, 1]]], coords)
    reference = xr.DataArray([[[0.0, 0], [100, 0], [300, 0]]], coords)
    found = ageing.compare_catches(catch, reference).total_departure
    assert_allclose(found.sel(age=0, period=["quarter", "year"]), [100 * 25 / 400, 100 * 5 / 400])
    assert found.sel(age=1).isnull().all()


def test_total_departure_is_of_the_size_of_gascuels_table_4(lengths, age):
    def aged(gamma):
        curve = wb.growth.yellowfin
        sd = wb.growth.spread(curve, age, alpha_prime=6, gamma_prime=gamma)
        model = wb.growth.length_distribution(curve(age), sd, lengths.length)
        return ageing.apply_key(lengths, ageing.adjust_keys(lengths, model).key)

    found = ageing.compare_catches(aged(0.5), aged(0.6)).sel(period="quarter")
    # S06-50 against S06-60. His catches are not ours, so only the order of size can agree. In the
    # plus group not even that does (6 % against his 34 %), though in both it moves most.
    ratio = found.total_departure.sel(age=range(5)) / [2.5, 2.4, 2.3, 2.3, 4.2]
    assert ((ratio > 1 / 3) & (ratio < 3)).all(), ratio.values
    assert found.total_departure.idxmax("age") == 5
