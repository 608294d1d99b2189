"""Numbers as people write them: 1234.5, 1 234,5, 1,234.5 or 1.234,5."""

import re
from collections.abc import Iterable
from numbers import Real

from workbench.io.tables._names import is_missing, text_of

_FORMS = {
    decimal: re.compile(
        rf"[+-]?(\d*|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+|[1-9]\d?(,\d\d)+,\d{{3}})"
        rf"([{decimal}]\d*)?([eE][+-]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}


def _bare(cell: object) -> str:
    """Without the marks by which a spreadsheet keeps a number as text."""
    return text_of(cell).replace("−", "-").removeprefix("=").strip("'\"")


def parse_number(cell: object, decimal: str) -> float:
    """The value of a cell; NaN if it is marked missing. Raises ValueError if it is no number."""
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return float(cell)
    if is_missing(cell):
        return float("nan")
    text = _bare(cell)
    if not _FORMS[decimal].fullmatch(text):
        raise ValueError(text)
    return float(re.sub(rf"[^\deE+\-{decimal}]", "", text).replace(",", "."))


def is_number(cell: object) -> bool:
    if isinstance(cell, str):
        text = _bare(cell)
        return any(map(str.isdigit, text)) and any(f.fullmatch(text) for f in _FORMS.values())
    return isinstance(cell, Real) and cell == cell


def loose_number(cell: object) -> float:
    """Before the decimal mark is known: the value of a cell that `is_number`."""
    try:
        return parse_number(cell, ".")
    except ValueError:
        return parse_number(cell, ",")


def decimal_marks(cells: Iterable[object]) -> tuple[dict[str, str], str | None]:
    """The decimal marks that some cell proves, each with that cell, and a cell open to both."""
    proven: dict[str, str] = {}
    doubtful = None
    for cell in cells:
        if not isinstance(cell, str) or ("." not in cell and "," not in cell):
            continue
        fits = [mark for mark, form in _FORMS.items() if form.fullmatch(_bare(cell))]
        if len(fits) == 1 and any(map(str.isdigit, cell)):
            proven.setdefault(fits[0], cell)
        elif len(fits) == 2:
            doubtful = doubtful or cell
    return proven, doubtful
