"""The options that settle what a file leaves open."""

from numbers import Real
from typing import TypedDict

from workbench._core.errors import WorkbenchError, check_choice
from workbench.io._names import UNITS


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


_CHOICES = {
    "decimal": [".", ","],
    "blank": ["zero", "missing"],
    "unit": [*UNITS, "fish"],
    "headings": ["year", "quarter", "month", "species", "fleet", "gear", "square", "sample"],
    "class_limit": ["lower", "middle", "upper"],
    "period": ["month", "quarter", "year"],
}


def check_option(name: str, value: object) -> None:
    check_choice("The option", name, Options.__annotations__)
    kind = Options.__annotations__[name]
    if name in _CHOICES:
        check_choice(name, value, _CHOICES[name])
    elif name == "square_size" and value not in (1, 5):
        raise WorkbenchError(f"square_size must be 1 or 5 (degrees), not {value!r}.")
    elif name == "width" and not (isinstance(value, Real) and 0.01 <= float(value) <= 1000):
        raise WorkbenchError(f"width must be a number of cm from 0.01 to 1000, not {value!r}.")
    elif kind is not float and not isinstance(value, kind):
        wanted = {bool: "true or false", int: "a whole number", str: "text"}[kind]
        raise WorkbenchError(f"{name} must be {wanted}, not {value!r}.")
