import itertools
import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import integrate, stats

import workbench as wb
from workbench import growth


def test_yellowfin_matches_iccat_lengths(real):
    table = pd.read_csv(real / "tuna/yellowfin_biology/iccat_2008_length_at_age.csv")
    assert_allclose(growth.yellowfin(table.age), table.fork_length_cm, rtol=1e-12)


def test_yellowfin_is_linear_before_birth():
    assert_allclose(growth.yellowfin([-1, 0.25]), [37.8 - 8.93, 40.03], atol=0.005)


def test_curves_at_points_known_by_hand():
    half_way = 1 + math.log(2) / 0.2
    assert_allclose(growth.von_bertalanffy(linf=80, k=0.2, t0=1)([0, 1, half_way]), [0, 0, 40])
    assert_allclose(growth.richards(linf=80, k=0.2, t0=1, shape=3)(half_way), 10)
    assert_allclose(growth.gompertz(linf=80, k=0.2, t0=1)([1, 500]), [80 / math.e, 80])


def test_spread_of_the_reference_model(age):
    sd = growth.spread(growth.yellowfin, age, alpha_prime=6, gamma_prime=0.6)
    assert_allclose(sd.sel(month=1, age=0), 4.59, atol=0.005)
    assert_allclose([sd.max(), age.isel(sd.argmax(...))], [11.19, 2.42], atol=0.005)
    same = growth.spread(growth.yellowfin, age, alpha=6 / 2.576, gamma=0.6 / 2.576)
    assert_allclose(same, sd)


def test_any_function_of_age_will_do(age):
    ours = growth.spread(growth.von_bertalanffy(linf=90, k=0.3), age, alpha=1, beta=0.05, gamma=0.1)
    for curve in (
        lambda t: 90 * (1 - math.exp(-0.3 * t)),
        lambda t: np.asarray(90 * (1 - np.exp(-0.3 * t))),
    ):
        assert_allclose(growth.spread(curve, age, alpha=1, beta=0.05, gamma=0.1), ours)
    assert_allclose(growth.increment(np.sqrt, 0.44), 0.6)


def test_age_in_the_middle_of_each_period():
    assert_allclose(growth.age_in_years([2]).sel(age=2), 2 + np.arange(12) / 12)
    assert_allclose(growth.age_in_years([2], period="quarter").sel(age=2, quarter=1), 2 + 1 / 12)
    assert_allclose(growth.age_in_years([0, 1], period="year"), [0.5, 1.5])
    assert_allclose(growth.age_in_years([1], period="year", birthday=0.25), [1.25])


def test_distribution_is_the_integral_of_the_density():
    mean = xr.DataArray([20.0, 31.0], coords={"age": [1, 2]})
    model = growth.length_distribution(mean, 3.0, [25, 10, 15, 30, 70, 80])
    limits = [-np.inf, 15, 25, 30, 70, 80, np.inf]
    for age in (1, 2):
        density = stats.norm(float(mean.sel(age=age)), 3).pdf
        pairs = itertools.pairwise(limits)
        expected = [integrate.quad(density, *pair, epsabs=0)[0] for pair in pairs]
        assert_allclose(model.sel(age=age), expected, rtol=1e-7)
    assert_allclose(model.sum("length"), 1)


def test_length_weight():
    assert_allclose(growth.length_weight([10, 100], a=1e-5, b=3), [0.01, 10])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda age: growth.spread(growth.yellowfin, age, alpha=1, gamma_prime=1), "one form"),
        (lambda age: growth.spread(growth.yellowfin, age), "none"),
        (lambda age: growth.spread(growth.yellowfin, age, alpha=-9, beta=0.1), "month 1, age 0"),
        (lambda age: growth.spread("yellowfin", age, beta=0.1), "function of age"),
        (lambda age: growth.von_bertalanffy(linf=100, k=-0.2), "k must be above 0"),
        (lambda age: growth.age_in_years([0, 0]), "distinct"),
        (lambda age: growth.age_in_years([0], period="months"), "Did you mean 'month'"),
        (lambda age: growth.length_distribution(age, age[:, :3] + 1, [1, 2]), "only mean has 3"),
        (lambda age: growth.length_weight(10, a=3, b=1e2), "swapped"),
    ],
)
def test_bad_input(age, call, message):
    with pytest.raises(wb.WorkbenchError, match=message):
        call(age)
