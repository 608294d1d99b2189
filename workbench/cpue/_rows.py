"""The rows of a logbook that a model can use."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench._core.errors import WorkbenchError
from workbench._core.labels import Array
from workbench.cpue._logbook import Factor, Model, amounts, factor, usable_rows


class Rows(NamedTuple):
    """`chosen` marks these rows among those of the table."""

    chosen: Array
    catch: Array
    effort: Array
    weight: Array | None
    factors: list[Factor]
    covariates: dict[str, Array]

    def subset(self, keep: Array) -> "Rows":
        if keep.all():
            return self
        chosen = self.chosen.copy()
        chosen[self.chosen] = keep
        return Rows(
            chosen,
            self.catch[keep],
            self.effort[keep],
            None if self.weight is None else self.weight[keep],
            [each.subset(keep) for each in self.factors],
            {name: values[keep] for name, values in self.covariates.items()},
        )


def read_rows(table: pd.DataFrame, model: Model) -> tuple[Rows, dict[str, int]]:
    """Those with effort and no missing value, and the counts of the others."""
    catch, effort = amounts(table, model["catch"]), amounts(table, model["effort"])
    weight = None if model["weights"] is None else amounts(table, model["weights"])
    factors = [factor(table, term) for term in model["factors"]]
    covariates = {name: amounts(table, name, signed=True) for name in model["covariates"]}
    missing = np.isnan(catch + effort + (0 if weight is None else weight))
    for each in factors:
        missing |= each.codes < 0
    for values in covariates.values():
        missing |= np.isnan(values)
    idle = effort == 0 if weight is None else (effort == 0) | (weight == 0)
    keep, counts = usable_rows(
        table, missing, idle, "effort" if weight is None else "effort or weight"
    )
    rows = Rows(np.ones(len(table), bool), catch, effort, weight, factors, covariates).subset(keep)
    if not rows.catch.any():
        raise WorkbenchError(
            "No row has both a catch and effort. Check the columns that were named."
        )
    return rows, counts | {"rows_zero_catch": int(np.count_nonzero(rows.catch == 0))}


def log_cpue(rows: Rows, model: Model) -> tuple[Rows, Array, float]:
    """The rows that have a logarithm, that logarithm, and the constant that was added first."""
    if model["zeros"] != "constant":
        rows = rows.subset(rows.catch > 0)
    rate, added = rows.catch / rows.effort, 0.0
    if model["zeros"] == "constant":
        added = model["constant"] or float(rate.mean() / 10)
        rate += added
    return rows, np.log(rate, out=rate), added
