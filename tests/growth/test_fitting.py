import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import workbench as wb
from workbench import growth


@pytest.mark.parametrize(
    "file", ["hake_kimura_1980/mean_length_at_age.csv", "lingcod_females/fish.csv"]
)
@pytest.mark.filterwarnings("ignore:.*The scatter about the curve")
def test_fits_match_fishmethods(real, file):
    fish = pd.read_csv(real / "ageing" / file).dropna()
    for peer in pd.read_csv((real / "ageing" / file).with_name("ref_growth.csv")).itertuples():
        fit = growth.fit_curve(
            fish.age, fish.length, error=peer.error, by=None if peer.group == "all" else fish.sex
        )
        fit = fit if peer.group == "all" else fit.sel(sex=peer.group)
        errors = np.array([peer.se_Linf, peer.se_K, peer.se_t0])
        assert (
            abs(np.array([fit.linf, fit.k, fit.t0]) - [peer.Linf, peer.K, peer.t0]) < 1e-5 * errors
        ).all()
        assert_allclose(
            [fit.linf_se, fit.k_se, fit.t0_se, fit.sigma, fit.n],
            [*errors, peer.sigma, peer.n],
            rtol=1e-5,
        )
        assert_allclose(fit.correlation[0, 1:], [peer.cor_Linf_K, peer.cor_Linf_t0], atol=1e-5)


@pytest.mark.parametrize("name", ["von-bertalanffy", "gompertz", "richards"])
def test_each_curve_is_recovered_without_a_start(name):
    truth = {"linf": 140, "k": 0.45, "t0": 0.3} | ({"shape": 2.5} if name == "richards" else {})
    age = np.linspace(0.8, 9, 30)
    length = getattr(growth, name.replace("-", "_"))(**truth)(age)
    fit = growth.fit_curve(age, length, curve=name)
    assert_allclose([fit[key] for key in truth], list(truth.values()), rtol=1e-6)
    assert_allclose(growth.fitted_curve(fit)(age), length, rtol=1e-7)


@pytest.mark.parametrize("name", ["von-bertalanffy", "gompertz"])
def test_tag_intervals_cover_the_truth(name):
    rng, curve = np.random.default_rng(2), getattr(growth, name.replace("-", "_"))(linf=100, k=0.3)
    age, years = rng.uniform(1, 6, 9000), rng.uniform(0.2, 3, 9000)
    recaptured = curve(age + years) + rng.normal(0, 2, 9000)
    fit = growth.fit_increments(curve(age), recaptured, years, curve=name, by=np.arange(9000) % 150)
    assert 0.9 < (abs(fit.k - 0.3) < 1.96 * fit.k_se).mean() < 0.99
    with pytest.raises(wb.WorkbenchError, match="Give t0"):
        growth.fitted_curve(fit)


def test_straight_growth_and_little_spread_in_age_are_said(real):
    pike = pd.read_csv(real / "ageing/pike_heming_1965/fish.csv")
    with pytest.warns(wb.WorkbenchWarning, match="no levelling off.*did not converge"):
        fit = growth.fit_curve(pike.age, pike.length)
    assert_allclose(growth.fitted_curve(fit)([2, 3]), [33.1, 41.3], atol=1)
    rng = np.random.default_rng(1)
    age = rng.choice([6, 7, 8], 28)
    with pytest.warns(wb.WorkbenchWarning, match="mean little"):
        growth.fit_curve(age, 60 + age + rng.normal(0, 2, 28))
    with pytest.raises(wb.WorkbenchError, match="3 different ages"):
        growth.fit_curve(age.clip(max=7), 60 + age)


def test_a_fish_with_no_length_is_left_out_and_said():
    with pytest.warns(wb.WorkbenchWarning, match="1 record with a missing value"):
        assert growth.fit_curve([1, 2, 3, 4, 5, 6], [20, 35, np.nan, 53, 58, 61]).n == 5


@pytest.fixture
def by_sex():
    """Simulated fish: two sexes on exact curves, and juveniles all of one age."""
    age = np.r_[1, 1, 1, 1, 1, np.tile(np.arange(2.0, 9), 2)]
    sex = pd.Series(["juvenile"] * 5 + ["F"] * 7 + ["M"] * 7, name="sex")
    return age, np.where(sex == "F", 70, 60) * -np.expm1(-0.3 * age), sex


def test_a_group_that_cannot_be_fitted_is_nan_and_named(by_sex, tmp_path):
    age, length, sex = by_sex
    with pytest.warns(wb.WorkbenchWarning, match="1 of the 3.*sex juvenile: .*3 different ages"):
        fit = growth.fit_curve(age, length, by=sex)
    assert_allclose(fit.linf.sel(sex=["F", "M", "juvenile"]), [70, 60, np.nan])
    lost = fit.sel(sex="juvenile")
    assert fit.converged.dtype == bool and not lost.converged and lost.n == 0
    assert lost.drop_vars(["converged", "n", "iterations"]).to_array().isnull().all()
    adults = growth.fit_curve(age[5:], length[5:], by=sex[5:])
    assert fit.dropna("sex", subset=["linf"]).identical(adults)
    fit.to_netcdf(tmp_path / "fit.nc")


def test_the_curve_of_a_group_with_no_fit_is_nan_and_ages_no_fish(by_sex):
    with pytest.warns(wb.WorkbenchWarning):
        fit = growth.fit_curve(*by_sex[:2], by=by_sex[2])
    curve = growth.fitted_curve(fit)
    assert_allclose(curve(2), np.array([70, 60, np.nan]) * -np.expm1(-0.6))
    with pytest.raises(wb.WorkbenchError, match=r"missing.*sex juvenile"):
        growth.length_distribution(curve(growth.age_in_years([1, 2])), 2.0, range(10, 70))
    with pytest.raises(wb.WorkbenchError, match="Choose a group"):
        growth.fitted_curve(fit.sel(sex="juvenile"))


def test_when_all_groups_fail_the_error_names_each(by_sex):
    age, length, sex = by_sex
    with pytest.raises(wb.WorkbenchError, match=r"sex F, M: Length does not rise.*sex juvenile: A"):
        growth.fit_curve(age, 100 - length, by=sex)
    with pytest.raises(wb.WorkbenchError, match="no labels"), pytest.warns(wb.WorkbenchWarning):
        growth.fit_curve(age, length, by=[None] * len(age))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda age: np.nan * age, "sex F: Every record"),
        (lambda age: 10 * age + age**2, "sex F: These fish show no levelling off"),
        (lambda age: 1e12 * age, "sex F: No curve"),
    ],
)
def test_each_trouble_names_its_group(by_sex, spoil, message):
    age, length, sex = (each[5:] for each in by_sex)
    with pytest.warns(wb.WorkbenchWarning) as caught:
        fit = growth.fit_curve(age, np.where(sex == "F", spoil(age), length), by=sex)
    assert any(message in str(each.message) for each in caught)
    assert fit.converged.values.tolist() == [False, True]


def test_tags_of_one_group_do_not_stop_the_rest():
    curve, age = growth.von_bertalanffy(linf=100, k=0.3), np.arange(1.0, 8)
    with pytest.warns(wb.WorkbenchWarning, match="group 1: The fit needs three"):
        fit = growth.fit_increments(curve(age), curve(age + 1), 0 * age + 1, by=[1] * 2 + [2] * 5)
    assert_allclose(fit.k, [np.nan, 0.3])
    assert_allclose(growth.fitted_curve(fit, t0=0)(3), [np.nan, curve(3)])
