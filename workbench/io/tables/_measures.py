"""What the classes of a table measure. ICCAT and the IOTC also sort fish by weight and by age."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench._core.errors import WorkbenchError, listing, warn
from workbench._core.labels import Array
from workbench.io.tables._names import LENGTH_UNITS, WEIGHT_UNITS, plain, text_of
from workbench.io.tables._options import Options
from workbench.io.tables._table import Table

# ICCAT's frequency types, the IOTC's measure types, and plain words.
_WEIGHTS = {"wgt", "hgtw"} | {"rnd", "ggt", "hdd", "gil", "tal", "we", "wr"}
_WEIGHTS |= {"weight", "kg", "poids", "peso"}
_AGES = {"age", "edad"}


class Measure(NamedTuple):
    """The rows that were measured in one way, and the options that they are read with."""

    name: str | None  # None is every row
    species: str | None
    options: Options
    weighed: bool = False
    standard: bool = False


def mark_weights(table: Table) -> None:
    """Give the rows a `unit` by their measure, if the table states none."""
    if "measure" in table and "unit" not in table:
        weighed = table.test("measure", lambda cell: plain(cell) in _WEIGHTS)
        if weighed.any():
            table.data["unit"] = pd.Categorical.from_codes(weighed.astype(np.int8), ["cm", "kg"])


def refuse_ages(table: Table) -> None:
    if "measure" in table and table.test("measure", lambda cell: plain(cell) in _AGES).any():
        theirs = table.headings["length"]
        raise WorkbenchError(
            f"{table.name}, column {table.headings['measure']!r} says that the classes are ages, and "
            f"not lengths. Read them with read_catch_at_age and columns={{'age': {theirs!r}}}."
        )


def sort_by_measure(table: Table, measures: Sequence[Measure]) -> Array:
    """For each row, its position among `measures`. One for its own species goes first."""
    which = np.full(len(table.data), -1)
    for i in sorted(range(len(measures)), key=lambda i: measures[i].species is not None):
        measure = measures[i]
        rows = _named(table, "measure", measure.name) & _named(table, "species", measure.species)
        which[rows] = i
        if measure.name is None and "measure" in table and rows.any():
            held = table.part(rows).held("measure")
            if len(held) > 1:
                raise WorkbenchError(
                    f"{table.name} holds the measures {listing(held)}, and a [[conversion]] does not "
                    'say which it is for. Give it measure = "...", and name those that need no '
                    "conversion with standard_measure under [catch]."
                )
    if (which < 0).any():
        key = "measure" if "measure" in table else "species"
        species = table.part(which < 0).held("species") if "species" in table else []
        table.fail(
            key,
            which < 0,
            "has no conversion" + f" for {listing(species)}" * (key == "measure" and bool(species)),
            "Add a [[conversion]] for it; or if it needs none, name its measure with "
            "standard_measure under [catch].",
        )
    for i, measure in enumerate(measures):
        for_all = measure.species is None and not measure.standard and "species" in table
        if for_all and len(species := table.part(which == i).held("species")) > 1:
            warn(
                f"One [[conversion]] serves for {listing(species)}, whose shapes may differ. Give "
                'each species its own, with species = "...".'
            )
    return which


def _named(table: Table, key: str, name: str | None) -> Array:
    if name is None:
        return np.ones(len(table.data), bool)
    if key not in table:
        raise WorkbenchError(
            f"{table.name} has no column that says which rows have the {key} {name!r}. Say which it "
            f'is with columns = {{ {key} = "..." }} under [catch]; or if all rows are alike, name '
            f"no {key}."
        )
    return table.test(key, lambda cell: text_of(cell).casefold() == text_of(name).casefold())


def apply_options(table: Table, measure: Measure) -> None:
    """The table's own `width` is that of standard lengths, and its `unit` is that of lengths."""
    if not measure.standard:
        table.options.pop("width", None)
    stated, headed = table.stated_unit(), table.unit("length")
    if (measure.weighed or stated == "kg") and table.options.get("unit") not in WEIGHT_UNITS:
        table.options["unit"] = next((u for u in (stated, headed) if u in WEIGHT_UNITS), "kg")
    table.options.update(measure.options)
    if measure.weighed and table.options["unit"] in LENGTH_UNITS:
        raise WorkbenchError(
            f"length_weight converts weights, but the unit is given as {table.options['unit']}. "
            "Convert lengths with linear or power."
        )
