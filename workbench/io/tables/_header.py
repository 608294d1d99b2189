"""Which row of a table is its header, if any is."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from workbench.io.tables._dates import is_date, is_year
from workbench.io.tables._names import is_error, is_missing, text_of
from workbench.io.tables._numbers import is_number, loose_number
from workbench.io.tables._sheet import Namer

HEAD = 60  # rows in which the header is looked for

_ASIDE = re.compile(r"# |sep=|```")  # how lines start that are no part of a table

Row = list[str]


class Header(NamedTuple):
    known: int  # how many of our names it has
    filled: int
    row: int
    absent: bool = False  # that row is then the first of the data


def find_header(cells: Sequence[Sequence[object]], namer: Namer) -> Header:
    """The row in which `namer` knows the most names, among those that do not look like data."""
    rows = [[text_of(cell) for cell in row] for row in cells]
    if not rows:
        return Header(0, 0, 0)
    filled = [sum(map(bool, row)) + _has_bare_corner(row) for row in rows]
    widest, known = max(filled), []
    for i, row in enumerate(rows):
        named = {at: name for at, text in enumerate(row) if text and (name := namer(text))}
        count = len({name for at, name in named.items() if not _is_value(rows, filled, i, at)})
        # "Species: YFT" above a wide table is not its header.
        known.append(count if 2 * filled[i] > widest or count > 1 else 0)
    best = [i for i, count in enumerate(known) if count == max(known)]
    if not max(known):
        best = [i for i in best if not _ASIDE.match("".join(rows[i][:1]))] or best
    top = max(best, key=lambda i: min(filled[i], max(widest - 1, min(widest, 2))))
    absent = not known[top] and _is_data([row for row in rows[top:] if any(row)])
    return Header(known[top], filled[top], top, absent)


def title_above(rows: Sequence[Sequence[object]], header: Header) -> str:
    return " ".join(text for row in rows[: header.row] for text in map(text_of, row) if text)


def _has_bare_corner(row: Row) -> bool:
    """Whether only its first cell is empty, as over the names of the rows."""
    return len(row) > 1 and not row[0] and all(row[1:])


def _pattern(row: Row) -> list[int]:
    """Where a row has numbers."""
    return list(_numbers_in(tuple(row)))


@lru_cache(maxsize=4 * HEAD)  # each row is asked about for every heading that is known
def _numbers_in(row: tuple[str, ...]) -> list[int]:
    return [at for at, text in enumerate(row) if is_number(text)]


def _recurs(rows: list[Row], i: int, at: int) -> bool:
    return any(row != rows[i] and row[at : at + 1] == [rows[i][at]] for row in rows)


def _is_value(rows: list[Row], filled: list[int], i: int, at: int) -> bool:
    """Whether a word that we know as a heading is here a code in the data, as "MO" may be."""
    row = rows[i]
    neighbour = next((each for each in rows[i + 1 :] if any(each)), rows[i - 1] if i else None)
    alike = [row, *(each for each in rows if bool(_pattern(each)) == bool(_pattern(row)))]
    if neighbour not in alike or at in _pattern(neighbour or []):
        return False
    years = len(_pattern(row)) > 1 and all(is_year(row[each]) for each in _pattern(row))
    if _recurs(alike, 0, at) and not years:
        return True
    headed = any(filled[j] >= filled[i] and not _pattern(rows[j]) for j in range(i))
    return headed and (len(row[at]) <= 2 or not _could_be_labels(row))


def _could_be_labels(row: Row) -> bool:
    """Whether the numbers in a row could be the years, ages or lengths over a wide table."""
    texts = [row[at] for at in _pattern(row)]
    if all(is_year(text) or is_date(text) for text in texts):
        return True
    steps = [high - low for low, high in pairwise(map(loose_number, texts))]
    return all(step > 0 for step in steps) or (len(steps) > 1 and all(s < 0 for s in steps))


def _is_data(rows: list[Row]) -> bool:
    """Whether the first of these rows, in which no name is known, is already data."""
    if not rows or not _pattern(top := rows[0]):
        return False
    if any(text and (is_missing(text) or is_error(text)) for text in top[:1]):
        return True
    cells = [text for text in top if text]
    if all(is_year(text) or is_date(text) for text in cells):
        return False
    if len(cells) > len(_pattern(top)):
        alike = len(rows) > 1 and _pattern(rows[1]) == _pattern(top)
        words = [at for at, text in enumerate(top) if text and not is_number(text)]
        dated = any(is_date(top[at]) for at in words)
        return alike and (
            dated or not _could_be_labels(top) or any(_recurs(rows, 0, at) for at in words)
        )
    if not top[0] or not _could_be_labels(top):
        return bool(top[0]) or not _could_be_labels(top)
    if len(rows) > 1 and all(len(row) == len(top) + 1 for row in rows[1:]):
        return False  # R leaves out the corner
    # Numbers that rise along the first row are classes, unless those down the first column are.
    down = is_series([row[0] for row in rows])
    return down or not (is_series(cells) or (len(cells) > 1 and len(rows) == 2))


def is_series(cells: Sequence[object]) -> bool:
    """Whether three or more numbers rise by one step, as classes do. Some may be skipped."""
    if len(cells) < 3 or not all(map(is_number, cells)):
        return False
    steps = [round(high - low, 6) for low, high in pairwise(map(loose_number, cells))]
    return min(steps) > 0 and 2 * steps.count(min(steps)) > len(steps)
