"""The number of fish, or the weight, in each row."""

import re

import numpy as np

from workbench._core.errors import WorkbenchError, counted, listing, warn
from workbench._core.labels import STRATA, Array
from workbench.io.tables._missing import warn_of_nines
from workbench.io.tables._names import (
    COUNT_UNITS,
    SINGLE_UNITS,
    UNITS,
    WEIGHT_UNITS,
    is_missing,
    unit_of,
)
from workbench.io.tables._numbers import is_number
from workbench.io.tables._table import Table, as_missing
from workbench.io.tables._units import doubt_single_fish

_COUNTS = re.compile(r"number|count(?!r)|freq|qty|antal|anzahl|atlngt", re.I)
_NO_COUNTS = re.compile(r"id$|no$|code|haul|station|trip|depth|aphia", re.I)


def read_values(table: Table, value: str, wide: bool, single_fish: bool) -> None:
    """Replace the cells of `value` by numbers of fish, or by kg. Missing is NaN."""
    if value not in table and single_fish:
        _check_single_fish(table)
        table.data[value] = 1.0
        table.taken.setdefault(value, "one fish in each row")
        return
    table.require(value)
    blank = table.blank(value)
    if "coded" in table.data.columns:
        blank = blank & ~table.data.pop("coded").to_numpy()
    numbers = table.numbers(value)
    refuse_negative(table, value, numbers)
    warn_of_nines(table, numbers)
    factor = value_unit(table, value)[1]
    if value == "n" and factor == 1 and table.options.get("unit") != "fish":
        doubt_single_fish(table)
    numbers = numbers * factor
    told = table.options.get("blank")
    if (told or ("zero" if wide else "missing")) == "zero":
        if not told and "age" in table and "year" in table and "length" not in table:
            # A year left wholly empty was not filled in; a closed one is written as zeros.
            years = table.data["year"].to_numpy()
            blank = blank & np.isin(years, years[~blank])
        numbers[blank] = 0
        if blank.any() and not told:
            warn(
                f"{table.name} has {counted(int(blank.sum()), 'empty cell')}, taken as no fish. "
                "Confirm that with blank='zero', or set blank='missing'."
            )
    missing = np.isnan(numbers)
    if missing.any() and not told:
        warn(
            f"{table.name}, {table.rows(missing)}: the value is missing, and so is every sum that "
            "it enters (NaN). Fill it in; or if an empty cell means none, set blank='zero'."
        )
    table.data[value] = numbers


def refuse_negative(table: Table, key: str, numbers: Array) -> None:
    if (negative := numbers < 0).any():
        table.fail(key, negative, "is negative", f"Correct it. {as_missing(numbers[negative][0])}")


def value_unit(table: Table, value: str) -> tuple[str, float]:
    """The unit of the result, "fish" or "kg", and what to multiply the file's values by."""
    headed, stated, told = table.unit(value), table.stated_unit(), table.options.get("unit")
    if value == "weight":
        unit = told or _agreed(table, value, headed, stated if stated in UNITS else None) or stated
        bracket = re.search(r"[(\[](?:in )?(.*)[)\]]$", table.headings.get(value, ""))
        if not unit and bracket and unit_of(bracket[1]) in set(SINGLE_UNITS) - {"1"}:
            unit = "fish"
        if unit in WEIGHT_UNITS:
            return "kg", WEIGHT_UNITS[unit]
        if unit not in (*COUNT_UNITS, *SINGLE_UNITS):
            raise WorkbenchError(
                f"{table.name} does not say whether its catches are in tonnes, kg or numbers. Set "
                "unit='t', unit='kg' or unit='fish', or put the unit in the heading: 'landings (t)'."
            )
        return "fish", COUNT_UNITS.get(unit or "", 1.0)
    if headed and headed not in COUNT_UNITS:
        raise WorkbenchError(
            f"{table.name}, column {table.headings[value]!r} is in {headed}, but numbers of fish are "
            "needed. Say which column has them with columns={'n': ...}."
        )
    if told in (*COUNT_UNITS, "fish"):
        return "fish", COUNT_UNITS.get(told or "", 1.0)
    # Beside lengths, a column of units is theirs unless it names a number of fish.
    if stated and stated not in (*COUNT_UNITS, *SINGLE_UNITS):
        if "length" not in table.data.columns:
            _not_of_fish(table, stated)
        stated = None
    return "fish", COUNT_UNITS.get(_agreed(table, value, headed, stated) or "", 1.0)


def _agreed(table: Table, value: str, headed: str | None, stated: str | None) -> str | None:
    if headed and stated and UNITS.get(headed, 1) != UNITS.get(stated, 1):
        raise WorkbenchError(
            f"{table.name}: the heading {table.headings[value]!r} gives one unit, and the column "
            f"{table.headings.get('unit', 'unit')!r} another, {stated}. Say which holds with `unit`."
        )
    return headed or stated


def _not_of_fish(table: Table, unit: str) -> None:
    where = f"{table.name}, column {table.headings.get('unit', 'unit')!r} says {table.held('unit')[0]!r}"
    cure = "If the values are numbers of fish, set unit='fish' or unit='thousands'."
    if unit in WEIGHT_UNITS:
        raise WorkbenchError(f"{where}, but numbers of fish are needed. {cure}")
    warn(f"{where}, which is no unit that is known, so they were taken as single fish. {cure}")


def _check_single_fish(table: Table) -> None:
    """Counting rows is wrong if the counts stand under a heading that we do not know."""
    if "n" in table.columns:
        return
    labels = [key for key in (*STRATA, "date", "sample", "sex", "length", "age") if key in table]
    by_class = not table.data.duplicated(labels).any()
    suspects = [
        table.headings[key]
        for key in table.unknown() + ["weight"] * (by_class and "weight" in table)
        if table.test(key, is_number).any()
        and table.test(key, lambda cell: is_number(cell) or is_missing(cell)).all()
        and not (table.data[key].is_unique and _is_serial(table, key))
    ]
    if not suspects:
        return
    likely = [each for each in suspects if _COUNTS.search(each)]
    likely = likely or [each for each in suspects if not _NO_COUNTS.search(each)]
    counts = repr(likely[0]) if likely else "..."
    each = ""
    if len(suspects) > 1:
        each = " if they all hold counts, say of what, as in headings='sex' or headings='sample';"
    message = (
        f"{table.name} has no known column of counts, so each row would be one fish, but it has "
        f"numbers under {listing(suspects)}. If those are the counts, set "
        f"columns={{'n': {counts}}};{each} if each row is one fish, set columns={{'n': None}}."
    )
    if by_class and suspects != [table.headings.get("weight")]:
        raise WorkbenchError(message)
    warn(message)


def _is_serial(table: Table, key: str) -> bool:
    numbers = np.sort(table.numbers(key))
    return len(numbers) > 1 and bool((np.diff(numbers) == 1).all())
