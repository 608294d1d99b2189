"""What a reader of tables took as what, what it summed and left out, and totals to compare."""

import numpy as np
import pandas as pd
import xarray as xr

from workbench._core.accounts import amount, by_year, extent, span, tell
from workbench._core.errors import counted, listing, show
from workbench._core.records import Records
from workbench.io.tables._sums import described, heading_of
from workbench.io.tables._table import MEASURED, Table

# Columns that have been applied, whether or not they show in the result.
_APPLIED = ("unit", "width", "length_high", "class_limit", "month_end", "square_size", "lat", "lon")
_KINDS = ("species", "kind", "measure")
_SAID_AS = {"n": "Count", "weight": "Catch"}


def tell_records(table: Table, records: Records, keys: list[str], summed: list[str]) -> None:
    """`keys` are the columns behind the dimensions, and `summed` those that were added up over."""
    value, lines = table.layout.value, []
    size = next((dim for dim in ("length", "weight") if dim in records.dims), None)
    if size:
        lines.append(_classes(table, records.coords, size))
    for key in [key for key in keys if key != "length"]:
        dim = table.headings[key] if key.startswith("#") else key
        plus = ", the last a plus group" * (dim == "age" and "oldest_age" in records.attrs)
        held = records.coords[dim].values[np.flatnonzero(np.bincount(records.positions[dim]))]
        lines.append(f"{dim.capitalize()}: {_source(table, key)}; {_labels(dim, held)}{plus}.")
    lines += [
        f"{key.capitalize()}: {_source(table, key)}; {records.attrs[key]}."
        for key in _KINDS
        if key in records.attrs
    ]
    lines.append(f"{_SAID_AS[value]}: {_source(table, value)}{_unit(table, records)}.")
    lines += table.notes
    dated = ["date", "day"] if {"year", "month", "quarter"} & set(keys) else []
    if summed:
        few = len(summed) <= 3
        names = listing((heading_of(table, key) for key in summed), 30)
        lines.append(f"Summed over: {described(table, summed) if few else names}.")
    lines += _left_out(table, {*keys, *summed, *dated, *_KINDS, *_APPLIED, value})
    tell(_title(table, table.layout.long_name), [*lines, *_totals(table, records, size)])


def tell_rows(table: Table, frame: pd.DataFrame) -> None:
    lines = []
    for key in [key for key in table.data.columns if key in frame and not key.startswith("#")]:
        column = frame[key].dropna()
        if column.empty:
            held = "all missing"
        elif key in MEASURED:
            held = f"{amount(column.min())} to {amount(column.max())}" + " cm" * (key == "length")
            summable = key in ("n", "catch", "effort")
            fish = frame["n"][column.index].fillna(0) if "n" in frame else column * 0 + 1
            if summable:
                held += f", {amount(column.sum())} in all"
            elif fish.sum() and key != "weight":
                held += f", mean {amount(np.average(column, weights=fish))}"
            held += f", {len(frame) - len(column):,} missing" * (len(column) < len(frame))
        else:
            held = _labels(key, np.unique(np.asarray(column)))
        unit = f", {table.taken['unit']}" if key == "length" and "unit" in table.taken else ""
        lines.append(
            f"{'Count' if key == 'n' else key.capitalize()}: {_source(table, key)}{unit}; {held}."
        )
    if others := [repr(table.headings[key]) for key in table.unknown()]:
        lines.append(f"Kept under their own headings: {listing(others, 30)}.")
    lines += [*table.notes, *_left_out(table, set(table.data.columns))]
    tell(_title(table, table.layout.long_name), [*lines, f"Total: {counted(len(frame), 'row')}."])


def tell_values(table: Table, values: xr.DataArray, meaning: str) -> None:
    lines = [f"{str(dim).capitalize()}: {_source(table, str(dim))}." for dim in values.dims]
    unit = f", in {values.attrs['units']}" if "units" in values.attrs else ""
    divided = f", divided by {table.headings['effort']!r}" if "effort" in table else ""
    lines += [f"Values: {_source(table, 'value')}{unit}{divided}.", *table.notes]
    lines += _left_out(table, {"year", "age", "value", "effort", "unit"})
    tell(_title(table, meaning), [*lines, f"It has {extent(values)}."])


