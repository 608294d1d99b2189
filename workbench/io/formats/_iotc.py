"""The IOTC's size files, long or wide, as its reference data sets of 2024 lay them out."""

import re

import numpy as np

from workbench._core.errors import counted, warn
from workbench.io.tables._dialects import Dialect
from workbench.io.tables._names import plain, text_of
from workbench.io.tables._table import Table
from workbench.io.tables._wide import stack


def _make_long(table: Table) -> None:
    """Class k of each row starts at its first class plus k − 1 intervals."""
    if not (first := table.find("FirstClassLow")):
        return
    table.require("width")
    table.data["start"] = table.numbers(first)
    matches = {
        key: re.fullmatch(r"[a-z]*(\d+)", plain(table.headings[key])) for key in table.unknown()
    }
    classes = {key: int(match[1]) for key, match in matches.items() if match}
    if not classes:
        table.require("n")
    if stated := table.find("TnoFish", "NO_FISH"):
        cells = np.nansum([table.numbers(key) for key in classes], axis=0)
        differ = np.abs(cells - table.numbers(stated)) > 1 + 0.01 * cells
        if differ.any():
            warn(
                f"{table.name}, {table.rows(differ)}: the classes of {counted(int(differ.sum()), 'row')} "
                f"do not add up to {table.headings[stated]}. The classes were kept; check the rows."
            )
    stack(table, list(classes), "n", {"class": list(classes.values())})
    table.keep(~table.test("n", lambda cell: text_of(cell) in ("", "0")))
    steps = table.data["class"].to_numpy(float) - 1
    table.data["length"] = table.data["start"] + steps * table.numbers("width")
    table.headings["length"] = "class"
    table.taken["length"] = f"{table.headings[first]!r}, the interval and the headings"
    table.used |= {first, stated or first}


DIALECT = Dialect(
    "IOTC size data",
    knows=lambda sheet, layout: (
        sheet.has("FirstClassLow") or (sheet.has("ClassLow") and sheet.has("FishingGroundCode"))
    ),
    adapt=_make_long,
    adds_up=lambda heading: True,
)
