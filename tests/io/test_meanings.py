"""What a column means: headers, codes, units, repeats and sums. Each cure is shown to work."""

import ast
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import workbench as wb
from workbench import io

AT_AGE = {(2000, 1): 5, (2000, 2): 6, (2001, 1): 7, (2001, 2): 8}
AGED = "year,length,age\n2000,10,1\n2000,11,1\n2000,12,2\n"
KEY = {(2000, 10, 1): 1, (2000, 11, 1): 1, (2000, 12, 2): 1}


def complaint(read, path, **options):
    """The refusal, or else the warnings."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        try:
            read(path, **options)
        except wb.WorkbenchError as error:
            return str(error)
    return " ".join(str(each.message) for each in said)


def option_in(cure):
    key, value = cure.split("=", 1)
    return {key: ast.literal_eval(value)}


@pytest.mark.parametrize(
    ("read", "text", "cure", "expected"),
    [
        (io.read_aged, AGED + "2000,12,-9\n", "missing=[-9]", KEY),
        (io.read_aged, AGED + "2000,12,U\n", "missing=['U']", KEY),
        (io.read_aged, AGED + "2000,12,999\n", "missing=[999]", KEY),
        (io.read_aged, AGED + "2000,12,99\n", "missing={'age': [99]}", KEY),
        (io.read_aged, AGED + "2000,12,55\n", "missing={'age': [55]}", KEY),
        (io.read_aged, AGED + "2000,12,99\n", "missing=[]", KEY | {(2000, 12, 99): 1}),
        (io.read_aged, "year,length,age\n2000,10,1\n2000,11,2+\n2001,10,2\n2001,11,4\n", "merge_ages_from=2", {(2000, 10, 1): 1, (2000, 11, 2): 1, (2001, 10, 2): 1, (2001, 11, 2): 1}),
        (io.read_aged, "length,age\n10,1\n11,2+\n11,4\n", "merge_ages_from=2", {(10, 1): 1, (11, 2): 2}),
        (io.read_catch_at_age, "year,age,n\n2000,1,5\n2000,2+,6\n2001,1,7\n2001,2,5\n2001,3+,3\n", "merge_ages_from=2", AT_AGE),
        (io.read_catch_at_age, "year,1,2\n2000,5,6\n2001,7,8\n2001,7,8\n", "repeats='drop'", AT_AGE),
        (io.read_catch_at_age, "year,1,2\n2000,5,6\n2001,3.5,4\n2001,3.5,4\n", "repeats='add'", AT_AGE),
        (io.read_catch_at_age, "year,1,2\n2000,5,6\n2001,3,4\n2001,4,4\n", "repeats='add'", AT_AGE),
        (io.read_catch_at_age, "year,age,n,units\n2000,1,5,t\n2000,2,6,t\n2001,1,7,t\n2001,2,8,t\n", "unit='fish'", AT_AGE),
        (io.read_catch_at_age, "year,age,n,units\n2000,1,0.005,kfish\n2000,2,0.006,kfish\n", "unit='thousands'", {(2000, 1): 5, (2000, 2): 6}),
        (io.read_catch_at_age, "year,age,n,part\n2000,1,5,caught\n2000,1,4,landed\n", "select={'part': 'caught'}", {(2000, 1): 5}),
        (io.read_catch_at_age, "year,age,n,area\n2000,1,2,4a\n2000,1,3,4b\n", "sum_over=['area']", {(2000, 1): 5}),
        (io.read_landings, "year,landings (kg)\n2000,5\n2001,7\n2001,7\n", "repeats='drop'", {2000: 5, 2001: 7}),
        (io.read_lengths, "year,30,32,34\n2000,1,2,3\n2000,1,2,3\n", "repeats='drop'", {(2000, 30): 1, (2000, 32): 2, (2000, 34): 3}),
        (io.read_lengths, "art,length,n\nCOD,10,5\nCOD,11,1\nHAD,30,4\n", "select={'art': 'COD'}", {10: 5, 11: 1}),
        (io.read_lengths, "code,length\n111,10\n111,11\n222,30\n222,31\n222,31\n", "select={'code': '111'}", None),
        (io.read_lengths, "code,year,30,31\n111,2000,1,2\n222,2000,3,4\n", "select={'code': '111'}", {(2000, 30): 1, (2000, 31): 2}),
        (io.read_lengths, "sex,length,n\nF,10,5\nM,10,1\nM,11,4\n", "sum_over=['sex']", {10: 6, 11: 4}),
        (io.read_lengths, "length,Males,Females\n30,1,2\n32,3,5\n", "headings='sex'", {30: 3, 32: 8}),
        (io.read_lengths, "length,n\n10,1\n11,9999\n12,2\n", "missing=[]", {10: 1, 11: 9999, 12: 2}),
        (io.read_lengths, "length,n,uom\n30,5,cm\n315,6,mm\n", "width=1", {30: 5, 31: 6}),
        (io.read_lengths, "length,n,Mass\n300,5,mm\n310,6,mm\n", "columns={'unit': 'Mass'}", {30: 5, 31: 6}),
        (io.read_lengths, "Frequencies in mm\nLength,n\n100,5\n110,7\n", "unit='mm'", {10: 5, 11: 7}),
        (io.read_lengths, "LngtClass,n\n100,5\n110,7\n", "unit='mm'", {10: 5, 11: 7}),
        (io.read_lengths, "haul,length,antall\n7,30,5\n9,31,7\n", "columns={'n': 'antall'}", {30: 5, 31: 7}),
        (io.read_lengths, "length,n,comment\n30,5,measured\n31,1,measured\n30,500,raised\n", "select={'comment': 'measured'}", {30: 5, 31: 1}),
        (io.read_lengths, "length_low,2019\n10.5,1\n11.5,3\n12.5,5\n", "class_limit='lower'", {(2019, 10.5): 1, (2019, 11.5): 3, (2019, 12.5): 5}),
        (io.read_lengths, "length,n\n30,7\n31,8\n30,7\n31,8\n", "repeats='drop'", {30: 7, 31: 8}),
        (io.read_catch_at_age, "Catch at age (thousands)\nYear,1,2\n2000,0.005,0.006\n", "unit='thousands'", {(2000, 1): 5, (2000, 2): 6}),
        (io.read_catch_at_age, "Year,Step,1,2\n2000,1,2,3\n2000,2,3,3\n", "sum_over=['Step']", {(2000, 1): 5, (2000, 2): 6}),
        (io.read_catch_at_age, "year,age,n,units\n2000,1,5,%\n", "unit='fish'", {(2000, 1): 5}),
        (io.read_landings, "year,landings (kg)\n2018,20\n2019,25\n2019,26\n", "repeats='add'", {2018: 20, 2019: 51}),
        (io.read_lengths, "species,unit,length,n\nA,cm,10,1\nA,cm,11,1\nB,kg,12,2\nC,kg,13,2\nD,kg,14,2\n", "select={'species': 'A', 'unit': 'cm'}", {("A", 10): 1, ("A", 11): 1}),
    ],
)  # fmt: skip
def test_the_cure_that_is_named_gives_the_right_numbers(saved, cells, read, text, cure, expected):
    path = saved(text)
    assert cure in complaint(read, path)
    options = option_in(cure) | ({} if expected else {"columns": {"n": None}})
    assert cells(read(path, **options)) == pytest.approx(expected or {10: 1, 11: 1})


def test_what_is_done_where_the_input_is_not_ambiguous(saved, cells):
    with pytest.warns(wb.WorkbenchWarning, match="taken as a code for not read"):
        assert cells(io.read_aged(saved(AGED + "2000,12,99\n"))) == KEY
    with pytest.warns(wb.WorkbenchWarning, match="taken as a code for not read"):
        assert_allclose(io.read_fish(saved(AGED + "2000,12,99\n")).age, [1, 1, 2, np.nan])
    with pytest.warns(wb.WorkbenchWarning, match=r"row 4 \(2001\).*counted once"):
        assert (
            cells(io.read_catch_at_age(saved("year,1,2\n2000,5,6\n2001,7,8\n2001,7,8\n"))) == AT_AGE
        )
    with pytest.warns(wb.WorkbenchWarning, match="plus group at age 2 in 2000"):
        aged = io.read_aged(saved("year,length,age\n2000,10,1\n2000,11,2+\n2001,11,2\n2001,11,4\n"))
    assert cells(aged) == {(2000, 10, 1): 1, (2000, 11, 2): 1, (2001, 11, 2): 2}
    assert aged.oldest_age == "plus group"
    rings = io.read_aged(saved("length,age\n10,0+\n11,1+\n12,2+\n12,2\n"))
    assert (cells(rings), "oldest_age" in rings.attrs) == (
        {(10, 0): 1, (11, 1): 1, (12, 2): 2},
        False,
    )


def test_a_fish_that_really_is_old_keeps_its_age(saved):
    assert io.read_aged(saved("length,age\n30,40\n31,62\n32,99\n")).sel(age=99).sum() == 1


def test_a_code_for_age_spares_a_fish_of_that_length(saved, cells):
    path = saved("length,age\n97,1\n99,2\n98,99\n")
    with pytest.warns(wb.WorkbenchWarning, match="99 could be a true length"):
        assert cells(io.read_aged(path, missing=[99])) == {(97, 1): 1, (99, 2): 1}
    assert cells(io.read_aged(path, missing={"age": 99})) == {(97, 1): 1, (99, 2): 1}
    with pytest.raises(wb.WorkbenchError, match="Did you mean 'age'"):
        io.read_aged(path, missing={"ages_": [99]})


@pytest.mark.parametrize(
    "text",
    ["year,1,2\n2000,5,{}\n2001,,8\n", "year,age,n\n2000,1,5\n2000,2,{}\n2001,1,\n2001,2,8\n"],
)
@pytest.mark.parametrize("code", [-9, 9999, "#DIV/0!"])
def test_a_missing_count_is_never_zero(saved, text, code):
    found = io.read_catch_at_age(saved(text.format(code)), missing=[code], blank="zero")
    assert_allclose(found, [[5, np.nan], [0, 8]])


def test_codes_in_lengths_and_in_a_catch_of_unknown_age(saved, cells):
    path = saved("length\n10\n11\n999\n")
    assert "missing=[999]" in complaint(io.read_lengths, path)
    with pytest.warns(wb.WorkbenchWarning, match="1 row with no length"):
        assert cells(io.read_lengths(path, missing=999)) == {10: 1, 11: 1}
    path = saved("year,1,2,99\n2000,5,6,1\n2001,7,8,2\n")
    assert "missing=[99]" in complaint(io.read_catch_at_age, path)
    with pytest.warns(wb.WorkbenchWarning, match="3 fish with no age left out"):
        assert cells(io.read_catch_at_age(path, missing=[99])) == AT_AGE


@pytest.mark.parametrize(
    ("unit", "fish"),
    [("1000", 1e3), ("10^3", 1e3), ("1e+06", 1e6), ("thousands", 1e3), ("1", 1), ("NA", 1)],
)
def test_a_column_of_units_is_applied(saved, unit, fish):
    assert io.read_catch_at_age(saved(f"year,age,n,units\n2000,1,2,{unit}\n")).item() == 2 * fish
    found = io.read_lengths(saved(f"length,n,units\n30,2,{unit}\n31,0,{unit}\n"))
    assert (found.length.values.tolist(), found.sum()) == ([30, 31], 2 * fish)


@pytest.mark.parametrize(
    ("read", "text", "unit", "expected"),
    [
        (io.read_lengths, "length (cm),unit,n\n300,mm,1\n310,mm,2\n", "mm", {30: 1, 31: 2}),
        (io.read_landings, "year,landings (t),unit\n2000,5,kg\n", "kg", {2000: 5}),
        (
            io.read_catch_at_age,
            "year,age,n (millions),unit\n2000,1,5,1000\n",
            "thousands",
            {(2000, 1): 5000},
        ),
    ],
)
def test_a_heading_and_a_column_that_disagree_on_the_unit(saved, cells, read, text, unit, expected):
    assert "Say which holds with `unit`" in complaint(read, saved(text))
    assert cells(read(saved(text), unit=unit)) == expected


@pytest.mark.parametrize(
    "text",
    [
        '"","2000","2001"\n"1",5,7\n"2",6,8\n',
        '"2000" "2001"\n"1" 5 7\n"2" 6 8\n',
        "X,X2000,X2001\n1,5,7\n2,6,8\n",
        "Unnamed: 0,1,2\n2000,5,6\n2001,7,8\n",
        '"year" "age" "n"\n"1" 2000 1 5\n"2" 2000 2 6\n"3" 2001 1 7\n"4" 2001 2 8\n',
        '"","year","age","n"\n"1",2000,1,5\n"2",2000,2,6\n"3",2001,1,7\n"4",2001,2,8\n',
    ],
)
def test_matrices_as_r_and_pandas_save_them(saved, cells, text):
    assert cells(io.read_catch_at_age(saved(text))) == AT_AGE


def test_a_dataframe_whose_index_has_no_name(cells):
    matrix = pd.DataFrame([[5, 7], [6, 8]], index=[1, 2], columns=[2000, 2001])
    assert cells(io.read_catch_at_age(matrix)) == cells(io.read_catch_at_age(matrix.T)) == AT_AGE


@pytest.mark.parametrize(
    "text",
    [
        "2020,PS,30,5\n2020,PS,32,4\n",
        "PS,30,50\nPS,32,7\n",
        "2020-01-15,30,50\n2020-02-15,32,7\n",
        "1,MO,30\n2,MO,32\n",
    ],
)
def test_data_are_never_taken_for_a_header(saved, text):
    for read in (io.read_lengths, io.read_fish, io.read_catch_at_age):
        assert "has no header: row 1 is already data" in complaint(read, saved(text))


@pytest.mark.parametrize("codes", [("MO", "MO", "MO"), ("AN", "L", "SP"), ("long", "net", "long")])
def test_a_code_that_is_also_a_heading_leaves_the_header_alone(saved, codes):
    rows = "".join(f"{3 - i},{code},{30 + i}\n" for i, code in enumerate(codes))
    with pytest.warns(wb.WorkbenchWarning, match="no column for length"):
        fish = io.read_fish(saved("Nr_,Omr,Lengd\n".replace("Nr_", "Fisk") + rows))
    assert (list(fish), fish.Lengd.tolist()) == (["Fisk", "Omr", "Lengd"], [30, 31, 32])


def test_years_over_a_table_are_never_lengths(saved, cells):
    path = saved("Lengd,2010,2011\n10,1,2\n12,3,4\n")
    for options in ({}, {"unit": "mm"}):
        assert "columns={'length': ...}" in complaint(io.read_lengths, path, **options)
    assert io.read_lengths(path, columns={"length": "Lengd"}).values.tolist() == [[1, 3], [2, 4]]
    tuna = io.read_lengths(saved("year,1800,1850\n2010,1,2\n"), unit="mm")
    assert cells(tuna) == {(2010, 180): 1, (2010, 185): 2}


def test_columns_that_only_describe_the_rows_draw_no_warning(saved):
    rows = [
        f"F{i:03},2000,{30 + i % 4},{300 + 7.5 * i},{'torn' if i == 2 else 'ok'},Dakar"
        for i in range(12)
    ]
    path = saved("\n".join(["tag,year,length,weight,remarks,port", *rows]))
    assert io.read_lengths(path).sum() == 12
    assert (
        io.read_lengths(
            saved("length,n,mean_wt,percent\n10,5,1.2,50\n11,3,1.5,30\n12,2,1.9,20\n")
        ).sum()
        == 10
    )
    assert (
        io.read_lengths(
            saved("length,n,percent,size_group\n30,5,25,S\n31,10,50,S\n32,5,25,L\n")
        ).sum()
        == 20
    )
    assert io.read_lengths(saved("length,stage\n30,I\n30,II\n31,II\n")).sum() == 3
    assert io.read_lengths(saved("year,port,length,n\n2000,A,10,5\n2001,B,11,3\n")).sum() == 8
    assert io.read_lengths(saved("sex,length,n\nF,10,5\nM,11,3\n"), by=[]).sum() == 8
    assert (
        io.read_lengths(saved("length,n\n10,5\n10,5\n10,2\n11,3\n11,3\n12,4\n12,4\n")).sum() == 26
    )


def test_any_column_that_splits_a_cell_is_named():
    rng = np.random.default_rng(14)
    for labels in (["a", "b"], [164712, 164744], ["27.4", "27.7"], ["x", ""], [0.5, 1.5]):
        size = rng.integers(3, 30)
        table = pd.DataFrame(
            {
                "year": 2000,
                "length": np.tile(np.arange(size) + 10, 2),
                "n": rng.integers(1, 99, 2 * size),
            }
        )
        table["zz"] = np.repeat(labels, size)
        table = table.sample(frac=1, random_state=1)
        assert "'zz'" in complaint(io.read_lengths, table, by=["year"])
        apart = io.read_lengths(table[table.zz != ""], by=["zz"])
        assert apart.sum() == table.n[table.zz != ""].sum()


@pytest.mark.parametrize(
    ("label", "encoding"),
    [
        (label, "cp1252")
        for label in (
            "Tromsø",
            "Trål",
            "Færøerne",
            "ÖRESUND",
            "Þórshöfn",
            "Nardò",
            "SÃO TOMÉ",
            "Côte d’Ivoire",
            "Straße",
        )
    ]
    + [
        (label, page)
        for label in ("Senne côtière", "España", "Trål", "Bahía", "filet maillé")
        for page in ("cp850", "mac-roman")
    ],
)
def test_code_pages_of_western_europe(saved, label, encoding):
    path = saved(f"fleet;length;n\n{label};30;1\n{label};32;2\n".encode(encoding))
    assert io.read_lengths(path).fleet.item() == label


def test_another_alphabet_is_said_to_be_a_guess(saved):
    path = saved("fleet;length;n\nдонный трал;30;1\nдонный трал;32;2\n".encode("cp1251"))
    assert "give `encoding`" in complaint(io.read_lengths, path)
    assert io.read_lengths(path, encoding="cp1251").fleet.item() == "донный трал"


@pytest.mark.parametrize(
    "options",
    [
        {"missing": [None]},
        {"missing": {"age": [[1]]}},
        {"sum_over": [1]},
        {"sum_over": ["sexx"]},
        {"repeats": "once"},
        {"merge_ages_from": 2.5},
    ],
)
def test_bad_options_are_refused_by_name(saved, options):
    assert re.search(next(iter(options)), complaint(io.read_aged, saved(AGED), **options))


@pytest.mark.parametrize(
    ("read", "text", "expected"),
    [
        (
            io.read_landings,
            "year,landings (t),uom\n2019,5,t\n2020,7000,kg\n2021,7,Tonnes\n",
            {2019: 5000, 2020: 7000, 2021: 7000},
        ),
        (io.read_landings, "year,landings,unit\n2019,5,1000 t\n", {2019: 5e6}),
        (io.read_lengths, "length,n,Unit of length\n300,5,mm\n310,6,mm\n", {30: 5, 31: 6}),
        (
            io.read_catch_at_age,
            "year,age,n,unit\n2000,1,5,1\n2000,2,0.006,1000\n2001,1,7,fish\n2001,2,8,1\n",
            AT_AGE,
        ),
        (io.read_catch_at_age, "age,2000,2001\n1,5,7\n+gp,6,8\n", AT_AGE),
        (io.read_catch_at_age, "year,1,+gp\n2000,5,6\n2001,7,8\n", AT_AGE),
    ],
)
def test_units_row_by_row_and_a_plus_group_with_no_age(saved, cells, read, text, expected):
    assert cells(read(saved(text))) == pytest.approx(expected)


def test_doubts_that_outlast_by(saved, cells):
    path = saved("sex,length,n\nM,30,5\nF,30,7\nBoth,30,12\nBoth,31,0\n")
    assert "select={'sex': 'Both'}" in complaint(io.read_lengths, path, by=[])
    path = saved("length,n\n0,5\n30,1\n31,2\n")
    assert "missing=[0]" in complaint(io.read_lengths, path)
    with pytest.warns(wb.WorkbenchWarning, match="no length left out"):
        assert cells(io.read_lengths(path, missing=[0])) == {30: 1, 31: 2}


def test_only_whole_rows_are_copies(saved):
    path = saved("year,1,2\n2000,5,6\n2000,5,1\n")
    assert io.read_catch_at_age(path, repeats="drop").values.tolist() == [[10, 7]]


def test_areas_that_would_be_one_number_stay_apart(tmp_path):
    (tmp_path / "log.csv").write_text(
        "year,zone,depth,catch,effort\n2020,27.1,5.5,3,1\n2020,27.10,6,4,1\n"
    )
    with pytest.warns(wb.WorkbenchWarning, match="both 27.1 and 27.10"):
        trips = wb.io.read_logbooks(tmp_path / "log.csv")
    assert list(trips["zone"]) == ["27.1", "27.10"] and list(trips["depth"]) == [5.5, 6]
