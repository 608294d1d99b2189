"""The wide IOTC and ICCAT catch-effort fixtures are made up from descriptions of those layouts."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import workbench as wb
from workbench import io

quiet = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")


@pytest.fixture
def iccat(real):
    return real / "tuna/iccat_t2sz_albacore_med/ALBM_t2szFreqs_v1.csv"


@pytest.fixture(scope="module")
def iotc(real):
    return real / "tuna/iotc_size_albacore/all_rows.csv.gz"


@quiet
@pytest.mark.parametrize(
    ("select", "total", "dim"),
    [
        ({"SizeInfoCode": "cas"}, 1_052_652.05, "length"),
        ({"kind": "siz", "unit": "cm"}, 40_298, "length"),
        ({"SizeInfoCode": "siz", "FreqTypeCode": "WGT"}, 3_465, "weight"),
    ],
)
def test_iccat_totals(iccat, select, total, dim):
    found = io.read_lengths(iccat, select=select, by=["year", "gear"], width=10)
    assert found.dims == ("year", "gear", dim)
    assert_allclose(found.sum(skipna=False), total, rtol=0, atol=0.005)


def test_iccat_mixtures_are_refused_in_turn(iccat):
    for options, message in [
        ({}, r"SizeInfoCode cas, siz; FreqTypeCode FL, WGT; unit cm, kg.*select="),
        ({"select": {"kind": "cas"}}, "periods: month"),
        ({"select": {"kind": "cas"}, "period": "year"}, "squares of these sizes"),
        ({"select": {"kind": "cas"}, "by": ["year"]}, "width=10"),
    ]:
        with pytest.raises(wb.WorkbenchError, match=message):
            io.read_lengths(iccat, **options)


def test_iccat_codes_match_the_tidy_copy(iccat):
    select = {"kind": "siz", "unit": "cm", "period": "month", "width": 1, "square_size": "5x5"}
    found = (
        io.read_lengths(iccat, select=select | {"class_limit": "ll"}).to_dataframe().query("n > 0")
    )
    tidy = pd.read_csv(iccat.with_name("tidy.csv")).query(
        "kind == 'siz' and unit == 'cm' and month_start == month_end and class_width == 1"
        " and square_type == '5x5' and class_limit == 'll'"
    )
    keys = ["year", "month", "fleet", "gear", "lat", "lon", "length"]
    tidy = tidy.rename(columns={"month_start": "month", "class_label": "length"})
    assert found.groupby(keys).n.sum().to_dict() == tidy.groupby(keys).n.sum().to_dict()
    upper = io.read_lengths(iccat, select={"InProcID": 608, "ClassFrq": 90}, by=[])
    assert upper.length.values.tolist() == [89]


@quiet
@pytest.mark.parametrize(("kind", "total"), [("OS", 5_732_750), ("SD", 1_039_661)])
def test_iotc_totals(iotc, kind, total):
    select = {"SPECIES_CODE": "ALB", "MEASURE_TYPE_CODE": "FL", "RAISE_CODE": kind}
    assert_allclose(
        io.read_lengths(iotc, select=select, by=["year"], width=10).sum(skipna=False), total
    )


def test_iotc_subset_matches_the_tidy_copy(iotc):
    select = {"species": "ALB", "measure": "FL", "year": range(2015, 2020), "period": "month"}
    by = ["year", "month", "square"]
    found = io.read_lengths(
        iotc, select=select | {"square_size": 5, "width": 1, "kind": "OS"}, by=by
    )
    tidy = iotc.with_name("tidy_5x5_monthly_2015_2019.csv")
    xr.testing.assert_equal(found, io.read_lengths(tidy, by=by))
    centres = pd.read_csv(tidy).groupby("square")[["lat", "lon"]].first()
    assert_allclose(np.c_[found.lat, found.lon], centres)
    assert found.sum() == 42_253
    with pytest.raises(wb.WorkbenchError, match="SPECIES_CODE ALB, SBF"):
        io.read_lengths(iotc)


def test_stock_synthesis_matches_the_tidy_copy(real):
    folder = real / "tuna/iotc_yellowfin_ss3"
    found = io.read_lengths(folder / "data.ss", first_year=1950)
    assert_allclose(found.sum(skipna=False), 820_965_220, rtol=0, atol=0.5)
    tidy = (
        pd.read_csv(folder / "tidy.csv").groupby(["year", "quarter", "fleet", "length_low"]).n.sum()
    )
    assert_allclose(found.to_series().loc[lambda n: n > 0].sort_index(), tidy)
    with pytest.warns(wb.WorkbenchWarning, match="first_year"):
        assert io.read_lengths(folder / "data.ss").year.max() == 308


def test_stock_synthesis_with_two_sexes_and_skipped_records(tmp_path):
    (tmp_path / "data.dat").write_text(
        "2000\n2001\n4\n3 3 3 3\n2\n1\n2 # sexes\n10\n1\n1\n1 -1 1 1 0 Trawl\n"
        "2000 1 1 10 0.01\n-9999 0 0 0 0\n1 1 0 0\n-9999 1 1 1 1\n"
        "1\n1 1 30\n2000 7 1 5 0.1\n-9999 0 0 0 0\n0\n2\n2\n10\n50\n1\n-1 0 0 0 0 0 1\n2\n20 24\n"
        "2000 7 1 3 0 5 1 2\n  10 20\n-2000 7 1 3 0 5 9 9 9 9\n2001 2.5 1 2 0 5 9 9 3 4\n"
        "2001 1 -1 0 0 5 9 9 9 9\n-9999 0 0 0 0 0 0 0 0 0\n"
    )
    with pytest.warns(wb.WorkbenchWarning, match="1 record with a negative fleet"):
        found = io.read_lengths(tmp_path / "data.dat").sel(fleet="Trawl")
    assert found.sel(year=2000, quarter=3).values.tolist() == [11, 22]
    assert found.sel(year=2001, quarter=1).values.tolist() == [3, 4]
    assert found.sum() == 40


@pytest.mark.parametrize(
    "header",
    [
        "Fleet,Year,MonthStart,MonthEnd,Grid,Gear,Species,MeasureType,FirstClassLow,SizeInterval,TnoFish",
        "FLEET_CODE,YEAR,MONTH_START,MONTH_END,FISHING_GROUND_CODE,GEAR_CODE,SPECIES_CODE,"
        "MEASURE_TYPE_CODE,FIRST_CLASS_LOW,SIZE_INTERVAL,NO_FISH",
    ],
)
def test_iotc_wide(tmp_path, header):
    (tmp_path / "wide.csv").write_text(
        f"{header},C001,C002,C003\nSYC,2020,4,6,6205065,PS,YFT,FL,10,2,6,1,,5\n"
        "SYC,2020,4,6,6205065,PS,YFT,FL,14,2,7,3,4,0\n"
    )
    found = io.read_lengths(tmp_path / "wide.csv").sel(quarter=2).squeeze()
    assert found.to_series().to_dict() == {10: 1, 12: 0, 14: 8, 16: 4}
    assert (found.lat, found.lon) == (-7.5, 67.5)


def test_iccat_catch_effort(tmp_path):
    path = tmp_path / "t2ce.csv"
    path.write_text(
        "DSetID,DSetType,Flag,FleetCode,GearGrp,GearCode,Year,TimePeriodID,SquareTypeCode,QuadID,Lat,"
        "Lon,Eff1,Eff1Type,Eff2,Eff2Type,CatchUnit,YFT,BET\n"
        "1,nw,Japan,JPN,LL,LLHB,1990,13,5x5,3,0,0,1000,NO.HOOKS,,,kg,400,50\n"
        "1,nw,Japan,JPN,LL,LLHB,1990,13,5x5,3,0,0,1000,NO.HOOKS,,,nr,10,1\n"
        "2,-w,Japan,JPN,LL,LLHB,1990,16,5x5,1,0,0,3000,NO.HOOKS,,,kg,0,70\n"
    )
    for read in (io.read_logbooks, io.read_landings):
        with pytest.raises(wb.WorkbenchError, match="CatchUnit kg, nr"):
            read(path)
    table = io.read_logbooks(path, select={"CatchUnit": "kg"})
    assert_allclose(
        table[["quarter", "lat", "lon", "effort", "YFT"]],
        [[1, -2.5, -2.5, 1000, 400], [4, 2.5, 2.5, 3000, 0]],
    )
    landings = io.read_landings(path, select={"unit": "kg"})
    assert landings.sel(species="BET", gear="LL", fleet="JPN", square=6300000, quarter=1) == 50
    assert (landings.sum(), landings.units) == (520, "kg")
    numbers = io.read_landings(path, select={"unit": "nr", "species": "YFT"})
    assert (numbers.sum(), numbers.units) == (10, "fish")


def test_stock_synthesis_times_and_early_records(tmp_path):
    (tmp_path / "data.ss").write_text(
        "2001\n2003\n4\n3 3 3 3\n2\n1\n1\n10\n1\n1\n1 -1 1 1 0 A\n-9999 0 0 0 0\n1 1 0 0\n-9999 1 1 1 1\n"
        "0\n0\n1\n1\n-1 0 0 0 0 0 1\n2\n10 20\n"
        "1990 2 1 0 0 5 9 9\n2001 1007 1 0 0 5 1 2\n2001 1010.5 1 0 0 5 3 4\n-9999 0 0 0 0 0 0 0\n"
    )
    found = io.read_lengths(tmp_path / "data.ss").sum(["fleet", "length"])
    assert found.values.tolist() == [[0, 0, 3, 7]]
    assert "1 record of a negative year or before 2001" in io.explain(tmp_path / "data.ss")


@pytest.mark.parametrize("code", ["WGT", "HGTW", "RND", "GGT", "HDD", "GIL", "TAL", "WE"])
def test_classes_of_weight_are_not_lengths(code):
    table = pd.DataFrame({"MeasureType": code, "FirstClassLow": [10], "SizeInterval": 2, "T001": 1})
    with pytest.warns(wb.WorkbenchWarning, match="are weights in kg"):
        assert io.read_lengths(table).dims == ("weight",)


def test_classes_of_age_are_not_lengths():
    table = pd.DataFrame(
        {
            "YearC": 2020,
            "TimePeriodCatch": 17,
            "FreqTypeCode": "AGE",
            "ClassFrq": [3, 4],
            "Nr": [5, 6],
        }
    )
    with pytest.raises(
        wb.WorkbenchError, match=r"read_catch_at_age and columns=\{'age': 'ClassFrq'\}"
    ):
        io.read_lengths(table)
    assert io.read_catch_at_age(table, columns={"age": "ClassFrq"}).values.tolist() == [[5, 6]]


def test_rdbes_landings(saved):
    text = "CLid,CLyear,CLfishingAreaCategory,CLcatchCategory,CLofficialWeight\n1,2020,MO,Lan,500\n2,2020,MO,Lan,700\n"
    assert io.read_landings(saved(text)).values.tolist() == [1200]
    with pytest.warns(wb.WorkbenchWarning, match="differ in 'CLcatchCategory'"):
        io.read_landings(saved(text + "3,2020,MO,RegDis,10\n"))
