"""Weights at age are means over the lengths at age."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
A, B = 2.1527e-5, 2.976


@pytest.mark.parametrize("method", ["gascuel", "ml", "slicing"])
@pytest.mark.parametrize("selects", [False, True])
def test_the_catch_at_age_weighs_what_was_landed(method, selects):
    truth = wb.simulate.yellowfin_fishery(length_selection=selects, sample_size=10**6)
    changes = {"catch.at_length": truth.catch_at_length, "ageing.method": method}
    results = wb.assess(changes=changes | {"cohorts.plus_age": 4, "cohorts.terminal_f": 0.6})
    assert_allclose(results.landings, truth.landings.sum(["month", "gear", "square"]), rtol=2e-3)


def test_weights_by_the_curve_are_those_of_fish_weighed_one_by_one(fishery):
    stock = wb.assessment.read_stock(changes={"catch": {"at_age": fishery.catch}})
    rng = np.random.default_rng(0)
    for name, part_of_year in (("stock_weight", 0), ("catch_weight", 0.5)):
        age = fishery.age + part_of_year
        sd = wb.growth.spread(wb.growth.yellowfin, age, alpha_prime=6, gamma_prime=0.6)
        fish = rng.normal(wb.growth.yellowfin(age), sd, (400_000, 6))
        assert_allclose(stock[name].isel(year=0), (A * fish**B).mean(0), rtol=2e-3)


def test_fish_not_yet_born_weigh_nothing_and_a_young_age_needs_no_spread(fishery):
    growth = {"curve": "von-bertalanffy", "linf": 190, "k": 0.4, "t0": 0, "birthday": 0.4}
    changes = {"catch": {"at_age": fishery.catch}, "growth": growth | {"spread": {"beta": 0.1}}}
    weight = wb.assessment.read_stock(changes=changes).stock_weight.isel(year=0)
    mean = 190 * (1 - np.exp(-0.4 * (np.arange(1, 6) - 0.4)))
    assert weight[0] == 0
    assert_allclose(weight[1:], A * mean**B * (1 + B * (B - 1) / 2 * 0.1**2), rtol=1e-4)


def test_an_age_that_was_never_caught_takes_its_weight_from_the_curve(lengths):
    changes = {"catch.at_length": lengths, "ageing.absent": {"0": list(range(1, 13))}}
    weight = wb.assessment.read_stock(changes=changes).catch_weight.sel(age=0)
    assert ((weight > 1) & (weight < 3)).all()


def test_a_missing_year_takes_the_weights_of_the_others(lengths):
    gap = lengths.where(lengths.year != 2003)
    weight = wb.assessment.read_stock(changes={"catch.at_length": gap}).catch_weight
    assert_allclose(weight.sel(year=2003), weight.drop_sel(year=2003).mean("year"), rtol=0.02)


def test_the_weight_of_the_mean_length_is_still_to_be_had(results):
    old = wb.assess(changes={"biology.weights_from": "mean-length"})
    assert float(old.landings.sum() / results.landings.sum()) == pytest.approx(0.97, abs=0.005)
    xr.testing.assert_equal(old.n, results.n)
