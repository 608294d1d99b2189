"""MULTIFAN's errors on simulated stocks whose mean lengths are off the curve."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb
from workbench._core.errors import collected_warnings
from workbench.ageing._straying import Straying, _reml

PLAIN = {"spread_trend": False, "selectivity": False, "seasonal": False, "progress": False}


def simulate(rng, strays, *, groups=4, months=(1, 4, 7, 10), years=1):
    """`strays` in cm broadcast to (year, month, age). K is 0.3."""
    age = wb.growth.age_in_years(range(1, groups + 1)).sel(month=list(months))
    age = age.expand_dims(year=2000 + np.arange(years))
    mean = wb.growth.von_bertalanffy(linf=80, k=0.3)(age) + strays
    model = wb.growth.length_distribution(mean, 2.0, np.arange(10, 80, 1.5))
    counts = rng.multinomial(1000, model.mean("age").values * (1 - 1e-12))
    return xr.DataArray(counts, [age.year, age.month, model.length])


def fitted(lengths, groups=4, **options):
    with collected_warnings() as said:
        fit = wb.ageing.multifan(lengths, groups=groups, starts=1, **PLAIN, **options)
    return fit, any("stray from" in each for each in said)


@pytest.mark.parametrize("shape", [(4, 4), (4,)], ids=["by sample and age", "by age"])
def test_the_interval_of_k_holds_when_means_stray(shape):
    rng, found = np.random.default_rng(0), []
    for _ in range(30):
        lengths = simulate(rng, rng.normal(0, 0.7, shape))
        (new, warned), (old, _) = fitted(lengths), fitted(lengths, straying=False)
        assert new.k == old.k and new.k_se >= old.k_se and (new.se >= old.se).all()
        found.append([*(abs(fit.k - 0.3) < 1.96 * fit.k_se for fit in (old, new)), warned])
    before, now, warned = np.mean(found, 0)
    assert before < 0.7 and now > 0.85 and warned > 0.6, (before, now, warned)


def test_means_on_the_curve_draw_no_warning_and_keep_their_errors():
    rng, widening = np.random.default_rng(1), []
    for _ in range(15):
        lengths = simulate(rng, 0)
        (new, warned), (old, _) = fitted(lengths), fitted(lengths, straying=False)
        assert not warned and np.isnan(old.straying_p_value)
        widening.append(new.k_se / old.k_se)
    assert np.median(widening) < 1.05


def test_the_size_of_the_straying_is_recovered_and_said():
    rng = np.random.default_rng(2)
    lengths = simulate(rng, rng.normal(0, 0.4, (6, 4, 4)), years=6)
    with pytest.warns(wb.WorkbenchWarning, match="stray from MULTIFAN's curve by about 0"):
        fit = wb.ageing.multifan(lengths, groups=4, **PLAIN)
    assert_allclose(fit.straying_sd, 0.4, rtol=0.2)


def test_year_classes_are_followed_by_label_and_past_new_year():
    rng = np.random.default_rng(3)
    year_class = np.arange(4)[:, None, None] - np.arange(4) + 3
    lengths = simulate(rng, rng.normal(0, 0.6, 7)[year_class], years=4)
    fit = fitted(lengths)[0]
    # The same fish, had they appeared in July: half of the samples fall in the next year.
    samples = lengths.stack(sample=["month", "year"]).reset_index("sample")
    late = samples.assign_coords(
        year=samples.year + (samples.month > 6), month=(samples.month + 5) % 12 + 1
    ).isel(sample=rng.permutation(16))
    assert_allclose(fitted(late)[0].k_se, fit.k_se, rtol=1e-3)
    assert fitted(late.drop_vars("year"))[0].straying_p_value > 1e3 * fit.straying_p_value


@pytest.mark.parametrize("groups", [1, 3])
def test_a_curve_through_every_mean_has_no_test(groups):
    lengths = simulate(np.random.default_rng(4), 0, groups=groups, months=[1]).squeeze()
    fit, warned = fitted(lengths, groups)
    assert np.isnan(fit.straying_p_value) and not warned
    assert_allclose(fit.k_se, fitted(lengths, groups, straying=False)[0].k_se)


def test_one_variance_has_its_closed_form_and_students_t():
    y = np.array([3.0, -4, 1, 6, -2])
    variances, uncertainty, _ = _reml(y, [2 * np.eye(5)])
    assert_allclose(variances, ((y**2).mean() - 1) / 4)
    # A result that varies like one more such contrast: t on 5 degrees of freedom is 2.571.
    error = Straying(variances, uncertainty, [np.array([[2.0]])], 0).widen(np.ones(1), np.eye(1))
    assert_allclose(1.96 * error, 2.571 * np.sqrt((y**2).mean()), rtol=1e-3)
