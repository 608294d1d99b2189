"""Reading the text files of Fortran programs, line by line."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from workbench._core.errors import WorkbenchError
from workbench._core.labels import Array
from workbench.io.tables._names import is_missing
from workbench.io.tables._text import read_bytes, to_utf8


class Lines:
    """The filled lines of a file, without comments. The first line is its title, even if empty."""

    def __init__(self, path: Path, comment: str = "#", titled: bool = True):
        self.name, self.number, self.position = path.name, 1, 0
        lines = to_utf8(read_bytes(path), path.name).decode().splitlines()
        self.title = " ".join(lines[0].split()).strip("\"'") if lines else ""
        numbered = list(enumerate(lines, 1))[titled:]
        self.lines = [
            (n, line.strip())
            for n, line in numbered
            if line.strip(" \t,;") and line.strip()[0] not in comment
        ]

    def __bool__(self) -> bool:
        return self.position < len(self.lines)

    def text(self) -> str:
        if not self:
            raise ValueError("the file ends too soon")
        self.number, line = self.lines[self.position]
        self.position += 1
        return line

    def words(self) -> list[str]:
        line = self.text().partition("#")[0]
        # Commas part values where nothing else does; among spaces or semicolons they are decimal.
        parted = re.search(r";|\d\s+[\d.-]", line) and not re.search(r",\s", line)
        return re.split(r"[\s;]+" if parted else r"[\s,]+", line.strip(" \t,;"))

    def numbers(self, count: int, wraps: bool = False) -> list[float]:
        """The first `count` values of the next line, or of as many lines as they take."""
        words = self.words()
        while wraps and len(words) < count and self:
            words += self.words()
            if len(words) > count:
                raise ValueError(f"the row before has too few values; {count} are expected")
        if len(words) < count:
            raise ValueError(f"there are {len(words)} values, and {count} are expected")
        return [_number(word) for word in words[:count]]

    def span(self, low: int, high: int, what: str) -> Array:
        first, last = self.numbers(2)
        if not low <= first <= last <= high or first % 1 or last % 1:
            raise ValueError(f"the first and last {what} are expected, from {low} to {high}")
        return np.arange(int(first), int(last) + 1)

    @contextmanager
    def blame(self) -> Iterator[None]:
        try:
            yield
        except WorkbenchError:
            raise
        except ValueError as error:
            raise WorkbenchError(
                f"{self.name}, line {self.number}: {error}. Correct the file."
            ) from None


def _number(word: str) -> float:
    if is_missing(word):
        return np.nan
    try:
        value = float(word.replace(",", ".").upper().replace("D", "E"))
    except ValueError:
        value = np.inf
    if np.isinf(value):
        raise ValueError(f"{word!r} is not a number")
    return value


def missing_if_negative(values: object) -> Array:
    array = np.array(values, dtype=float)
    return np.where(array < 0, np.nan, array)
