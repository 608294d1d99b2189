"""The tables that a stock file names, or the arrays that stand for them."""

from typing import Any, cast

import numpy as np
import pandas as pd
import xarray as xr

from workbench import ageing, io, lengths
from workbench._core.classes import length_classes
from workbench._core.errors import WorkbenchError, listing, warn
from workbench._core.labels import PERIODS, STRATA, Frame, as_array, need_dims
from workbench._core.population import within
from workbench._core.records import Records
from workbench.assessment.settings import READER_KEYS, Reading, Settings, kinds


def reader_options(options: dict[str, Any]) -> dict[str, Any]:
    """TOML has no None, so in `columns` "" stands for it."""
    if "columns" not in options:
        return options
    return options | {"columns": {ours: name or None for ours, name in options["columns"].items()}}


def read_counts(
    settings: Settings, section: Reading, key: str, layout: io.Layout, mixed: bool = False
) -> Records:
    """The fish or landings under a key, for one species unless they are of a `mixed` catch."""
    source, name = settings.source(getattr(section, key)), section.dotted(key)
    if isinstance(source, xr.Dataset):
        raise WorkbenchError(f"{name} is a Dataset. Give one of its variables.")
    if isinstance(source, xr.DataArray):
        records = as_records(_selected(lengths.in_kg(source), section.select), name, layout)
    else:
        records = io.read_records(source, layout, *reader_arguments(section))
    if layout == io.AGED:
        _refuse_unconverted(settings, records)
    return checked(records, layout, mixed)


def reader_arguments(section: Reading) -> tuple[Any, Any, Any, io.Options]:
    """`columns`, `select`, `by` and the other options."""
    options = reader_options(section.arguments(*READER_KEYS))
    columns, select, by = (options.pop(each, None) for each in ("columns", "select", "by"))
    return columns, select, by, cast(io.Options, options)


def _refuse_unconverted(settings: Settings, aged: Records) -> None:
    """Aged fish in another measure may well have the labels of the standard classes."""
    catch, conversions = settings.catch, settings.conversions
    if not conversions:
        return
    measures = {str(each.measure).casefold() for each in conversions if each.measure is not None}
    heading, theirs = (
        str((each.columns or {}).get("length", "")) for each in (settings.aged, catch)
    )
    alike = bool(heading) and heading == theirs
    if not heading and not theirs and isinstance(name := settings.aged.file, str):
        alike = any(
            isinstance(each, str) and each == name for each in (catch.samples, catch.at_length)
        )
    named = {aged.attrs.get("measure", "").casefold(), heading.casefold()}
    if measures & named or (alike and not measures):
        raise WorkbenchError(
            f"The fish of {aged.name} are in the same measure as those of the catch, and "
            "[[conversion]] does not convert aged fish. Give them a column of standard lengths, "
            "under a heading of its own; or `select` those that have the standard measure."
        )


def checked(records: Records, layout: io.Layout, mixed: bool) -> Records:
    if "weight" in records.dims and layout.needed == ("length",):
        raise WorkbenchError(
            f"The classes of {records.name} are weights. Turn them into lengths with a "
            "[[conversion]], as in length_weight = { a = 2e-5, b = 3 }."
        )
    for dim in ("year", *layout.needed):
        if dim not in records.dims:
            raise WorkbenchError(
                f"{records.name} has no column for {dim}. Say which it is with "
                f'columns = {{ {dim} = "..." }}.'
            )
    if records.coords.sizes.get("species", 1) > 1 and not mixed:
        shared = " If the landings are their total, share it with [mixed_catch]."
        raise WorkbenchError(
            f"{records.name} holds several species: {listing(records.coords['species'].values)}. "
            'Keep one with select = { species = "..." }.' + shared * (layout.needed == ("length",))
        )
    return records


def in_years(records: Records, span: list[int] | None, *, every_year: bool) -> Records:
    """The records within `span`, whose ends they must have if they are needed in `every_year`."""
    if span is None:
        return records
    years = records.coords["year"].values
    if every_year:
        within("years", span, "year", years)
    return records.part("year", *np.searchsorted(years, [span[0], span[1] + 1]))


def _selected(array: xr.DataArray, select: dict[str, object] | None) -> xr.DataArray:
    for dim, wanted in (select or {}).items():
        if dim not in array.dims:
            warn(f"select = {{ {dim} = ... }} was not used: the array has no such dimension.")
            continue
        chosen = array[dim].isin(np.atleast_1d(np.array(wanted)))
        if not chosen.any():
            raise WorkbenchError(
                f"The array has no {dim} {wanted!r}; it has {listing(array[dim].values)}. Correct "
                "`select`."
            )
        array = array.isel({dim: chosen.values})
    return array


def as_records(array: xr.DataArray, name: str, layout: io.Layout) -> Records:
    need_dims(name, array, "year", *layout.needed)
    Frame(("year", *layout.needed), **{name: array})  # refuses labels that repeat or are text
    ageing.check_counts(name, array)
    order = [dim for dim in (*STRATA, "sample", "length", "age") if dim in array.dims]
    if len(order) < array.ndim:
        others = [dim for dim in array.dims if dim not in order]
        raise WorkbenchError(f"{name} is also by {listing(others)}. Sum or select over that.")
    array = array.transpose(*order).sortby([dim for dim in order if dim in array.coords])
    for period, count in PERIODS.items():
        if period in order:
            labels = np.arange(1, count + 1)
            if not np.isin(array[period], labels).all():
                raise WorkbenchError(f"The {period}s of {name} must run from 1 to {count}.")
            array = array.reindex({period: labels}, fill_value=0)
    for dim in ("year", "age"):
        if dim in order and (array[dim] % 1 == 0).all():
            array = array.assign_coords({dim: array[dim].astype(int)})
    if "length" in order:
        array = array.assign_coords(length_classes(array["length"]).coords)
    array = array.astype(float).drop_vars(set(STRATA) - set(order), errors="ignore")
    return Records.of(array, name)


def read_values(
    settings: Settings,
    name: str,
    value: kinds.Tabled,
    otherwise: object = None,
    meaning: str | None = None,
) -> xr.DataArray | list[float]:
    """A value that may be a table by year and age, with its `units` if any were stated.

    A list is left as it is, since only its user knows the ages. `otherwise` stands in where the
    value gives options but names no file: `{ unit = "g" }`.
    """
    options: dict[str, Any] = dict(value) if isinstance(value, dict) else {"file": value}
    if "file" in options and "values" in options:
        raise WorkbenchError(f"{name} has both a file and values. Keep one.")
    given = options.pop("file", options.pop("values", otherwise))
    unit = options.pop("unit", None)
    if given is None:
        raise WorkbenchError(f'{name} names no table. Add file = "..." to it.')
    if isinstance(given, list | float | int | xr.DataArray | xr.Dataset):
        if options:
            warn(f"{listing(options)} of {name} was not used: it is for reading a table.")
        if isinstance(given, list):
            return [each * io.WEIGHT_UNITS[unit or "kg"] for each in given]
        found = as_array(name, given)
    else:
        source = given if isinstance(given, pd.DataFrame) else settings.locate(given)
        options = reader_options(options)
        column, columns, select = (
            options.pop(key, None) for key in ("column", "columns", "select")
        )
        effort = options.pop("effort", None)
        told = cast(io.Options, options)
        found = io.read_by_age(source, column, columns, select, told, effort, meaning or name)
    labelled = tuple(dim for dim in ("year", "age") if dim in found.dims)
    found = Frame(labelled, **{name: found}).arrays[name]  # sorted, with no label twice
    return found.assign_attrs(units=unit) if unit else found