def _title(table: Table, meaning: str) -> str:
    return f"{table.name}: {meaning}" + f", read as {table.dialect.title}" * bool(
        table.dialect.title
    )


def _source(table: Table, key: str) -> str:
    if key in table.taken:
        return (
            table.taken[key] if table.taken[key].startswith("one") else f"from {table.taken[key]}"
        )
    parents = {
        "date": ("date", "day"),
        "year": ("year", "date"),
        "quarter": ("quarter", "month", "date"),
        "month": ("month", "date"),
        "square": ("square", "lat"),
    }
    for each in parents.get(key, (key,)):
        if each in table.taken:
            return f"from {table.taken[each]}"
        if each in table.headings:
            unnamed = table.headings[each].startswith("column ")
            return f"from {table.headings[each] if unnamed else repr(table.headings[each])}"
    return "from the format's own codes"


def _labels(dim: str, labels: np.ndarray) -> str:
    if labels.dtype.kind == "M":
        return f"{counted(len(labels), 'date')}, {span(labels.astype('datetime64[D]'))}"
    if dim in ("year", "age", "month", "quarter", "lat", "lon", "day"):
        return span(labels)
    return listing(labels, 8)


def _classes(table: Table, coords: xr.Dataset, size: str) -> str:
    lower, widths = coords[size].values, coords[f"{size}_width"].values
    unit = "kg" if size == "weight" else "cm"
    labelled = f", as {table.taken['class_limit']}" if "class_limit" in table.taken else ""
    return (
        f"{size.capitalize()}: {_source(table, 'length')}, {table.taken['unit']}{labelled}; "
        f"{len(lower):,} class{'es' * (len(lower) > 1)} of {listing(np.unique(widths), 3)} {unit}, "
        f"from {show(lower[0])} to {show(lower[-1] + widths[-1])} {unit}."
    )


def _unit(table: Table, records: Records) -> str:
    if records.attrs["units"] == "kg":
        return f", in units of {amount(records.factor)} kg" if records.factor != 1 else ", in kg"
    if records.factor != 1:
        return f", in units of {amount(records.factor)} fish"
    return "" if table.taken.get("n", "").startswith("one") else ", as the numbers stand"


def _left_out(table: Table, accounted: set[str]) -> list[str]:
    idle = [
        repr(heading)
        for key, heading in table.headings.items()
        if key in table.data.columns and key not in accounted | table.used
    ]
    parts = [*table.left_out] + [f"the column{'s' * (len(idle) > 1)} {listing(idle, 30)}"] * bool(
        idle
    )
    return [f"Left out: {'; '.join(parts)}."] if parts else []


def _totals(table: Table, records: Records, size: str | None) -> list[str]:
    known = np.nan_to_num(records.values)
    total, missing = float(known.sum()), int(np.isnan(records.values).sum())
    in_kg = records.attrs["units"] == "kg"
    text = f"Total: {amount(total / 1000)} t" if in_kg else f"Total: {amount(total)} fish"
    if table.layout.needed == ("year", "age") and records.factor == 1:
        text = f"Total: {amount(total)}, in the file's units"  # which are often thousands
    text += f", with {counted(missing, 'value')} missing" * bool(missing)
    text += f", in {counted(table.data.index.nunique(), 'row')}"
    if total and records.coords.sizes.get("species", 1) == 1:
        for dim in [dim for dim in (size, "age") if dim in records.dims]:
            centres = records.coords[dim].values
            if dim != "age":
                centres = centres + records.coords[f"{dim}_width"].values / 2
            mean = np.bincount(records.positions[str(dim)], known, len(centres)) @ centres / total
            text += f"; mean {dim} {mean:.4g}" + {"length": " cm", "weight": " kg"}.get(
                str(dim), ""
            )
    if records.coords.sizes.get("year", 1) == 1:
        return [f"{text}."]
    years = records.dense(["year"]) / (1000 if in_kg else 1)
    return [f"{text}.", f"By year: {by_year(years)}."]
