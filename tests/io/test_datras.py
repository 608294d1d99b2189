"""A real download against the figures that come with it, and made-up files worked by hand."""

import io as streams
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import workbench as wb
from workbench import io

COD = {"species": 164712}
HAUL = "RecordType,Quarter,Country,Ship,Gear,StNo,HaulNo,Year"
HH = f"{HAUL},HaulDur,HaulVal,DataType\nHH,1,DEN,D,GOV,1,1,2020,30,V,R\nHH,1,SCO,S,GOV,1,1,2020,20,I,C\n"
HL = (
    f"{HAUL},SpecCode,Sex,SubFactor,LngtCode,LngtClass,HLNoAtLngt\n"
    "HL,1,DEN,D,GOV,1,1,2020,111,-9,2.5000,1,21,4.0\n"  # 10 fish
    "HL,1,DEN,D,GOV,1,1,2020,111,F,1.0000,.,219,1.0\n"
    "HL,1,SCO,S,GOV,1,1,2020,111,-9,1.0000,0,225,9.0\n"  # 9 an hour, for 20 minutes
    "HL,1,SCO,S,GOV,1,1,2020,111,-9,1.0000,-9,-9,-9\n"
    "HL,1,SCO,S,GOV,1,1,2020,222,-9,1.0000,0,105,3.0\n"
)
CA = (
    f"{HAUL},SpecCode,LngtCode,LngtClas,PlusGr,Age,NoAtALK\n"
    "CA,1,DEN,D,GOV,1,1,2020,111,1,21,-9,2,3\nCA,1,DEN,D,GOV,1,1,2020,111,.,228,+,4,2\n"
    "CA,1,DEN,D,GOV,1,1,2020,111,1,22,-9,-9,1\n"
)
LATER = {"LngtClas,": "LngtClass,", ",Age,": ",AgeRings,", "NoAtALK": "CANoAtLngt"}
NEWEST = {
    "RecordType": "RecordHeader",
    "Ship": "Platform",
    "StNo": "StationName",
    "HaulNo": "HaulNumber",
}
NEWEST |= {"HaulDur": "HaulDuration", "SpecCode": "SpeciesCode", "SubFactor": "SubsamplingFactor"}
NEWEST |= {"LngtCode": "LengthCode", "LngtClass": "LengthClass", "LngtClas": "LengthClass"}
NEWEST |= {"HLNoAtLngt": "NumberAtLength", "NoAtALK": "NumberAtLength", ",Age,": ",IndividualAge,"}
NEWEST |= {"PlusGr": "AgePlusGroup", "HaulVal": "HaulValidity"}


def renamed(text, names):
    for old, new in names.items():
        text = text.replace(old, new)
    return text


def padded(text):
    return "".join(line + "," * (20 - line.count(",")) + "\n" for line in text.splitlines())


@pytest.fixture(scope="module")
def download(real):
    return real / "files/datras_ibts/Exchange1.zip"


@pytest.fixture(scope="module")
def raw(download):
    """The three tables, read here without the library."""
    with zipfile.ZipFile(download) as archive:
        text = archive.read(
            next(each for each in archive.namelist() if each.endswith(".csv"))
        ).decode()
    parts = [streams.StringIO("RecordType" + each) for each in text.split("RecordType")[1:]]
    tables = [pd.read_csv(each, dtype={"LngtCode": str, "StNo": str}) for each in parts]
    return {each.RecordType[0]: each for each in tables}


def test_the_published_figures(download):
    cod = io.read_fish(download, select=COD)
    assert (cod.n.sum(), cod.length.min(), cod.length.max()) == (2051, 4, 123.2)
    cod = cod.dropna(subset="age")
    assert np.average(cod.length, weights=cod.n) == pytest.approx(46.0477, abs=5e-5)
    aged = io.read_aged(download, select={"SpecCode": 164712})
    assert aged.sum() == 2043
    assert (aged * aged.age).sum() / 2043 == pytest.approx(2.62947, abs=5e-6)
    assert aged.length.values[[0, -1]].tolist() == [4, 123]
    everything = io.read_lengths(download, select={"RecordType": "CA"})
    assert (everything.sum(), everything.sel(COD).sum()) == (19_662, 2051)


