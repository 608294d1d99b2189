"""Each reader says what it understood, in Python and through `workbench check`."""

import doctest

import pytest

import workbench as wb
from workbench import io
from workbench.cli import main

MESSY = """Port samples
Année,Engin,Sexe,LF (mm),Nb,Qui
2020,PS,F,300,4,Awa
2020,PS,M,320,6,Awa
2021,PS,F,320,5,Awa
2021,LL,F,340,9,Awa
Total,,,,24,
"""


def test_all_that_was_taken_summed_and_left_out(saved):
    text = io.explain(saved(MESSY), select={"gear": "PS"}, sum_over="Sexe")
    assert text.splitlines() == [
        "table.csv: numbers at length",
        "  Length: from 'LF (mm)', in mm, as lower limits; 2 classes of 2 cm, from 30 to 34 cm.",
        "  Year: from 'Année'; 2020 and 2021.",
        "  Gear: from 'Engin'; PS.",
        "  Count: from 'Nb', as the numbers stand.",
        "  Summed over: 'Sexe' (F, M).",
        "  Left out: the title 'Port samples'; 1 row of totals; 1 row with another 'Engin' than was selected; the column 'Qui'.",
        "  Total: 15 fish, in 3 rows; mean length 32.47 cm.",
        "  By year: 2020: 10; 2021: 5.",
    ]
    assert repr(text) == text


@pytest.mark.parametrize(
    ("text", "holds", "said"),
    [
        ("length,age\n30,1\n31,\n32,3\n", "aged fish", "1 fish with no age"),
        ("year,1,2,3\n2000,500,60,7\n", "catch at age", "567, in the file's units"),
        ("year,1,2,+gp\n2000,10,5,1\n", "catch at age", "1 to 3, the last a plus group"),
        ("year,age,index\n2000,1,500\n", "values by year or age", "from 'index'"),
        (
            '"","2000","2001"\n"1",500,700\n"2",60,80\n',
            "catch at age",
            "Age: from column 1; 1 and 2",
        ),
        ("year,age,n,units\n2000,1,5,1000\n", "catch at age", "in units of 1,000 fish"),
        ("year,30,32\n2000,5,6\n", "numbers at length", "11 fish"),
        ("2010,2011\n41,42\n40,\n", "numbers at length", "one fish in each cell"),
        ("year,landings (t)\n2000,5\n2001,7.5\n", "landings", "Total: 12.5 t"),
        ("year,boat,effort,catch\n2000,A,1,5\n2000,B,2,3\n", "logbooks", "3 to 5, 8 in all"),
        ("year,1,2,3\n2000,0,0.5,1\n", "values by year or age", "values 0 to 1"),
        ("age,weight (g)\n1,200\n2,300\n", "values by year or age", "in g"),
    ],
)
def test_the_kind_of_table_is_guessed(saved, text, holds, said):
    account = io.explain(saved(text))
    assert account.startswith(f"table.csv: {holds}") and said in account


def test_every_real_file_is_explained(real):
    for name, said in {
        "cohorts/haddock-north-sea": "m: from hadivnm.dat; years 1963 to 2011, ages 0 to 15, values 0.2 to 2.05",
        "cohorts/herring-north-sea/survey.dat": "a Lowestoft tuning file",
        "cohorts/herring-north-sea/mo.dat": "values 0 to 1",
        "files/taf_haddock_iceland": "Index 'smb': numbers, no season stated, years 1985 to 2015",
        "files/taf_haddock_iceland/wcatch.csv": "values by year or age",
        "tuna/iccat_yellowfin_vpa_2008/yft2008.dat": "the indices that are switched off",
        "tuna/iotc_yellowfin_ss3/data.ss": "Total: 820,965,220 fish",
    }.items():
        assert said in io.explain(real / name)


def test_the_command_takes_options_as_people_type_them(saved, capsys):
    path = str(saved(MESSY))
    assert main(["check", path]) == 0
    assert "Warning: table.csv: rows were added up that differ in 'Sexe'" in capsys.readouterr().out
    for options in (
        ["select.Sexe=F", "select.gear=PS,LL", "by=year"],
        ["select={'Sexe': 'F'}", "by=['year']"],
        ["select={Sexe: F}", "by=[year]"],
        ['select={ Sexe = "F" }', "--as", "lengths"],
    ):
        assert main(["check", path, *options]) == 0
        assert "By year: 2020: 4; 2021: 14." in capsys.readouterr().out
    for options, message in [
        (["unit"], "not an option"),
        (["--as", "length"], "Did you mean"),
        (["unitt=mm"], "Did you mean"),
        (["--as", "aged"], "no column for age"),
    ]:
        assert main(["check", path, *options]) == 1
        assert message in capsys.readouterr().err


def test_a_stock_file_is_explained_up_to_where_it_fails(saved, capsys):
    saved("year,1,2\n2000,500,60\n2001,400,70\n", "catch.csv")
    saved("age,weight (g)\n1,200\n2,500\n", "weight.csv")
    text = '[catch]\nat_age = "catch.csv"\nscale = 1000\n[biology]\ncatch_weight = "weight.csv"\n'
    stock = saved(text, "stock.toml")
    account = wb.assessment.explain(stock)
    assert "weight.csv: catch_weight" in account and "is 1,000 fish" in account
    assert "Catch times weight, in tonnes: 2000: 130; 2001: 115." in account
    assert main(["check", str(stock), "catch.scale=1"]) == 0
    assert "Fish caught: 2000: 560; 2001: 470." in capsys.readouterr().out
    assert main(["check", str(stock), "biology.catch_weight=none.csv"]) == 1
    said = capsys.readouterr()
    assert "catch.csv: catch at age" in said.out and "There is no file" in said.err


def test_the_report_shows_each_input_escaped(saved):
    saved("<b>,year,1,2\nx,2000,500,60\nx,2001,400,70\n", "catch.csv")
    text = 'until = "cohorts"\n[catch]\nat_age = "catch.csv"\n[biology]\nm = 0.2\n[cohorts]\nterminal_f = 0.5\n'
    results = wb.assess(saved(text, "stock.toml"))
    page = wb.assessment.section(results, "inputs").data
    assert "Total: 1,030" in page and "the column &#x27;&lt;b&gt;&#x27;" in page
    assert "No record" in wb.assessment.section(results.drop_attrs(), "inputs").data


@pytest.mark.parametrize("function", [io.explain, wb.assessment.explain])
def test_the_examples_in_the_docstrings(function):
    (example,) = doctest.DocTestFinder().find(function, globs={})
    assert doctest.DocTestRunner().run(example).failed == 0


def test_means_of_single_fish_go_by_their_counts(saved):
    assert "10 to 20 cm, mean 19." in io.explain(saved("length,n\n10,1\n20,9\n"), "fish")
