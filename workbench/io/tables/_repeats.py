"""Rows that were pasted twice."""

import numpy as np
import pandas as pd

from workbench._core.errors import listing, warn
from workbench._core.labels import Array
from workbench.io.tables._names import is_total, text_of
from workbench.io.tables._numbers import is_number, loose_number
from workbench.io.tables._table import Table

_MIXER = np.uint64(0x9E3779B97F4A7C15)


def settle_repeats(table: Table) -> None:
    """Rows with the same labels add up, but yearly catches have no cause to repeat any.

    Samples often do, so there only exact copies among unique rows are suspect.
    """
    told, value = table.options.get("repeats"), table.layout.value
    if told == "add" or value not in table.data.columns or (table.dialect.adds_up and not told):
        return
    labels = _identities(table, _label_columns(table))
    if not _repeats(labels):
        return
    whole = _identities(table, [value], labels)
    at_age = table.layout.needed == ("year", "age")
    by_period = value == "weight" and not {"date", "day"} & set(table.data.columns)
    unique = at_age or (by_period and 3 * _repeats(labels) <= len(labels))  # as a rule
    if not (told or unique) and _repeats(whole) < _repeats(labels):
        return
    again = pd.Series(labels).duplicated().to_numpy()
    # A row of a wide table is a copy only if each of its cells is.
    copies = pd.Series(whole).duplicated().groupby(table.data.index.to_numpy()).transform("all")
    copies = copies.to_numpy()
    if told == "drop":
        table.keep(~copies, "copied from an earlier one")
        return
    cells = table.data[value][copies].tolist()
    amounts = [loose_number(cell) for cell in cells if is_number(cell) and loose_number(cell)]
    where = f"{table.name}, {table.rows(again)}{_years(table, again)}"
    if at_age and len(amounts) > 1 and (copies == again).all():
        warn(
            f"{where}: an exact repeat of what came before, which was counted once. Confirm that "
            "with repeats='drop', or add them up with repeats='add'."
        )
        table.keep(~copies, "copied from an earlier one")
    elif at_age or ((copies != again).any() and unique):
        warn(
            f"{where}: the same labels came before, and the two were added up. Correct the "
            "labels, or confirm that with repeats='add'; repeats='drop' drops exact copies."
        )
    elif len(set(amounts)) >= (2 if table.layout.single_fish else 1):
        warn(
            f"{where}: an exact repeat of what came before, which was added to it. If it was pasted "
            "twice, set repeats='drop'; if not, confirm that with repeats='add'."
        )


def _label_columns(table: Table) -> list[str]:
    """All but the value, the row's total and the row's number."""
    return [
        key
        for key in table.data.columns
        if key not in (table.layout.value, "coded")
        and not is_total(table.headings.get(key))
        and not (key.startswith("#") and table.is_row_name(key))
    ]


def _identities(table: Table, keys: list[str], start: Array | None = None) -> Array:
    """For each row, a hash of its cells in those columns."""
    found = np.zeros(len(table.data), np.uint64) if start is None else start.copy()
    for key in keys:
        column = table.data[key]
        if isinstance(column.dtype, pd.CategoricalDtype):
            codes = column.cat.codes.to_numpy().astype(np.uint64)
        elif column.dtype == float:
            codes = column.to_numpy().view(np.uint64)
        else:
            codes = pd.factorize(column)[0].astype(np.uint64)
        found *= _MIXER
        found += codes
    return found


def _repeats(identities: Array) -> int:
    ordered = np.sort(identities)
    return int(np.count_nonzero(ordered[1:] == ordered[:-1]))


def _years(table: Table, rows: Array) -> str:
    if "year" not in table.data.columns:
        return ""
    return f" ({listing(dict.fromkeys(map(text_of, table.data['year'][rows].tolist())), 5)})"
