"""From a CSV file, a workbook or a DataFrame to headings and rows of cells."""

import csv
import io
import os
import re
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from workbench._core.errors import WorkbenchError, listing, suggestion
from workbench._core.labels import Array
from workbench.io._names import text_of
from workbench.io._options import Options
from workbench.io._synthesis import is_synthesis, read_synthesis
from workbench.io._text import read_bytes, to_utf8

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Namer: TypeAlias = Callable[[str], str | None]

_HEAD = 60  # rows in which the header is looked for


class Sheet(NamedTuple):
    """`cells` has one column per heading, by position, and the file's row numbers as its index."""

    name: str
    headings: list[str]
    cells: pd.DataFrame
    delimiter: str | None = None
    model_years: bool = False  # whether its years are only running numbers


def load_sheet(source: Source, namer: Namer, options: Options) -> Sheet:
    """Read `source`, taking as its header the row in which `namer` knows the most names."""
    if isinstance(source, pd.DataFrame):
        frame = source.reset_index() if any(source.index.names) else source
        cells = frame.set_axis(range(frame.shape[1]), axis=1).set_axis(range(1, len(frame) + 1))
        return Sheet("the table", [text_of(each) for each in frame.columns], cells)
    if not isinstance(source, str | os.PathLike):
        raise WorkbenchError(
            f"Give the path of a file, or a DataFrame, not {type(source).__name__}."
        )
    path = Path(source).expanduser()
    raw = read_bytes(path)
    if raw[:4] in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        return _workbook(raw, path.name, namer, options.get("sheet"))
    raw = to_utf8(raw, path.name, options.get("encoding"))
    if is_synthesis(raw):
        cells, steps = read_synthesis(raw, path.name, options.get("first_year"))
        return Sheet(path.name, list(cells.columns), cells, model_years=steps)
    return _delimited(raw, path.name, namer, options.get("decimal"))


def _header(rows: Sequence[Sequence[object]], namer: Namer) -> tuple[tuple[int, int], int]:
    """How good the best row is (names known, cells filled), and which it is."""
    scores = []
    for row in rows:
        cells = [text for text in map(text_of, row) if text]
        names = {namer(text) for text in cells} - {None}
        scores.append((len(names), len(cells)))
    widest = max((filled for _, filled in scores), default=0)
    # "Species: YFT" above a wide table is not its header.
    ranked = [(known * (2 * filled > widest or known > 1), filled) for known, filled in scores]
    best = max((known for known, _ in ranked), default=0)
    candidates = [i for i, (known, _) in enumerate(ranked) if known == best]
    if not candidates:
        return (0, 0), 0
    top = max(candidates, key=lambda i: min(ranked[i][1], max(widest - 1, 2)))
    return ranked[top], top


def _workbook(raw: bytes, name: str, namer: Namer, sheet: str | None) -> Sheet:
    from python_calamine import CalamineError, CalamineWorkbook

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
    found = {title: _header(rows[:_HEAD], namer) for title, rows in pages.items() if rows}
    if not found:
        raise WorkbenchError(f"{name} is empty. Check that it is the right file.")
    tables = [title for title, (score, _) in found.items() if score[0] and score[1] > 1]
    if len(tables) > 1:
        raise WorkbenchError(
            f"{name} has a table on several sheets: {listing(tables)}. Choose one with `sheet`."
        )
    title = tables[0] if tables else max(found, key=lambda each: found[each][0])
    rows, top = pages[title], found[title][1]
    cells = pd.DataFrame(rows[top + 1 :], columns=range(len(rows[top])), dtype=object)
    cells.index += top + 2
    name = f"{name}, sheet {title}" if len(book.sheet_names) > 1 else name
    return Sheet(name, [text_of(each) for each in rows[top]], cells)


def _delimited(raw: bytes, name: str, namer: Namer, decimal: str | None) -> Sheet:
    if b"\r" in raw:
        raw = re.sub(rb"\r+\n?", b"\n", raw) if b"\r\r\n" in raw else raw.replace(b"\r\n", b"\n")
        raw = raw.replace(b"\r", b"\n")
    lines = raw[:1_000_000].split(b"\n")[:_HEAD]
    texts = [line.decode(errors="ignore") for line in lines]
    if not any(text.strip() for text in texts):
        raise WorkbenchError(f"{name} is empty. Check that it is the right file.")
    splits = {mark: [_fields(text, mark) for text in texts] for mark in ",;\t| "}
    found = {mark: _header(rows, namer) for mark, rows in splits.items()}
    marks = [mark for mark in ",;\t|" if found[mark][0][0]] or list(found)
    mark = max(marks, key=lambda each: found[each][0])
    top = found[mark][1]
    headings = [text_of(each) for each in splits[mark][top]]
    if len(headings) == 1:
        mark = ";"  # a comma in a lone column is a decimal comma
    width = max(len(row) for row in [headings, *splits[mark][top:]]) + 1
    # Counts with a decimal point are parsed natively, since they may all be different.
    native = [i for i, each in enumerate(headings) if namer(each) in ("n", "weight")]
    native = native if mark == "," and decimal != "," else []
    stream = io.BytesIO(raw)
    stream.seek(sum(len(line) + 1 for line in lines[: top + 1]))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)  # cells may be of any type
            cells = pd.read_csv(
                stream,
                sep=r"\s+" if mark == " " else mark,
                names=range(width),
                dtype={i: object for i in range(width) if i not in native},
                keep_default_na=False,
                na_values={i: [""] for i in native},
                skip_blank_lines=False,
                skipinitialspace=True,
            )
    except pd.errors.ParserError as error:
        line = re.search(r"(line|row) (\d+)", str(error))
        where = f", row {int(line[2]) + top + 1 + (line[1] == 'row')}" if line else ""
        raise WorkbenchError(
            f"{name}{where} has more cells than the header, or a quotation mark that is never "
            "closed. Correct that row."
        ) from None
    cells.index += top + 2
    for position in set(range(width)) - set(native):
        # Not read as categories, since pandas would then decide by itself what "1.234" means.
        cells[position] = pd.Categorical.from_codes(*pd.factorize(cells[position]))
    for extra in range(len(headings), width):
        column = cells.pop(extra)
        filled = column.isin([each for each in column.cat.categories if text_of(each)])
        if filled.any():
            raise WorkbenchError(
                f"{name}, row {filled.idxmax()} has more cells than the header has names. Look for "
                f"a stray {mark!r} in that row, such as a decimal comma, or name the column."
            )
    return Sheet(name, headings, cells, mark)


def _fields(line: str, mark: str) -> list[str]:
    if mark == " ":
        line = " ".join(line.split())
    try:
        return next(csv.reader([line], delimiter=mark, skipinitialspace=True), [])
    except csv.Error:
        return []


def distinct(column: pd.Series) -> tuple[Array, list[object]]:
    """For each row the position of its value, and the distinct values; a blank is None."""
    codes, values = pd.factorize(column)
    return np.where(codes < 0, len(values), codes), [*values.tolist(), None]
