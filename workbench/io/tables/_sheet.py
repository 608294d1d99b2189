"""Headings and rows of cells, whatever they were saved in."""

import os
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from workbench._core.labels import Array
from workbench.io.tables._layouts import Layout
from workbench.io.tables._names import plain
from workbench.io.tables._options import Options

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Namer: TypeAlias = Callable[[str], str | None]


class Request(NamedTuple):
    """What a reader asks of a file."""

    layout: Layout
    namer: Namer
    options: Options
    select: Mapping[str, object]


class Sheet(NamedTuple):
    """`cells` has one column per heading, by position, and the file's row numbers as its index."""

    name: str
    headings: list[str]  # all empty if there is no header
    cells: pd.DataFrame
    delimiter: str | None = None
    opened_as: str | None = None  # the title of the dialect that opened it
    model_years: bool = False  # whether its years are only running numbers
    beside: "Sheet | None" = None  # another table of the file, which its dialect needs
    left_out: tuple[str, ...] = ()
    title: str = ""  # the text above the header

    def has(self, *headings: str) -> bool:
        """Whether it has any of these headings, however they are spelt."""
        return not set(map(plain, headings)).isdisjoint(map(plain, self.headings))


def distinct(column: pd.Series) -> tuple[Array, list[object]]:
    """For each row the position of its value, and the distinct values; a blank is None."""
    codes, values = pd.factorize(column)
    return np.where(codes < 0, len(values), codes), [*values.tolist(), None]


def coded(column: pd.Series) -> tuple[Array, list[object]]:
    """As `distinct`, but quicker, since some of the values may be in no row."""
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return distinct(column)
    codes, values = column.cat.codes.to_numpy(), column.cat.categories.tolist()
    if codes.size and codes.min() < 0:
        codes = np.where(codes < 0, len(values), codes.astype(np.int64))
    return codes, [*values, None]
