"""One fit for each value of a column."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import xarray as xr

from workbench._core.errors import WorkbenchError, collected_warnings, listing, warn
from workbench.cpue._logbook import column


def fit_each(table: pd.DataFrame, by: str, fit: Callable[[pd.DataFrame], xr.Dataset]) -> xr.Dataset:
    """The fits along the dimension `by`. A group that cannot be fitted is NaN, and is named."""
    if column(table, by).isna().any():
        raise WorkbenchError(f"The column {by!r} has missing values. Fill them in, or drop them.")
    labels, fits = [], {}
    said: dict[str, list[object]] = {}
    failed: dict[str, list[object]] = {}
    for label, part in table.groupby(by, observed=True):
        labels.append(label)
        try:
            with collected_warnings() as messages:
                fits[label] = fit(part)
        except WorkbenchError as error:
            failed.setdefault(str(error), []).append(label)
            continue
        for message in messages:
            said.setdefault(message, []).append(label)
    if not fits:
        reasons = [f"For {by} {listing(groups)}: {why}" for why, groups in failed.items()]
        raise WorkbenchError(
            f"No {by} could be fitted. {listing(reasons, 3, ' ') or 'The table has no rows.'}"
        )
    for message, groups in said.items():
        warn(f"For {by} {listing(groups)}: {message}")
    for why, groups in failed.items():
        warn(f"The fit of {by} {listing(groups, 30)} failed, and is missing (NaN). {why}")
    joined = xr.concat(
        list(fits.values()),
        pd.Index(list(fits), name=by),
        join="outer",
        coords="minimal",
        compat="no_conflicts",
    )
    if not failed:
        return joined
    blank = {name: False if name == "converged" else np.nan for name in joined.data_vars}
    return joined.reindex({by: labels}, fill_value=blank)
