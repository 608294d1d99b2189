"""Simulated logbooks, from a stock file through to replicates."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import workbench as wb

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
STOCK = """
[catch]
at_age = "catch.csv"

[biology]
m = 0.4
maturity = 1
stock_weight = 2
catch_weight = 2

[cpue]
file = "sets.csv"
catch = "kg"
effort = "days"
factors = ["vessel", "year:zone"]
covariates = { depth = "spline", temperature = "linear" }
areas = { zone = { 1 = 3, 2 = 1 } }
zeros = "delta"
by = "age"

[tuning]
peels = 0
"""
DIRECT = {
    "catch": "kg",
    "effort": "days",
    "factors": ["vessel", "year:zone"],
    "covariates": {"depth": 4, "temperature": 1},
    "areas": {"zone": {1: 3, 2: 1}},
    "zeros": "delta",
    "by": "age",
}


@pytest.fixture
def stock(fishery, tmp_path):
    """The fish move to the small zone, and the fleet goes deeper, where it catches more."""
    rng, n = np.random.default_rng(0), fishery.n.transpose("year", "age")
    sets = (
        n.to_dataframe("n").reset_index()[["year", "age", "n"]].loc[np.repeat(range(n.size), 120)]
    )
    sets = sets.reset_index(drop=True)
    late, rows = (sets.year - sets.year.min()) / np.ptp(sets.year), len(sets)
    sets["zone"], sets["vessel"] = 1 + sets.index % 2, rng.choice(list("abc"), rows)
    sets["depth"], sets["temperature"] = rng.uniform(20, 150 + 100 * late), rng.normal(0, 2, rows)
    density = sets.pop("n") * np.where(sets.zone == 1, (0.9 - 0.6 * late) / 3, 0.1 + 0.6 * late)
    rate = density * np.exp(sets.depth / 100 + rng.normal(0, 0.1, rows)) / 1000
    sets = sets.assign(days=1, kg=rate * (rng.random(rows) < 0.9))
    sets.to_csv(tmp_path / "sets.csv", index=False)
    fishery.catch.transpose("year", "age").to_pandas().to_csv(tmp_path / "catch.csv")
    (tmp_path / "stock.toml").write_text(STOCK)
    return tmp_path / "stock.toml", sets


def index_of(path):
    return wb.assessment.read_stock(path)["index"].sel(fleet="CPUE").transpose("year", "age")


def test_covariates_and_areas_give_the_true_trend(stock, fishery):
    path, sets = stock
    index = index_of(path)
    assert_allclose(index, wb.cpue.standardise(sets, **DIRECT)["index"].transpose("year", "age"))
    miss = np.log(index / fishery.n)
    assert abs(miss - miss.mean("year")).quantile(0.95) < 0.1


def test_a_year_and_an_age_with_no_catch_reach_the_replicates(stock):
    path, sets = stock
    oldest, year = sets.age.max(), sets.year.min() + 2
    sets.loc[(sets.age == oldest) | ((sets.age == 1) & (sets.year == year)), "kg"] = 0
    sets.to_csv(path.with_name("sets.csv"), index=False)
    index = index_of(path)
    assert index.sel(year=year, age=1) == 0 and index.reindex(age=[oldest]).isnull().all()
    results = wb.assess(path, changes={"uncertainty": {"replicates": 10, "shares": False}})
    lower, upper = results.ssb_interval.isel(year=-1, quantile=[0, -1]).values
    assert 0 < lower < upper < 2 * lower


def test_the_old_chance_and_mistakes(stock):
    path, sets = stock
    plain = STOCK.replace("year:zone", "year").replace("covariates =", "#").replace("areas =", "#")
    path.write_text(plain.replace("zeros =", 'chance = "smoothed"\nzeros ='))
    options = DIRECT | {"factors": ["vessel", "year"], "covariates": None, "areas": None}
    old = wb.cpue.standardise(sets, **options, chance="smoothed")["index"]
    assert_allclose(index_of(path), old.transpose("year", "age"))
    for before, after, message in [
        ("areas =", "#", "Give the size of each zone, as areas"),
        ("{ zone = { 1 = 3, 2 = 1 } }", "{ 1 = 3, 2 = 1 }", "a column with the size of each area"),
        ('"spline"', "2.5", "covariates must be a table such as"),
    ]:
        path.write_text(STOCK.replace(before, after))
        with pytest.raises(wb.WorkbenchError, match=message):
            index_of(path)
