"""A method warns on the simulated data that it fails on, and keeps quiet on their sound twin."""

import numpy as np
import pytest
import xarray as xr
from scipy.stats import linregress, norm, t

import workbench as wb

PAIRS = [
    ("sampling", "`estimate`, 5 schools", "`estimate`, 30 schools"),
    ("growth", "`fit_curve`, 300 fish at random", 'The same, `error="lognormal"`'),
    ("growth", "`fit_curve`, 10 fish to a length class", 'The same, `error="lognormal"`'),
    ("growth", "The same, L∞ varies by 7 %", "`fit_increments`, fish alike"),
    ("ageing", "`forward_key`, 3 aged to a class", "`forward_key`, 15 aged to a class"),
    ("ageing", '`method="hoenig-heisey"`, 6 ages', '`method="hoenig-heisey"`, 4 ages'),
    ("ageing", "`combined_key`, unaged year, 6 ages", "`combined_key`, unaged year, 4 ages"),
    ("ageing", "`schnute_fournier`, 6 ages", "`schnute_fournier`, 4 ages"),
    ("ageing", "The same, CV 7 %", "`multifan`, 4 ages, CV 4 %"),
    ("cpue", '`zeros="drop"`, zeros rise from 30 %', '`zeros="drop"`, 30 % zeros throughout'),
    (
        "cpue",
        '`zeros="constant"`, 30 % zeros throughout',
        '`zeros="constant"`, zeros rise from 5 %',
    ),
]


@pytest.mark.parametrize(("part", "fails", "holds"), PAIRS)
def test_it_warns_where_it_fails_and_not_where_it_holds(bench, part, fails, holds):
    trials = {trial.name: trial._replace(runs=max(5, trial.runs // 10)) for trial in bench.of(part)}
    bad, good = (bench.scoring.score([trials[name]])[0].warned for name in (fails, holds))
    assert bad >= 80 and good <= 20


def test_slicing_warns_of_yellowfin(bench):
    (trial,) = (each for each in bench.of("ageing") if each.name == "`slice_ages`, yellowfin")
    with pytest.warns(
        wb.WorkbenchWarning, match="many fish to age 0, 4, 5 and too few fish to age 1,"
    ):
        trial.run(0)


@pytest.mark.parametrize("given", [{"mean": [20, 30]}, {"limits": [0, 25]}])
def test_slicing_names_the_ages_that_gain_and_lose(given):
    edges = np.arange(5, 46)
    given = {name: xr.DataArray(each, {"age": [1, 2]}) for name, each in given.items()}

    def lengths(sd):
        fish = np.diff(900 * norm.cdf(edges, 20, sd) + 100 * norm.cdf(edges, 30, sd))
        return xr.DataArray(fish, {"length": edges[:-1]})

    with pytest.warns(wb.WorkbenchWarning, match="give too many fish to age 2, by over 5%"):
        assert wb.ageing.slice_ages(lengths(2.5), **given).proportion[1] > 0.11
    assert wb.ageing.slice_ages(lengths(1.8), **given).proportion[1] < 0.105


@pytest.mark.filterwarnings("ignore:.*rows with zero catch")
def test_one_bad_year_of_zeros_is_named():
    trips = wb.simulate.creeping_fleet()
    trips.loc[(trips.year == 2008) & (trips.index % 2 == 0), "catch"] = 0
    with pytest.warns(wb.WorkbenchWarning, match="0% in 2001 to 50% in 2008.* 100% too high"):
        wb.cpue.standardise(trips, catch="catch", effort="days", factors=["vessel", "year"])


def test_the_limits_of_a_catch_curve_are_students():
    catch = xr.DataArray([900, 610, 280, 190, 85], {"age": range(2, 7)})
    line, found = linregress(catch.age, np.log(catch)), wb.cohorts.catch_curve(catch, ages=(2, 6))
    assert (found.lower, found.upper) == pytest.approx(
        t.interval(0.95, 3, -line.slope, line.stderr)
    )
