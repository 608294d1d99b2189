"""The one path from any table to labelled records."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from workbench._core.accounts import is_listening
from workbench._core.classes import length_coords
from workbench._core.errors import WorkbenchError, counted, suggestion, warn
from workbench._core.labels import PERIODS, STRATA, Array
from workbench._core.records import Records
from workbench._core.squares import square_coords
from workbench.io.tables._account import tell_records
from workbench.io.tables._ages import read_ages
from workbench.io.tables._layouts import Layout
from workbench.io.tables._measures import mark_weights, refuse_ages
from workbench.io.tables._missing import mark_missing
from workbench.io.tables._names import CATCH_WORDS, is_missing
from workbench.io.tables._options import Options
from workbench.io.tables._periods import read_days, read_periods
from workbench.io.tables._places import has_squares, read_squares
from workbench.io.tables._repeats import settle_repeats
from workbench.io.tables._selection import Selection
from workbench.io.tables._sheet import Source
from workbench.io.tables._sizes import read_sizes, size_unit
from workbench.io.tables._sums import UNLIKE, refuse_unlike, summed_over
from workbench.io.tables._table import Table
from workbench.io.tables._tidying import drop_clutter, drop_totals, fill_down, mark_totals
from workbench.io.tables._units import find_unit_column, has_length_units, make_one_unit
from workbench.io.tables._values import read_values, value_unit
from workbench.io.tables._wide import melt, name_first_column

_PLACES = ("square", "square_size")


def read_records(
    source: Source,
    layout: Layout,
    columns: Mapping[str, str | None] | None,
    select: Mapping[str, object] | None,
    by: Sequence[str] | None,
    options: Options,
) -> Records:
    table = Table(
        source, layout, columns, select, options, dict.fromkeys(CATCH_WORDS, layout.value)
    )
    selection, wide = tidy(table)
    dims = read_strata(table, selection, by)
    read_values(table, layout.value, wide, layout.single_fish)
    edges = None
    if "length" in layout.needed:
        refuse_ages(table)
        drop_unmeasured(table)
        edges = read_sizes(table, selection, layout.value)
    plus_group = "age" in layout.needed and read_ages(table)
    if "merge_ages_from" in table.options and "age" not in layout.needed:
        warn(f"merge_ages_from was not used: {table.name} is not read by age.")
    selection.finish()
    placed = {key: positions_of(table, key) for key in dims if key != "length"}
    records = records_of(table, dims, placed, edges, by is not None, plus_group)
    if "weight" in records.dims:
        warn(
            f"The classes of {table.name} are weights in kg, so the dimension is `weight`. Turn them "
            "into lengths with lengths.convert."
        )
    return records


def tidy(table: Table) -> tuple[Selection, bool]:
    """Leave one row for each value. Gives what is still to select, and whether the table was wide."""
    wide = _make_long(table, table.layout)
    selection = Selection(table)
    selection.as_written()
    table.dialect.finish(table)
    mark_missing(table)
    if not (table.layout.by_measure and has_length_units(table)):
        make_one_unit(table)
    settle_repeats(table)
    return selection, wide


def read_strata(table: Table, selection: Selection, by: Sequence[str] | None) -> list[str]:
    """Understand the periods and the squares. Gives the columns that become dimensions."""
    asked = None if by is None else [by] if isinstance(by, str) else list(by)
    kept = None if asked is None else [table.key(name) or name for name in asked]
    unlike = ("species", "kind") if table.layout.by_measure else UNLIKE
    if not selection.left:  # the gravest mixture is named first, if no selection can still cure it
        refuse_unlike(table, ["species"] if kept is None else kept, unlike)
    if kept and "date" in kept:
        table.data["day_taken"] = read_days(table)
    period = read_periods(table, selection, _period(table, kept))
    if "day_taken" in table.data.columns:
        table.data["date"] = table.data.pop("day_taken")
    placed = has_squares(table)
    if placed and (kept is None or "square" in kept or selection.left.keys() & _PLACES):
        read_squares(table, selection, kept is None or "square" in kept)
    dims = _dims(table, table.layout, kept, period)
    refuse_unlike(table, dims, unlike)
    return dims


def records_of(
    table: Table,
    dims: list[str],
    placed: Mapping[str, tuple[Array, Array]],
    edges: Array | None,
    chosen: bool,
    plus_group: bool = False,
) -> Records:
    """`placed` has what `positions_of` gives, and `chosen` is whether the user named the `dims`."""
    layout, positions = table.layout, {}
    classes = {} if edges is None else length_coords(edges[:-1], np.round(np.diff(edges), 9))
    coords: dict[str, object] = dict(classes)
    for key in dims:
        dim = table.headings[key] if key.startswith("#") else key
        if key == "length":
            positions[dim] = table.data[key].to_numpy()
            continue
        positions[dim], labels = placed[key]
        coords |= square_coords(labels) if dim == "square" else {dim: labels}
    summed = summed_over(table, positions, chosen)
    unit, factor = value_unit(table, layout.value)
    attrs = {"units": unit, "long_name": layout.long_name}
    for key in ("species", "kind", "measure"):
        if key in table and key not in dims:
            attrs[key] = table.held(key)[0] if table.held(key) else ""
    if plus_group:
        attrs["oldest_age"] = "plus group"
    values = table.data[layout.value].to_numpy()
    if "length" in positions and size_unit(table) == "kg":
        positions["weight"] = positions.pop("length")
        for name in ("", "_width"):
            del coords[f"length{name}"]
            coords[f"weight{name}"] = ("weight", classes[f"length{name}"][1], {"units": "kg"})
    records = Records(table.name, positions, values, xr.Dataset(coords=coords), attrs, factor)
    if is_listening():
        tell_records(table, records, dims, summed)
    return records


def _make_long(table: Table, layout: Layout) -> bool:
    drop_clutter(table)
    name_first_column(table)
    mark_totals(table)
    labels = [key for key in (*STRATA, "date", "sample") if key in table.data.columns]
    if table.options.get("fill_down"):
        fill_down(table, labels + [key for key in table.data.columns if key.startswith("label ")])
    table.dialect.adapt(table)
    find_unit_column(table)
    if "length" in layout.needed:
        mark_weights(table)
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


def drop_unmeasured(table: Table) -> None:
    """A single fish with no length is left out; a count with no class is refused later."""
    unmeasured = table.test("length", is_missing)
    single = "n" not in table.headings and "heading" not in table
    if unmeasured.any() and (single or "missing" in table.options):
        warn(
            f"{table.name}, {table.rows(unmeasured)}: {counted(int(unmeasured.sum()), 'row')} with "
            "no length left out."
        )
        table.keep(~unmeasured, "with no length")


def positions_of(table: Table, key: str) -> tuple[Array, Array]:
    """The position of each row among the labels of a column, and those labels."""
    if key in PERIODS:
        return table.data[key].to_numpy() - 1, np.arange(1, PERIODS[key] + 1)
    if key == "age" and table.layout.single_fish:
        values = table.data[key].to_numpy()
        return values - values.min(), np.arange(values.min(), values.max() + 1)
    if table.data[key].dtype.kind in "iuM":
        positions, labels = pd.factorize(table.data[key].to_numpy(), sort=True)
        return positions.astype(np.int32), labels
    names = table.labels(key, blanks=key == "sample" and table.layout.by_sample)
    if names.isna().any():  # the fish of a stratum with no name for their sample make one
        names = names.rename_categories(str).add_categories("(none)").fillna("(none)")
    return names.codes, np.array(names.categories.tolist())
