"""The options that settle what a file leaves open."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import TypedDict

from workbench._core.errors import OLDEST_AGE, WorkbenchError, check_choice, check_whole
from workbench.io.tables._names import UNITS, unit_of


class Options(TypedDict, total=False):
    sheet: str
    encoding: str
    decimal: str
    day_first: bool
    fill_down: bool
    blank: str
    headings: str
    unit: str
    class_limit: str
    width: float
    period: str
    square_size: float
    first_year: int
    missing: object
    sum_over: Sequence[str]
    repeats: str
    merge_ages_from: int


_CHOICES = {
    "decimal": [".", ","],
    "blank": ["zero", "missing"],
    "unit": [*UNITS, "fish"],
    "headings": ["year", "quarter", "month", "species", "fleet", "gear", "square", "sample", "sex"],
    "class_limit": ["lower", "middle", "upper"],
    "repeats": ["add", "drop"],
    "period": ["month", "quarter", "year"],
}


def as_list(value: object) -> list[object]:
    """One value serves for a list of one."""
    return list(value) if isinstance(value, list | tuple | set | range) else [value]


def check_option(name: str, value: object) -> None:
    check_choice("The option", name, Options.__annotations__)
    kind = Options.__annotations__[name]
    if name == "unit" and isinstance(value, str) and unit_of(value) in UNITS:
        return
    if name in _CHOICES:
        check_choice(name, value, _CHOICES[name])
    elif name == "missing":
        groups = value.values() if isinstance(value, Mapping) else [value]
        if not all(isinstance(code, str | Real) for each in groups for code in as_list(each)):
            raise WorkbenchError(
                "missing must be a list of codes, such as [-9, 'U'], or such lists by column, as in "
                f"{{'age': [99]}}; not {value!r}."
            )
    elif name == "sum_over":
        if not all(isinstance(each, str) for each in as_list(value)):
            raise WorkbenchError(f"sum_over must be a list of headings, not {value!r}.")
    elif name == "merge_ages_from":
        check_whole(name, value, 0, OLDEST_AGE)
    elif name == "square_size" and value not in (1, 5):
        raise WorkbenchError(f"square_size must be 1 or 5 (degrees), not {value!r}.")
    elif name == "width" and not (isinstance(value, Real) and 0.01 <= float(value) <= 1000):
        raise WorkbenchError(f"width must be a number of cm from 0.01 to 1000, not {value!r}.")
    elif kind is not float and not isinstance(value, kind):
        wanted = {bool: "true or false", int: "a whole number", str: "text"}[kind]
        raise WorkbenchError(f"{name} must be {wanted}, not {value!r}.")
