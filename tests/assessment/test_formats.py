"""FLR's long tables and TAF folders as whole stocks, and units that a table states."""

import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb
from workbench import io
from workbench.assessment import Settings, import_stock, read_stock, save_stock


def long_table(slots, **more):
    """As FLCore's `as.data.frame(x, units = TRUE)` lays out `{slot: (values, unit)}`."""
    parts = []
    for slot, (values, unit) in slots.items():
        rows = values.reset_coords(drop=True).to_dataframe("data").reset_index()
        rows = rows.assign(slot=slot, age=rows.get("age", "all"), units=unit)
        parts.append(rows.assign(unit="unique", season="all", area="unique", iter=1))
    table = pd.concat(parts, ignore_index=True)
    columns = ["slot", "age", "year", "unit", "season", "area", "iter", "data", "units"]
    return table[columns].assign(**more)


def as_r_saves(table, path):
    table.set_axis(range(1, len(table) + 1)).to_csv(path, na_rep="NA")
    return path


@pytest.fixture
def slots(known):
    flat = xr.ones_like(known.n)
    return {
        "catch": ((known.catch * known.weight).sum("age") / 1000, "t"),
        "catch.n": (known.catch / 1000, "1000"),
        "catch.wt": (flat * known.weight, "kg"),
        "discards.n": (known.catch / 4000, "1000"),
        "landings.n": (0.75 * known.catch, "1"),
        "stock.n": (flat * np.nan, "NA"),
        "stock.wt": (flat * known.weight * 1000, "g"),
        "m": (flat * 0.2, "m"),
        "mat": (flat * known.maturity, ""),
        "harvest": (known.f, "f"),
        "harvest.spwn": (flat * 0, ""),
        "m.spwn": (flat * 0, ""),
    }


def test_an_flr_stock_and_its_indices_give_the_truth(known, slots, assess, tmp_path):
    as_r_saves(long_table(slots), tmp_path / "stock.csv")
    indices = [
        long_table(
            {"index": (known.survey, "NA"), "effort": (known.ssb * 0 + 7, "NA")}, cname="survey"
        ),
        long_table({"index": (known.ssb, "t")}, cname="eggs"),
    ]
    as_r_saves(pd.concat(indices), tmp_path / "indices.csv")
    notes = "\n".join(import_stock(tmp_path, out=tmp_path / "stock.toml"))
    assert "season under [[index]] survey" in notes and "Guessed: scale" not in notes
    changes = {"tuning__shrinkage_se": 100.0, "tuning__peels": 0, "cohorts__method": "exact"}
    results, _ = assess(tmp_path / "stock.toml", **changes)
    expected, _ = assess(known.xsa())
    assert_allclose(results.ssb, expected.ssb, rtol=1e-9)
    assert_allclose(results.ssb[:-5], known.ssb[:-5], rtol=0.02)
    stock = read_stock(tmp_path / "stock.toml")
    assert_allclose(stock.landed_share, 0.75)
    assert_allclose(stock.reported_landings, (known.catch * known.weight).sum("age"))
    assert stock.kind.values.tolist() == ["numbers", "biomass"]
    assert "the slots discards.n, harvest" in wb.assessment.explain(tmp_path / "stock.toml")


def test_a_real_stock_as_an_flr_table_is_its_lowestoft_self(ices, tmp_path):
    names = {"catch.n": "catch_n", "catch.wt": "catch_wt", "stock.wt": "stock_wt", "m": "m"}
    names |= {"mat": "mat", "harvest.spwn": "prop_f", "m.spwn": "prop_m"}
    table = long_table({slot: (ices.inputs[name], "NA") for slot, name in names.items()})
    path = as_r_saves(
        table.drop(columns="units").sample(frac=1, random_state=1), tmp_path / "s.csv"
    )
    years, oldest = ices.inputs.year.values, int(ices.inputs.age[-1])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wb.WorkbenchWarning)
        found = read_stock({"catch": {"flr": path}})
        filed = {"lowestoft": ices.folder, "years": [int(years[0]), int(years[-1])]}
        expected = read_stock({"catch": filed, "cohorts": {"plus_age": oldest}}).sel(year=years)
    for name in (
        "catch",
        "catch_weight",
        "m",
        "maturity",
        "f_before_spawning",
        "m_before_spawning",
    ):
        assert_allclose(found[name], expected[name], rtol=1e-9)


