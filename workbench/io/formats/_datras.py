"""The exchange files of ICES's trawl survey database, DATRAS.

A download holds up to three tables, each under its own header: hauls (HH), lengths (HL) and aged
fish (CA). The headings are those of 2010, the later ones (LngtClass, AgeRings, CANoAtLngt), and
those of 2025 (RecordHeader, LengthClass, NumberAtLength). The codes are read as the R package DATRAS
of DTU Aqua reads them, at its commit 009d7c1.
"""

import re

import numpy as np
import pandas as pd

from workbench._core.errors import WorkbenchError, counted, listing, warn
from workbench._core.labels import Array
from workbench.io.tables._delimited import read_delimited
from workbench.io.tables._dialects import Dialect
from workbench.io.tables._layouts import Layout
from workbench.io.tables._names import is_missing, plain, text_of
from workbench.io.tables._numbers import is_number, loose_number
from workbench.io.tables._sheet import Request, Sheet, distinct
from workbench.io.tables._table import Table

_RECORD = ("RecordType", "RecordHeader")
_CODE = ("LngtCode", "LengthCode")
_FACTOR = ("SubFactor", "SubsamplingFactor")
_HAUL = [
    ("Survey",),
    ("Year",),
    ("Quarter",),
    ("Country",),
    ("Ship", "Platform"),
    ("Gear",),
    ("StNo", "StationName"),
    ("HaulNo", "HaulNumber"),
]
_NAMES = dict.fromkeys(["lngtclas", "lngtclass", "lengthclass"], "length")
_NAMES |= dict.fromkeys(["agerings", "individualage"], "age")
_NAMES |= dict.fromkeys(["noatalk", "canoatlngt", "noatlngt", "hlnoatlngt", "numberatlength"], "n")
_NAMES |= dict.fromkeys(["speciessex", "individualsex"], "sex")
_NAMES |= dict.fromkeys(["species", "speciesname", "scientificname", "lengthtype"], "_")
# By length code: the cm in one unit of the label, and the width of the class in cm.
_LENGTHS = {".": (0.1, 0.1), "0": (0.1, 0.5), "1": (1, 1), "2": (1, 2), "5": (1, 5)}
_LENGTHS |= {"mm": _LENGTHS["."], "halfcm": _LENGTHS["0"], "cm": _LENGTHS["1"]}
_TABLES = {"HH": "hauls", "HL": "lengths", "CA": "aged fish"}
_HEADER = re.compile(rb"^[ \t\"',;]*Record[ _]?(Type|Header)\b.*\n", re.M | re.I)
_KIND = re.compile(rb"^[ \t\"',;]*(HH|HL|CA)\b", re.M | re.I)


def _knows(sheet: Sheet, layout: Layout) -> bool:
    return sheet.has(*_CODE) and sheet.has("LngtClas", "LngtClass", "LengthClass")


def _opens(raw: bytes, name: str, request: Request) -> Sheet | None:
    """The table that the reader needs, with the hauls beside it."""
    head = raw[:20_000]
    if not (_HEADER.search(head) and _KIND.search(head)):
        return None
    starts = [match.start() for match in _HEADER.finditer(raw)]
    blocks: dict[str, list[tuple[int, int]]] = {}
    for start, end in zip(starts, [*starts[1:], len(raw)], strict=True):
        if kind := _KIND.search(raw, start, end):
            blocks.setdefault(kind[1].decode().upper(), []).append((start, end))

    def table(kind: str) -> Sheet:
        sheets = [
            read_delimited(_unpadded(raw[start:end]), name, request, raw.count(b"\n", 0, start))
            for start, end in blocks[kind]
        ]
        if any(each.headings != sheets[0].headings for each in sheets):
            raise WorkbenchError(
                f"{name} has several {kind} tables with different headings. Read each download alone."
            )
        if len(sheets) == 1:
            return sheets[0]
        return sheets[0]._replace(cells=pd.concat([each.cells.astype(object) for each in sheets]))

    wanted = _wanted(name, request, list(blocks))
    others = [
        f"the table {kind} of {_TABLES[kind]}" for kind in blocks if kind not in (wanted, "HH")
    ]
    hauls = table("HH") if "HH" in blocks and wanted != "HH" else None
    sheet = table(wanted)._replace(beside=hauls, left_out=tuple(others))
    return sheet if _knows(sheet, request.layout) or sheet.has("HaulDur", "HaulDuration") else None


def _unpadded(block: bytes) -> bytes:
    """A spreadsheet pads each row to the widest of the three tables."""
    header = block.partition(b"\n")[0]
    return re.sub(rb"[,;\t]+$", b"", block, flags=re.M) if header[-1:] in b",;\t" else block


