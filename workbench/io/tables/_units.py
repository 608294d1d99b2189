"""Units that a table states in a column or in its title."""

import re

import numpy as np

from workbench._core.errors import WorkbenchError, listing, warn
from workbench.io.tables._names import (
    COUNT_UNITS,
    LENGTH_UNITS,
    SINGLE_UNITS,
    WEIGHT_UNITS,
    is_missing,
    plain,
    unit_of,
)
from workbench.io.tables._table import Table

_OF_FISH = COUNT_UNITS | dict.fromkeys(SINGLE_UNITS, 1.0)
_OF_WHAT = "(of|de|length|size|longueur|taille|talla|catch|landings|measure|measurement)*"
_HEADING = re.compile(f"{_OF_WHAT}(uom|units?|unites?|unidad|enhet|einheit){_OF_WHAT}")
_MANY = re.compile(
    r"\b(thousands?|millions?|milliers|miles|millones)\b|['’x×] ?1?000\b|10\^[36]", re.I
)


def find_unit_column(table: Table) -> None:
    """Cells such as mm and kg show what a column is, but only its heading shows whose they are."""
    if "unit" in table or "unit" in table.columns:
        return
    layout = table.layout
    units = {"mm", "cm"} if "length" in layout.needed else set()
    units |= set(WEIGHT_UNITS) if layout.value == "weight" else set()
    units |= {each for each in COUNT_UNITS if each.isalpha()} if layout.value == "n" else set()
    for key in table.unknown():
        if unit_of(table.data[key].iloc[0]) not in units:
            continue
        held, heading = (
            [each for each in table.held(key) if not is_missing(each)],
            table.headings[key],
        )
        if _HEADING.fullmatch(plain(heading)):
            table.rename(key, "unit")
            return
        stated = table.options.get("unit") or table.unit("length") or table.unit(layout.value)
        if set(map(unit_of, held)) <= units and (len(held) > 1 or not stated) and held != ["cm"]:
            warn(
                f"{table.name}, column {heading!r} holds units ({listing(held)}), which were not "
                f"applied. If they should be, set columns={{'unit': {heading!r}}}; if not, "
                "columns={'unit': None}."
            )


def has_length_units(table: Table) -> bool:
    return "unit" in table and set(map(unit_of, table.held("unit"))) <= set(LENGTH_UNITS)


def make_one_unit(table: Table) -> None:
    """Where rows are in different units of one kind, such as tonnes and kg, convert each."""
    if "unit" not in table or len(held := table.held("unit")) < 2:
        return
    units, value = set(map(unit_of, held)), table.layout.value
    if "length" in table.layout.needed and units <= set(LENGTH_UNITS):
        _convert_lengths(table, held)
    elif value == "weight" and units <= set(WEIGHT_UNITS):
        _convert(table, value, WEIGHT_UNITS, "kg")
    elif value in ("n", "weight") and value in table and units <= set(_OF_FISH):
        _convert(table, value, _OF_FISH, "fish")


def _convert_lengths(table: Table, held: list[str]) -> None:
    if "width" in table or "length_high" in table:
        return
    if "width" not in table.options and not table.layout.as_rows:
        raise WorkbenchError(
            f"{table.name} has lengths in {listing(held)}, whose classes may differ. To convert them "
            "all, give the coarsest class in cm, as in width=1."
        )
    _convert(table, "length", LENGTH_UNITS, "cm")


def _convert(table: Table, key: str, factors: dict[str, float], unit: str) -> None:
    table.require(key)
    of_lengths = key != "length" and table.options.get("unit") in LENGTH_UNITS
    if table.options.get("unit") and not of_lengths:
        warn(f"`unit` was not used: {table.headings['unit']!r} gives that of each row.")
    table.notes.append(f"Rows in {listing(table.held('unit'))} were converted to {unit}.")
    blank = table.blank(key)
    values = table.numbers(key) * table.parse("unit", lambda cell: factors[unit_of(cell)], "", "")
    table.data = table.data.assign(**{key: np.round(values, 9), "unit": unit})
    if (coded := np.isnan(values) & ~blank).any() and key != "length":
        table.data["coded"] = coded | table.data.get("coded", False)
    if not of_lengths:
        table.options["unit"] = unit


def doubt_centimetres(table: Table) -> None:
    """For lengths whose unit is not stated where it would be applied."""
    if re.search(r"\bmm\b|millim", table.title, re.I):
        why = "its title speaks of mm"
    elif plain(table.headings.get("length")).startswith("lngtclas"):
        why = "DATRAS's products give that column in mm"
    else:
        return
    warn(f"The lengths of {table.name} were taken as cm, but {why}. Set unit='mm' or unit='cm'.")


def doubt_single_fish(table: Table) -> None:
    """For counts whose unit is not stated where it would be applied."""
    if found := _MANY.search(table.title):
        many = "millions" if re.search("mill[io]+n|6", found[0], re.I) else "thousands"
        warn(
            f"The counts of {table.name} were taken as they stand, but its title says {found[0]!r}. "
            f"Set unit={many!r} or unit='fish'."
        )
