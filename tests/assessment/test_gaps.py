"""A gap, a zero catch or a closed year bars only the results that rest on it."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb


def holed(array, year, age, value=np.nan):
    array = array.copy()
    array.loc[year, age] = value
    return array


@pytest.mark.parametrize("model", ["vpa", "xsa"])
@pytest.mark.parametrize("name", ["catch__at_age", "biology__m"])
def test_a_missing_value_takes_only_its_cohorts_past(model, name, known, assess):
    stock, whole = (
        getattr(known, model)(),
        known.catch if name == "catch__at_age" else 0.2 + 0 * known.n,
    )
    results, said = assess(stock, **{name: holed(whole, 2008, 3)})
    lost = (known.n.year - known.n.age == 2005) & (known.n.age <= 3)
    assert (results.n.isnull() == lost).all() and (results.f.isnull() == lost).all()
    assert_allclose(results.n, known.n.where(~lost), rtol=1e-3)
    assert results.year[results.ssb.isnull()].values.tolist() == [2007, 2008]  # age 1 is immature
    assert results.allowable_catch > 0 and "missing at year 2008, age 3" in said


def test_a_year_with_no_row_is_missing_and_not_zero(known, assess):
    results, said = assess(known.vpa(), catch__at_age=known.catch.drop_sel(year=2004))
    assert results.catch.sel(year=2004).isnull().all() and "missing in 2004" in said
    assert_allclose(results.n.sel(year=slice(2005, None)), known.n.sel(year=slice(2005, None)))
    with pytest.raises(wb.WorkbenchError, match="gap between 1919 and 2000"):
        assess(
            known.vpa(), catch__at_age=known.catch.assign_coords(year=[*range(2000, 2019), 1919])
        )


def test_a_year_with_no_lengths_leaves_the_later_years(results, fishery, assess):
    errors = {"replicates": 10, "shares": False}
    lengths = fishery.catch_at_length.drop_sel(year=2003)
    found, _ = assess(None, catch__at_length=lengths, uncertainty=errors)
    assert_allclose(found.n.sel(year=slice(2004, None)), results.n.sel(year=slice(2004, None)))
    assert found.failed == 0 and found.catch_interval.sel(year=2003).isnull().all()


def test_a_last_year_with_no_catch_yet_is_not_the_last_catch(known, assess):
    results, said = assess(known.xsa(), catch__at_age=known.catch.where(known.catch.year < 2019))
    assert results.advice_year == 2020 and "ends in 2018" in said and "survey in 2019" in said


def test_herring_needs_no_years_to_pass_its_missing_catches(real, assess):
    stock = {"catch": {"lowestoft": real / "cohorts/herring-north-sea"}, "tuning": {"peels": 0}}
    whole, later = assess(stock)[0], assess(stock, catch__years=[1980, 2014])[0]
    assert_allclose(whole.n.sel(year=later.year), later.n, rtol=1e-8)
    assert_allclose(whole.allowable_catch, later.allowable_catch, rtol=1e-8)
    assert whole.n.sel(year=[1977, 1978], age=3).isnull().all()


@pytest.mark.parametrize("closed", [2010, 2018, 2019])
def test_xsa_goes_through_a_closed_year(closed, known_with, assess):
    stock = known_with(np.where(np.arange(2000, 2020) == closed, 0, 0.5))
    results, said = assess(stock.xsa(), advice__target=0.3)
    assert_allclose(results.n, stock.n, rtol=2e-3)
    assert_allclose(
        results.selectivity / results.selectivity.max(), [0.2, 0.6, 1, 1, 1, 1, 1], rtol=0.01
    )
    assert ("status quo F is 0" in said) == (closed == 2019)
    assert results.allowable_catch > 0 and "nan" not in " ".join(wb.assessment.summary(results))


def test_a_closed_year_costs_a_vpa_one_cohort_and_other_tunings_the_years_before(
    known_with, assess
):
    stock = known_with(np.where(np.arange(20) == 5, 0, 0.5))
    results, _ = assess(stock.vpa())
    lost = (stock.n.year - stock.n.age == 1999) & (stock.n.age < 7)
    assert_allclose(results.n, stock.n.where(~lost))
    results, said = assess(stock.xsa(), tuning={"method": "laurec-shepherd", "peels": 2})
    assert_allclose(results.n, stock.n.where(stock.n.year > 2005), rtol=1e-6)
    assert "up to 2005 were not used" in said and '"xsa"' in said and results.allowable_catch > 0


@pytest.mark.parametrize("method", [None, "xsa", "laurec-shepherd"])
def test_an_empty_plus_group_is_made_of_last_years_survivors(method, known, assess):
    stock = known.xsa() | {"tuning": {"method": method, "peels": 0}} if method else known.vpa()
    results, said = assess(stock, catch__at_age=holed(known.catch, 2019, 7, 0))
    assert_allclose(results.n[-1, -1], known.n[-1, -1], rtol=0.02)
    assert "plus group has no catch at year 2019" in said


def test_a_plus_group_that_was_younger_in_early_years(known, assess):
    early = known.catch.year < 2005
    merged = wb.cohorts.merge_ages(known.catch, 6).reindex_like(known.catch)
    results, said = assess(
        known.vpa(), catch__at_age=merged.where(early, known.catch), cohorts__plus_age=5
    )
    assert_allclose(results.catch, wb.cohorts.merge_ages(known.catch, 5))
    assert "in 2000, 2001, 2002, 2003, 2004. Those fish are taken" in said
    results, _ = assess(known.vpa(), catch__at_age=holed(known.catch, 2001, 6), cohorts__plus_age=5)
    assert results.catch.isnull().sum() == 1  # a hole below the last value is no plus group


def test_recruits_that_were_never_caught_get_the_forecasts_recruitment(known, assess):
    catch, recruits = holed(known.catch, 2019, 1, 0), 2e6
    results, said = assess(known.vpa(), catch__at_age=catch, advice__recruitment=recruits)
    assert results.recruits.isnull().values.tolist() == [False] * 19 + [True]
    assert_allclose(results.forecast_n.sel(forecast_year=2020, age=2), recruits * np.exp(-0.2))
    assert "recruits of 2019 have not been caught" in said


@pytest.mark.parametrize("value", [0, np.nan])
def test_a_lost_cohort_that_is_still_in_the_sea_bars_the_advice(value, known, assess):
    results, _ = assess(known.vpa(), catch__at_age=holed(known.catch, 2019, 3, value))
    assert np.isnan(results.allowable_catch) and "missing at age 3" in results.no_advice
    assert_allclose(results.ssb[:-2], known.ssb[:-2])
    assert "targets" not in wb.assessment.tables(results)
    cured, _ = assess(
        known.vpa(), catch={"at_age": holed(known.catch, 2019, 3, value), "years": [2000, 2018]}
    )
    assert cured.allowable_catch > 0


@pytest.mark.parametrize("value", [0, np.nan])
@pytest.mark.parametrize("year", [2003, 2018])
def test_a_weight_that_was_not_sampled_is_missing_and_not_nothing(value, year, known, assess):
    weight = holed(xr.ones_like(known.n) * known.weight, year, 4, value)
    results, said = assess(known.vpa(), biology__catch_weight=weight, biology__stock_weight=weight)
    expected, _ = assess(known.vpa())
    assert_allclose(
        [results.allowable_catch, results.ssb_after], [expected.allowable_catch, expected.ssb_after]
    )
    for name in ("ssb", "landings"):
        assert_allclose(results[name], expected[name].where(expected.year != year))
    assert f"year {year}, age 4" in said


def test_a_weight_that_nothing_rests_on_may_be_missing(known, assess):
    catch, weight = (
        holed(known.catch, 2001, 1, 0),
        holed(xr.ones_like(known.n) * known.weight, 2001, 1),
    )
    results, said = assess(known.vpa(), catch__at_age=catch, biology__catch_weight=weight)
    assert results.landings.notnull().all() and "weight" not in said
    immature = known.weight.where(known.weight.age > 1)
    assert_allclose(assess(known.vpa(), biology__stock_weight=immature)[0].ssb, known.ssb)
    results, _ = assess(known.vpa(), biology__catch_weight=immature)
    assert np.isnan(results.allowable_catch) and "catch_weight is missing" in results.no_advice


def test_an_empty_row_of_a_table_is_no_closed_year(known, assess, tmp_path):
    table = known.catch.where(known.catch.year != 2005).reindex(year=range(2000, 2021))
    table.to_pandas().to_csv(tmp_path / "catch.csv")
    results, said = assess(known.vpa(), catch__at_age=tmp_path / "catch.csv")
    assert results.catch.sel(year=2005).isnull().all() and "ends in 2019" in said
    closed, _ = assess(
        known.vpa(),
        catch={"at_age": tmp_path / "catch.csv", "blank": "zero", "years": [2000, 2019]},
    )
    assert (closed.catch.sel(year=2005) == 0).all()


def test_a_weight_that_is_missing_within_the_plus_group(known, assess):
    weight, merged = xr.ones_like(known.n) * known.weight, {"cohorts__plus_age": 5}
    results, said = assess(known.vpa(), biology__stock_weight=holed(weight, 2010, 5), **merged)
    assert results.year[results.ssb.isnull()] == 2010 and "missing at year 2010, age 5" in said
    few = {
        "catch__at_age": holed(known.catch, 2010, 7, 1),
        "biology__stock_weight": holed(weight, 2010, 7),
    }
    results, said = assess(known.vpa(), **few, **merged)
    assert 1.4 < results.stock_weight.sel(year=2010, age=5) < 1.8 and "under 2%" in said
    results, said = assess(known.vpa(), biology__stock_weight=weight.sel(age=slice(6)), **merged)
    assert results.ssb.notnull().all() and "ends at age 6" in said


def test_rows_of_zeros_that_were_never_filled_in(known, assess):
    years = {"year": range(2000, 2023), "method": "pad"}
    weight, mature = (
        (xr.ones_like(known.n) * each).reindex(**years) for each in (known.weight, known.maturity)
    )
    weight = (1.1 * weight).where(weight.year == 2020, weight).where(weight.year != 2021, 0)
    changes = {
        "biology__catch_weight": weight,
        "biology__maturity": mature.where(mature.year != 2010, 0),
    }
    results, said = assess(known.vpa(), advice__biology="stated", **changes)
    assert_allclose(results.allowable_catch, assess(known.vpa())[0].allowable_catch)
    assert "catch_weight is not stated at every age in 2021" in said
    assert results.year[results.ssb.isnull()] == 2010 and "0 at every age in 2010" in said
