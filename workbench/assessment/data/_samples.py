"""Fish by length as they were measured, with the conversions and sub-samples that are stated."""

from pathlib import Path
from typing import cast

import pandas as pd
import xarray as xr

from workbench import io, lengths
from workbench._core.errors import WorkbenchError, listing, warn
from workbench._core.records import Records
from workbench.assessment.data._tables import checked, read_counts, reader_arguments, reader_options
from workbench.assessment.settings import OPENING_KEYS, Conversion, Settings, kinds

_RULES = ("linear", "power", "length_weight", "file")
_TABLE_COLUMNS = ("source", "length", "share")


def read_measured(settings: Settings, key: str, layout: io.Layout) -> Records:
    """The fish under `key` of [catch], in standard lengths."""
    section, conversions = settings.catch, settings.conversions
    mixed = key == "samples" and settings.mixed_catch.states()
    subsampling = _subsampling(settings) if key == "samples" else None
    plain = not (conversions or subsampling or section.states("standard_measure"))
    if plain and (not mixed or isinstance(getattr(section, key), xr.DataArray | xr.Dataset)):
        return read_counts(settings, section, key, layout, mixed)
    source = _table(settings, getattr(section, key), section.dotted(key))
    columns, select, by, options = reader_arguments(section)
    if mixed and by is not None and "species" not in by:
        by = [*by, "species"]
    measures = [_measure(each) for each in conversions]
    measures += [
        io.Measure(name, None, {}, standard=True) for name in _names(section.standard_measure)
    ]
    _refuse_rivals(measures)
    parts = io.read_samples(source, layout, columns, select, by, options, measures, subsampling)
    if not measures:
        return checked(cast(Records, parts[0]), layout, mixed)
    rules = [_conversion(settings, each) for each in conversions]
    found = []
    for i, (measure, records) in enumerate(zip(measures, parts, strict=True)):
        if records is not None:
            found.append((records, None if measure.standard else rules[i]))
        elif not measure.standard:
            warn(f"The [[conversion]] of {_title(measure)} was not used: no row has that measure.")
    return checked(lengths.to_standard(found, options.get("width")), layout, mixed)


def _names(value: str | list[str] | None) -> list[str]:
    return [value] if isinstance(value, str) else value or []


def _table(settings: Settings, data: kinds.Data, name: str) -> Path | pd.DataFrame:
    source = settings.source(data)
    if isinstance(source, xr.DataArray | xr.Dataset):
        raise WorkbenchError(
            f"{name} is an array, and conversions, sub-samples and sample_weight are read from tables. "
            "Give a file or a DataFrame; or use lengths.convert and lengths.raise_samples."
        )
    return source


def _measure(section: Conversion) -> io.Measure:
    name, species = (
        None if each is None else str(each) for each in (section.measure, section.species)
    )
    options = dict(section.measured or {})
    if "unit" in options:
        options["unit"] = io.unit_of(options["unit"])
    return io.Measure(name, species, cast(io.Options, options), section.states("length_weight"))


def _title(measure: io.Measure) -> str:
    return (measure.name or "all rows") + f" of {measure.species}" * bool(measure.species)


def _refuse_rivals(measures: list[io.Measure]) -> None:
    titles = [_title(each).casefold() for each in measures]
    for measure, title in zip(measures, titles, strict=True):
        if titles.count(title) > 1:
            raise WorkbenchError(
                f"There are two ways to take {_title(measure)}, among the [[conversion]] tables and "
                "standard_measure. Keep one, or give each its `measure` or `species`."
            )
    if len({each.name is None for each in measures}) > 1:
        raise WorkbenchError(
            'Some measures are named, and one [[conversion]] has none. Give it measure = "...".'
        )


def _conversion(settings: Settings, section: Conversion) -> lengths.Conversion:
    given = [name for name in _RULES if section.states(name)]
    if len(given) != 1:
        raise WorkbenchError(
            f"Give the [[conversion]] of {_title(_measure(section))} one of the keys {listing(_RULES)}; "
            f"found {listing(given) or 'none'}. A measure that needs none is named with "
            "standard_measure under [catch]."
        )
    if (file := section.file if given == ["file"] else None) is None:
        return lengths.formula(given[0], getattr(section, given[0]))
    source, options = (
        _table(settings, file, section.dotted("file")),
        section.arguments(*OPENING_KEYS),
    )
    columns = options.pop("columns", {})
    if set(columns) != set(_TABLE_COLUMNS) or not all(isinstance(c, str) for c in columns.values()):
        raise WorkbenchError(
            "A [[conversion]] with a file needs the headings of the class measured, of the standard "
            'class and of the fish in both: columns = { source = "LD1", length = "FL", share = "n" }.'
        )
    name = source.name if isinstance(source, Path) else "the conversion table"
    return lengths.Conversion(io.read_conversion(source, **columns, **options), name)


def _subsampling(settings: Settings) -> io.Subsampling | None:
    section, weight = settings.subsamples, settings.raising.sample_weight
    if not section.states():
        return io.Subsampling([], None, None, weight, None, None, None, {}) if weight else None
    source, options = None, {}
    if section.file is not None:
        source = _table(settings, section.file, section.dotted("file"))
        options = reader_options(section.arguments(*OPENING_KEYS))
        options |= settings.catch.arguments("day_first")
    columns, select = options.pop("columns", None), options.pop("select", None)
    named = _names(section.label), section.catch, section.catch_unit, weight
    return io.Subsampling(*named, source, columns, select, cast(io.Options, options))
