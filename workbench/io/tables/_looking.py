"""A table's sheets, headings and first rows, which can be had even where its reader refuses it."""

import io
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

from workbench._core.errors import WorkbenchError, collected_warnings
from workbench.io.tables._frames import LOGBOOK_NAMES
from workbench.io.tables._layouts import Layout
from workbench.io.tables._names import CATCH_WORDS, is_total, text_of
from workbench.io.tables._options import Options
from workbench.io.tables._pipeline import tidy
from workbench.io.tables._sizes import note_unit, size_unit
from workbench.io.tables._table import Table
from workbench.io.tables._text import read_bytes, to_utf8
from workbench.io.tables._tidying import drop_clutter
from workbench.io.tables._values import value_unit
from workbench.io.tables._wide import class_headings, time_headings
from workbench.io.tables._workbooks import is_workbook

_ROWS = 5
_MOST_LABELS, _MOST_NAMES = 40, 400  # in a column that is not known, and in one that is
_AMOUNTS = ("length", "length_high", "n", "weight", "catch", "effort", "value", "lat", "lon")


@dataclass
class Look:
    sheets: list[str] = field(default_factory=list)
    sheet: str | None = None  # the one that was opened
    headings: list[str] = field(default_factory=list)
    rows: dict[int, list[str]] = field(default_factory=dict)  # by their number in the file
    columns: dict[str, str] = field(default_factory=dict)  # our names to the file's
    elsewhere: dict[str, str] = field(default_factory=dict)  # the source of what has no column
    labels: dict[str, list[str]] = field(default_factory=dict)  # what rows can be selected by
    length_unit: str | None = None
    assumes_cm: bool = False
    count_factor: float = 1  # the fish in one unit of its counts
    single_fish: bool = False  # whether each row or cell is one fish


def look_at(path: Path, layout: Layout, options: Mapping[str, Any]) -> Look:
    """As much as can be made out with a reader's `options`. It neither refuses nor warns."""
    look = Look()
    with collected_warnings(), suppress(WorkbenchError):
        look.sheets = _sheets(path)
        table = _opened(path, layout, options)
        if table is None:
            look.rows = {} if look.sheets else _first_lines(path)
            return look
        named = [each for each in look.sheets if table.name == f"{path.name}, sheet {each}"]
        look.sheet = next(iter(named), None)
        look.headings = list(table.in_file)
        for number, *cells in table.data.head(_ROWS).itertuples():
            look.rows[int(number)] = [text_of(cell) for cell in cells]
        _note_columns(look, table)
        drop_clutter(clean := table.part(table.data.index.notna()))
        look.labels = _labels(clean)
        if not layout.as_rows:
            _note_shape(look, table)
    return look


def _sheets(path: Path) -> list[str]:
    from python_calamine import CalamineError, CalamineWorkbook

    raw = read_bytes(path)
    try:
        return (
            CalamineWorkbook.from_filelike(io.BytesIO(raw)).sheet_names if is_workbook(raw) else []
        )
    except CalamineError:
        return []


def _opened(path: Path, layout: Layout, options: Mapping[str, Any]) -> Table | None:
    """Without the columns and rows that were chosen, if those are what stops it from opening."""
    aliases = dict.fromkeys(CATCH_WORDS, layout.value)
    if layout.as_rows:
        aliases = LOGBOOK_NAMES | {"value": "value"}
    others = {key: each for key, each in options.items() if key not in ("columns", "select", "by")}
    for columns, select in [(options.get("columns"), options.get("select")), (None, None)]:
        with suppress(WorkbenchError):
            return Table(path, layout, columns, select, cast(Options, others), aliases)
    return None


def _first_lines(path: Path) -> dict[int, list[str]]:
    lines = to_utf8(read_bytes(path), path.name)[:20_000].decode(errors="replace").splitlines()
    return {number: [line] for number, line in enumerate(lines[:_ROWS], 1)}


def _note_columns(look: Look, table: Table) -> None:
    for key, heading in table.headings.items():
        if not key.startswith("#") and heading in table.in_file:
            look.columns = {ours: each for ours, each in look.columns.items() if each != heading}
            look.columns[key] = heading


def _labels(table: Table) -> dict[str, list[str]]:
    wide = {*class_headings(table, "length"), *class_headings(table, "age")}
    with suppress(WorkbenchError):  # several columns could be the year
        wide |= set((time_headings(table) or ("", {}))[1])
    found = {}
    for key in table.data.columns:
        most = _MOST_LABELS if key.startswith("#") else _MOST_NAMES
        if key in wide or key in _AMOUNTS or is_total(table.headings[key]):
            continue
        if 1 < table.data[key].nunique() <= most:
            held = [each for each in table.held(key) if each and not is_total(each)]
            found[table.headings[key]] = sorted(
                held, key=lambda each: each.zfill(12 * each.isdigit())
            )
    return found


def _note_shape(look: Look, table: Table) -> None:
    """What only shows once a wide table is long, and an agency's codes are applied."""
    try:
        tidy(table)
    finally:
        _note_columns(look, table)
        look.elsewhere = {key: each for key, each in table.taken.items() if key not in look.columns}
    if "length" in table.layout.needed:
        look.single_fish = "n" not in table
        look.length_unit = size_unit(table)
        note_unit(table, look.length_unit)
        look.assumes_cm = "assumed" in table.taken["unit"]
    if table.layout.value == "n":
        look.count_factor = value_unit(table, "n")[1]
