"""The age of each row, and the plus group."""

import re

import numpy as np
import pandas as pd

from workbench._core.accounts import amount
from workbench._core.errors import OLDEST_AGE, WorkbenchError, listing, warn
from workbench._core.labels import Array
from workbench.io.tables._dates import parse_whole
from workbench.io.tables._names import is_missing, is_plus_group, text_of
from workbench.io.tables._table import Table


def read_ages(table: Table) -> bool:
    """Replace the ages by numbers, and say if the oldest is a plus group."""
    layout = table.layout
    unaged = np.zeros(len(table.data), bool)
    if layout.single_fish or "missing" in table.options:
        unaged = _set_aside_unaged(table)
    _number_plus_group(table)
    ages = table.parse("age", _age, f"is not an age from 0 to {OLDEST_AGE}", "Write 3, or 5+.")
    plus = table.test("age", lambda cell: bool(re.search(r"[+>≥]|plus", str(cell), re.I)))
    plus &= ~unaged
    merged = None if layout.as_rows else table.options.get("merge_ages_from")
    if merged is not None and merged <= ages.max():
        table.notes.append(f"Ages from {merged} up were merged into a plus group.")
        plus, ages = plus | (ages >= merged), np.minimum(ages, merged)
    if (early := plus & (ages < ages.max())).any():
        if layout.single_fish:
            ages, plus = _one_plus_group(table, ages, plus, early)
        else:
            cure = "Merge the older ages in the file, so that every year has the same plus group."
            if not layout.as_rows:
                cure = (
                    f"Merge the older ages of every year with merge_ages_from={ages[early].min()}."
                )
            table.fail(
                "age", early, f"is a plus group, but other rows go up to age {ages.max()}", cure
            )
    table.data["age"] = ages
    return bool((plus & (ages == ages.max())).any())


def _number_plus_group(table: Table) -> None:
    """Lowestoft's programs label it +gp, and it starts at the age after the last."""
    bare = table.test("age", is_plus_group)
    if bare.any() and not bare.all():
        cells = table.data["age"].to_numpy(object)
        table.data["age"] = np.where(bare, cells[~bare][0], cells)
        oldest = table.parse("age", _age, "is not an age", "Write 3, or 5+.").max()
        table.data["age"] = np.where(bare, f"{oldest + 1}+", cells)


def _age(cell: object) -> int:
    text = re.sub(r"^(age|âge|edad|[>≥=]+) ?| ?(\+|plus)$", "", text_of(cell), flags=re.I)
    return parse_whole(text, 0, OLDEST_AGE)


def _set_aside_unaged(table: Table) -> Array:
    """Fish with no age count for nothing, but keep their strata and classes in the result."""
    unaged, value = table.test("age", is_missing), table.layout.value
    if unaged.all():
        raise WorkbenchError(f"No fish in {table.name} has an age. Check `columns` and `select`.")
    if table.layout.as_rows:
        table.keep(~unaged, "with no age")
        return unaged[~unaged]
    if unaged.any():
        fish = f"{amount(np.nansum(table.data[value][unaged]))} fish with no age"
        table.left_out.append(fish)
        if not table.layout.single_fish:
            warn(f"{table.name}, {table.rows(unaged)}: {fish} left out, so the catch is too low.")
        cells = table.data["age"].to_numpy(object)
        table.data["age"] = np.where(unaged, cells[~unaged][0], cells)
        table.data[value] = np.where(unaged, 0, table.data[value])
    return unaged


def _one_plus_group(table: Table, ages: Array, plus: Array, early: Array) -> tuple[Array, Array]:
    """Among aged fish, where some that are marked "3+" are younger than others."""
    years = table.data["year"].to_numpy() if "year" in table else np.zeros(len(ages))
    oldest = pd.Series(np.where(table.data["n"] != 0, ages, 0)).groupby(years).transform("max")
    within = early & (ages < oldest.to_numpy())
    if len(np.unique(ages[within])) > 1 and plus.mean() > 0.5:
        table.notes.append("Most ages have a +, which was taken to mean growth past the last ring.")
        return ages, np.zeros_like(plus)
    youngest = ages[early].min()
    if within.any():
        warn(
            f"{table.name}, {table.rows(early)}: fish in a plus group of age {youngest} were taken to "
            f"be of that age, since others of their year are older. If they may be older too, merge "
            f"the older ages with merge_ages_from={youngest}."
        )
        return ages, plus
    warn(
        f"{table.name} has a plus group at age {youngest} in {listing(np.unique(years[early]))}, and "
        f"ages up to {ages.max()} in other years. Those were merged into it. Confirm that with "
        f"merge_ages_from={youngest}, or `select` the years that go further."
    )
    return np.minimum(ages, youngest), plus
