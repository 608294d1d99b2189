"""The one path from any table to labelled records."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from workbench._core.classes import length_coords
from workbench._core.errors import OLDEST_AGE, WorkbenchError, counted, listing, suggestion, warn
from workbench._core.labels import PERIODS, STRATA, Array
from workbench._core.records import Records
from workbench._core.squares import square_coords
from workbench.io._agencies import adapt
from workbench.io._dates import parse_whole, parse_year
from workbench.io._names import CATCH_WORDS, is_missing, text_of
from workbench.io._numbers import is_number
from workbench.io._options import Options
from workbench.io._periods import read_periods
from workbench.io._places import has_squares, read_squares
from workbench.io._sheets import Source
from workbench.io._sizes import read_sizes, size_unit
from workbench.io._table import Table
from workbench.io._tidying import drop_clutter, drop_totals, fill_down, mark_totals
from workbench.io._values import read_values, value_unit
from workbench.io._wide import melt

# These are selected on once they are understood, so that month 1 finds "January".
_DERIVED = ("year", "quarter", "month", "period", "square", "square_size", "length", "width", "age")
_UNLIKE = ("species", "kind", "measure", "unit")


class Layout(NamedTuple):
    """What one reader looks for."""

    needed: tuple[str, ...]
    long_name: str
    value: str = "n"
    single_fish: bool = False  # whether a row with no count can be one fish
    by_sample: bool = False  # whether to keep samples apart within their strata


class Selection:
    """The user's `select`, each part applied as soon as its column is ready."""

    def __init__(self, table: Table, select: Mapping[str, object] | None):
        self.table, self.left = table, dict(select or {})
        if "square_size" in self.left:
            sizes = np.atleast_1d(np.array(self.left["square_size"], object))
            self.left["square_size"] = [
                f"{s:g}x{s:g}" if is_number(s) and not isinstance(s, str) else s for s in sizes
            ]

    def __call__(self, name: str) -> None:
        if name in self.left and (key := self.table.key(name)):
            self.table.choose(key, self.left.pop(name))

    def as_written(self) -> None:
        for name in [name for name in self.left if name not in _DERIVED]:
            self(name)

    def finish(self) -> None:
        for key in list(self.left):
            self(key)
        for key in self.left:
            hint = suggestion(key, self.table.in_file)
            raise WorkbenchError(f"{self.table.name} has no column {key!r} to select on. {hint}")


def read_records(
    source: Source,
    layout: Layout,
    columns: Mapping[str, str | None] | None,
    select: Mapping[str, object] | None,
    by: Sequence[str] | None,
    options: Options,
) -> Records:
    table = Table(source, columns, options, dict.fromkeys(CATCH_WORDS, layout.value))
    wide = _make_long(table, layout)
    selection = Selection(table, select)
    selection.as_written()
    asked = None if by is None else [by] if isinstance(by, str) else list(by)
    kept = None if asked is None else [table.key(name) or name for name in asked]

    if not selection.left:  # the gravest mixture is named first, if no selection can still cure it
        refuse_unlike(table, ["species"] if kept is None else kept)
    period = read_periods(table, selection, _period(table, kept))
    placed = has_squares(table)
    if placed and (kept is None or "square" in kept or selection.left.keys() & _DERIVED[4:6]):
        read_squares(table, selection, kept is None or "square" in kept)
    dims = _dims(table, layout, kept, period)
    refuse_unlike(table, dims)
    read_values(table, layout.value, wide, layout.single_fish)
    coords: dict[str, object] = {}
    if "length" in layout.needed:
        _drop_unmeasured(table)
        edges = read_sizes(table, selection, layout.value)
        classes = length_coords(edges[:-1], np.round(np.diff(edges), 9))
        coords |= classes
    plus_group = "age" in layout.needed and read_ages(table, "length" in layout.needed)
    selection.finish()

    positions = {}
    for key in dims:
        dim = table.headings[key] if key.startswith("#") else key
        if key == "length":
            positions[dim] = table.data[key].to_numpy()
            continue
        positions[dim], labels = _positions(table, key, fill=key == "age" and layout.single_fish)
        coords |= square_coords(labels) if dim == "square" else {dim: labels}
    attrs = {"units": value_unit(table, layout.value)[0], "long_name": layout.long_name}
    for key in ("species", "kind", "measure"):
        if key in table and key not in dims:
            attrs[key] = table.held(key)[0] if table.held(key) else ""
    if plus_group:
        attrs["oldest_age"] = "plus group"
    values = table.data[layout.value].to_numpy()
    if "length" in positions and size_unit(table) == "kg":
        warn(
            f"The classes of {table.name} are weights in kg, so the dimension is `weight`. Turn them "
            "into lengths with lengths.convert."
        )
        positions["weight"] = positions.pop("length")
        for name in ("", "_width"):
            del coords[f"length{name}"]
            coords[f"weight{name}"] = ("weight", classes[f"length{name}"][1], {"units": "kg"})
    return Records(table.name, positions, values, xr.Dataset(coords=coords), attrs)


