import numpy as np
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb


def test_bundled_example_comes_from_its_seed(fishery):
    xr.testing.assert_equal(wb.io.example_lengths(), fishery.catch_at_length)
    assert sum(each.stat().st_size for each in wb.io.example_stock().parent.iterdir()) < 2e6


def test_truth_obeys_the_survival_equation(fishery):
    alive = (fishery.n * np.exp(-fishery.f - fishery.m)).values[:-1]
    assert_allclose(fishery.n[1:, 1:-1], alive[:, :-2])
    assert_allclose(fishery.n[1:, -1], alive[:, -2:].sum(1))


def test_raised_samples_hold_the_true_number_of_fish(fishery):
    raised = fishery.catch_at_length.sum(["month", "gear", "square", "length"])
    assert_allclose(raised, fishery.catch.sum("age"), rtol=1e-4)


def test_selection_by_length_changes_lengths_and_not_ages(fishery):
    selected = wb.simulate.yellowfin_fishery(length_selection=True)
    xr.testing.assert_equal(selected.catch, fishery.catch)
    smallest = [each.catch_at_length.sel(length=slice(36)).sum() for each in (selected, fishery)]
    assert smallest[0] < smallest[1] / 2
