import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb
from workbench import io

NAMES = {"catch": "catch_n", "catch_weight": "catch_wt", "stock_weight": "stock_wt", "m": "m"}
NAMES |= {"maturity": "mat", "f_before_spawning": "prop_f", "m_before_spawning": "prop_m"}
HEAD = "Title\n1 2\n2000 2001\n1 3\n"
FLEET = "Survey (Q1): a\t\n2000 2001\n1 1 0.33 0.33\n1 2\n100 10 20 99\n2 -1 NA\n"


def test_files_match_flcore(ices):
    for row in pd.read_csv(ices.folder / "ref/read_stock.csv").itertuples():
        values = io.read_lowestoft_file(ices.folder / row.file)
        found = [
            values.year[0],
            values.year[-1],
            values.size,
            (values == 0).sum(),
            values.isnull().sum(),
            values.sum(),
        ]
        assert_allclose(
            found,
            [
                row.first_year,
                row.last_year,
                row.n_values,
                row.n_zero,
                row.n_negative,
                row.sum_nonnegative,
            ],
            rtol=1e-12,
        )
    for ours, theirs in NAMES.items():
        assert_allclose(ices.data[ours], ices.inputs[theirs], rtol=1e-12)


def test_fleets_match_flcore(ices):
    fleets = pd.read_csv(ices.folder / "ref/read_fleets.csv")
    assert ices.indices.fleet.values.tolist() == fleets.name.tolist()
    assert_allclose([ices.indices.start, ices.indices.end], [fleets.start, fleets.end])
    expected = ices.ref("input_indices", "fleet", "year", "age")["index"]
    assert_allclose(ices.indices, expected.where(expected >= 0), rtol=1e-12)


def test_written_stock_comes_back(ices, tmp_path):
    index = io.write_lowestoft(ices.files, tmp_path, indices=ices.indices)
    xr.testing.assert_equal(io.read_lowestoft(index), ices.files)
    assert_allclose(io.read_tuning(index), ices.indices, rtol=1e-14)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (HEAD + "1\n 1\t2e0 3 #2000\n\n4 -1 NA", [[1, 2, 3], [4, np.nan, np.nan]]),
        (HEAD.replace("\n", "\t\r\n") + "1\r\n1 2\r\n3\r\n4 5 0\r\n\r\n", [[1, 2, 3], [4, 5, 0]]),
        (HEAD + "1\n1,2,3\n4, 5, 6\n", [[1, 2, 3], [4, 5, 6]]),
        (HEAD + "2\n0,5 1 1\n0,5 1 1\n", [[0.5, 1, 1]] * 2),
        (HEAD + "3\n0.2\n", [[0.2] * 3] * 2),
        (HEAD + "5\n7\n8\n", [7, 8]),
    ],
)
def test_variations(tmp_path, text, expected):
    (tmp_path / "a.dat").write_bytes(text.encode())
    assert_allclose(io.read_lowestoft_file(tmp_path / "a.dat"), expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n1 2 3\n", "1 rows for 2 years"),
        ("1\n1 2\n4 5 6\n", "line 7: the row before has too few"),
        ("1\n2000 1 2 3\n2001 4 5 6\n", "line 6: there are more values"),
        ("1\n1 2 3\n4 x 6\n", "line 7: 'x' is not a number"),
        ("2\n1 2 3\n4 5 6\n", "rows differ"),
        ("4\n1 2 3\n", "format code"),
    ],
)
def test_faults_name_their_line(tmp_path, text, message):
    (tmp_path / "a.dat").write_text(HEAD + text)
    with pytest.raises(wb.WorkbenchError, match=message):
        io.read_lowestoft_file(tmp_path / "a.dat")


def test_index_with_absent_files_extra_rows_and_odd_fleets(tmp_path):
    (tmp_path / "CATCH.DAT").write_text(HEAD + "1\n1 2 3\n4 5 6\n7 8 9\n")
    (tmp_path / "m.dat").write_text(HEAD.replace("2001", "2002") + "3\n0.2\n")
    (tmp_path / "fleets.dat").write_text(f"T\n666\n{FLEET}\nSSB\n2001 2001\n1 1 0 0\n-1 -1\n1 500")
    (tmp_path / "stock.idx").write_text(
        "T\n1\n****\ncatch.dat\n****\n****\nm.dat\n****\n****\n****\nfleets.dat"
    )
    with pytest.warns(wb.WorkbenchWarning, match="3 rows for the years"):
        stock = io.read_lowestoft(tmp_path)
    assert (list(stock), stock.m.shape) == (["catch", "m"], (2, 3))
    with pytest.warns(wb.WorkbenchWarning, match="holds 2"):
        indices = io.read_tuning(tmp_path / "stock.idx")
    assert indices.to_series().dropna().to_dict() == {
        ("Survey (Q1): a", 2000, 1): 0.1,
        ("Survey (Q1): a", 2000, 2): 0.2,
        ("SSB", 2001, -1): 500,
    }