def _make_long(table: Table, layout: Layout) -> bool:
    drop_clutter(table)
    name_the_years(table)
    mark_totals(table)
    labels = [key for key in (*STRATA, "date", "sample") if key in table.data.columns]
    if table.options.get("fill_down"):
        fill_down(table, labels)
    adapt(table, layout.value)
    if layout.value == "weight" and "weight" not in table and "n" in table:
        table.options.setdefault("unit", table.unit("n") or "fish")
        table.rename("n", "weight")
    wide = "heading" in table or melt(table, layout.value, layout.needed)
    for name in layout.needed:
        if name != "year" or "date" not in table:
            table.require(name)
    labels += [key for key in ("length", "age") if key in layout.needed]
    drop_totals(
        table, layout.value, [key for key in labels if table.headings.get(key) in table.in_file]
    )
    return wide


def name_the_years(table: Table) -> None:
    """A first column of years with no heading, as R and pandas write it."""
    first = table.data.columns[0]
    unnamed = "year" not in table and table.headings[first] == "column 1"
    if unnamed and table.test(first, _is_year).mean() > 0.5:
        table.rename(first, "year")


def _is_year(cell: object) -> bool:
    try:
        return bool(parse_year(cell))
    except ValueError:
        return False


def _period(table: Table, kept: list[str] | None) -> str | None:
    """The period asked for, by the option or by `by`."""
    if kept is None:
        return table.options.get("period")
    named = [dim for dim in PERIODS if dim in kept]
    if len(named) > 1 or table.options.get("period", (*named, "year")[0]) != (*named, "year")[0]:
        raise WorkbenchError("`by` and `period` ask for more than one period. Keep one.")
    return (*named, "year")[0]


def _dims(table: Table, layout: Layout, kept: list[str] | None, period: str | None) -> list[str]:
    own = [dim for dim in ("length", "age") if dim in layout.needed]
    if kept is None:
        strata = [dim for dim in STRATA if (dim == period if dim in PERIODS else dim in table)]
        apart = "sample" in table and (layout.by_sample or not strata)
        return strata + ["sample"] * apart + own
    for key in kept:
        if key not in table:
            known = [dim for dim in STRATA if dim in table.data.columns] + table.in_file
            raise WorkbenchError(f"{table.name} has no {key!r} for `by`. {suggestion(key, known)}")
    others = [key for key in dict.fromkeys(kept) if key not in (*STRATA, *own)]
    return [dim for dim in STRATA if dim in kept] + others + own


def refuse_unlike(table: Table, dims: list[str], keys: tuple[str, ...] = _UNLIKE) -> None:
    """Species, samples and raised catches, measures and units are never added together."""
    held = {key: table.held(key) for key in keys if key in table}
    mixed = [key for key in held if len(held[key]) > 1 and (key not in dims or key == "unit")]
    if mixed:
        mixed = [key for key in held if len(held[key]) > 1]
        names = {key: table.headings.get(key, key) for key in mixed}
        holds = "; ".join(f"{names[key]} {listing(held[key], 15)}" for key in mixed)
        example = {names[key]: text_of(table.data[key].mode()[0]) for key in mixed}
        raise WorkbenchError(
            f"{table.name} holds rows that must not be added together: {holds}. Keep one of each, "
            f"as in select={example}."
        )


def _drop_unmeasured(table: Table) -> None:
    """A single fish with no length is left out; a count with no class is refused later."""
    unmeasured = table.test("length", is_missing)
    if unmeasured.any() and "n" not in table.headings and "heading" not in table:
        warn(
            f"{table.name}, {table.rows(unmeasured)}: {counted(int(unmeasured.sum()), 'row')} with "
            "no length left out."
        )
        table.keep(~unmeasured)


def read_ages(table: Table, skip_missing: bool) -> bool:
    """Replace the ages by numbers, and say if the oldest is written as a plus group."""

    def age(cell: object) -> int:
        text = re.sub(r"^(age|âge|edad|[>≥=]+) ?| ?(\+|plus)$", "", text_of(cell), flags=re.I)
        return parse_whole(text, 0, OLDEST_AGE)

    if skip_missing:
        # Fish with no age count for nothing here, but keep their strata in the result.
        unaged = table.test("age", is_missing)
        if unaged.all():
            raise WorkbenchError(
                f"No fish in {table.name} has an age. Check `columns` and `select`."
            )
        cells = table.data["age"].to_numpy(object)
        table.data["age"] = np.where(unaged, cells[~unaged][0], cells)
        table.data["n"] = np.where(unaged, 0, table.data["n"])
    ages = table.parse("age", age, f"is not an age from 0 to {OLDEST_AGE}", "Write 3, or 5+.")
    plus = table.test("age", lambda cell: bool(re.search(r"[+>≥]|plus", str(cell), re.I)))
    if (bad := plus & (ages < ages.max())).any() and not skip_missing:
        table.fail(
            "age",
            bad,
            f"is a plus group, but other rows go up to age {ages.max()}",
            "Merge the older ages in the file, so that every year has the same plus group.",
        )
    table.data["age"] = ages
    return bool(plus.any())


def _positions(table: Table, key: str, fill: bool) -> tuple[Array, Array]:
    if key in PERIODS:
        return table.data[key].to_numpy() - 1, np.arange(1, PERIODS[key] + 1)
    if fill:
        values = table.data[key].to_numpy()
        return values - values.min(), np.arange(values.min(), values.max() + 1)
    if table.data[key].dtype.kind in "iu":
        positions, labels = pd.factorize(table.data[key].to_numpy(), sort=True)
        return positions.astype(np.int32), labels
    names = table.labels(key)
    return names.codes, np.array(names.categories.tolist())
