"""The length class of each row."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from workbench._core.errors import WorkbenchError, check_choice, counted, listing, show, warn
from workbench._core.labels import Array
from workbench.io.tables._names import (
    COUNT_UNITS,
    LENGTH_UNITS,
    SINGLE_UNITS,
    is_missing,
    plain,
    text_of,
)
from workbench.io.tables._numbers import is_number, parse_number
from workbench.io.tables._sheet import distinct
from workbench.io.tables._table import Table, as_missing
from workbench.io.tables._units import doubt_centimetres

LONGEST, _LONG = 2000, 500  # cm
MOST_CLASSES = 10_000
_MANY = 12  # so many sizes do not all miss every other class by chance
_TICKS = 1000  # per cm: limits are whole numbers of these, so that they compare exactly
_LABEL = re.compile(
    r"([<>≥=\[]*) ?(\d[\d.,]*)(?: ?(?:[-–—;_]|to|à|a) ?<?(\d[\d.,]*))? ?[+\[\])]? ?(cm|mm)?", re.I
)
_LIMITS = {"ll": "lower", "cp": "middle", "ul": "upper", "un": "unknown"}
_LABELLED = {"lower": "lower limits", "middle": "middles", "upper": "upper limits"}
_OF_FISH = (*COUNT_UNITS, *SINGLE_UNITS)
_SPELT = {
    f"{prefix}met{end}": f"{prefix[0]}m"
    for prefix in ("centi", "milli")
    for end in ("re", "er", "res", "ers")
}
_SHIFT = {"lower": 0.0, "unknown": 0.0, "middle": 0.5, "upper": 1.0}


def read_sizes(table: Table, select: Callable[[str], None], value: str) -> Array:
    """Set `length` to the position of each row's class, and return the classes' limits in cm."""
    unit = size_unit(table)
    scale = LENGTH_UNITS.get(unit, 1.0)
    cells = distinct(table.data["length"])[1]
    parts = [part for cell in cells for part in _parts(cell)[1:3]]
    decimal = table.decimal("length", parts)
    label, high, below = table.parse(
        "length",
        lambda cell: _limits(cell, decimal, unit),
        f"is not a length in {unit}",
        "Write a number, or a class such as 30-32.",
    ).T
    check_sizes(table, np.fmax(label, high) * scale, "kg" if unit == "kg" else "cm")
    note_unit(table, unit)
    if "length_high" in table:
        high = table.numbers("length_high")
    lower = np.rint(label * scale * _TICKS).astype(np.int32)
    width = _widths(table, lower, np.rint(high * scale * _TICKS), scale)
    if not np.isfinite(high).any() and "width" not in table:
        _doubt_coarser_years(table, lower, int(width[0]))
    shift = np.maximum(_shift(table, lower, width), below)
    lower = np.maximum(lower - np.rint(shift * width).astype(np.int32), 0)
    table.data = table.data.assign(length=lower / _TICKS, width=width / _TICKS)
    select("width")
    select("length")
    if "width" in table.taken and "width" not in table.options:
        _coarsen(table)
    return _on_one_grid(table, value)


def size_unit(table: Table, weights: bool = True) -> str:
    """The unit of the column `length`, which in some files holds weights."""
    told, stated, headed = table.options.get("unit"), table.stated_unit(), table.unit("length")
    told, stated = (None if each in _OF_FISH else each for each in (told, stated))
    stated = _SPELT.get(stated or "", stated)
    if not told and headed and stated and LENGTH_UNITS.get(headed) != LENGTH_UNITS.get(stated):
        if stated in LENGTH_UNITS:
            raise WorkbenchError(
                f"{table.name}: the heading {table.headings['length']!r} gives one unit, and the "
                f"column {table.headings.get('unit', 'unit')!r} another, {stated}. Say which holds "
                "with `unit`."
            )
        stated = None  # it is that of something else, such as the fish's weight
    unit = told or stated or headed or "cm"
    check_choice(f"In {table.name}, the unit of length", unit, [*LENGTH_UNITS, *["kg"] * weights])
    return unit


def note_unit(table: Table, unit: str) -> None:
    """Keep, for the account, how the unit of length is known."""
    stated = (table.options.get("unit"), table.unit("length"), table.stated_unit())
    if unit in (_SPELT.get(each or "", each) for each in stated):
        table.taken.setdefault("unit", f"in {unit}")
    elif "unit" not in table.taken:
        table.taken["unit"] = "in cm, which is assumed"
        doubt_centimetres(table)


def check_sizes(table: Table, sizes: Array, unit: str) -> None:
    """Refuse a size that no fish has, and warn of one that few have."""
    bad = ~((sizes >= 0) & (sizes <= LONGEST))
    odd = bad if bad.any() else (sizes > _LONG) & (unit == "cm")
    if not odd.any():
        _doubt_zeros(table, sizes)
        return
    # A few odd values among ordinary ones are codes or slips, and no sign of another unit.
    alone = (sizes[odd] < 0).any() or sizes[odd].min() > 3 * sizes[~odd].max(initial=0) > 0
    fix = "Correct it; or if the lengths are in mm, set unit='mm'."
    if alone:
        fix = f"Correct it. {as_missing(table.data['length'][odd].iloc[0])}"
    if bad.any():
        table.fail("length", bad, f"is not a size from 0 to {LONGEST} {unit}", fix)
    warn(f"{table.name}, {table.rows(odd)}: a length is over {_LONG} cm. {fix}")


def _doubt_zeros(table: Table, sizes: Array) -> None:
    if sizes.min() > 0 or table.layout.as_rows or "missing" in table.options:
        return
    caught = (sizes == 0) & (table.data[table.layout.value].to_numpy() > 0)
    others = np.unique(sizes)[1:]
    if caught.any() and len(others) > 1 and others[0] > 4 * np.diff(others).min():
        warn(
            f"{table.name}, {table.rows(caught)}: fish have the length 0, and the next is "
            f"{show(others[0])}. {as_missing(0)}"
        )


def _parts(cell: object) -> tuple[str, object, str | None, str | None]:
    match = None if is_number(cell) else _LABEL.fullmatch(text_of(cell))
    return (match[1], match[2], match[3], match[4]) if match else ("", cell, None, None)


def _limits(cell: object, decimal: str, unit: str) -> tuple[float, float, float]:
    """The label, its upper limit or NaN, and 1 for a class such as "<30" that ends at its label."""
    sign, low, high, own_unit = _parts(cell)
    if is_missing(cell) or (own_unit or unit).lower() != unit:
        raise ValueError(cell)
    return parse_number(low, decimal), parse_number(high, decimal), float(sign == "<")


def _widths(table: Table, lower: Array, upper: Array, scale: float) -> Array:
    """Class widths in ticks: from their own column, the upper limits, or the labels' spacing."""
    if "width" in table:
        width = np.rint(table.numbers("width") * scale * _TICKS)
        if (bad := ~((width > 0) & (width <= LONGEST * _TICKS))).any():
            table.fail("width", bad, "is not the width of a class")
        return width.astype(np.int32)
    ranged = np.isfinite(upper)
    if not ranged.any():
        return np.full(len(lower), _spacing(table, np.sort(pd.unique(lower))), np.int32)
    if (bad := (upper < lower) | (upper > LONGEST * _TICKS)).any():
        table.fail("length_high" if "length_high" in table else "length", bad, "cannot end a class")
    starts, ends = pd.unique(lower), pd.unique(upper[ranged]).astype(np.int64)
    width = upper - lower
    # "30-31, 32-33" and "30-31.9" name the last length inside a class; "30-32, 32-34" its limit.
    unit = round(scale * _TICKS)
    step = next(size for size in (unit, unit // 10, unit // 100, 1) if not (ends % size).any())
    inside = np.isin(ends + step, starts).sum() > np.isin(ends, starts).sum()
    if inside or (width == 0).any() or (step < unit and not ((ends + step) % (unit // 2)).any()):
        width += step
    usual = pd.Series(width[ranged]).mode()[0]
    return np.where(ranged, width, usual).astype(np.int32)


def _spacing(table: Table, labels: Array) -> int:
    gaps = np.diff(labels)
    asked = round(table.options.get("width", 0) * _TICKS)
    common = int(np.gcd.reduce(gaps, initial=asked))
    if not common:
        warn(f"{table.name} has one length only, taken as a class of 1 cm. Give `width` if not.")
        return _TICKS
    if asked:
        return common
    usual = int(pd.Series(gaps).mode()[0])
    if common < _TICKS // 10 or (usual > common and (gaps == usual).sum() > max(len(gaps) / 3, 4)):
        warn(
            f"The lengths in {table.name} are mostly {show(usual / _TICKS)} cm apart, but fit only "
            f"classes of {show(common / _TICKS)} cm, which leaves false gaps. Check for a mistyped "
            "length, or give `width`."
        )
    return common


def _doubt_coarser_years(table: Table, lower: Array, width: int) -> None:
    """Years measured to the whole cm, among others to the half, would all be read as the finer."""
    if "year" not in table or table.layout.value not in table or table.layout.as_rows:
        return
    held = table.data[table.layout.value].to_numpy() != 0
    year, years = pd.factorize(table.data["year"].to_numpy()[held])
    pairs = np.sort(pd.unique(year.astype(np.int64) * 2**32 + lower[held]))
    asked, coarse = round(table.options.get("width", 0) * _TICKS), {}
    for own in np.split(pairs, np.flatnonzero(np.diff(pairs >> 32)) + 1):
        step = int(np.gcd.reduce(np.diff(own), initial=0))
        if len(own) >= _MANY and step > width and (not asked or asked % step):
            coarse[years[own[0] >> 32]] = step
    if coarse and len(coarse) < len(years):
        widest = show(np.lcm.reduce(list(coarse.values())) / _TICKS)
        warn(
            f"In {table.name}, the sizes of {listing(sorted(coarse))} are {widest} apart, but were read "
            f"in the classes of {show(width / _TICKS)} that other years have. That leaves false gaps, and "
            f"makes those fish too small. Set width={widest}."
        )


def _shift(table: Table, label: Array, width: Array) -> float | Array:
    """How far into its class each label stands, from 0 to 1."""
    middles = "middle" if "mid" in plain(table.headings.get("length")) else None
    told = table.options.get("class_limit", middles)
    if "class_limit" not in table:
        if told is None and (label % width == width / 2).all() and (label % _TICKS).any():
            warn(
                f"The lengths in {table.name}, such as {show(label[0] / _TICKS)}, look like the "
                "middles of classes but were taken as lower limits. Say which they are with "
                "class_limit='middle' or class_limit='lower'."
            )
        table.taken["class_limit"] = _LABELLED[told or "lower"]
        return _SHIFT[told or "lower"]

    def limit(cell: object) -> int:
        return list(_SHIFT).index(_LIMITS.get(plain(cell), plain(cell) or "unknown"))

    kinds = table.parse("class_limit", limit, "is not a class limit", "Write LL, CP, UL or UN.")
    unknown = kinds == list(_SHIFT).index("unknown")
    if unknown.any() and told is None:
        warn(
            f"{table.name} does not say which limit of the class labels "
            f"{counted(int(unknown.sum()), 'row')} ({table.rows(unknown)}); it was taken as the "
            "lower. Settle it with class_limit='lower', 'middle' or 'upper'."
        )
    return np.where(unknown, _SHIFT[told or "lower"], np.array(list(_SHIFT.values()))[kinds])


def _coarsen(table: Table) -> None:
    """Where a format lets each row be measured as finely as it likes, the coarsest must serve."""
    widths = np.rint(np.unique(table.data["width"]) * _TICKS).astype(int)
    table.options["width"] = np.lcm.reduce(widths) / _TICKS
    if len(widths) > 1:
        table.notes.append(
            f"Classes of {listing(widths / _TICKS)} cm were merged into classes of "
            f"{show(table.options['width'])} cm."
        )


def _on_one_grid(table: Table, value: str) -> Array:
    lower, width = (
        np.rint(table.data[key].to_numpy() * _TICKS).astype(np.int64) for key in ("length", "width")
    )
    which, pairs = pd.factorize(lower * 2**32 + width, sort=True)
    lower, width = pairs >> 32, pairs & (2**32 - 1)
    upper = lower + width
    asked = round(table.options.get("width", 0) * _TICKS)
    if asked and not ((width == asked) & ((lower - lower[0]) % asked == 0)).all():
        edges = np.arange(lower[0] // asked, -(-upper.max() // asked) + 1) * asked
    else:
        usual = np.argmax(np.bincount(which))
        uneven = (width != width[usual]) | ((lower - lower[usual]) % width[usual] != 0)
        if (upper[:-1] > lower[1:]).any():
            sizes = pd.Series(width[which] / _TICKS).value_counts()
            held = listing(f"{show(size)} cm ({counted(n, 'row')})" for size, n in sizes.items())
            raise WorkbenchError(
                f"{table.name} has classes that overlap (see {table.rows(uneven[which])}), of "
                f"widths {held}. Merge them with width={show(np.lcm.reduce(width) / _TICKS)}, or "
                f"keep one width with select={{'width': {show(sizes.index[0])}}}."
            )
        gaps = zip(upper[:-1], lower[1:], strict=True)
        fill = [np.arange(start, stop, width[usual]) for start, stop in gaps]
        edges = np.unique(np.concatenate([lower, upper, *fill]))
    if len(edges) > MOST_CLASSES:
        raise WorkbenchError(
            f"{table.name} would need {len(edges):,} length classes; the limit is "
            f"{MOST_CLASSES:,}. Give a wider class with `width`, such as width=1."
        )
    first = np.searchsorted(edges, lower, side="right") - 1
    count = np.searchsorted(edges, upper) - first
    table.data["length"] = first[which].astype(np.int32)
    if (count > 1).any():
        warn(
            f"In {table.name}, {table.rows((count > 1)[which])}, a class straddles the classes of "
            f"{show(asked / _TICKS)} cm, and its fish were shared between them pro rata."
        )
        copies = count[which]
        row = np.repeat(np.arange(len(which)), copies)
        target = first[which][row] + np.arange(len(row)) - (np.cumsum(copies) - copies)[row]
        low, high = lower[which][row], upper[which][row]
        share = (np.minimum(edges[target + 1], high) - np.maximum(edges[target], low)) / (
            high - low
        )
        table.data = table.data.iloc[row]
        table.data = table.data.assign(length=target, **{value: table.data[value] * share})
    return edges // _TICKS if not (edges % _TICKS).any() else edges / _TICKS