def test_vpa2box_yellowfin_gives_the_reported_stock(real, labelled):
    folder = real / "tuna/iccat_yellowfin_vpa_2008"
    data, reported = (
        io.read_vpa2box(folder / "yft2008.dat"),
        labelled(folder / "tidy.csv", "year", "age"),
    )
    assert_allclose(
        [data.catch, data.stock_weight], [reported.catch_n, reported.spawning_weight_kg]
    )
    assert (data.sizes["fleet"], data.used.sum(), data["index"].min() > 0) == (18, 15, True)
    rows = [
        line.split() for line in (folder / "YFT2008.EST").read_text().splitlines() if line[0] != "#"
    ]
    estimates = [float(row[1].replace("D", "E")) for row in rows[:42]]
    ratio = xr.DataArray(estimates[5:], {"year": data.year})
    stock = wb.cohorts.vpa(
        data.catch, m=reported.m, terminal_f=[*estimates[:5], np.nan], f_ratio=ratio
    )
    assert_allclose(stock.n, reported.n_reported, rtol=1e-3)
    assert_allclose(stock.f, reported.f_reported, rtol=0, atol=1e-3)


ROWS = {"landings": "9", "catch": "100 50 10", "catch_weight": "1 2 3", "stock_weight": "4 5 6"}
ROWS |= {
    "m": "0.2 0.2 0.2",
    "maturity": "0 0.5 1",
    "f_before_spawning": "0.3 0.3 0.3",
    "m_before_spawning": "0.4 0.4 0.4",
}
USUAL = dict(
    zip(
        ROWS, ["caton", "canum", "weca", "west", "natmor", "matprop", "fprop", "mprop"], strict=True
    )
)


def write_stock(folder, listed, *, named=True, coded=True, suffix=".txt"):
    """An index of those `listed`, whose files' names and type codes may or may not tell what they are."""
    names = {
        key: (USUAL[key] if named else f"file{code}") + suffix for code, key in enumerate(ROWS, 1)
    }
    for code, (key, row) in enumerate(ROWS.items(), 1):
        head = HEAD.replace("1 2", f"1 {code if coded else 2}")
        (folder / names[key]).write_text(f"{head}{5 if key == 'landings' else 1}\n{row}\n{row}\n")
    lines = [names.get(key, "****") for key in listed]
    (folder / f"index{suffix}").write_text("\n".join(["Title", "1", *lines]))


def as_written(stock):
    return {key: " ".join(f"{v:g}" for v in np.atleast_1d(stock[key][0])) for key in stock}


@pytest.mark.parametrize("omitted", [key for key in ROWS if key != "catch"])
@pytest.mark.parametrize("clues", [{}, {"named": False}, {"coded": False}, {"suffix": ""}])
def test_an_index_that_omits_a_quantity(tmp_path, omitted, clues):
    listed = [key for key in ROWS if key != omitted]
    write_stock(tmp_path, listed, **clues)
    assert as_written(io.read_lowestoft(tmp_path)) == {key: ROWS[key] for key in listed}


def test_an_index_with_no_clue_or_out_of_order(tmp_path):
    write_stock(tmp_path, [key for key in ROWS if key != "m"], named=False, coded=False)
    with pytest.warns(wb.WorkbenchWarning, match=r"only 7 of the 8.*\*\*\*\*"):
        io.read_lowestoft(tmp_path)
    write_stock(tmp_path, [key if key != "m" else "" for key in ROWS], named=False, coded=False)
    assert as_written(io.read_lowestoft(tmp_path)) == {key: ROWS[key] for key in ROWS if key != "m"}
    swapped = [{"m": "maturity", "maturity": "m"}.get(key, key) for key in ROWS]
    write_stock(tmp_path, swapped)
    assert as_written(io.read_lowestoft(tmp_path)) == ROWS
    write_stock(tmp_path, swapped, coded=False)
    with pytest.warns(wb.WorkbenchWarning, match="natmor.txt as m"):
        assert as_written(io.read_lowestoft(tmp_path)) == ROWS
    write_stock(tmp_path, swapped, named=False)
    with pytest.warns(wb.WorkbenchWarning, match="disagrees"):
        io.read_lowestoft(tmp_path)


