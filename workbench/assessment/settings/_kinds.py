"""The kinds of value that a key of a stock file may hold."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any, Generic, Literal, TypeAlias, TypeVar

import pandas as pd
import xarray as xr

from workbench import growth, io
from workbench._core.errors import MOST_YEARS, OLDEST_AGE, WorkbenchError, listing

T = TypeVar("T")
Data: TypeAlias = str | os.PathLike[str] | pd.DataFrame | xr.DataArray | xr.Dataset
ByAge: TypeAlias = float | list[float] | xr.DataArray
Tabled: TypeAlias = ByAge | Data | dict[str, object]
Named: TypeAlias = dict[str, float]

_MOST_VALUES = 1000  # in a list
_OPENING = ("sheet", "encoding", "decimal", "fill_down", "missing")


@dataclass(frozen=True)
class Kind(Generic[T]):
    """`wanted` ends the sentence "It must be ...". A value that is a table has `parts`."""

    wanted: str
    holds: Callable[[object], bool]
    parts: Mapping[str, "Kind[object]"] = field(default_factory=dict)
    names_files: bool = False
    is_word: bool = False  # "Von Bertalanffy" is then "von-bertalanffy"


def _number(value: object, low: float = -math.inf, high: float = math.inf) -> bool:
    plain = isinstance(value, Real) and not isinstance(value, bool)
    return plain and math.isfinite(value) and low <= float(value) <= high  # type: ignore[arg-type]


def _positive(value: object) -> bool:
    return _number(value, 0) and value != 0


def _whole(value: object, low: float = 0, high: float = math.inf) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high


def _text(value: object) -> bool:
    return isinstance(value, str)


def _list(value: object, of: Callable[[object], bool], most: int = _MOST_VALUES) -> bool:
    return isinstance(value, list) and 0 < len(value) <= most and all(map(of, value))


def _pair(value: object, of: Callable[[object], bool]) -> bool:
    return _list(value, of) and isinstance(value, list) and len(value) == 2


def _by_age(value: object) -> bool:
    return _number(value) or _list(value, _number) or isinstance(value, xr.DataArray)


def _data(value: object) -> bool:
    return isinstance(value, str | os.PathLike | xr.DataArray | xr.Dataset | pd.DataFrame)


def _season(value: object) -> bool:
    fractions = _pair(value, lambda each: _number(each, 0, 1))
    return fractions and isinstance(value, list) and value[0] <= value[1]


def _absent(value: object) -> bool:
    return isinstance(value, dict) and all(
        age.isdecimal() and _list(periods, _whole) for age, periods in value.items()
    )


def _factor(value: object) -> bool:
    if not isinstance(value, dict) or not all(_number(each, 0) for each in value.values()):
        return False
    even = set(value) == {"low", "high"} and 0 < value["low"] <= value["high"]
    return even or set(value) == {"cv"}


def _factor_by_age(value: object) -> bool:
    if not isinstance(value, dict) or not {"cv"} <= set(value) <= {"cv", "correlation"}:
        return False
    cvs = value["cv"] if isinstance(value["cv"], list) else [value["cv"]]
    return _list(cvs, lambda cv: _number(cv, 0)) and _number(value.get("correlation", 0), -1, 1)


def _covariates(value: object) -> bool:
    if isinstance(value, dict):
        return all(_text(shape) or _whole(shape) for shape in value.values())
    return value == [] or _list(value, _text)


def _areas(value: object) -> bool:
    return isinstance(value, dict) and all(
        isinstance(sizes, dict) and all(_number(size, 0) for size in sizes.values())
        for sizes in value.values()
    )


def _relations(value: object) -> bool:
    return isinstance(value, dict) and all(
        isinstance(each, dict) and set(each) == {"a", "b"} and all(map(_positive, each.values()))
        for each in value.values()
    )


def _selection_curve(value: object) -> bool:
    if not isinstance(value, dict):
        return callable(value) or isinstance(value, xr.DataArray)
    if set(value) == {"l50", "selection_range"}:
        return all(map(_positive, value.values()))
    return set(value) == {"length", "retained"} and all(
        _list(each, lambda number: _number(number, 0)) for each in value.values()
    )


def _selection(value: object) -> bool:
    by_gear = isinstance(value, dict) and bool(value) and all(map(_selection_curve, value.values()))
    return by_gear or _selection_curve(value) or (_text(value) and value == "fit")


def count(least: int, most: int) -> Kind[int]:
    return Kind(f"a whole number from {least:,} to {most:,}", lambda v: _whole(v, least, most))


def one_of(*words: str) -> Kind[str]:
    wanted = "one of " + listing(f'"{word}"' for word in words)
    return Kind(wanted, lambda value: _text(value) and value in words)


def reader_option(name: str) -> Kind[object]:
    def holds(value: object) -> bool:
        io.check_option(name, value)  # its own message is the better one
        return True

    return Kind("", holds)


def _table_of(*names: str, all_needed: bool = False) -> Kind[Named]:
    def holds(value: object) -> bool:
        if isinstance(value, dict) and all_needed and set(value) != set(names):
            raise WorkbenchError(f"Give all of {listing(names)}, and not only {listing(value)}.")
        return isinstance(value, dict)

    parts = dict.fromkeys(names, Kind[object](NUMBER.wanted, _number))
    return Kind(f"a table of {', '.join(names)}", holds, parts)


def _tabled(*units: str) -> Kind[Tabled]:
    parts: dict[str, Kind[object]] = {
        "file": Kind(FILE.wanted, _data),
        "values": Kind(BY_AGE.wanted, _by_age),
        "column": Kind(TEXT.wanted, _text),
        **{name: Kind(TABLE.wanted, TABLE.holds) for name in ("columns", "select")},
        **{name: reader_option(name) for name in _OPENING},
    }
    if units:
        parts["unit"] = Kind(one_of(*units).wanted, one_of(*units).holds)
    return Kind(
        "a number, a list of numbers by age, or the name of a table by year and age",
        lambda value: _by_age(value) or _data(value) or isinstance(value, dict),
        parts,
        names_files=True,
    )


TEXT = Kind[str]("text in quotes", _text)
WORD = Kind[str]("text in quotes", _text, is_word=True)
NUMBER = Kind[float]("a number, with a decimal point and no quotes", _number)
POSITIVE = Kind[float]("a number above 0", _positive)
FLAG = Kind[bool]("true or false", lambda value: isinstance(value, bool))
AGE = Kind[int](f"an age from 0 to {OLDEST_AGE}", lambda value: _whole(value, 0, OLDEST_AGE))
YEAR = Kind[int]("a year", _whole)
YEARS = count(1, MOST_YEARS)
SEED = Kind[int]("a whole number", _whole)
NUMBERS = Kind[list[float]](
    f"a list of up to {_MOST_VALUES:,} numbers", lambda v: _list(v, _number)
)
NAMES = Kind[list[str]]("a list of names in quotes", lambda v: v == [] or _list(v, _text))
SPAN = Kind[list[int]]("a pair [first, last]", lambda value: _pair(value, _whole))
SEASON = Kind[list[float]]("a pair [start, end], in fractions of the year from 0 to 1", _season)
TABLE = Kind[dict[str, object]]('a table such as { length = "LF" }', lambda v: isinstance(v, dict))
FILE = Kind[Data]("the name of a file, in quotes", _data, names_files=True)
BY_AGE = Kind[ByAge]("a number, or a list of numbers by age", _by_age)
BY_YEAR = Kind[ByAge]("a number, or a list of numbers by year", _by_age)
TABLED = _tabled()
WEIGHTS = _tabled("kg", "g", "t", "lb")
CURVE = Kind[str | growth.Curve](
    "the name of a curve", lambda v: _text(v) or callable(v), is_word=True
)
SPREAD = _table_of("alpha", "beta", "gamma", "alpha_prime", "gamma_prime")
RELATION = _table_of("a", "b", all_needed=True)
LINE = _table_of("intercept", "slope", all_needed=True)
RELATIONS = Kind[dict[str, Named]](
    "a and b for each species, such as { SKJ = { a = 7.48e-6, b = 3.253 } }", _relations
)
LABEL = Kind[str | int]("a name in quotes, or a code", lambda v: _text(v) or _whole(v))
NAME_OR_NAMES = Kind[str | list[str]](
    "a name in quotes, or a list of them", lambda v: _text(v) or _list(v, _text)
)
MEASURED = Kind[dict[str, Any]](
    'a table such as { width = 0.5, unit = "mm", class_limit = "middle" }',
    lambda value: isinstance(value, dict),
    {name: reader_option(name) for name in ("width", "unit", "class_limit")},
)
ABSENT = Kind[dict[str, list[int]]](
    "a table of ages and their months, such as { 0 = [1, 2, 3] }", _absent
)
SELECTION = Kind[Any](
    '"fit", or a curve such as { l50 = 42, selection_range = 6 } or { length = [30, 45, 80], '
    "retained = [0.1, 1, 0.4] }, or a table of such curves by gear",
    _selection,
)
COVARIATES = Kind[dict[str, str | int] | list[str]](
    'a table such as { depth = "spline", temperature = "linear" }', _covariates
)
AREAS = Kind[dict[str, Named]](
    "a column with the size of each area, such as { zone = { north = 120, south = 45 } }", _areas
)
FACTOR = Kind[Named](
    "the error of a factor on its value: { cv = 0.2 }, or { low = 0.8, high = 1.2 }", _factor
)
FACTOR_BY_AGE = Kind[dict[str, Any]](
    "such as { cv = 0.3, correlation = 0.5 }, with one cv or a list by age, and a correlation from -1 to 1",
    _factor_by_age,
)
TARGET = Kind[str | float]('a name such as "F0.1", or a mean F', lambda v: _text(v) or _number(v))
NUMBER_OR_OFF = Kind[float | Literal[False]](
    "a number, or false", lambda v: v is False or _number(v)
)


RATIO = Kind[float | str](
    'a number above 0, or "estimate"', lambda v: v == "estimate" or _positive(v)
)
