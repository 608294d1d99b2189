"""Text with commas, semicolons, tabs or spaces between its cells."""

import csv
import io
import re
import warnings

import pandas as pd

from workbench._core.errors import WorkbenchError
from workbench.io.tables._header import HEAD, Header, find_header, title_above
from workbench.io.tables._names import text_of
from workbench.io.tables._numbers import is_number
from workbench.io.tables._sheet import Request, Sheet


def with_plain_lines(raw: bytes) -> bytes:
    """With a line feed alone at the end of each line."""
    if b"\r" not in raw:
        return raw
    raw = re.sub(rb"\r+\n?", b"\n", raw) if b"\r\r\n" in raw else raw.replace(b"\r\n", b"\n")
    return raw.replace(b"\r", b"\n")


def read_delimited(raw: bytes, name: str, request: Request, lines_before: int = 0) -> Sheet:
    lines = raw[:1_000_000].split(b"\n")[:HEAD]
    texts = [line.decode(errors="ignore") for line in lines]
    if not any(text.strip() for text in texts):
        raise WorkbenchError(f"{name} is empty. Check that it is the right file.")
    mark, rows, header = _best_split(texts, request)
    headings = [text_of(each) for each in rows[header.row]]
    skipped = header.row + (not header.absent)
    body = [row for row in rows[skipped:] if row]
    if header.absent:
        headings = [""] * max(map(len, body))
    elif _lacks_corner(texts[header.row :], headings, body, header):
        headings = ["", *headings]
    if len(headings) == 1:
        mark = ";"  # a comma in a lone column is a decimal comma
    width = max(len(row) for row in [headings, *body]) + 1
    # Counts with a decimal point are parsed natively, since they may all be different.
    native = [i for i, each in enumerate(headings) if request.namer(each) in ("n", "weight")]
    native = native if mark == "," and request.options.get("decimal") != "," else []
    stream = io.BytesIO(raw)
    stream.seek(sum(len(line) + 1 for line in lines[:skipped]))
    first_row = lines_before + skipped + 1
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
        where = f", row {int(line[2]) + first_row - (line[1] == 'line')}" if line else ""
        raise WorkbenchError(
            f"{name}{where} has more cells than the header, or a quotation mark that is never "
            "closed. Correct that row."
        ) from None
    cells.index += first_row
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
    return Sheet(name, headings, cells, mark, title=title_above(rows, header))


def _best_split(texts: list[str], request: Request) -> tuple[str, list[list[str]], Header]:
    """The mark that shows the most names; or if none shows any, the most numbers."""
    splits = {mark: [_fields(text, mark) for text in texts] for mark in ",;\t| "}
    found = {mark: find_header(rows, request.namer) for mark, rows in splits.items()}
    marks = [mark for mark in ",;\t|" if found[mark].known] or list(found)

    def merit(mark: str) -> tuple[int, int, int]:
        if found[mark].known:
            return found[mark].known, 0, found[mark].filled
        if mark == request.options.get("decimal"):
            return -1, 0, 0
        cells = [cell for row in splits[mark][found[mark].row :] for cell in row if cell.strip()]
        numbers = sum(map(is_number, cells))
        return 0, 2 * numbers - len(cells) if numbers else -(10**9), found[mark].filled

    mark = max(marks, key=merit)
    return mark, splits[mark], found[mark]


def _lacks_corner(
    texts: list[str], headings: list[str], body: list[list[str]], header: Header
) -> bool:
    """R's `write.table` puts no heading over the names of the rows, which it quotes."""
    longer = bool(body) and all(len(row) == len(headings) + 1 and row[-1] for row in body)
    quoted = all(text.startswith('"') for text in texts if text.strip())
    return longer and (quoted or (not header.known and len(headings) > 1))


def _fields(line: str, mark: str) -> list[str]:
    if mark == " ":
        line = " ".join(line.split())
    try:
        return next(csv.reader([line], delimiter=mark, skipinitialspace=True), [])
    except csv.Error:
        return []
