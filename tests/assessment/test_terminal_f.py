"""The last year's F and the oldest age's F, stated apart."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import workbench as wb
from workbench.assessment import Settings, terminal_f

LAST = [0.15, 0.4, 0.6, 0.7, 0.8, 0.9, 1.0]


def stock_with(known, **keys):
    return known.vpa() | {"cohorts": keys}


def true_keys(known):
    return {"last_year_f": known.f.values[-1], "oldest_age_f": known.f.values[:-1, -1]}


def test_the_true_values_give_the_true_stock(known, assess):
    results, said = assess(stock_with(known, **true_keys(known)))
    assert_allclose(results.n, known.n)
    assert said == ""
    assert "rest on the terminal F" in " ".join(wb.assessment.summary(results))


@pytest.mark.parametrize("plus_group", [True, False])
def test_each_cohort_starts_from_its_own_key(known, assess, plus_group):
    results, _ = assess(
        stock_with(known, last_year_f=LAST, oldest_age_f=0.3, plus_group=plus_group)
    )
    oldest = 7 - plus_group
    ends = [(2010, oldest, 0.3), (2018, oldest, 0.3), (2019, oldest, LAST[oldest - 1])]
    for year, age, start in [*ends, (2019, 3, 0.6)]:
        ages = xr.DataArray(np.arange(1, age + 1), dims="step")
        cells = {"age": ages, "year": ages + year - age}
        cohort = wb.cohorts.analyse_cohort(known.catch.sel(cells).values, m=0.2, terminal_f=start)
        assert_allclose(results.n.sel(cells), cohort.n)
    assert_allclose(results.f.sel(age=7), [0.3] * 19 + [1.0])


@pytest.mark.parametrize(
    ("keys", "last", "earlier"),
    [
        ({"last_year_f": 0.45}, [0.45] * 7, [0.9, 1.0]),
        ({"oldest_age_f": 0.45}, LAST, [0.45, 0.45]),
        ({"last_year_f": 0.45, "oldest_age_f": 0.35}, [0.45] * 7, [0.35, 0.35]),
    ],
)
def test_each_overrides_its_part_of_terminal_f(known, assess, keys, last, earlier):
    results, said = assess(stock_with(known, terminal_f=LAST, **keys))
    assert_allclose(results.f[-1], last)
    assert_allclose(results.f[:-1, -2:], [earlier] * 19)
    assert ("not used: terminal_f under [cohorts]" in said) == (len(keys) == 2)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "'terminal_f' is missing"),
        ({"last_year_f": 0.5}, r"only F in the last year. Under \[cohorts\], add oldest_age_f"),
        ({"oldest_age_f": 0.5}, "add last_year_f"),
        ({"oldest_age_f": 0.5, "f_ratio": 1}, "add last_year_f"),
        ({"terminal_f": 0.5, "last_year_f": 0}, "last_year_f must be"),
        ({"terminal_f": 0.5, "last_year_f": [0.5, 0.6]}, "last_year_f has 2 values, for 7 ages"),
        ({"terminal_f": 0.5, "oldest_age_f": 11}, "oldest_age_f must be"),
        ({"terminal_f": 0.5, "oldest_age_f": LAST}, "each of the 19 years from 2000 to 2018"),
        ({"terminal_f": 0.5, "oldest_age_f": xr.DataArray(LAST, dims="age")}, "vary by age"),
        ({"terminal_f": 0.5, "oldest_age_f": xr.DataArray([1], {"year": [2000]})}, "year 2001"),
    ],
)
def test_a_fault_names_its_key(known, assess, keys, message):
    with pytest.raises(wb.WorkbenchError, match=message):
        assess(stock_with(known, **keys))


def test_a_fitted_plus_group_needs_only_the_last_year(known, assess):
    stock = stock_with(known, last_year_f=known.f.values[-1], f_ratio=1)
    for oldest in (None, 0.1):
        results, said = assess(stock, cohorts__oldest_age_f=oldest)
        assert_allclose(results.n, known.n)
        assert ("oldest_age_f was not used: with f_ratio" in said) == bool(oldest)


def test_a_seasonal_vpa_keeps_a_list_on_its_years_after_a_gap(known, assess):
    quarters = [known.alive(q / 4, (q + 1) / 4) * known.f / 4 for q in range(4)]
    catch = xr.concat(quarters, "quarter").assign_coords(quarter=[1, 2, 3, 4])
    catch.loc[{"year": 2002, "age": 6}] = 0
    stock = stock_with(known, method="seasonal", **true_keys(known))
    results, said = assess(stock, catch__at_age=catch)
    assert "up to 2002 were not used" in said
    assert_allclose(results.n[3:], known.n[3:])


def test_an_index_does_not_turn_the_vpa_into_an_xsa(known, assess):
    results, said = assess(stock_with(known, **true_keys(known)), index=known.xsa()["index"])
    assert "tuning" not in results.attrs and "A VPA with no tuning" in said


def test_indices_that_cannot_be_read_do_not_stop_the_vpa(known, assess, tmp_path):
    (known.catch / 1000).to_pandas().to_csv(tmp_path / "catage.csv")
    (tmp_path / "survey.csv").write_text("nothing,here\na,b\n")
    _, said = assess(stock_with(known, **true_keys(known)), catch={"taf": tmp_path})
    assert "The indices were not used, and cannot be read" in said


def test_a_tuning_only_starts_from_them(known, assess):
    stock = stock_with(known, last_year_f=0.2, oldest_age_f=0.1)
    results, said = assess(stock, index=known.xsa()["index"], tuning={"method": "laurec-shepherd"})
    assert_allclose(results.n, known.n, rtol=1e-6)
    assert "last_year_f was not used but to start" in said
    assert "oldest_age_f was not used: the tuning" in said
    _, said = assess(stock, index=known.xsa()["index"], tuning={"method": "xsa", "peels": 0})
    assert "not used: last_year_f, oldest_age_f under [cohorts]" in said


def test_each_peel_of_a_pattern_ends_at_the_level_of_the_last_year(known, assess):
    stock = stock_with(known, last_year_f=0.45, oldest_age_f=0.9)
    results, said = assess(stock, tuning={"method": "pattern", "peels": 2})
    ends = [results.retrospective_mean_f.sel(peel=peel, year=2019 - peel) for peel in range(3)]
    plain, _ = assess(stock_with(known, terminal_f=0.45), tuning={"method": "pattern", "peels": 2})
    assert_allclose(ends, 0.45, rtol=0.1)
    assert_array_equal(results.retrospective_ssb, plain.retrospective_ssb)
    assert "last_year_f was not used" not in said


def test_the_error_of_terminal_f_scales_both(known, assess):
    errors = {"terminal_f": {"low": 0.5, "high": 0.5}, "replicates": 10, "shares": False}
    found, _ = assess(stock_with(known, last_year_f=0.8, oldest_age_f=0.6), uncertainty=errors)
    halved, _ = assess(stock_with(known, last_year_f=0.4, oldest_age_f=0.3))
    assert_allclose(found.ssb_interval.isel(quantile=0), halved.ssb)


def test_the_joined_values_end_with_the_catch_and_keep_other_dimensions(known):
    scenarios = xr.DataArray([0.4, 0.8], {"scenario": ["low", "high"]})
    settings = stock_with(known, last_year_f=scenarios, oldest_age_f=0.3)
    settings |= {"catch": {"at_age": known.catch[:-1]}, "index": known.xsa()["index"]}
    rates = terminal_f(wb.assessment.read_stock(settings), Settings.load(settings))
    assert_allclose(rates.sel(age=7, year=[2017, 2018]), [[0.3, 0.4], [0.3, 0.8]])
    assert rates.year[-1] == 2018
