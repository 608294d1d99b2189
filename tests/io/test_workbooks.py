"""Workbooks and zip files."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from numpy.testing import assert_allclose

import workbench as wb
from workbench import io


def workbook(path, cell):
    rows = [["Catch"], ["year", 1, 2], [2001, 100, cell], [2002, None, 20]]
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([None, *row])
    else:
        book = xlwt.Workbook()
        sheet = book.add_sheet("Catch")
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                if value == cell:
                    sheet.row(i).set_cell_error(j, {"#N/A": 42, "#DIV/0!": 7, "#REF!": 23}[cell])
                elif value is not None:
                    sheet.write(i, j, value)
    book.save(path)
    return path


@pytest.mark.parametrize("name", ["a.xlsx", "a.xls"])
def test_error_cells_are_not_zero_fish(tmp_path, name):
    expected = [[100, np.nan], [0, 20]]
    assert_allclose(io.read_catch_at_age(workbook(tmp_path / name, "#N/A"), blank="zero"), expected)
    for error in ("#DIV/0!", "#REF!"):
        path = workbook(tmp_path / name, error)
        with pytest.raises(
            wb.WorkbenchError, match=rf"row 3, column '2': '{error}'.*missing=\['{error}'\]"
        ):
            io.read_catch_at_age(path, blank="zero")
        assert_allclose(io.read_catch_at_age(path, blank="zero", missing=[error]), expected)


def test_a_formula_with_no_result_is_not_zero_fish(tmp_path):
    with pytest.raises(wb.WorkbenchError, match="row 3, column '2': the cell holds a formula"):
        io.read_catch_at_age(workbook(tmp_path / "a.xlsx", "=C3/2"), blank="zero")


def test_an_error_is_no_name(saved):
    with pytest.raises(wb.WorkbenchError, match="row 3, column 'gear': '#REF!' is a spreadsheet's"):
        io.read_lengths(saved("gear,length,n\nPS,30,1\n#REF!,31,2\n"))


def test_sheets_of_codes_and_notes_are_passed_over(tmp_path):
    with pd.ExcelWriter(tmp_path / "i.xlsx") as book:
        pd.DataFrame({"FLEET_CODE": ["JPN"], "NUM_STRATA": 1}).to_excel(
            book, sheet_name="FLEETS", index=False
        )
        pd.DataFrame({"Field": ["YEAR"], "Meaning": "The year"}).to_excel(
            book, sheet_name="NOTES", index=False
        )
        data = {"YEAR": [2020], "FIRST_CLASS_LOW": 10, "SIZE_INTERVAL": 2, "C001": 1, "C002": 2}
        pd.DataFrame(data).to_excel(book, sheet_name="SF", index=False)
    assert io.read_lengths(tmp_path / "i.xlsx").values.tolist() == [[1, 2]]
    assert "the other sheets, 'FLEETS', 'NOTES'" in io.explain(tmp_path / "i.xlsx")


def test_a_zip_file_of_one_table(tmp_path):
    path = tmp_path / "a.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("data/a.csv", "length,n\n30,1\n31,2\n")
        archive.writestr("__MACOSX/data/._a.csv", b"\0\5\x16\7")
        archive.writestr("README.csv", "about,this\n")
    assert io.read_lengths(path).values.tolist() == [1, 2]
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("b.csv", "length,n\n30,1\n")
    with pytest.raises(wb.WorkbenchError, match=r"several tables: data/a.csv, b.csv"):
        io.read_lengths(path)