def _wanted(name: str, request: Request, held: list[str]) -> str:
    layout = request.layout
    told = [value for key, value in request.select.items() if plain(key) in map(plain, _RECORD)]
    if told:
        choices = [str(told[0]).upper()]
    elif "length" not in layout.needed:
        choices = ["CA"] if "age" in layout.needed else ["HH"]
    else:
        choices = ["CA"] if "age" in layout.needed or layout.as_rows else ["HL", "CA"]
    for kind in choices:
        if kind in held:
            return kind
    raise WorkbenchError(
        f"{name} has no table {choices[0]}, but only {listing(held)}. Download it with the others, "
        "or choose one of those with select={'RecordType': ...}."
    )


def _adapt(table: Table) -> None:
    if key := table.find(*_RECORD):
        usual = (
            text_of(table.data[key].mode().iloc[0]).casefold() if table.data[key].count() else ""
        )
        foreign = table.test(key, lambda cell: text_of(cell).casefold() != usual)
        if foreign.any():
            cure = "Give the file as it was downloaded, or keep one table with its own header."
            table.fail(key, foreign, "is not the record type of the other rows", cure)
    if "species" not in table and (
        key := table.find("Valid_Aphia", "ValidAphiaID", "AphiaID", "Species")
    ):
        table.rename(key, "species")
    if "species" in table:
        codes, values = distinct(table.data["species"])
        table.data["species"] = pd.Categorical([_code_of(each) for each in values])[codes]
    if table.find(*_HAUL[-1]) and "sample" not in table:
        _add_hauls(table)
    system = table.find("SpecCodeType", "SpeciesCodeType")
    by_code = plain(table.headings.get("species")) in ("speccode", "speciescode")
    if system and by_code and len(table.held(system)) > 1:
        warn(
            f"{table.name} has species codes of two systems, so one species may have two. Select "
            "both, or use columns={'species': 'Valid_Aphia'} if the file has that column."
        )


def _add_hauls(table: Table) -> None:
    """Name each row's haul as its `sample`, and bring over what HH says of that haul."""
    hauls = table.beside
    parts = [each for each in _HAUL if table.find(*each) and (hauls is None or hauls.has(*each))]
    names = _joined([table.data[table.find(*each)] for each in parts])
    table.data["sample"], table.taken["sample"] = names, "the haul"
    if hauls is None:
        return

    def column(*headings: str) -> pd.Series:
        at = [plain(each) in map(plain, headings) for each in hauls.headings].index(True)
        return hauls.cells[at].reset_index(drop=True)

    known = pd.Series(range(len(hauls.cells)), list(_joined([column(*each) for each in parts])))
    if known.index.has_duplicates and "repeats" not in table.options:
        warn(
            f"{table.name} lists {counted(int(known.index.duplicated().sum()), 'haul')} twice, so the "
            "same download may have been joined twice, and its fish counted twice. Remove the copy."
        )
    rows = known[~known.index.duplicated()].reindex(names.categories, fill_value=-1).to_numpy()
    for headings in (("DataType",), ("HaulDur", "HaulDuration"), ("HaulVal", "HaulValidity")):
        if hauls.has(*headings) and not table.find(*headings):
            cells = np.array([*map(text_of, column(*headings).tolist()), ""])
            table.data[f"#{headings[0]}"] = pd.Categorical(cells[rows])[names.codes]
            table.headings[f"#{headings[0]}"] = next(filter(hauls.has, headings))


def _joined(columns: list[pd.Series]) -> pd.Categorical:
    codes = np.column_stack([distinct(each)[0] for each in columns])
    texts = [[_code_of(value) for value in distinct(each)[1]] for each in columns]
    which, combinations = pd.factorize(pd.MultiIndex.from_arrays(codes.T))
    names = [" ".join(texts[at][code] for at, code in enumerate(each)) for each in combinations]
    return pd.Categorical(names)[which]


def _finish(table: Table) -> None:
    _blank_minus_nine(table)
    if "length" not in table:
        return
    if not table.layout.as_rows:
        table.keep(
            ~table.test("length", is_missing), "with no length, of fish that were only counted"
        )
        if "age" in table.layout.needed and (plus := table.find("PlusGr", "AgePlusGroup")):
            grouped = table.test(plus, lambda cell: cell == "+") & ~table.test("age", is_missing)
            ages = table.parse("age", text_of, "", "").astype(object)
            table.data["age"] = np.where(grouped, ages + "+", ages)
            table.used.add(plus)
    _to_cm(table)
    if table.find(*_FACTOR):
        table.require("n")
    if "n" in table:
        _count(table)


