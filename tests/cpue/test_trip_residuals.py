import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import workbench as wb
from workbench import cpue

MODEL = {"catch": "kg", "vessel": "boat", "time": ["b", "a"]}


@pytest.fixture(scope="module")
def trips():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.gamma(1.5, 3, (300, 2)), np.arange(300)[::-1] * 2, ["a", "b"])
    table["boat"], table["weight"] = rng.integers(3, size=300), rng.uniform(1, 3, 300)
    return table.assign(
        kg=(1 + table.boat) * (5 * table.a + 10 * table.b) * rng.lognormal(0, 0.2, 300)
    )


@pytest.mark.parametrize("log", [True, False])
def test_match_general_least_squares(trips, log, tmp_path):
    scale = np.log if log else np.asarray

    def expected(x):
        return np.append(1, x[:2])[trips.boat] * (trips[["a", "b"]].values @ x[2:])

    peer = optimize.least_squares(
        lambda x: (scale(trips.kg) - scale(expected(x))) * trips.weight**0.5,
        [2, 3, 5, 10],
        xtol=1e-14,
        ftol=1e-14,
    )
    table = pd.concat([trips[:1].assign(kg=np.nan), trips])
    with pytest.warns(wb.WorkbenchWarning, match="missing value"):
        wb.io.write_netcdf(
            cpue.fit_trips(table, **MODEL, weights="weight", log=log), tmp_path / "f.nc"
        )
    fit = wb.io.read_results(tmp_path / "f.nc")
    found = cpue.residuals(fit, table)
    assert found.index.equals(table.index)
    assert_allclose(found, np.append(np.nan, peer.fun / np.sqrt(2 * peer.cost / 296)), atol=1e-6)
    assert_allclose(cpue.fitted(fit, table)[1:], expected(peer.x), rtol=1e-6)


def test_they_tell_the_raw_fit_from_the_log_fit(trips):
    widening = {}
    for log in (True, False):
        fit = cpue.fit_trips(trips, **MODEL, log=log)
        found, summary = cpue.residuals(fit, trips), cpue.residual_summary(fit, trips, by="boat")
        assert (summary.p_value > 0.01) == log
        assert (
            wb.plots.cpue_residuals(found).has_data()
            and wb.plots.residual_variance(summary).has_data()
        )
        upper, lower = wb.plots.cpue_residuals(found, against=cpue.fitted(fit, trips)).lines[-2:]
        width = upper.get_ydata() - lower.get_ydata()
        widening[log] = width[-1] / width[0]
    assert 0.6 < widening[True] < 1.6 and widening[False] > 5


def test_refusals(trips):
    fit = cpue.fit_trips(trips, **MODEL)
    for other in (trips[1:], trips.assign(kg=trips.kg.values[::-1])):
        with pytest.raises(wb.WorkbenchError, match="not the table"):
            cpue.residuals(fit, other)
    with pytest.raises(wb.WorkbenchError, match="A trip model has `residuals`"):
        cpue.resample(fit, trips)
    with pytest.raises(wb.WorkbenchError, match="rows of the residuals"):
        wb.plots.cpue_residuals(cpue.residuals(fit, trips), against=trips.a[1:])
