"""Retention over the spread of lengths, and the panel that shows it."""

import doctest

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.stats import norm

import workbench as wb
from workbench import advice


@pytest.mark.parametrize(("sd", "selection_range"), [(6, 6), (2, 10), (9, 1), (5.4, 6), (5.5, 6)])
def test_against_fish_that_meet_each_mesh_one_by_one(sd, selection_range):
    rng = np.random.default_rng(15)
    lengths, luck = rng.normal(50, sd, 2_000_000), rng.random(2_000_000)
    old, new = (
        np.sum(luck < 1 / (1 + 9 ** ((l50 - lengths) / selection_range))) for l50 in (45, 55)
    )
    found = advice.mesh_retention(
        50, sd=sd, old_l50=45, new_l50=55, selection_range=selection_range
    )
    assert found == pytest.approx(new / old, abs=0.0015)  # four standard errors


def test_its_limits_and_its_labels():
    meshes = {"old_l50": 45, "new_l50": 58}
    knife = advice.mesh_retention(50, sd=6, selection_range=1e-4, **meshes)
    assert knife == pytest.approx(norm.sf(58, 50, 6) / norm.sf(45, 50, 6), rel=1e-6)
    length = xr.DataArray([30.0, 50, 90], {"age": [0, 1, 2]})
    sd = xr.DataArray([0.0, 6, 3], {"age": [2, 1, 0]})
    found = advice.mesh_retention(length, sd=sd, selection_range=6, **meshes)
    for age in (0, 1, 2):
        one = {"length": float(length.sel(age=age)), "sd": float(sd.sel(age=age))}
        assert_allclose(
            found.sel(age=age), advice.mesh_retention(**one, selection_range=6, **meshes)
        )
    with pytest.raises(wb.WorkbenchError, match="sd"):
        advice.mesh_retention(50, sd=-1, selection_range=6, **meshes)
    (example,) = doctest.DocTestFinder().find(advice.mesh_retention, globs={})
    assert doctest.DocTestRunner().run(example).failed == 0


def test_the_panel_follows_the_spread_and_its_code_gives_its_numbers():
    panel = wb.widgets.mesh_panel()
    panel.set(new_l50=72, selection_range=4)
    spread = panel.result
    namespace = {}
    exec(panel.code, namespace)
    xr.testing.assert_allclose(namespace["change"], spread)
    panel.set(spread=False)
    assert spread.retention[1] > 10 * panel.result.retention[1]
    panel.set(new_l50=panel.controls["old_l50"].value)
    assert_allclose(panel.result.change, 0, atol=1e-9)
    assert len(panel.figure().axes) == 2


def test_the_panel_needs_lengths_at_age(fishery):
    biology = {"m": 0.6, "maturity": 1, "catch_weight": 3, "stock_weight": 3}
    stock = {"catch": {"at_age": fishery.catch}, "biology": biology, "cohorts": {"terminal_f": 0.6}}
    with pytest.raises(wb.WorkbenchError, match="no spread of length at age"):
        wb.widgets.mesh_panel(stock)


def test_leaving_out_the_spread_warns_only_near_the_meshes():
    meshes = {"old_l50": 45, "new_l50": 58, "selection_range": 6}
    with pytest.warns(wb.WorkbenchWarning, match="Without sd"):
        assert advice.mesh_retention(50, **meshes) == advice.mesh_retention(50, sd=0, **meshes)
    assert advice.mesh_retention(90, **meshes) > 0.99
