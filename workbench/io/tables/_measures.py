"""What the classes of a table measure. ICCAT and the IOTC also sort fish by weight and by age."""

import numpy as np
import pandas as pd

from workbench._core.errors import WorkbenchError
from workbench.io.tables._names import plain
from workbench.io.tables._table import Table

# ICCAT's frequency types, the IOTC's measure types, and plain words.
_WEIGHTS = {"wgt", "hgtw"} | {"rnd", "ggt", "hdd", "gil", "tal", "we", "wr"}
_WEIGHTS |= {"weight", "kg", "poids", "peso"}
_AGES = {"age", "edad"}


def mark_weights(table: Table) -> None:
    """Give the rows a `unit` by their measure, if the table states none."""
    if "measure" in table and "unit" not in table:
        weighed = table.test("measure", lambda cell: plain(cell) in _WEIGHTS)
        if weighed.any():
            table.data["unit"] = pd.Categorical.from_codes(weighed.astype(np.int8), ["cm", "kg"])


def refuse_ages(table: Table) -> None:
    if "measure" in table and table.test("measure", lambda cell: plain(cell) in _AGES).any():
        theirs = table.headings["length"]
        raise WorkbenchError(
            f"{table.name}, column {table.headings['measure']!r} says that the classes are ages, and "
            f"not lengths. Read them with read_catch_at_age and columns={{'age': {theirs!r}}}."
        )