@pytest.mark.parametrize("column", ["iter", "season", "area", "unit"])
def test_parts_of_an_flr_stock_are_never_merged_unasked(known, slots, tmp_path, column):
    one = long_table(slots, **{column: "a"})
    other = one.assign(**{column: "b"}, data=2 * one.data)
    path = as_r_saves(pd.concat([one, other]), tmp_path / "s.csv")
    with pytest.raises(wb.WorkbenchError, match=rf'select = \{{ {column} = "a" \}}'):
        read_stock({"catch": {"flr": path}})
    assert_allclose(
        read_stock({"catch": {"flr": path, "select": {column: "a"}}}).catch, known.catch
    )
    said = (
        pytest.raises(wb.WorkbenchError) if column == "iter" else pytest.warns(wb.WorkbenchWarning)
    )
    with said:
        io.read_catch_at_age(path)


def test_each_reader_takes_its_own_slot(known, slots, tmp_path):
    path = as_r_saves(long_table(slots), tmp_path / "s.csv")
    assert_allclose(io.read_catch_at_age(path), known.catch)
    assert_allclose(io.read_catch_at_age(path, select={"slot": "landings.n"}), 0.75 * known.catch)
    assert_allclose(io.read_landings(path), 1000 * slots["catch"][0])
    with pytest.raises(wb.WorkbenchError, match="says 'kg', but numbers of fish are needed"):
        io.read_catch_at_age(path, select={"slot": "catch.wt"})
    weight = {"file": path, "select": {"slot": "stock.wt"}}
    stock = read_stock({"catch": {"at_age": path}, "biology": {"stock_weight": weight}})
    assert_allclose(stock.stock_weight[0], known.weight)


def test_an_flr_stock_with_landings_alone_or_a_row_twice(known, slots, tmp_path):
    slots["catch.n"] = (known.catch * np.nan, "NA")
    slots["landings.wt"] = slots.pop("catch.wt")
    table = long_table(slots)
    with pytest.warns(wb.WorkbenchWarning, match="the catch is the landings alone"):
        stock = read_stock({"catch": {"flr": as_r_saves(table, tmp_path / "s.csv")}})
    assert_allclose(stock.catch, 0.75 * known.catch)
    assert_allclose(stock.catch_weight[0], known.weight)
    with pytest.raises(wb.WorkbenchError, match="came before"):
        read_stock(
            {"catch": {"flr": as_r_saves(pd.concat([table, table[-1:]]), tmp_path / "s.csv")}}
        )


@pytest.mark.parametrize(
    "text",
    [
        "year,age,n,units\n2000,1,5,1000\n2000,2,6,1000\n",
        "year,age,n (thousands)\n2000,1,5\n2000,2,6\n",
    ],
)
def test_thousands_that_are_stated_twice_count_once(tmp_path, text):
    (tmp_path / "c.csv").write_text(text)
    catch = {"at_age": tmp_path / "c.csv"}
    for more in ({}, {"scale": 1000}):
        assert read_stock({"catch": catch | more}).catch.values.tolist() == [[5000, 6000]]
    with pytest.warns(wb.WorkbenchWarning, match="scale = 1 takes the place"):
        assert read_stock({"catch": catch | {"scale": 1}}).catch.values.tolist() == [[5, 6]]


def test_the_new_options_of_the_readers_work_in_a_stock_file(tmp_path):
    (tmp_path / "c.csv").write_text(
        "year,area,age,n\n2000,a,1,5\n2000,b,1,1\n2000,a,2+,6\n2001,a,1,7\n2001,a,1,7\n2001,a,2,5\n2001,a,3+,3\n"
    )
    (tmp_path / "m.csv").write_text("year,1,2\n2000,0.2,0.3\n2001,9.99,0.3\n")
    (tmp_path / "s.toml").write_text(
        '[catch]\nat_age = "c.csv"\nsum_over = ["area"]\nrepeats = "drop"\nmerge_ages_from = 2\n'
        '[biology]\nm = { file = "m.csv", missing = [9.99] }\n'
    )
    with pytest.warns(wb.WorkbenchWarning, match="m is missing"):
        stock = read_stock(tmp_path / "s.toml")
    assert stock.catch.values.tolist() == [[6, 6], [7, 8]]
    assert_allclose(stock.m, [[0.2, 0.3], [np.nan, 0.3]])


