"""The number of fish, or the weight, in each row."""

import numpy as np

from workbench._core.errors import WorkbenchError, counted, listing, warn
from workbench._core.labels import STRATA
from workbench.io._names import COUNT_UNITS, WEIGHT_UNITS, is_missing, plain
from workbench.io._numbers import is_number
from workbench.io._table import Table


def read_values(table: Table, value: str, wide: bool, single_fish: bool) -> None:
    """Replace the cells of `value` by numbers of fish, or by kg. Missing is NaN."""
    if value not in table and single_fish:
        _check_single_fish(table)
        table.data[value] = 1.0
        return
    table.require(value)
    blank = table.blank(value)
    numbers = table.numbers(value) * value_unit(table, value)[1]
    if (numbers < 0).any():
        table.fail(value, numbers < 0, "is negative", "Correct it, or write NA if it is missing.")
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


def value_unit(table: Table, value: str) -> tuple[str, float]:
    """The unit of the result, "fish" or "kg", and what to multiply the file's values by."""
    unit = table.unit(value)
    if value == "weight":
        stated = [plain(each) for each in table.held("unit")] if "unit" in table else []
        unit = table.options.get("unit") or unit or next(iter(stated), None)
        if unit in WEIGHT_UNITS:
            return "kg", WEIGHT_UNITS[unit]
        if unit not in (*COUNT_UNITS, "fish", "nr", "no", "n", "number", "numbers"):
            raise WorkbenchError(
                f"{table.name} does not say whether its catches are in tonnes, kg or numbers. Set "
                "unit='t', unit='kg' or unit='fish', or put the unit in the heading: 'landings (t)'."
            )
    elif unit and unit not in COUNT_UNITS:
        raise WorkbenchError(
            f"{table.name}, column {table.headings[value]!r} is in {unit}, but numbers of fish are "
            "needed. Say which column has them with columns={'n': ...}."
        )
    elif table.options.get("unit") in COUNT_UNITS:
        unit = table.options["unit"]
    return "fish", COUNT_UNITS.get(unit or "", 1.0)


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
    message = (
        f"{table.name} has no known column of counts, so each row would be one fish, but it has "
        f"numbers under {listing(suspects)}. If those are the counts, set "
        f"columns={{'n': {suspects[0]!r}}}; if each row is one fish, set columns={{'n': None}}."
    )
    if by_class and suspects != [table.headings.get("weight")]:
        raise WorkbenchError(message)
    warn(message)


def _is_serial(table: Table, key: str) -> bool:
    numbers = np.sort(table.numbers(key))
    return len(numbers) > 1 and bool((np.diff(numbers) == 1).all())