def _blank_minus_nine(table: Table) -> None:
    keys = table.headings if table.layout.as_rows else ("length", "age", "n", "sex")
    for key in [key for key in keys if key in table.data.columns]:
        if re.search("(lat|long?)(itude)?$", plain(table.headings.get(key))):
            continue  # 9°W is a place
        coded = table.test(key, lambda cell: is_number(cell) and loose_number(cell) == -9)
        if coded.any():
            cells = np.where(coded, None, table.data[key].to_numpy(object))
            table.data[key] = pd.Series(cells, index=table.data.index, dtype=object).array


def _to_cm(table: Table) -> None:
    key, lengths = str(table.find(*_CODE)), table.numbers("length")
    unknown = (np.nan, np.nan)
    codes = table.parse(key, lambda cell: _LENGTHS.get(_code_of(cell).casefold(), unknown), "", "")
    if (bad := np.isnan(codes[:, 0]) & np.isfinite(lengths)).any():
        table.fail(key, bad, "is not a length code", "Write . or 0 for mm, or 1, 2 or 5 for cm.")
    if table.options.pop("unit", None):
        warn(f"`unit` was not used: {table.headings[key]!r} gives that of each length.")
    table.data["length"] = np.round(lengths * codes[:, 0], 6)
    table.used.add(key)
    table.taken["unit"] = f"in mm or cm as {table.headings[key]!r} says"
    if not table.layout.as_rows:
        table.data["width"], table.taken["width"] = codes[:, 1], repr(table.headings[key])


def _code_of(cell: object) -> str:
    """The same, whether a program has saved it as 1 or as 1.0."""
    return re.sub(r"^(\d+)[.,]0*$", r"\1", text_of(cell))


def _count(table: Table) -> None:
    """The fish in the haul: those that were measured, times the sub-sampling factor."""
    numbers, factor = table.numbers("n"), table.find(*_FACTOR)
    if factor is None:
        if (lacking := np.isnan(numbers)).any() and "age" in table:
            warn(f"{table.name}, {table.rows(lacking)}: no count is given, so each is one fish.")
            table.data["n"] = np.where(lacking, 1, numbers)
        return
    if table.layout.as_rows:
        return
    if "repeats" not in table.options and (again := table.data.duplicated().to_numpy()).any():
        warn(
            f"{table.name}, {table.rows(again)}: an exact repeat of what came before, which was added "
            "to it. If it was pasted twice, set repeats='drop'; if not, confirm that with repeats='add'."
        )
    factors = table.numbers(factor)
    if (lacking := ~(factors > 0)).any():
        warn(
            f"{table.name}, {table.rows(lacking)}: {table.headings[factor]!r} is missing, and was "
            "taken as 1. Fill it in if only a part of that catch was measured."
        )
    table.data["n"] = numbers * np.where(lacking, 1, factors) * _hours(table)
    table.taken["n"] = f"{table.headings['n']!r} times {table.headings[factor]!r}"
    table.used.add(factor)
    if valid := table.find("HaulVal", "HaulValidity"):
        invalid = table.test(valid, lambda cell: text_of(cell) == "I")
        if invalid.any():
            table.notes.append(
                f"Hauls marked invalid are included ({counted(int(invalid.sum()), 'row')}); "
                f"select={{{table.headings[valid]!r}: 'V'}} leaves them out."
            )


def _hours(table: Table) -> Array:
    """Hauls of data type C give their numbers per hour, and all others per haul."""
    kind, duration = table.find("DataType"), table.find("HaulDur", "HaulDuration")
    unknown = table.test(kind, is_missing) if kind else np.ones(len(table.data), bool)
    if unknown.any():
        warn(
            f"{table.name}, {table.rows(unknown)}: no table HH has these hauls, so their numbers were "
            "taken as per haul, though some countries give them per hour. Download HH with HL."
        )
    hourly = table.test(kind, lambda cell: text_of(cell) == "C") if kind else ~unknown
    if not hourly.any():
        return np.ones(len(table.data))
    minutes = table.numbers(duration) if duration else np.zeros(len(table.data))
    if (bad := hourly & ~(minutes > 0)).any():
        raise WorkbenchError(
            f"{table.name}, {table.rows(bad)}: the numbers are per hour, and HH does not say how long "
            "the haul lasted. Fill in its HaulDur."
        )
    table.notes.append("Numbers per hour (DataType C) were turned back into numbers per haul.")
    table.used |= {str(kind), str(duration)}
    return np.where(hourly, minutes / 60, 1)


DIALECT = Dialect(
    "DATRAS",
    _knows,
    opens=_opens,
    names=_NAMES,
    adapt=_adapt,
    finish=_finish,
    adds_up=lambda heading: heading not in ("survey", "lengthtype", "lenmeastype"),
)