def test_lengths_are_raised_as_the_r_package_raises_them(download, raw):
    hauls = ["Year", "Quarter", "Country", "Ship", "Gear", "StNo", "HaulNo"]
    rows = raw["HL"].merge(raw["HH"][[*hauls, "DataType", "HaulDur"]]).query("LngtClass >= 0")
    rows["n"] = rows.HLNoAtLngt * rows.SubFactor.where(rows.SubFactor > 0, 1)
    rows["n"] *= np.where(rows.DataType == "C", rows.HaulDur / 60, 1)
    rows["cm"] = np.where(rows.LngtCode == "1", rows.LngtClass, rows.LngtClass // 10)
    expected = rows.groupby(["SpecCode", "Country", "cm"]).n.sum().loc[lambda n: n > 0]
    found = io.read_lengths(download, by=["species", "fleet"]).to_series().loc[lambda n: n > 0]
    assert found.index.tolist() == expected.index.tolist()
    assert_allclose(found, expected, rtol=1e-12)
    herring = io.read_lengths(download, select={"species": 161722})
    assert set(herring.length_width.values) == {0.5}


@pytest.mark.parametrize(
    "text",
    [
        HH + HL + CA,
        CA + HL + HH,
        renamed(HL + HH + CA, LATER),
        renamed(HH + HL + CA, NEWEST),
        padded(HH + HL + CA),
        (HH + HL + CA).replace(",", ";").replace("\n", "\r\n"),
    ],
    ids=["plain", "reordered", "later", "newest", "padded", "semicolons"],
)
def test_each_generation_and_order_by_hand(saved, cells, text):
    path, select = saved(text), {"species": 111}
    assert cells(io.read_lengths(path, select=select, by=["fleet"])) == {
        ("DEN", 21): 11,
        ("SCO", 22): 3,
    }
    assert cells(io.read_lengths(path, select={"species": 222}, by=[])) == {10.5: 1}
    assert io.read_lengths(path, by=["species", "sample"]).sizes["sample"] == 2
    aged = io.read_aged(path, by=[])
    assert (cells(aged), aged.oldest_age) == ({(21, 2): 3, (22, 4): 2}, "plus group")
    assert_allclose(
        io.read_fish(path)[["length", "age", "n"]], [[21, 2, 3], [22.8, 4, 2], [22, np.nan, 1]]
    )


def test_a_zip_of_one_file_for_each_table_and_joined_downloads(tmp_path, saved):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name, text in {"HH.csv": HH, "HL.csv": HL, "DataDisclaimer.txt": "Terms"}.items():
            archive.writestr(name, text)
    assert io.read_lengths(tmp_path / "a.zip").sum() == 15
    two = io.read_lengths(
        saved(HH + HL + (HH + HL).replace("2020", "2021")), by=["year", "species"]
    )
    assert two.sum(["species", "length"]).values.tolist() == [15, 15]


def test_what_is_doubtful_or_wrong(saved):
    whole = saved(HH + HL + CA, "whole.csv")
    assert "select={'HaulVal': 'V'} leaves them out" in io.explain(whole)
    assert io.read_lengths(whole, select={"HaulVal": "V"}).sum() == 11
    with pytest.raises(wb.WorkbenchError, match="SpecCode 111, 222"):
        io.read_lengths(whole, by=["year"])
    with pytest.warns(wb.WorkbenchWarning, match="no table HH"):
        assert io.read_lengths(saved(HL)).sum() == 23
    with pytest.warns(wb.WorkbenchWarning, match="row 5: 'SubFactor' is missing"):
        assert io.read_lengths(saved(HH + HL.replace("2.5000", "-9"))).sum() == 9
    with pytest.raises(
        wb.WorkbenchError, match="row 6, column 'LngtCode': '7' is not a length code"
    ):
        io.read_lengths(saved(HH + HL.replace(",.,", ",7,")))
    with pytest.raises(wb.WorkbenchError, match="Fill in its HaulDur"):
        io.read_lengths(saved(HH.replace(",20,I", ",-9,I") + HL))
    with pytest.raises(wb.WorkbenchError, match="no table CA"):
        io.read_aged(saved(HH + HL))


def test_a_key_from_the_download_through_a_stock_file(download):
    reading = {"select": COD, "by": ["year"]}
    stock = {
        "until": "ageing",
        "catch": {"at_length": download, **reading},
        "aged": {"file": download, **reading},
    }
    with pytest.warns(wb.WorkbenchWarning):  # of classes with no aged fish
        results = wb.assess(stock | {"ageing": {"method": "forward"}})
    assert results.catch_by_fitted_age.sum() == pytest.approx(float(results.lengths.sum()))
    assert "read as DATRAS" in wb.assessment.section(results, "inputs").data


def test_sub_sampled_catches_come_to_the_totals_that_the_file_states(download, raw):
    haul = ["Country", "Ship", "HaulNo"]
    rows = raw["HL"].query("SpecCode == 164758 and SpecVal == 1")  # whiting
    rows = rows.groupby(haul).filter(lambda each: (each.SubFactor > 1).any())
    stated = rows.groupby([*haul, "Sex", "CatIdentifier"]).TotalNo.first().groupby(haul).sum()
    found = io.read_lengths(download, select={"species": 164758}, by=haul).sum("length")
    assert len(stated) > 10
    assert_allclose(found.to_series()[stated.index], stated, rtol=0, atol=1)  # it is a whole number


def test_a_download_joined_twice_and_codes_of_two_systems(saved):
    with pytest.warns(wb.WorkbenchWarning, match="lists 2 hauls twice"):
        io.read_aged(saved(HH + CA + HH + CA))
    with pytest.warns(wb.WorkbenchWarning, match="repeats='drop'"):
        io.read_lengths(saved(HH + HL + HL))
    assert io.read_lengths(saved(HH + HL + HL), repeats="drop").sum() == 15
    text = "SpecCodeType,SpecCode,Valid_Aphia,LngtCode,LngtClass,Age,NoAtALK\nT,1,7,1,21,2,3\nW,7,7,1,22,2,1\n"
    with pytest.warns(wb.WorkbenchWarning, match="columns={'species': 'Valid_Aphia'}"):
        io.read_aged(saved(text), select={"species": 7})
    assert (
        io.read_aged(saved(text), select={"species": 7}, columns={"species": "Valid_Aphia"}).sum()
        == 4
    )
