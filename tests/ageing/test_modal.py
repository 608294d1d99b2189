import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb
from workbench import ageing
from workbench.ageing._cohort_model import Fit, Samples

quiet = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
FITS = ["normal_cv", "normal_equal", "normal_vb_cv", "normal_vb_equal", "lognormal_cv", "gamma_cv"]


@pytest.fixture(scope="module")
def pike(real):
    folder = real / "ageing/pike_heming_1965"
    histogram, aged = (
        pd.read_csv(folder / "histogram.csv"),
        pd.read_csv(folder / "aged_subsample.csv"),
    )
    histogram["length"] = histogram.lower.clip(17.75)
    aged = aged.merge(histogram[["upper", "length"]]).set_index(["length", "age"]).n.to_xarray()
    return folder, histogram.set_index("length").n.to_xarray(), aged.fillna(0)


@pytest.mark.filterwarnings("ignore:The mixture depends on the start")
@pytest.mark.parametrize("name", [*FITS, "normal_free_aged", "normal_cv_aged"])
@pytest.mark.filterwarnings("ignore:The lengths hardly separate")
def test_pike_matches_mixdist(pike, name):
    folder, lengths, aged = pike
    peer = pd.read_csv(folder / "ref_mixture_fit.csv", index_col="fit").loc[name]
    fit = ageing.schnute_fournier(
        lengths,
        range(1, 6),
        means=peer.means.replace("_", "-"),
        spread={"constant_cv": "cv", "equal": "constant"}.get(peer.sigmas, "free"),
        distribution=name.partition("_")[0],
        aged=aged if peer.aged_subsample else None,
    )
    assert_allclose(
        [fit.deviance, fit.degrees_of_freedom, fit.p_value],
        peer[["deviance", "df", "p_value"]].astype(float),
        rtol=1e-7,
    )
    for file, tolerance in (("ref", 0.03), ("own", 1e-3)):
        rows = pd.read_csv(folder / f"{file}_mixture_parameters.csv", index_col="fit").loc[name]
        for ours, error, theirs in (
            ("proportion", "se", "pi"),
            ("mean_length", "mean_length_se", "mu"),
            ("sd_length", "sd_length_se", "sigma"),
        ):
            assert (abs(fit[ours] - rows[theirs].values) < 1e-4 * fit[error]).all()
            given = rows[f"se_{theirs}"].notna().values
            assert_allclose(fit[error][given], rows[f"se_{theirs}"][given], rtol=tolerance)
    if "vb" in name:
        assert_allclose(wb.growth.fitted_curve(fit)(fit.age), fit.mean_length)


def test_free_pike_fit_warns(pike):
    with pytest.warns(wb.WorkbenchWarning, match="Constrain the means"):
        ageing.schnute_fournier(pike[1], range(1, 6), means="free", spread="free")


@pytest.mark.parametrize("spread", ["linear-mean", "linear-age"])
def test_linear_spreads_and_a_fixed_mean_recover_the_truth(spread):
    age = xr.DataArray([1, 2, 3, 4], {"age": [1, 2, 3, 4]})
    mean = wb.growth.von_bertalanffy(linf=60, k=0.35)(age)
    sd = 1 + 0.04 * mean if spread == "linear-mean" else 1.4 + 0.4 * age
    lengths = 1000 * (
        wb.growth.length_distribution(mean, sd, np.arange(8, 60)) * (5 - age) / 10
    ).sum("age")
    fit = ageing.schnute_fournier(
        lengths, age.values, spread=spread, fixed_mean={1: float(mean[0])}
    )
    assert_allclose([fit.linf, fit.k, *fit.sd_length], [60, 0.35, *sd], rtol=1e-4)


def test_growth_never_speeds_up():
    mean = xr.DataArray([10.0, 20, 35], {"age": [1, 2, 3]})
    lengths = 300 * wb.growth.length_distribution(mean, 2.0, np.arange(2, 45)).sum("age")
    with pytest.warns(wb.WorkbenchWarning, match="do not level off"):
        assert ageing.schnute_fournier(lengths, [1, 2, 3], spread="constant").k > 0


