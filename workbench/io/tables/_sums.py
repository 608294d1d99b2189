"""What is added up: never things of different kinds, and nothing unknown without a word."""

import re

import numpy as np
import pandas as pd

from workbench._core.errors import WorkbenchError, listing, suggestion, warn
from workbench._core.labels import STRATA, Array
from workbench.io.tables._names import is_missing, is_total, plain, text_of
from workbench.io.tables._numbers import is_number, loose_number
from workbench.io.tables._options import as_list
from workbench.io.tables._sheet import distinct
from workbench.io.tables._table import Table

UNLIKE = ("species", "kind", "measure", "unit")
# Such a column tells of a fish or a class, and splits rows only if two that are alike differ in it.
_DESCRIBES = re.compile(
    "^(comment|remar|not[ea]|observa[ct]ion|obs$|cum|mean|av[eg]|prop|pct|per[ck]ent|pourcent)"
    "|price|value|weight|wg?t$|size|length|class|matur|stage|stad[ei]|cohort|totalno|nomeas|number$"
)
_BOTH_SEXES = {"both", "all", "combined", "mf", "fm", "tous", "ambos", "todos"}
_LABELS = (*STRATA, "date", "day", "sample", "sex", "lat", "lon", "length", "age")
_FEW = 5  # more numbers with decimals than this are measurements, and not codes


def refuse_unlike(table: Table, dims: list[str], keys: tuple[str, ...] = UNLIKE) -> None:
    """Species, samples and raised catches, measures and units are never added together."""
    held = {key: table.held(key) for key in keys if key in table}
    mixed = [key for key in held if len(held[key]) > 1 and (key not in dims or key == "unit")]
    if mixed:
        mixed = [key for key in held if len(held[key]) > 1]
        names = {key: table.headings.get(key, key) for key in mixed}
        holds = "; ".join(f"{names[key]} {listing(held[key], 15)}" for key in mixed)
        # The commonest row, since the commonest of each column may never come together.
        usual = table.data[mixed].value_counts(dropna=False).index[0]
        example = {names[key]: text_of(cell) for key, cell in zip(mixed, usual, strict=True)}
        raise WorkbenchError(
            f"{table.name} holds rows that must not be added together: {holds}. Keep one of each, "
            f"as in select={example}."
            + " To use all the measures, give a stock file a [[conversion]] for each."
            * ("measure" in mixed and "length" in table.layout.needed)
        )


def summed_over(table: Table, positions: dict[str, Array], chosen: bool) -> list[str]:
    """The columns that are not kept and that split the rows. Warns of those that we do not know.

    `chosen` is whether the user has said which dimensions to keep.
    """
    keys = [key for key in (*_LABELS, *table.unknown()) if key in table.data.columns]
    keys = [
        key
        for key in keys
        if key in table.headings
        and key not in (*positions, *table.used)
        and table.headings[key] not in positions
        and not is_total(table.headings[key])
    ]
    confirmed = _confirmed(table)
    if not keys:
        return []
    sizes = ("length", "age")
    strata = _groups([each for dim, each in positions.items() if dim not in sizes], len(table.data))
    cells = _groups(list(positions.values()), len(table.data))
    summed = [key for key in keys if _splits(table, key, strata, cells)]
    adds_up = table.dialect.adds_up or (lambda heading: False)
    doubtful = [
        key
        for key in summed
        if (key.startswith("#") or (key == "sex" and (not chosen or _has_both_sexes(table))))
        and key not in confirmed
        and not adds_up(plain(table.headings[key]))
    ]
    if doubtful:
        names = [table.headings[key] for key in doubtful]
        first = next(each for each in table.held(doubtful[0]) if each)
        warn(
            f"{table.name}: rows were added up that differ in {described(table, doubtful)}. If they "
            f"are of different kinds, keep one with select={{{names[0]!r}: {first!r}}}, or keep them "
            f"apart with `by`. If they may be added, confirm that with sum_over={names}."
        )
    return summed


def _has_both_sexes(table: Table) -> bool:
    """Such rows may well be the sum of the others."""
    return not _BOTH_SEXES.isdisjoint(map(plain, table.held("sex")))


def described(table: Table, keys: list[str]) -> str:
    """The headings of some columns, each with its first few values."""
    values = [listing(filter(None, table.held(key)), 4) for key in keys]
    pairs = zip(keys, values, strict=True)
    return listing((f"{heading_of(table, key)} ({held})" for key, held in pairs), 12)


def heading_of(table: Table, key: str) -> str:
    """Labels that were the headings of a wide table go by our name."""
    return key if key in table.taken else repr(table.headings[key])


def _confirmed(table: Table) -> set[str | None]:
    names = [str(each) for each in as_list(table.options.get("sum_over", []))]
    for name in names:
        if plain(name) not in map(plain, [*table.in_file, *table.headings]):
            hint = suggestion(name, table.in_file)
            raise WorkbenchError(f"{table.name} has no column {name!r} for `sum_over`. {hint}")
    return set(map(table.key, names))


def _groups(positions: list[Array], rows: int) -> Array:
    """For each row, a number that it shares with the rows that have the same positions."""
    groups = np.zeros(rows, np.int64)
    for each in positions:
        groups = groups * (int(each.max()) + 1) + each
        if groups.max() > 4 * rows:
            groups = pd.factorize(groups)[0]
    return groups


def _varies(codes: Array, groups: Array) -> bool:
    """Whether any group holds two different codes."""
    one = np.zeros(groups.max(initial=0) + 1, codes.dtype)
    one[groups] = codes
    return bool((one[groups] != codes).any())


def _splits(table: Table, key: str, strata: Array, cells: Array) -> bool:
    """Whether a column labels rows that are added up. One that measures or numbers them does not."""
    codes, values = distinct(table.data[key])
    if not _varies(codes, strata):
        return False
    if key in _LABELS:
        return True
    describes = _DESCRIBES.search(plain(table.headings[key])) or "%" in table.headings[key]
    if table.is_row_name(key) or (describes and table.dialect.adds_up):
        return False
    counted = "n" in table.headings or "heading" in table or not table.layout.single_fish
    if counted and _varies(codes, cells):
        return True
    rows = table.data.index.nunique()
    if describes or len(values) - 1 > max(2 * rows / 3, 50):
        return False
    filled = np.array([not is_missing(value) for value in values])
    if not _varies(codes[filled[codes]], strata[filled[codes]]):
        return False
    held = [value for value, known in zip(values, filled, strict=True) if known]
    if not any(letter.isdigit() for value in held for letter in text_of(value)):
        return True
    measured = all(map(is_number, held)) and any(loose_number(value) % 1 for value in held)
    return len(held) <= 2 * rows / 3 and not (measured and len(held) > _FEW)