def test_stray_files_change_nothing(tmp_path):
    (tmp_path / "cn.dat").write_text(HEAD + "2\n1 2 3\n")
    strays = {
        ".DS_Store": b"\0\0\0\1Bud1",
        "._cn.dat": b"\0\5\x16\7",
        "~$cn.dat": b"x",
        "Thumbs.db": b"\xd0\xcf",
    }
    strays |= {
        "formula.txt": b"Notes\n",
        "LICENSE": b"\0\xff",
        "README.txt": "Läs\nmig\na.txt\nb.txt\n".encode("cp1252"),
    }
    for name, content in strays.items():
        (tmp_path / name).write_bytes(content)
    assert as_written(io.read_lowestoft(tmp_path)) == {"catch": "1 2 3"}
    assert "Left out: LICENSE, README.txt, formula.txt." in io.explain(tmp_path)


@pytest.mark.parametrize("has_catch", [True, False])
def test_what_flcore_writes(tmp_path, has_catch):
    """`writeVPA` lists the landings first, and recycles yearly totals along the rows of ages."""
    write_stock(tmp_path, ROWS)
    (tmp_path / "caton.txt").write_text(HEAD.replace("1 2", "1 1") + "1\n7 8 7\n8 7 8\n")
    more = {12: "1 1 1", 13: "9 9 9", 24: "20 30 20\n30 20 30", 25: "400 50 10", 26: "2 2 3"}
    for code, rows in more.items():
        rows = (rows if code == 24 else f"{rows}\n{rows}") if has_catch else "NA NA NA\nNA NA NA"
        (tmp_path / f"{code}.txt").write_text(HEAD.replace("1 2", f"1 {code}") + f"1\n{rows}\n")
        with (tmp_path / "index.txt").open("a") as index:
            index.write(f"\n{code}.txt")
    stock = io.read_lowestoft(tmp_path)
    assert stock.landings.values.tolist() == ([20, 30] if has_catch else [7, 8])
    assert as_written(stock)["catch"] == ("400 50 10" if has_catch else "100 50 10")
    assert as_written(stock)["catch_weight"] == ("2 2 3" if has_catch else "1 2 3")
    with pytest.warns(wb.WorkbenchWarning):  # the made-up weights miss the landings
        whole = wb.assessment.read_stock({"catch": {"lowestoft": tmp_path}})
    assert ("landed_share" in whole) == has_catch
    if has_catch:
        assert whole.landed_share[0].values.tolist() == [0.25, 1, 1]


def test_what_flcore_and_sam_need_to_read(tmp_path):
    catch = xr.DataArray([[1.0, 2], [3, np.nan]], {"year": [2001, 2002], "age": [1, 2]})
    index = io.write_lowestoft(xr.Dataset({"catch": catch}), tmp_path)
    first = (tmp_path / index.read_text().splitlines()[2]).read_text().splitlines()
    assert [line.split() for line in first[2:4]] == [["2001", "2002"], ["1", "2"]]
    assert (tmp_path / "cn.dat").read_text().split()[-2:] == ["3", "NA"]
    assert list(io.read_lowestoft(index)) == ["catch"]


def test_sam_with_several_fleets_is_refused_by_name(tmp_path):
    (tmp_path / "cn_00001.dat").write_text(HEAD + "2\n1 2 3\n")
    with pytest.raises(wb.WorkbenchError, match="catches by fleet, cn_00001"):
        io.read_lowestoft(tmp_path)


def test_vpa2box_ends_at_its_mark(tmp_path):
    text = "2001 2002\n1 2 2\n0\n6\n0 1\n'x'\n2001 5 6\n2002 7 8\n-1\n2001 1 2\n2002 1 2\n-1\n"
    (tmp_path / "v.dat").write_text(text + "@ end of the data\n")
    assert io.read_vpa2box(tmp_path / "v.dat").catch.values.tolist() == [[5, 6], [7, 8]]
    (tmp_path / "v.dat").write_text(text + "0\n6\n@\n")
    with pytest.warns(wb.WorkbenchWarning, match="first area"):
        io.read_vpa2box(tmp_path / "v.dat")


def test_the_units_in_flcores_titles_and_its_recycled_totals(tmp_path):
    head = "1 2\n2000 2002\n1 2\n1\n"
    (tmp_path / "cn.dat").write_text(f"Cod catch.n (units : 10^6 )\n{head}1 1\n2 2\n3 3\n")
    (tmp_path / "cw.dat").write_text(f"Cod catch.wt (units : g )\n{head}" + "500 500\n" * 3)
    (tmp_path / "la.dat").write_text(f"Cod catch (units : 1000 t )\n{head}1 2\n3 1\n2 3\n")
    for biology in ({}, {"catch_weight": {"unit": "g"}}):
        stock = wb.assessment.read_stock({"catch": {"lowestoft": tmp_path}, "biology": biology})
        assert (stock.catch[0, 0], stock.catch_weight[0, 0]) == (1e6, 0.5)
        assert stock.reported_landings.values.tolist() == [1e6, 2e6, 3e6]
    with pytest.warns(wb.WorkbenchWarning, match="says 'g', and not kg"):
        io.read_lowestoft(tmp_path)
