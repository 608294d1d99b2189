"""The stock as people keep it, and what is checked where it is made."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb
from workbench.assessment import read_stock

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")


def saved(array, path):
    array.to_pandas().to_csv(path)
    return path


def test_icelandic_haddock_is_one_dataset_in_fish_and_kg(real, tmp_path):
    folder = real / "files/taf_haddock_iceland"
    (tmp_path / "cpue.csv").write_text("year,trawl,line,cv\n2013,5,1,0.1\n2014,4,2,0.3\n")
    weights = {
        f"{each}_weight": {"file": folder / f"w{each}.csv", "unit": "g"}
        for each in ("catch", "stock")
    }
    spring = {
        "name": "spring",
        "file": folder / "survey_smb.csv",
        "season": [0.2, 0.2],
        "ages": [2, 9],
    }
    trawlers = {
        "file": tmp_path / "cpue.csv",
        "column": "trawl",
        "kind": "biomass",
        "ages": [3, 14],
    }
    stock = read_stock(
        {
            "catch": {"at_age": folder / "catage.csv", "scale": 1000},
            "biology": {
                "m": [0.2] * 10 + [0.3, 0.4, 0.5],
                "maturity": folder / "maturity.csv",
                **weights,
            },
            "index": [spring | {"cv": 0.25}, trawlers | {"cv": {"column": "cv"}}],
            "cohorts": {"plus_age": 10},
        }
    )
    assert stock.year.values[[0, -1]].tolist() == [1979, 2018] and stock.last_catch_year == 2014
    assert stock.catch.sel(year=2014, age=[4, 10]).values.tolist() == [1_751_000, 1_403_000]
    assert stock.catch.sel(year=2015).isnull().all()
    assert_allclose(stock.stock_weight.sel(year=[1979, 2018], age=2), [0.185, 0.187])
    assert_allclose(
        stock.catch_weight.sel(year=1979, age=10), (56 * 5.741 + 56 * 6.171 + 5.213) / 113
    )
    assert (stock.m == 0.2).all() and stock.m.dims == ("year", "age")
    assert stock["index"].sel(fleet="spring", year=2015, age=3) == 26.56
    assert stock["index"].sel(fleet="trawl", year=2014, age=3) == 4
    assert stock.cv.sel(year=2014, age=3).values.tolist() == [0.25, 0.3]
    fleets = stock[["kind", "start", "end", "first_age", "last_age", "pooled"]].to_dataframe()
    assert fleets.values.tolist() == [
        ["numbers", 0.2, 0.2, 2, 9, False],
        ["biomass", 0, 1, 3, 10, True],
    ]
    assert all({"units", "long_name"} <= set(each.attrs) for each in stock.data_vars.values())
    wb.io.write_netcdf(stock, tmp_path / "stock.nc")
    xr.testing.assert_equal(wb.io.read_results(tmp_path / "stock.nc"), stock)


@pytest.mark.parametrize(
    "text",
    [
        "Year,1,2,3+\n2000,100,300,600\n2001,110,,610\n",
        "age;2000;2001\n3;600;610\n2;300;NA\n1;100;110\n",
        "année,âge,poids (g)\n2000,1,100\n2000,2,300\n2000,3,600\n2001,1,110\n2001,3,610\n",
        "Weights\n1 3\n2000 2001\n1 3\n1\n100 300 600\n110 -1 610\n",
    ],
    ids=["wide", "ages in rows", "long", "lowestoft"],
)
def test_a_table_of_weights_in_any_layout(text, known, tmp_path):
    (tmp_path / "w.txt").write_text(text, encoding="utf-8")
    weight = tmp_path / "w.txt" if "(g)" in text else {"file": tmp_path / "w.txt", "unit": "g"}
    catch = known.catch.sel(year=[2000, 2001], age=[1, 2, 3])
    stock = read_stock({"catch": {"at_age": catch}, "biology": {"catch_weight": weight}})
    assert_allclose(stock.catch_weight, [[0.1, 0.3, 0.6], [0.11, np.nan, 0.61]])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1,2,3\n0,0.5,1\n", [[0, 0.5, 1]] * 2),
        ("age,mature\n1,0\n2,0.5\n3,1\n4,1\n", [[0, 0.5, 1]] * 2),
        ("year,share,remarks\n2000,0.2,guessed\n2001,0.4,\n", [[0.2] * 3, [0.4] * 3]),
    ],
)
def test_a_table_by_age_alone_or_year_alone(text, expected, known, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    catch = known.catch.sel(year=[2000, 2001], age=[1, 2, 3])
    stock = read_stock(
        {"catch": {"at_age": catch}, "biology": {"f_before_spawning": tmp_path / "t.csv"}}
    )
    assert_allclose(stock.f_before_spawning, expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,1,2,3\n2000,1,1,1\n2000,1,1,1\n", "row 3: the same year and age"),
        ("age,a,b\n1,0,0\n", "could be under a, b"),
        ("year,1,2\n2000,0,1\n", "lacks the ages 3"),
        ("year,1,2,3\n2000,0,50,100\n", "not a percentage"),
        ("year,1,2,3\n2000,0,x,1\n", "row 2, column '2'.*not a number"),
    ],
)
def test_a_bad_table_is_refused(text, message, known, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(wb.WorkbenchError, match=message):
        read_stock(
            {"catch": {"at_age": known.catch[:, :3]}, "biology": {"maturity": tmp_path / "t.csv"}}
        )


def test_lowestoft_tables_and_arrays_give_the_same_results(known, assess, shuffled, tmp_path):
    rng = np.random.default_rng(13)
    noise = lambda like: like.copy(data=rng.uniform(0.8, 1, like.shape))  # noqa: E731
    flat = xr.ones_like(known.n)
    biology = {
        "m": 0.25 * noise(flat),
        "maturity": noise(flat) * known.maturity,
        "catch_weight": noise(flat) * known.weight,
        "stock_weight": noise(flat) * known.weight,
        "f_before_spawning": 0.3 * noise(flat),
        "m_before_spawning": 0.4 * noise(flat),
    }
    survey = known.alive(0.5, 0.75).sel(age=slice(5))
    survey = survey * noise(survey)
    rest = {"cohorts": {"plus_age": 6}, "tuning": {"peels": 2}}
    index = {"name": "autumn", "season": [0.5, 0.75]}

    arrays = {
        "catch": {"at_age": known.catch},
        "biology": biology,
        "index": [index | {"file": survey}],
    }
    mixed = {
        "catch": {"at_age": shuffled(known.catch)},
        "biology": {name: shuffled(each, i) for i, (name, each) in enumerate(biology.items())},
        "index": [index | {"file": shuffled(survey, 9)}],
    }
    tables = {
        "catch": {"at_age": saved(known.catch / 1000, tmp_path / "c.csv"), "scale": 1000},
        "biology": {name: saved(each, tmp_path / f"{name}.csv") for name, each in biology.items()},
        "index": [index | {"file": saved(survey, tmp_path / "s.csv")}],
    }
    grams = saved(1000 * biology["stock_weight"], tmp_path / "g.csv")
    tables["biology"]["stock_weight"] = {"file": grams, "unit": "g"}
    fleets = wb.cohorts.join_indices({"autumn": survey.assign_coords(start=0.5, end=0.75)})
    files = xr.Dataset({"catch": known.catch / 1000, **biology})
    lowestoft = {
        "catch": {"lowestoft": wb.io.write_lowestoft(files, tmp_path / "l", indices=fleets)}
    }

    expected, said = assess(arrays | rest)
    assert expected.allowable_catch > 0 and "not used" not in said
    for stock in (mixed, tables, lowestoft):
        xr.testing.assert_allclose(read_stock(stock | rest), read_stock(arrays | rest), rtol=1e-12)
        results, _ = assess(stock | rest)
        steps = ["tuning_iterations", "tuning_change_trace", "tuning_f_trace", "tuning_step"]
        order = list(expected.dims)
        pair = (each.transpose(*order).drop_vars(steps) for each in (results, expected))
        xr.testing.assert_allclose(*pair, rtol=1e-7)


def test_shuffled_labels_reach_the_replicates_in_order(known, assess, shuffled):
    m = xr.DataArray(np.linspace(0.5, 0.2, 7), {"age": known.n.age})
    errors = {"m": {"cv": 0.1}, "terminal_f": {"cv": 0.1}, "replicates": 10, "shares": False}
    stock = known.vpa() | {"uncertainty": errors}
    expected, _ = assess(stock, biology__m=m)
    results, _ = assess(stock, biology__m=shuffled(m), cohorts__terminal_f=shuffled(known.f))
    xr.testing.assert_identical(results.m, expected.m)
    assert_allclose(results.allowable_catch_by_replicate, expected.allowable_catch_by_replicate)


@pytest.mark.parametrize("first", [0, 1])
def test_youngest_age_leaves_out_the_younger_catch(first, known, assess):
    maturity = known.maturity.values[first:].tolist()
    results, said = assess(known.vpa(), ageing__youngest_age=2, biology__maturity=maturity)
    assert_allclose(results.n, known.n.sel(age=slice(2, None)))
    assert_allclose(results.ssb, known.ssb)
    assert "not used" not in said


def test_years_after_the_catch_serve_the_forecast_when_asked(known, assess):
    weight = (xr.ones_like(known.n) * known.weight).reindex(year=range(2000, 2022), method="pad")
    heavier = weight.where(weight.year < 2021, 2 * weight)
    plain, said = assess(known.vpa(), biology__catch_weight=weight)
    assert "not used" not in said
    ignored, said = assess(known.vpa(), biology__catch_weight=heavier)
    assert "not used: catch_weight in 2021" in said and 'biology = "stated"' in said
    stated, said = assess(known.vpa(), biology__catch_weight=heavier, advice__biology="stated")
    assert "not used" not in said
    assert_allclose([ignored.allowable_catch, stated.allowable_catch / 2], plain.allowable_catch)
    assert_allclose(stated.forecast_landings[:, [0, 2]], plain.forecast_landings[:, [0, 2]])


@pytest.mark.parametrize(("month", "elapsed"), [(6, 0.5), (1.5, 1 / 12), (0, 0)])
def test_vpa2box_spawning_month_times_the_spawners(month, elapsed, known, assess, vpa2box):
    results, _ = assess(known.vpa() | {"catch": {"vpa2box": vpa2box(known, month)}})
    assert_allclose(
        results.ssb, (known.alive(elapsed, elapsed) * known.weight * known.maturity).sum("age")
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, None),
        ({"catch__scale": 1000}, "1e+03 times the landings"),
        ({"catch__scale": 0.001}, "0.001 times the landings"),
        ({"biology__catch_weight": [100, 300, 600, 1000, 1400, 1800, 2300]}, 'unit = "g"'),
        (
            {
                "biology__catch_weight": {
                    "values": [100, 300, 600, 1000, 1400, 1800, 2300],
                    "unit": "g",
                }
            },
            None,
        ),
        ({"biology__stock_weight": [100, 300, 600, 1000, 1400, 1800, 1900]}, "probably in grams"),
        ({"catch__scale": 1.5}, "over 20% from the landings in 2000"),
        ({"catch__scale": 1.5, "catch__landed_share": 0.67}, "share landed was not used"),
        ({"biology__maturity": 0.2}, "maturity looks like M"),
        ({"biology__maturity": [0.9, 0.6, 0.4, 0.3, 0.2, 0.2, 0.2]}, "maturity looks like M"),
        ({"biology__m": [0, 0.3, 0.8, 1, 1, 1, 1]}, "M looks like a maturity"),
        ({"biology__m": [0.2, 0.2, 0.2, 0.2, 0.3, 0.4, 0.5], "biology__maturity": 1}, None),
    ],
)
def test_checks_find_units_and_swapped_files(changes, words, known, assess):
    tonnes = (known.catch * known.weight).sum("age") / 1000
    table = pd.DataFrame({"year": known.n.year, "landings (t)": tonnes})
    _, said = assess(known.vpa() | {"landings": {"file": table}}, **changes)
    suspicions = [word for word in ("the landings", "grams", "looks like") if word in said]
    assert words in said if words else suspicions == []
    assert "landed_share" not in str(changes) or suspicions == []


def test_units_that_a_file_does_not_state_are_not_called_fish(ices):
    def spawners(data):
        data = data.sel(year=ices.data.year)
        fit = wb.cohorts.vpa(data.catch[:, :6], m=data.m[:, :6], terminal_f=0.3)
        return fit.n, wb.cohorts.biomass(fit, stock_weight=data.stock_weight[:, :6])

    (n, mass), (fish, kg) = (
        spawners(ices.files),
        spawners(wb.io.read_lowestoft(ices.folder, scale=1000)),
    )
    assert (fish.units, kg.units) == ("fish", "kg") and n.units != "fish" and mass.units != "kg"
    assert_allclose(kg, 1000 * mass)


def test_years_and_ages_may_be_labelled_by_floats(known, assess):
    catch = known.catch.assign_coords(year=1.0 * known.catch.year, age=1.0 * known.catch.age)
    assert_allclose(assess(known.xsa(), catch__at_age=catch)[0].n, assess(known.xsa())[0].n)
