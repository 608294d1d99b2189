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