def test_a_taf_folder_is_the_stock_that_its_import_names(real, tmp_path):
    folder = real / "files/taf_haddock_iceland"
    import_stock(folder, out=tmp_path / "stock.toml")
    grams = {name: {"unit": "g"} for name in ("catch_weight", "stock_weight")}
    whole = read_stock({"catch": {"taf": folder}, "biology": grams, "cohorts": {"plus_age": 10}})
    xr.testing.assert_allclose(whole, read_stock(tmp_path / "stock.toml"))
    published = pd.read_csv(folder / "published_summary.csv", index_col=0)
    landed = (whole.catch * whole.catch_weight).sum("age").sel(year=[1979, 2014]) / 1000
    assert_allclose(
        landed, published.loc[[1979, 2014]].filter(regex="(?i)land").iloc[:, 0], rtol=0.02
    )


def test_a_new_format_is_one_module(tmp_path):
    """In a process of its own, since the formats are gathered on import."""
    (tmp_path / "_mine.py").write_text(
        "import xarray as xr\n"
        "from workbench.io.formats._stock import Filed, StockFormat\n"
        "catch = xr.DataArray([[5.0, 6], [7, 8]], {'year': [2000, 2001], 'age': [1, 2]})\n"
        "STOCK_FORMAT = StockFormat('mine', 'my file', 'Mine',\n"
        "    lambda path: path if path.suffix == '.mine' else None,\n"
        "    lambda path, options: Filed(catch, 10, {}, None, list))\n"
    )
    (tmp_path / "a.mine").write_text("")
    program = (
        "import pkgutil\n"
        "listed = pkgutil.iter_modules\n"
        "def with_mine(path):\n"
        "    if path[0].endswith('formats'):\n"
        "        path.append('.')\n"
        "    return listed(path)\n"
        "pkgutil.iter_modules = with_mine\n"
        "import workbench as wb\n"
        "wb.assessment.import_stock('a.mine', out='s.toml')\n"
        "print(float(wb.assessment.read_stock('s.toml').catch.sum()))\n"
    )
    done = subprocess.run(
        [sys.executable, "-B", "-c", program], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.strip() == "260.0", done.stderr


def test_slots_that_are_selected_together_and_an_index_from_effort(known, slots, tmp_path):
    slots["landings.n"] = (0.75 * known.catch / 1000, "1000")
    path = as_r_saves(long_table(slots), tmp_path / "s.csv")
    assert_allclose(
        io.read_catch_at_age(path, select={"slot": ["landings.n", "discards.n"]}), known.catch
    )
    with pytest.raises(wb.WorkbenchError, match="must not be added together"):
        io.read_catch_at_age(path, select={"slot": ["catch.n", "discards.n"]})
    with pytest.warns(wb.WorkbenchWarning, match="the landings alone"):
        io.read_catch_at_age(long_table(slots).query("slot != 'catch.n'"))
    effort = known.ssb * 0 + 7
    fleet = {
        "index": (known.survey * np.nan, "NA"),
        "catch.n": (7 * known.survey, "NA"),
        "effort": (effort, "NA"),
    }
    index = {"file": as_r_saves(long_table(fleet), tmp_path / "i.csv")}
    stock = read_stock({"catch": {"flr": path}, "index": [index]})
    assert_allclose(stock["index"][0].sel(age=slice(6)), known.survey)


def test_a_taf_catch_by_season(tmp_path):
    (tmp_path / "catage.csv").write_text("Year,Step,1,2\n2000,1,2,3\n2000,2,3,3\n2001,1,7,8\n")
    assert "sum_over=['Step']" in io.explain(tmp_path)
    stock = read_stock({"catch": {"taf": tmp_path, "sum_over": ["Step"]}})
    assert stock.catch.values.tolist() == [[5000, 6000], [7000, 8000]]


def test_a_saved_stock_file_takes_its_flr_folder_along(slots, tmp_path):
    (tmp_path / "hake").mkdir()
    table = as_r_saves(long_table(slots), tmp_path / "hake" / "stock.csv")
    stock = {"catch": {"flr": table.parent}}
    expected = read_stock(stock)
    saved = save_stock(Settings.load(stock), tmp_path / "out" / "s.toml", False)
    table.unlink()
    xr.testing.assert_equal(read_stock(saved), expected)
