"""Port samples as they are taken: in several measures, and by well or by category."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from workbench._core.errors import WorkbenchError, collected_warnings, show, warn
from workbench._core.labels import Array
from workbench._core.records import Records
from workbench.io.tables._layouts import Layout
from workbench.io.tables._measures import Measure, apply_options, refuse_ages, sort_by_measure
from workbench.io.tables._names import CATCH_WORDS
from workbench.io.tables._numbers import is_number
from workbench.io.tables._options import Options
from workbench.io.tables._pipeline import (
    drop_unmeasured,
    positions_of,
    read_strata,
    records_of,
    tidy,
)
from workbench.io.tables._selection import Selection
from workbench.io.tables._sheet import Source
from workbench.io.tables._sizes import read_sizes
from workbench.io.tables._subsamples import SubsampleReader, Subsampling, note_labels
from workbench.io.tables._sums import refuse_unlike
from workbench.io.tables._table import Table
from workbench.io.tables._units import make_one_unit
from workbench.io.tables._values import read_values

_FEW = 6  # so few sizes may well be spaced wider than their classes


def read_samples(
    source: Source,
    layout: Layout,
    columns: Mapping[str, str | None] | None,
    select: Mapping[str, object] | None,
    by: Sequence[str] | None,
    options: Options,
    measures: Sequence[Measure],
    subsampling: Subsampling | None,
) -> list[Records | None]:
    """As `read_records`, with the records of each of `measures`; None for one that no row has.

    They differ only in their classes. With no `measures` there is one, of the whole table. With
    `subsampling` they are also by `subsample`, along which stand its catch and its weight.
    """
    layout = layout._replace(by_measure=bool(measures))
    reader = SubsampleReader(subsampling, columns or {}) if subsampling else None
    carried = reader.columns if reader else {}
    aliases = dict.fromkeys(CATCH_WORDS, "n") | {name: name for name in carried}
    table = Table(source, layout, {**(columns or {}), **carried}, select, options, aliases)
    selection, wide = tidy(table)
    if reader:
        note_labels(table, by_day="sample" not in table)
    dims = read_strata(table, selection, by)
    read_values(table, "n", wide, layout.single_fish)
    refuse_ages(table)
    drop_unmeasured(table)
    if "merge_ages_from" in table.options:
        warn(f"merge_ages_from was not used: {table.name} is not read by age.")
    of_sizes: dict[str, object] = {
        key: selection.left.pop(key) for key in ("width", "length") if key in selection.left
    }
    selection.finish()

    # The labels are found over the whole table, so that all its parts have the same.
    placed = {key: positions_of(table, key) for key in dims if key != "length"}
    subsample, described = reader.read(table) if reader else (None, {})
    which = sort_by_measure(table, measures) if measures else np.zeros(len(table.data), int)
    table.data["position"] = np.arange(len(table.data))
    found: list[Records | None] = []
    for i in range(len(measures) or 1):
        if not (which == i).any():
            found.append(None)
            continue
        part = table.part(which == i)
        sizes = Selection(part)
        sizes.left = dict(of_sizes)
        edges = _classes(part, sizes, measures[i]) if measures else read_sizes(part, sizes, "n")
        rows = part.data["position"].to_numpy()
        own = {key: (positions[rows], labels) for key, (positions, labels) in placed.items()}
        records = records_of(part, dims, own, edges, by is not None)
        if measures and measures[i].standard and "weight" in records.dims:
            raise WorkbenchError(
                f"In {table.name}, the measure {measures[i].name!r} is a weight. Take it out of "
                "standard_measure, and give it a [[conversion]]."
            )
        if subsample is not None:
            positions = {"subsample": subsample[rows], **records.positions}
            coords = records.coords.assign_coords(described)
            records = replace(records, positions=positions, coords=coords)
        found.append(records)
    return found


def _classes(part: Table, sizes: Selection, measure: Measure) -> Array:
    """As `read_sizes`, with cures that work for this measure."""

    def placed(message: str) -> str:
        elsewhere = not measure.standard and re.search("width|unit|class_limit", message)
        where = " For rows that are converted, that goes in `measured` of their [[conversion]]."
        return message + where * bool(elsewhere)

    apply_options(part, measure)
    named = " of ".join(filter(None, (measure.name, measure.species)))
    part.layout = part.layout._replace(long_name=f"fish as measured{f', in {named}' * bool(named)}")
    with collected_warnings() as messages:
        try:
            make_one_unit(part)
            refuse_unlike(part, [], ("unit",))
            guessed = not ("width" in part.options or "width" in part or "length_high" in part)
            guessed = guessed and bool(part.test("length", is_number).all())
            edges = read_sizes(part, sizes, "n")
        except WorkbenchError as error:
            raise WorkbenchError(placed(str(error))) from None
        if guessed and part.data["length"].nunique() < _FEW and edges[1] - edges[0] > 1:
            warn(
                f"{part.name} has few sizes{f' in {named}' * bool(named)}, and their spacing, "
                f"{show(edges[1] - edges[0])}, was taken as their class. Confirm or correct that "
                "with `width`."
            )
    for message in messages:
        warn(placed(message))
    return edges
