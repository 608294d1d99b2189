"""The length compositions in a Stock Synthesis 3.30 data file."""

import re
from collections import deque

import numpy as np
import pandas as pd

from workbench._core.errors import WorkbenchError, counted, warn
from workbench.io.tables._dialects import Dialect
from workbench.io.tables._sheet import Request, Sheet

_PARTITIONS = ("composition", "composition of discards", "composition of retained")
_SEXES: dict[int, list[str | None]] = {
    0: ["combined"],
    1: ["female"],
    2: [None, "male"],
    3: ["female", "male"],
}


def _is_synthesis(raw: bytes) -> bool:
    """Such a file opens with its years and seasons, one to a line, and ends blocks with -9999."""
    lines = [line.partition(b"#")[0].split() for line in raw[:20_000].splitlines()]
    first = [words for words in lines if words][:3]
    lone = len(first) == 3 and all(len(words) == 1 and words[0].isdigit() for words in first)
    return lone and bool(re.search(rb"^\s*-9999", raw, re.M))


class _Words:
    def __init__(self, raw: bytes):
        lines = enumerate(raw.decode().splitlines(), 1)
        split = ((number, line.partition("#")[0].split()) for number, line in lines)
        self.lines = deque((number, deque(words)) for number, words in split if words)
        self.line = 0

    def word(self) -> str:
        self.line, words = self.lines[0]
        if len(words) == 1:
            self.lines.popleft()
        return words.popleft()

    def numbers(self, count: int) -> list[float]:
        return [float(self.word()) for _ in range(count)]

    def whole(self) -> int:
        return int(self.word())

    def skip(self, lines: int) -> None:
        for _ in range(lines):
            self.line = self.lines.popleft()[0]

    def at_end(self) -> bool:
        return float(self.lines[0][1][0]) == -9999

    def skip_block(self) -> None:
        while not self.at_end():
            self.skip(1)
        self.skip(1)


def _opens(raw: bytes, name: str, request: Request) -> Sheet | None:
    """One row for each record and class."""
    if not _is_synthesis(raw):
        return None
    words = _Words(raw)
    try:
        start, seasons, sexes, fleets = _to_compositions(words, name)
        lower = np.array(words.numbers(words.whole()))
        rows, lines, ghosts, early = [], [], 0, 0
        while not words.at_end():
            line = words.lines[0][0]
            year, month, fleet, sex, part, _ = words.numbers(6)
            values = np.reshape(words.numbers(sexes * len(lower)), (sexes, -1))
            ghosts += year >= start and fleet < 0
            early += year < start
            for label, counts in zip(_SEXES[int(sex)], values, strict=False):
                if label and year >= start and fleet > 0:
                    labels = (
                        int(year),
                        abs(month) % 1000,  # 1000 more asks the model for that very moment
                        fleets[int(fleet) - 1],
                        label,
                        _PARTITIONS[int(part)],
                    )
                    rows.append((labels, counts))
                    lines.append(line)
    except WorkbenchError:
        raise
    except (ValueError, IndexError, KeyError):
        raise WorkbenchError(
            f"{name}, line {words.line}: this does not follow the layout of a Stock Synthesis 3.30 "
            "data file. Check that line, and that the file is whole."
        ) from None
    if ghosts:
        warn(
            f"{name}: {counted(ghosts, 'record')} with a negative fleet left out, as the model does."
        )
    if not rows:
        raise WorkbenchError(
            f"{name} holds no length compositions. Check that it is the right file."
        )
    table = pd.DataFrame(
        [labels for labels, _ in rows], lines, ["year", "month", "fleet", "sex", "kind"]
    )
    steps = _date(table, name, start, seasons, request.options.get("first_year"))
    table = table.iloc[np.repeat(np.arange(len(rows)), len(lower))]
    widths = np.append(np.diff(lower), np.diff(lower)[-1:] if len(lower) > 1 else 1)
    counts = np.concatenate([counts for _, counts in rows])
    table = table.assign(
        length=np.tile(lower, len(rows)), width=np.tile(widths, len(rows)), n=counts
    )
    skipped = f"{counted(early, 'record')} of a negative year or before {start}, as the model does"
    return Sheet(
        name, list(table.columns), table, model_years=steps, left_out=(skipped,) * (early > 0)
    )


def _to_compositions(words: _Words, name: str) -> tuple[int, list[float], int, list[str]]:
    start, _ = words.whole(), words.whole()
    seasons = words.numbers(words.whole())
    _, _, sexes, _, _, count = words.numbers(6)
    fleets = [(words.numbers(5)[0], words.word()) for _ in range(int(count))]
    words.skip(sum(kind == 2 for kind, _ in fleets))  # settings of bycatch fleets
    words.skip_block()  # catches
    words.skip(len(fleets))
    words.skip_block()  # indices
    for _ in ("discards", "mean weights"):
        if words.whole():
            words.skip_block()
    method = words.whole()
    words.numbers(words.whole() if method == 3 else {1: 0, 2: 3}[method])
    used = words.whole()
    if not used:
        raise WorkbenchError(
            f"{name} holds no length compositions. Check that it is the right file."
        )
    words.skip_block() if used == 2 else words.skip(len(fleets))
    return start, seasons, abs(int(sexes)), [fleet for _, fleet in fleets]


def _date(
    table: pd.DataFrame, name: str, start: int, seasons: list[float], first_year: int | None
) -> bool:
    """Replace the model's year and month by calendar periods, where they can be known."""
    months, length = table.pop("month"), round(sum(seasons))
    if length == 12:
        season = np.searchsorted(np.cumsum(seasons), months - 1, side="right")
        period = {(3,) * 4: "quarter", (1,) * 12: "month"}.get(tuple(map(round, seasons)))
        if period:
            table[period] = season + 1
        return False
    period = {3: "quarter", 1: "month"}.get(length)
    if first_year is None or period is None:
        warn(
            f"The years of {name} last {counted(length, 'month')}, so they are the model's own time "
            f"steps and not calendar years. Give first_year, the calendar year that step {start} opens."
        )
        return True
    years, steps = np.divmod(table["year"] - start, 12 // length)
    table["year"], table[period] = first_year + years, steps + 1
    return False


DIALECT = Dialect(
    "Stock Synthesis 3.30",
    knows=lambda sheet, layout: False,
    opens=_opens,
    adds_up=lambda heading: True,
)
