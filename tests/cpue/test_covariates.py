import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb
from workbench import cpue

MODEL = {"catch": "catch", "effort": "days", "factors": ["vessel", "zone", "year"]}
CURVES = {"depth": "spline", "temperature": "linear"}


def natural(x, knots):
    """The truncated powers of Hastie, Tibshirani and Friedman, a basis unlike ours."""
    x, knots = np.asarray(x) / 100, np.asarray(knots) / 100
    d = [
        (np.maximum(x - k, 0) ** 3 - np.maximum(x - knots[-1], 0) ** 3) / (knots[-1] - k)
        for k in knots[:-1]
    ]
    return np.column_stack([x, *(each - d[-1] for each in d[:-1])])


@pytest.mark.parametrize("dense", [0, 10**9])
@pytest.mark.parametrize("weights", [None, "days"])
def test_matches_statsmodels(grounds, monkeypatch, weights, dense):
    monkeypatch.setattr("workbench.cpue._normal._DENSE", dense)
    table, reference = grounds()[0], {"depth": 100, "temperature": 0}
    fit = cpue.standardise(table, **MODEL, covariates=CURVES, weights=weights, reference=reference)
    knots = fit.depth_knots.values
    assert_allclose([(table.depth <= each).mean() for each in knots], np.arange(5) / 4, atol=1e-3)
    table[list("abcd")] = natural(table.depth, knots) - natural([100], knots)
    formula = "np.log(catch / days) ~ C(vessel) + zone + C(year) + a + b + c + d + temperature"
    peer = smf.wls(formula, table, weights=table.days if weights else 1.0).fit()
    for name in ("vessel", "zone", "year"):
        assert_allclose(fit[f"{name}_effect"][1:], peer.params.filter(like=name), atol=1e-9)
        assert_allclose(fit[f"{name}_se"][1:], peer.bse.filter(like=name), atol=1e-9)
    ours = [fit.intercept, fit.intercept_se, fit.temperature_slope, fit.temperature_slope_se]
    theirs = [
        each[name] for name in ("Intercept", "temperature") for each in (peer.params, peer.bse)
    ]
    assert_allclose(ours, theirs, atol=1e-9)
    assert_allclose(
        [fit.sigma**2, fit.r_squared, fit.degrees_of_freedom],
        [peer.scale, peer.rsquared, peer.df_resid],
    )
    basis, at = natural(fit.depth, knots) - natural([100], knots), list("abcd")
    assert_allclose(fit.depth_effect, basis @ peer.params[at], atol=1e-9)
    assert_allclose(
        fit.depth_se**2, np.diag(basis @ peer.cov_params().loc[at, at].values @ basis.T), atol=1e-9
    )
    assert_allclose(cpue.residuals(fit, table), peer.resid_pearson, atol=1e-9)
    assert_allclose(cpue.fitted(fit, table), table.days * np.exp(peer.fittedvalues))


def test_the_curve_is_found_whatever_its_unit(grounds, tmp_path):
    table = grounds(rows=6000, sd=0.2)[0]
    fit = cpue.standardise(table, **MODEL, covariates=CURVES)
    truth = np.sin(fit.depth / 90) - np.sin(table.depth / 90).mean()
    assert abs(fit.depth_effect - truth).quantile(0.9) < 0.05 and fit.depth_rows.sum() == 6000
    moved = cpue.standardise(
        table.assign(depth=table.depth * 1e6 - 1e12), **MODEL, covariates=CURVES
    )
    assert_allclose(moved.depth_effect, fit.depth_effect, atol=1e-8)
    raw = np.log(table.catch / table.days).groupby(table.year).mean().to_numpy()
    assert (
        np.ptp(raw - np.log(cpue.influence(fit, table).prod("factor") * fit["index"]).values) < 1e-9
    )
    wb.io.write_netcdf(fit, tmp_path / "fit.nc")
    drawn = cpue.resample(wb.io.read_results(tmp_path / "fit.nc"), table, replicates=40)
    assert_allclose((drawn.index_se / fit.index_se).mean(), 1, atol=0.2)
    line = wb.plots.cpue_covariate(fit, "depth").lines[0]
    assert_allclose(line.get_xydata().T, [fit.depth, np.exp(fit.depth_effect)])
    with pytest.raises(wb.WorkbenchError, match="covariate 'vessel'"):
        wb.plots.cpue_covariate(fit, "vessel")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"covariates": ["length"]}, "Each vessel has only one length.*regress_power"),
        ({"covariates": ["depth", "fathoms"]}, "'depth' follows from"),
        ({"covariates": ["one"]}, "is 1 in every row"),
        ({"covariates": ["zone"]}, "both a factor and a covariate"),
        ({"covariates": ["text"]}, "must hold numbers, but has deep"),
        ({"covariates": ["dept"]}, "Did you mean 'depth'"),
        ({"covariates": {"depth": "smooth"}}, "Give 'linear', 'spline'"),
        ({"covariates": {"depth": 21}}, "from 1 to 20"),
        ({"covariates": ["depth"], "reference": {"depth": 5000}}, "reference of depth is 5000"),
    ],
)
def test_refusals(grounds, options, message):
    table = grounds()[0]
    table = table.assign(
        length=20 + table.vessel**0.5, fathoms=table.depth / 1.83, one=1, text="deep"
    )
    with pytest.raises(wb.WorkbenchError, match=message):
        cpue.standardise(table, **MODEL, **options)


def test_missing_and_tied_values(grounds):
    table = grounds()[0]
    gaps = table.assign(depth=table.depth.where(table.index >= 7))
    with pytest.warns(wb.WorkbenchWarning, match="7 rows with a missing value"):
        fit = cpue.standardise(gaps, **MODEL, covariates=CURVES)
    xr.testing.assert_allclose(
        fit["index"], cpue.standardise(table[7:], **MODEL, covariates=CURVES)["index"]
    )
    table["hooks"] = pd.Series(table.index % 3)
    with pytest.warns(wb.WorkbenchWarning, match="only 2 degrees of freedom, not 4"):
        tied = cpue.standardise(table, **MODEL, covariates={"hooks": "spline"})
    as_factor = cpue.standardise(table, **MODEL | {"factors": [*MODEL["factors"], "hooks"]})
    assert_allclose(tied["index"], as_factor["index"])


@pytest.mark.parametrize(("code", "count"), [(9999, 1), (-999, 40), (4321.5, 2)])
def test_a_stray_value_is_named(grounds, code, count):
    table = grounds()[0].copy()
    table.loc[table.index[7 : 7 + count], "depth"] = code
    with pytest.warns(
        wb.WorkbenchWarning, match=f"depth is {code} in {count} rows?, such as row 7"
    ):
        cpue.standardise(table, **MODEL, covariates=["depth"])


def test_a_skewed_covariate_is_no_stray(grounds):
    table = grounds()[0]
    for seed in range(10):
        skewed = np.random.default_rng(seed).lognormal(4, 0.8, len(table))
        fit = cpue.standardise(table.assign(depth=skewed), **MODEL, covariates=["depth"])
        assert np.isfinite(fit.depth_slope)


def test_a_year_without_its_covariate_is_named(grounds):
    table = grounds()[0]
    last = table.year.max()
    with pytest.warns(wb.WorkbenchWarning) as said:
        cpue.standardise(
            table.assign(depth=table.depth.where(table.year < last)), **MODEL, covariates=["depth"]
        )
    assert f"Every row of {last} was left out" in " ".join(str(each.message) for each in said)
