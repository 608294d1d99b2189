import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb


@pytest.fixture
def stock():
    values = {
        "proportion": [0.4, 0.3, 0.2, 0.1],
        "mean_length": [20, 29, 36, 41.4],
        "sd_length": [2, 2.5, 3, 3],
    }
    return xr.Dataset(
        {k: ("age", v) for k, v in values.items()},
        {"age": [1, 2, 3, 4], "length": np.arange(12, 54)},
    )


def test_bench_shows_what_theory_says(stock):
    found = wb.simulate.ageing_bench(stock, replicates=200, progress=False)
    assert_allclose(found.smearing.sum("age"), 100)
    # Slicing keeps just the share of the strong age that lies between its limits.
    from scipy.stats import norm

    kept = found.smearing.sel(age=2)
    assert_allclose(
        kept.sel(ageing="slicing"), 100 * np.diff(norm.cdf([24.5, 32.5], 29, 2.5))[0], atol=1.5
    )
    assert_allclose(kept.sel(ageing=["ml", "forward"]), 100, atol=3)
    # An inverse key smears a little, since its lengths at age are themselves a sample.
    assert kept.sel(ageing="forward, old key") < 90 < kept.sel(ageing="kimura-chikuni")
    worst = abs(found.bias).max("age")
    assert worst.sel(scenario="average year", ageing=["ml", "forward"]).max() < 3
    assert worst.sel(scenario="wrong growth", ageing="forward") < 3
    assert worst.sel(scenario="wrong growth", ageing="ml") > 30


def test_slow_methods_run_and_a_seed_repeats(stock):
    options = {
        "methods": ["hoenig-heisey", "combined", "schnute-fournier", "multifan"],
        "replicates": 2,
    }
    first, second = (wb.simulate.ageing_bench(stock, progress=False, **options) for _ in range(2))
    xr.testing.assert_identical(first, second)
    assert first.error.sel(age=1).max() < 15