def stock(seed, groups, k, amplitude=0.0, trend=0.0):
    rng, age = np.random.default_rng(seed), wb.growth.age_in_years(range(1, groups + 1))
    wave = amplitude / (2 * np.pi) * np.sin(2 * np.pi * (age - 0.4))
    mean = wb.growth.von_bertalanffy(linf=90, k=k, t0=0.2)(age + wave)
    model = wb.growth.length_distribution(
        mean, 2 * np.exp(trend * (mean - 45) / 45), np.arange(4, 96, 1.5)
    )
    shares = rng.dirichlet(25 * np.exp(-0.25 * np.arange(groups)), 12)
    counts = rng.multinomial(1000, np.einsum("ma,mal->ml", shares, model) * (1 - 1e-12))
    return xr.DataArray(counts, {"month": age.month, "length": model.length}), shares


@pytest.mark.parametrize(
    ("groups", "k", "amplitude", "trend"),
    [(3, 0.5, 0, 0), (6, 0.2, 0, 0), (4, 0.3, 0.7, 0), (5, 0.25, 0, 0.5)],
)
def test_multifan_recovers_growth_and_the_number_of_ages(groups, k, amplitude, trend):
    lengths, shares = stock(groups, groups, k, amplitude, trend)
    fit = ageing.multifan(lengths, groups=range(2, 8), youngest_age=1, progress=False)
    assert (fit.groups, fit.first_month) == (groups, 1)
    assert_allclose([fit.linf, fit.k, fit.t0], [90, k, 0.2], rtol=0.02, atol=0.02)
    assert_allclose(fit.amplitude, amplitude, atol=0.1)
    assert fit.spread_trend > 0.1 or not trend
    assert abs(fit.proportion - shares).max() < 0.06
    age, curve = wb.growth.age_in_years(fit.age), wb.growth.fitted_curve(fit)
    model = wb.growth.length_distribution(curve(age), fit.sd_length, lengths.length)
    assert abs(ageing.adjust_keys(lengths, model).proportion - shares).max() < 0.06


def test_multifan_ages_follow_the_calendar_and_skip_an_empty_sample():
    lengths = stock(0, 3, 0.5)[0]
    lengths = lengths.assign_coords(month=(lengths.month + 5) % 12 + 1).where(
        lambda c: c.month != 9, 0
    )
    with pytest.warns(wb.WorkbenchWarning, match="month 9"):
        fit = ageing.multifan(lengths, groups=3, progress=False)
    assert fit.first_month == 7
    assert (fit.proportion.sel(month=6, age=0), fit.proportion.sel(month=7, age=3)) == (0, 0)
    assert_allclose(
        ageing.apply_key(lengths, fit.key).sum("age", skipna=False), lengths.sum("length")
    )
    assert_allclose(
        wb.growth.fitted_curve(fit)(1 + 1 / 12), fit.mean_length.sel(month=2, age=1), atol=0.2
    )


@quiet
def test_multifan_on_abra_alba(real):
    lengths = wb.io.read_lengths(real / "ageing/abra_alba_1976/lengths.csv")
    fit = ageing.multifan(lengths, progress=False)
    # One summer settlement, whose mode moves from 4.5 in September to about 9 by spring.
    assert (fit.converged, fit.groups, fit.first_month) == (True, 2, 7)
    assert_allclose(wb.growth.fitted_curve(fit)([8 / 12, 15 / 12]), [4.8, 8.8], atol=0.5)
    assert fit.proportion.sel(year=1976, month=9, age=0) > 0.9
    # Samples hold 17 to 277 clams, so each is judged by its own 5 % Kolmogorov-Smirnov limit.
    distance = abs((fit.observed - fit.fitted).cumsum("length")).max("length")
    assert (distance * lengths.sum("length") ** 0.5).max() < 1.36


@pytest.mark.parametrize("robust", [True, False])
def test_multifan_gradient_is_that_of_its_likelihood(robust):
    rng = np.random.default_rng(0)
    samples = Samples(
        rng.dirichlet([9] * 20, 3),
        np.full(3, 50),
        np.array([0, 4, 9]),
        np.array([0.2, 0.5, 0.9]),
        np.arange(21.0),
        0.1,
        0.01,
    )
    x = np.append([4, 15, 0.4, 0.8, 0.2, 0.5, 0.3, -0.2, 0.5], rng.normal(size=9))

    def at(x):
        return samples.evaluate(Fit(x[:9], x[9:].reshape(3, 3)), robust)

    numeric = [(at(x + step)[0] - at(x - step)[0]) / 2e-6 for step in 1e-6 * np.eye(18)]
    assert_allclose(at(x)[1], numeric, atol=1e-5)
