"""The long tables that FLR's `as.data.frame` makes of a stock, its indices or one quantity.

They follow FLCore 2.6: the columns are slot, age, year, unit, season, area, iter and data, with
`units` on request, `cname` for each of several indices, and `qname` in place of slot for FLQuants.
FLR's `unit` is a part of the stock, such as a sex.
"""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd
import xarray as xr

from workbench._core.accounts import tell
from workbench._core.errors import OLDEST_AGE, WorkbenchError, collected_warnings, listing, warn
from workbench.io.formats._stock import (
    Filed,
    Fleet,
    StockFormat,
    fleet_lines,
    quantity_lines,
    scale_of,
    weighed,
)
from workbench.io.tables._dates import parse_whole, parse_year
from workbench.io.tables._dialects import Dialect
from workbench.io.tables._layouts import BY_AGE, Layout
from workbench.io.tables._names import (
    UNITS,
    is_missing,
    text_of,
    unit_of,
)
from workbench.io.tables._options import Options
from workbench.io.tables._selection import Selection
from workbench.io.tables._sheet import Sheet
from workbench.io.tables._sums import refuse_unlike
from workbench.io.tables._table import Table
from workbench.io.tables._text import read_bytes, visible_files
from workbench.io.tables._tidying import drop_clutter

_SLOT = ("slot", "qname")
_RATES = {"m": "m", "maturity": "mat"}
_RATES |= {"f_before_spawning": "harvest.spwn", "m_before_spawning": "m.spwn"}
_NAMES_SLOT = re.compile(rb"slot|qname", re.I)
_TEXTS = (".csv", ".tsv", ".txt", ".gz")
_SUFFIXES = (*_TEXTS, ".xlsx", ".xls", ".ods", ".zip")

# ---- One quantity, for any reader of tables


def _knows(sheet: Sheet, layout: Layout) -> bool:
    return sheet.has("data") and sheet.has("year") and sheet.has(*_SLOT, "iter")


def _adapt(table: Table) -> None:
    is_part = table.headings.get("unit", "").casefold() == "unit"
    if is_part and not all(unit_of(each) in UNITS for each in table.held("unit")):
        table.rename("unit", "#unit")
        if "unit" in table.select:
            table.select["#unit"] = table.select.pop("unit")
    if "unit" not in table and (key := table.find("units")):
        table.rename(key, "unit")
    if table.layout.value not in table and (key := table.find("data")):
        table.rename(key, table.layout.value)


def _finish(table: Table) -> None:
    """Keep the slot that the reader is after."""
    slot, value = table.find(*_SLOT), table.layout.value
    wanted = {"n": ("catch.n", "landings.n"), "weight": ("catch", "landings")}.get(value, ())
    chosen = bool(set(_SLOT) & set(table.select))
    if (
        slot
        and chosen
        and table.held(slot) in (["discards.n", "landings.n"], ["discards", "landings"])
    ):
        table.notes.append("Landings and discards were added up, as selected.")
        table.used.add(slot)
        slot = None
    elif slot and not chosen and len(table.held(slot)) > 1:
        _keep_first_filled(table, slot, wanted)
    refuse_unlike(table, [], tuple(filter(None, (slot, table.find("iter"), table.find("cname")))))


def _keep_first_filled(table: Table, slot: str, wanted: tuple[str, ...]) -> None:
    names, values = table.parse(slot, text_of, "", ""), table.numbers(table.layout.value)
    for name in wanted:
        if np.isfinite(values[names == name]).any():
            if name == "landings.n" and np.nansum(values[names == "discards.n"]) > 0:
                _warn_of_discards(table)
            table.keep(names == name, f"of other slots than {name}")
            table.used.add(slot)
            return


def _warn_of_discards(table: Table) -> None:
    warn(
        f"{table.name} has no catch.n, so the catch is the landings alone. To count the discards, "
        "run catch(stock) <- computeCatch(stock, 'all') in R."
    )


DIALECT = Dialect("FLR", _knows, adapt=_adapt, finish=_finish)

# ---- A whole stock


