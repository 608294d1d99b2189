"""Years, months, quarters and dates as people write them."""

import datetime
import re
from collections.abc import Iterable

from workbench.io.tables._names import plain, text_of

FIRST_YEAR, LAST_YEAR = 1800, 2200

_MONTHS = [
    "january janvier enero",
    "february fevrier febrero",
    "march mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juin junio",
    "july juillet julio",
    "august aout agosto",
    "september septembre septiembre setiembre",
    "october octobre octubre",
    "november novembre noviembre",
    "december decembre diciembre",
]
_TIME = re.compile(r"[ T]\d\d?:\d\d.*")
_EXPONENT = re.compile(r"\d(\.\d*)?[eE][+-]?\d\d?")
_EXCEL_EPOCH = datetime.date(1899, 12, 30)


def parse_whole(cell: object, low: int, high: int) -> int:
    text = text_of(cell).removeprefix("=").strip("'\"")
    if re.fullmatch(r"\d[ ,.']\d{3}", text) and low >= 1000:  # a year with its thousands marked
        text = re.sub(r"\D", "", text)
    if _EXPONENT.fullmatch(text):
        text = f"{float(text):f}"
    match = re.fullmatch(r"\+?(\d+)([.,]0*)?", text)
    if not match or not low <= int(match[1]) <= high:
        raise ValueError(cell)
    return int(match[1])


def parse_year(cell: object) -> int:
    return parse_whole(cell, FIRST_YEAR, LAST_YEAR)


def is_year(cell: object) -> bool:
    try:
        return bool(parse_year(cell))
    except ValueError:
        return False


def parse_month(cell: object) -> int:
    word = plain(cell)
    months = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if len(word) > 2 and any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(months) == 1 else parse_whole(cell, 1, 12)


def parse_quarter(cell: object) -> int:
    match = re.fullmatch(r"(?:q|t|qtr|quarter|trim|trimestre)([1-4])|([1-4])[qt]", plain(cell))
    return int(match[1] or match[2]) if match else parse_whole(cell, 1, 4)


def parse_date(cell: object, day_first: bool) -> tuple[int, int, int]:
    """The year, the month and the day, which is 1 if it is not given.

    Years of two digits run from 1950 to 2049.
    """
    if isinstance(cell, datetime.date):
        return parse_year(cell.year), cell.month, cell.day
    parts = re.findall(r"\d+|[^\W\d_]{3,}", _TIME.sub("", text_of(cell)))
    if parts and len(parts[0]) == 5 and len(parts) <= 2:  # days, as a spreadsheet counts them
        return parse_date(_EXCEL_EPOCH + datetime.timedelta(int(parts[0])), day_first)
    if len(parts) == 1 and len(parts[0]) in (6, 8):
        parts = [part for part in (parts[0][:4], parts[0][4:6], parts[0][6:]) if part]
    if len(parts) not in (2, 3):
        raise ValueError(cell)
    if len(parts[0]) == 4 and parts[0].isdigit():
        year, month, day = (*parts, "1")[:3]
    elif len(parts) == 2:
        (month, year), day = parts, "1"
        if month.isdigit() and len(year) < 4:
            raise ValueError(cell)
    elif parts[1].isalpha() or (day_first and parts[0].isdigit()):
        day, month, year = parts
    else:
        month, day, year = parts
    number = int(year) if len(year) != 2 else 1950 + (int(year) - 50) % 100
    return parse_date(datetime.date(number, parse_month(month), int(day)), day_first)


def readings(cell: object) -> dict[bool, tuple[int, int, int]]:
    """What a cell means with the day first (True), and with the month first."""
    found = {}
    for day_first in (True, False):
        try:
            found[day_first] = parse_date(cell, day_first)
        except (ValueError, OverflowError):
            continue
    return found


def is_date(cell: object) -> bool:
    text = text_of(cell)
    is_number = re.fullmatch(r"\d{1,5}([.,]\d{1,3})?", text) or _EXPONENT.fullmatch(text)
    return not is_number and bool(readings(cell))


def day_order(cells: Iterable[object]) -> tuple[bool | None, object]:
    """Whether the day comes first. None, with a cell to show, if that matters and none tells."""
    doubtful = None
    for cell in cells:
        found = readings(cell)
        if len(found) == 1:
            return next(iter(found)), None
        if len(set(found.values())) == 2:
            doubtful = doubtful or cell
    return (None if doubtful else True), doubtful
