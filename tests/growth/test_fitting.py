import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import workbench as wb
from workbench import growth


@pytest.mark.parametrize(
    "file", ["hake_kimura_1980/mean_length_at_age.csv", "lingcod_females/fish.csv"]
)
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