class _Slot(NamedTuple):
    values: xr.DataArray  # by year and age, or by year alone
    unit: str | None


def _opened(path: Path, options: Mapping[str, Any]) -> Table:
    rest = cast(Options, {key: each for key, each in options.items() if key != "select"})
    table = Table(path, BY_AGE, None, options.get("select"), rest, {})
    if table.dialect is not DIALECT or not table.find(*_SLOT):
        raise WorkbenchError(
            f"{table.name} is not a long table of FLR's: it needs the columns slot, age, year and "
            'data. In R: write.csv(as.data.frame(stock, units = TRUE), "stock.csv").'
        )
    drop_clutter(table)
    _adapt(table)
    Selection(table).finish()
    return table


def _slots(table: Table) -> dict[tuple[str, str], _Slot]:
    """Those that hold any value, by the name of their stock or index and their own."""
    for key in filter(None, ("#unit", *map(table.find, ("season", "area", "iter")))):
        if key in table and len(held := table.held(key)) > 1:
            heading = table.headings[key]
            raise WorkbenchError(
                f"{table.name} has several values of {heading!r}: {listing(held)}. An assessment takes "
                f'one: keep it with select = {{ {heading} = "{held[0]}" }} under [catch], or merge '
                "them in R with simplify()."
            )
    table.require("age")
    cname, none = table.find("cname"), np.full(len(table.data), "")
    rows = pd.DataFrame(
        {
            "cname": table.parse(cname, text_of, "", "") if cname else none,
            "slot": np.char.lower(table.parse(str(table.find(*_SLOT)), text_of, "", "")),
            "year": table.parse("year", parse_year, "is not a year", "Correct it."),
            "age": table.parse("age", _age, "is not an age", "Write a whole number, or all."),
            "value": table.numbers("value"),
            "unit": table.parse("unit", text_of, "", "") if "unit" in table else none,
        }
    )
    if (again := rows.duplicated(["cname", "slot", "year", "age"]).to_numpy()).any():
        raise WorkbenchError(
            f"{table.name}, {table.rows(again)}: the same slot, year and age came before. Remove the "
            "repeat."
        )
    slots = {}
    for (owner, slot), part in rows.groupby(["cname", "slot"], sort=False):
        if part["value"].isna().all():
            continue
        if part["unit"].nunique() > 1:
            units = listing(part["unit"].unique())
            raise WorkbenchError(f"{table.name} gives {slot} in {units}. Give it in one unit.")
        dims = ["year"] if (part["age"] < 0).all() else ["year", "age"]
        values = part.set_index(dims)["value"].sort_index().to_xarray().rename(None)
        unit = part["unit"].iloc[0]
        slots[owner, slot] = _Slot(values.where(values >= 0), None if is_missing(unit) else unit)
    return slots


def _age(cell: object) -> int:
    """-1 for a total over all ages."""
    text = text_of(cell).casefold()
    return -1 if text in ("all", "-1") or is_missing(cell) else parse_whole(text, 0, OLDEST_AGE)


def _kinds(path: Path) -> set[str]:
    """Whether a file holds a "stock", "indices", or nothing of FLR's."""
    if path.suffix.casefold() not in _SUFFIXES or not path.is_file():
        return set()
    try:
        if path.suffix.casefold() in _TEXTS and not _NAMES_SLOT.search(
            read_bytes(path)[:20_000].replace(b"\0", b"")
        ):
            return set()
        with collected_warnings():
            table = _opened(path, {})
    except WorkbenchError:
        return set()
    held = {each.casefold() for each in table.held(str(table.find(*_SLOT)))}
    if "index" in held:
        return {"indices"}
    return {"stock"} if held & {"catch.n", "landings.n"} else set()


def _in_folder(folder: Path, kind: str) -> list[Path]:
    return [each for each in visible_files(folder) if kind in _kinds(each)]


def _find(path: Path) -> Path | None:
    return (
        path if (_in_folder(path, "stock") if path.is_dir() else "stock" in _kinds(path)) else None
    )


