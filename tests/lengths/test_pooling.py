"""A few schools raised by weight, against the simulated catch that they came from."""

import doctest
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb
from workbench import lengths

pytestmark = pytest.mark.filterwarnings("ignore:Slicing ignores")
RELATION = {"a": 2.1527e-5, "b": 2.976}
CLASSES = np.arange(30, 170, 10)
SHARES = np.exp(-CLASSES / 40) / np.exp(-CLASSES / 40).sum()
KG = RELATION["a"] * (CLASSES + 5.0) ** RELATION["b"]


def schools(strata, sizes, seed=15):
    """Each school's lengths stray from the catch's as far as those of four fish would."""
    rng = np.random.default_rng(seed)
    own = rng.dirichlet(3 * SHARES, (strata, len(sizes)))
    labels = {"square": np.arange(strata), "sample": np.arange(len(sizes)), "length": CLASSES}
    return xr.DataArray(rng.multinomial(sizes, own), labels)


def excess(pooled):
    raised = lengths.raise_samples(pooled, 1e6 + 0 * pooled.square, length_weight=RELATION)
    assert_allclose(raised.values @ KG, 1e6)
    return float(raised.sum("length").mean()) / (1e6 / (SHARES @ KG)) - 1


@pytest.mark.parametrize("sizes", [[100] * 3, [100] * 5, [50, 100, 150, 100]])
def test_the_bias_of_a_few_schools_is_taken_off(sizes):
    samples = schools(4000, sizes)
    assert excess(samples.sum("sample")) > 0.1
    assert abs(excess(lengths.pool_samples(samples, length_weight=RELATION))) < 0.05


def test_by_hand_and_with_empty_or_tiny_samples(shuffled):
    (example,) = doctest.DocTestFinder().find(lengths.pool_samples, globs={})
    assert doctest.DocTestRunner().run(example).failed == 0
    samples = schools(3, [100, 100, 100])
    ratio = lambda n: n / (n @ KG)  # noqa: E731
    one = samples[0].values
    by_hand = 3 * ratio(one.sum(0)) - 2 * np.mean([ratio(one.sum(0) - each) for each in one], 0)
    pooled = lengths.pool_samples(shuffled(samples), length_weight=RELATION).sortby("square")
    assert_allclose(ratio(pooled[0].values), ratio(by_hand.clip(0)), atol=1e-12)
    samples[:, 1:] = 0
    samples[1] = 0
    samples[2, 1, 0] = 1  # one stray fish must not count as much as a school
    pooled = lengths.pool_samples(samples, length_weight=RELATION)
    assert_allclose(pooled[:2], samples[:2, 0])
    assert pooled[2].sum() == pytest.approx(101)


def stock_of(samples, tmp_path):
    rows = samples.to_dataframe("n").query("n > 0").reset_index()
    rows = rows.assign(year=2000 + rows.square % 4, gear=rows.square // 4).drop(columns="square")
    rows.to_csv(tmp_path / "samples.csv", index=False)
    landings = rows[["year", "gear"]].drop_duplicates().assign(**{"landings (t)": 1000})
    return {
        "until": "ageing",
        "catch": {"samples": tmp_path / "samples.csv"},
        "landings": {"file": landings},
        "growth": {"curve": "yellowfin"},
        "ageing": {"oldest_age": 5, "method": "slicing"},
        "biology": {"length_weight": RELATION},
    }


def test_through_a_stock_file(tmp_path):
    samples = schools(400, [100] * 3)
    stock = stock_of(samples, tmp_path)
    for jackknife, pooled in {
        None: lengths.pool_samples(samples, length_weight=RELATION),
        False: samples.sum("sample"),
    }.items():
        found = wb.assess(stock, changes={"raising.jackknife": jackknife}).lengths.sum("year")
        expected = lengths.raise_samples(
            pooled, 1e6 + 0 * pooled.square, length_weight=RELATION
        ).sum("square")
        assert_allclose(found, expected, rtol=1e-10)


def test_one_school_to_a_stratum_warns_and_a_sample_may_have_no_name(tmp_path):
    stock = stock_of(schools(8, [100]), tmp_path)
    with pytest.warns(wb.WorkbenchWarning, match="100% of the landings .* one sample"):
        warned = wb.assess(stock).lengths
    assert_allclose(wb.assess(stock, changes={"raising.jackknife": False}).lengths, warned)
    stock = stock_of(schools(400, [100] * 3), tmp_path)
    named = wb.assess(stock).lengths
    rows = pd.read_csv(tmp_path / "samples.csv")
    rows.assign(sample=rows["sample"].map({0: "a", 1: "b"})).to_csv(
        tmp_path / "samples.csv", index=False
    )
    assert_allclose(wb.assess(stock).lengths, named)


def test_the_estimate_sits_within_its_own_interval(tmp_path):
    stock = stock_of(schools(400, [100] * 3), tmp_path)
    stock["biology"] |= {"m": 0.6, "maturity": 1}
    stock |= {"cohorts": {"terminal_f": 0.6}, "uncertainty": {"replicates": 60, "shares": False}}
    del stock["until"]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wb.WorkbenchWarning)
        results = wb.assess(stock, changes={"advice.recruitment": 1e6})
    low, middle, high = results.catch_interval.sel(age=0).mean("year").values
    assert abs(results.catch.sel(age=0).mean() - middle) < 0.15 * (high - low)


def test_two_unlike_schools_warn_and_pooling_the_strata_cures_it(tmp_path):
    stock = stock_of(schools(400, [100] * 2), tmp_path)
    with pytest.warns(wb.WorkbenchWarning, match="from two samples"):
        wb.assess(stock)
    rows = pd.read_csv(tmp_path / "samples.csv")
    rows.assign(sample=2 * rows.gear + rows["sample"]).to_csv(tmp_path / "samples.csv", index=False)
    pooled = wb.assess(stock, changes={"catch.by": ["year", "sample"], "landings.by": ["year"]})
    assert pooled.lengths.sum() == pytest.approx(400 * 1e6 / (SHARES @ KG), rel=0.05)


@pytest.mark.parametrize(
    ("count", "words"), [(2, "from two samples"), (3, "took off"), (5, "took off")]
)
def test_schools_of_two_kinds_are_beyond_the_jackknife_and_warn(count, words, tmp_path):
    samples = 0 * schools(400, [100] * count)
    small = np.random.default_rng(1).random((400, count)) < 0.6
    samples[..., 1], samples[..., -3] = 100 * small, 100 * ~small
    with pytest.warns(wb.WorkbenchWarning, match=words):
        found = wb.assess(stock_of(samples, tmp_path), changes={"catch.width": 10}).lengths.sum()
    assert found > 1.3 * 400 * 1e6 / (0.6 * KG[1] + 0.4 * KG[-3])
