"""The table in an Excel or OpenDocument workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import pandas as pd

from workbench._core.errors import WorkbenchError, listing, suggestion
from workbench.io.tables._header import HEAD, Header, find_header, title_above
from workbench.io.tables._names import UNCALCULATED, text_of
from workbench.io.tables._numbers import is_number
from workbench.io.tables._sheet import Request, Sheet

Rows = list[list[Any]]

# A sheet of codes or of notes has none of these.
_OF_DATA = {"year", "date", "length", "width", "age", "n", "weight", "catch", "effort", "value"}
_ERROR_OR_BARE_FORMULA = re.compile(rb"t=[\"']e[\"']|(</f>|<f\b[^>]*/>)(?!<v>[^<])")


def is_workbook(raw: bytes) -> bool:
    """Workbooks are old Office files, or zip files that say what they hold."""
    if raw[:4] != b"PK\x03\x04":
        return raw[:4] == b"\xd0\xcf\x11\xe0"
    try:
        names = zipfile.ZipFile(io.BytesIO(raw)).namelist()
    except zipfile.BadZipFile:
        return True  # its reader says that it is damaged
    return "[Content_Types].xml" in names or "mimetype" in names


def read_workbook(raw: bytes, name: str, request: Request) -> Sheet:
    from python_calamine import CalamineError, CalamineWorkbook

    sheet = request.options.get("sheet")
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        titles = [t for t in book.sheet_names if sheet is None or t.casefold() == sheet.casefold()]
        pages = {t: book.get_sheet_by_name(t).to_python(skip_empty_area=False) for t in titles}
    except CalamineError as error:
        raise WorkbenchError(
            f"{name} cannot be opened as a workbook ({error}). Save it again, with no password."
        ) from None
    if not pages:
        raise WorkbenchError(
            f"{name} has no sheet {sheet!r}. {suggestion(sheet, book.sheet_names)}"
        )
    found = {t: find_header(rows[:HEAD], request.namer) for t, rows in pages.items() if rows}
    if not found:
        raise WorkbenchError(f"{name} is empty. Check that it is the right file.")
    title = _chosen(name, pages, found, request)
    rows, header = pages[title], found[title]
    for row, column, text in _faulty_cells(raw, name, title):
        if row < len(rows) and column < len(rows[row]) and rows[row][column] == "":
            rows[row][column] = text
    skipped = header.row + (not header.absent)
    cells = pd.DataFrame(rows[skipped:], columns=range(len(rows[header.row])), dtype=object)
    cells.index += skipped + 1
    others = [repr(each) for each in book.sheet_names if each != title]
    return Sheet(
        f"{name}, sheet {title}" if others else name,
        ["" if header.absent else text_of(each) for each in rows[header.row]],
        cells,
        left_out=(f"the other sheets, {listing(others)}",) if others else (),
        title=title_above(rows, header),
    )


def _chosen(name: str, pages: dict[str, Rows], found: dict[str, Header], request: Request) -> str:
    def holds_data(title: str) -> bool:
        top, *body = pages[title][found[title].row : HEAD]
        named = {request.namer(text_of(cell)) for cell in top} & _OF_DATA
        numbers = any(is_number(cell) for row in body for cell in row)
        return numbers and bool(named or any(map(is_number, top)))

    named = [title for title, header in found.items() if header.known and header.filled > 1]
    tables = list(filter(holds_data, found)) or named
    if len(tables) > 1:
        raise WorkbenchError(
            f"{name} has a table on several sheets: {listing(tables)}. Choose one with `sheet`."
        )
    return tables[0] if tables else max(found, key=lambda each: found[each][:2])


def _faulty_cells(raw: bytes, name: str, title: str) -> Iterator[tuple[int, int, str]]:
    """Errors such as #REF!, and formulas with no result, which calamine gives as empty cells."""
    if raw[:2] != b"PK":
        yield from _errors_in_xls(raw, title)
        return
    with zipfile.ZipFile(io.BytesIO(raw)) as package:
        parts = package.namelist()
        if "content.xml" in parts and b'value-type="error"' in package.read("content.xml"):
            raise WorkbenchError(
                f"{name} has cells with an error, such as #DIV/0!. Correct them, or save it as .xlsx."
            )
        sheets = [each for each in parts if re.fullmatch(r"xl/worksheets/[^/]+\.xml", each)]
        if not any(_ERROR_OR_BARE_FORMULA.search(package.read(each)) for each in sheets):
            return
    from openpyxl import load_workbook

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions that it does not know
        pages = [
            load_workbook(io.BytesIO(raw), read_only=True, data_only=results)[title]
            for results in (True, False)
        ]
        for page in pages:
            page.reset_dimensions()  # some programs state them wrongly
        for row, (results, formulas) in enumerate(zip(*pages, strict=True)):
            for column, (result, formula) in enumerate(zip(results, formulas, strict=True)):
                if result.data_type == "e":
                    yield row, column, str(result.value)
                elif formula.data_type == "f" and result.value is None and result.data_type == "n":
                    yield row, column, UNCALCULATED


def _errors_in_xls(raw: bytes, title: str) -> Iterator[tuple[int, int, str]]:
    import xlrd

    try:
        page = xlrd.open_workbook(file_contents=raw, logfile=io.StringIO()).sheet_by_name(title)
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError):  # it is stricter than calamine
        return
    for row in range(page.nrows):
        for column, cell in enumerate(page.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                yield row, column, xlrd.error_text_from_code.get(cell.value, "#VALUE!")