def _files(path: Path) -> list[Path]:
    """The table of the stock, then those of its indices."""
    if not path.is_dir():
        return [path]
    stocks = _in_folder(path, "stock")
    if len(stocks) != 1:
        found = listing(each.name for each in stocks) or "none"
        raise WorkbenchError(
            f"{path} must hold one table of an FLR stock; found {found}. Give one."
        )
    return [*stocks, *_in_folder(path, "indices")]


def _read(path: Path, options: Mapping[str, Any]) -> Filed:
    file, *of_indices = _files(path)
    table = _opened(file, options)
    if cname := table.find("cname"):
        refuse_unlike(table, [], (cname,))
    slots = {slot: each for (_, slot), each in _slots(table).items()}
    part = next((each for each in ("catch", "landings") if f"{each}.n" in slots), None)
    if part is None or "age" not in slots[f"{part}.n"].values.dims:
        raise WorkbenchError(
            f"{table.name} has no values by age in catch.n or landings.n. Add them."
        )
    if part == "landings" and "discards.n" in slots and slots["discards.n"].values.sum() > 0:
        _warn_of_discards(table)
    catch, scale = slots[f"{part}.n"].values, scale_of(table.name, slots[f"{part}.n"].unit)
    sources = {"catch": f"{part}.n", "landings": part, **_RATES, "stock_weight": "stock.wt"}
    sources["catch_weight"] = f"{part}.wt" if f"{part}.wt" in slots else "landings.wt"
    sources = {name: slot for name, slot in sources.items() if slot in slots}
    arrays = {name: slots[slot].values for name, slot in sources.items()}
    stated = {
        name: slot + f" ({slots[slot].unit})" * bool(slots[slot].unit)
        for name, slot in sources.items()
    }
    lines = quantity_lines(stated, arrays)

    biology = {name: arrays[name] for name in _RATES if name in arrays}
    for name in {"catch_weight", "stock_weight"} & set(arrays):
        biology[name] = weighed(table.name, *slots[sources[name]])
    used = set(sources.values())
    if part == "catch" and "landings.n" in slots:
        landed = slots["landings.n"].values * (
            scale_of(table.name, slots["landings.n"].unit) or scale or 1
        )
        share = landed / (catch.where(catch > 0) * (scale or 1))
        if (share < 1 - 1e-6).any():
            biology["landed_share"] = share.clip(max=1)
            used.add("landings.n")
            lines.append("The share landed is landings.n over catch.n.")
    landings = None
    if "landings" in arrays and "age" not in arrays["landings"].dims:
        landings = weighed(table.name, *slots[part])
    idle = [slot for slot in slots if slot not in used]
    left = [*table.left_out] + [f"the slots {listing(idle, 20)}"] * bool(idle)
    tell(
        f"{table.name}: a stock, read as FLR",
        lines + [f"Left out: {'; '.join(left)}."] * bool(left),
    )

    def fleets() -> list[Fleet]:
        return [fleet for each in of_indices for fleet in _indices(each) or []]

    return Filed(catch, scale or 1000, biology, landings, fleets, states_scale=scale is not None)


def _indices(path: Path) -> list[Fleet] | None:
    if "indices" not in _kinds(path):
        return None
    table = _opened(path, {})
    slots, fleets = _slots(table), []
    for owner in dict.fromkeys(owner for owner, _ in slots):
        if (owner, "index") in slots:
            index = slots[owner, "index"].values
        elif (owner, "catch.n") in slots and (owner, "effort") in slots:
            effort = slots[owner, "effort"].values
            index = slots[owner, "catch.n"].values / effort.where(effort > 0)
        else:
            continue
        kind = "numbers" if "age" in index.dims else "biomass"
        fleets.append(Fleet(owner or path.stem, index, kind, has_season=False))
    tell(f"{table.name}: indices, read as FLR", fleet_lines(fleets))
    return fleets


STOCK_FORMAT = StockFormat(
    "flr",
    "an FLR table",
    "The long table of an FLR stock, or a folder with that and those of its indices",
    _find,
    _read,
    _files,
    options=("select", "sheet", "encoding", "decimal"),
    indices=_indices,
)
