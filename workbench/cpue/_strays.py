"""Values of a covariate, or whole years, that would bend an index unseen."""

import numpy as np
import pandas as pd

from workbench._core.errors import counted, listing, warn
from workbench._core.labels import Array
from workbench.cpue._logbook import factor
from workbench.cpue._rows import Rows

_CODES = (9, 99, 999, 9999, 99999)  # for "not recorded", of either sign


def warn_of_strays(table: pd.DataFrame, rows: Rows) -> None:
    """One depth of 9999 flattens a line, and its effect then passes into the years."""
    for name, values in rows.covariates.items():
        far = _far_above(values) | _far_above(-values)
        if far.any():
            rest = values[~far]
            warn(
                f"{name} is {listing(np.unique(values[far]), 3)} in {counted(int(far.sum()), 'row')}, such "
                f"as row {listing(table.index[rows.chosen][far][:3])}, and from {rest.min():.4g} to "
                f"{rest.max():.4g} in the rest. That can bend its curve, and the index. Correct it; or "
                "if it is a code for a missing value, name it with `missing` when the file is read."
            )


def _far_above(values: Array) -> Array:
    """Those of the highest tenth that lie past a gap wider than the range of the rest."""
    low, high = np.quantile(values, [0.1, 0.9], method="nearest")
    outer = np.unique(values[values >= high])
    gaps, spans = np.diff(outer), outer[:-1] - low
    apart = (gaps > np.where(np.isin(np.abs(outer[1:]), _CODES), 0.5, 2) * spans) & (high > low)
    return values >= (outer[1:][apart][0] if apart.any() else np.inf)


def warn_of_lost_years(table: pd.DataFrame, rows: Rows) -> None:
    if rows.chosen.all():
        return
    year = factor(table, ["year"])
    if (lost := np.setdiff1d(year.labels, year.subset(rows.chosen).labels)).size:
        warn(
            f"Every row of {listing(lost)} was left out, so the index has no value there. Fill in "
            "what is missing, or leave out the column that lacks it."
        )
