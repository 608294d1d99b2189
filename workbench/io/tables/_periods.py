"""The year and the period of each row."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from workbench._core.errors import WorkbenchError, counted, listing
from workbench._core.labels import Array
from workbench.io.tables._dates import (
    FIRST_YEAR,
    LAST_YEAR,
    day_order,
    parse_date,
    parse_month,
    parse_quarter,
    parse_whole,
    parse_year,
)
from workbench.io.tables._sheet import distinct
from workbench.io.tables._table import Table

_KINDS = ["month", "quarter", "half-year", "year", "other"]
_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}


def read_periods(table: Table, select: Callable[[str], None], wanted: str | None) -> str | None:
    """Set `year`, and `month` or `quarter`; return which. `wanted` asks for a coarser period."""
    if "date" in table and not ("year" in table and ("month" in table or "quarter" in table)):
        years, months, _ = _dates(table).T
        table.data = table.data.assign(month=months, **({} if "year" in table else {"year": years}))
    if "year" in table and not table.model_years:
        table.data["year"] = table.parse(
            "year",
            parse_year,
            f"is not a year from {FIRST_YEAR} to {LAST_YEAR}",
            "Correct it, and write all four digits.",
        )
    select("year")
    if "month" in table:
        first = last = _months(table, "month")
        if "month_end" in table:
            last = _months(table, "month_end")
    elif "quarter" in table:
        last = 3 * table.parse("quarter", parse_quarter, "is not a quarter", "Write 1 to 4.")
        first = last - 2
    elif wanted in (None, "year"):
        return None
    else:
        table.require(str(wanted))
    span = last - first + 1
    aligned = [(span == size) & (last % size == 0) for size in (1, 3, 6, 12)]
    kinds = pd.Categorical.from_codes(np.select(aligned, range(4), 4).astype(np.int8), _KINDS)
    table.data = table.data.assign(
        month=first.astype(np.int8),
        month_end=last.astype(np.int8),
        quarter=((first + 2) // 3).astype(np.int8),
        period=kinds,
    )
    for name in ("period", "quarter", "month"):
        select(name)
    return _one_period(table, wanted)


def read_days(table: Table) -> Array:
    """The date of each row, from its own column or from those of year, month and day."""
    if "date" not in table:
        if not all(name in table for name in ("year", "month", "day")):
            table.require("date")
        parts = [table.parse("year", parse_year, "is not a year", "Correct it.")]
        parts += [_months(table, "month")]
        parts += [
            table.parse("day", lambda c: parse_whole(c, 1, 31), "is not a day", "Correct it.")
        ]
    else:
        parts = list(_dates(table).T)
    dates = pd.to_datetime(dict(zip(("year", "month", "day"), parts, strict=True)), errors="coerce")
    if dates.isna().any():
        table.fail("day", dates.isna().to_numpy(), "is not a day of that month")
    return dates.to_numpy("datetime64[ns]")


def _months(table: Table, key: str) -> Array:
    return table.parse(key, parse_month, "is not a month", "Write 1 to 12, or the month's name.")


def _dates(table: Table) -> Array:
    day_first, doubtful = table.options.get("day_first"), None
    if day_first is None:
        day_first, doubtful = day_order(distinct(table.data["date"])[1])
    if day_first is None:
        raise WorkbenchError(
            f"{table.name}: the date {doubtful!r} could have the day or the month first, and no "
            "other date settles it. Set day_first=True or day_first=False."
        )
    order = "day/month/year" if day_first else "month/day/year"
    return table.parse(
        "date",
        lambda cell: parse_date(cell, day_first),
        "is not a date",
        f"Write year-month-day, or {order}.",
    )


def _one_period(table: Table, wanted: str | None) -> str | None:
    counts = table.data["period"].value_counts()
    counts = counts[counts > 0]
    if wanted is None:
        wanted = counts.index[0]
        if len(counts) > 1 or wanted not in _MONTHS_IN:
            held = listing(f"{kind} ({counted(n, 'row')})" for kind, n in counts.items())
            raise WorkbenchError(
                f"{table.name} holds these periods: {held}. Sum them with period='year' (or "
                "'quarter'), or keep one kind with select={'period': 'month'}."
            )
    size = _MONTHS_IN[wanted]
    first, last = (table.data[key].to_numpy() - 1 for key in ("month", "month_end"))
    too_long = (first // size != last // size) | (last < first)
    if too_long.any():
        raise WorkbenchError(
            f"{table.name}, {table.rows(too_long)}: the period does not lie within one {wanted}. "
            f"Ask for a longer `period`, or keep the others with select={{'period': {wanted!r}}}."
        )
    return None if wanted == "year" else wanted
