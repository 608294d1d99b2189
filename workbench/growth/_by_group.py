"""One fit for each group of fish, where a group that fails does not stop the rest."""

from collections.abc import Callable, Hashable

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from workbench._core.errors import WorkbenchError, collected_warnings, counted, listing, show, warn


def fit_by_group(
    data: dict[str, ArrayLike], by: ArrayLike | None, fit: Callable[..., xr.Dataset]
) -> xr.Dataset:
    """Call `fit` on the columns of `data`: once, or for each label of `by`."""
    table, groups = _complete_records(data, by)
    if groups is None:
        return fit(*table.to_numpy().T)
    dim = getattr(by, "name", None) or "group"
    fits: dict[Hashable, xr.Dataset | None] = {}
    failures: dict[str, list[Hashable]] = {}
    # Grouped before records are left out, so that a group with none left is still reported.
    for label, members in groups.groupby(groups):
        part = table.loc[members.index.intersection(table.index)]
        try:
            if part.empty:
                raise WorkbenchError("Every record has a missing value. Fill them in.")
            with collected_warnings() as doubts:
                fits[label] = fit(*part.to_numpy().T)
        except WorkbenchError as error:
            fits[label] = None
            failures.setdefault(str(error), []).append(label)
        else:
            for doubt in doubts:
                warn(f"For {dim} {show(label)}: {doubt}")
    if not fits:
        raise WorkbenchError("by holds no labels. Give one for each fish, or leave it out.")
    reasons = " ".join(
        f"For {dim} {listing(labels, len(labels))}: {why}" for why, labels in failures.items()
    )
    good = [each for each in fits.values() if each is not None]
    if not good:
        raise WorkbenchError(f"No group could be fitted. {reasons}")
    if failures:
        warn(
            f"{len(fits) - len(good)} of the {len(fits)} groups could not be fitted, and the results "
            f"there are missing (NaN). {reasons} To go on with the rest, use "
            f".dropna({dim!r}, subset=['linf'])."
        )
    blank = good[0].map(
        lambda each: xr.full_like(each, np.nan if each.dtype.kind == "f" else 0), keep_attrs=True
    )
    return xr.concat(
        [blank if each is None else each for each in fits.values()], pd.Index(list(fits), name=dim)
    )


def _complete_records(
    data: dict[str, ArrayLike], by: ArrayLike | None
) -> tuple[pd.DataFrame, pd.Series | None]:
    """The records that lack nothing, and the labels of all records."""
    try:
        table = pd.DataFrame(
            {name: np.asarray(values, dtype=float) for name, values in data.items()}
        )
        groups = None if by is None else pd.Series(np.asarray(by), table.index)
    except (TypeError, ValueError):
        raise WorkbenchError(
            f"{listing(data)} must be lists of numbers, one for each fish."
        ) from None
    lacking = table.isna().any(axis=1) | (False if groups is None else groups.isna())
    if lacking.any():
        warn(f"{counted(int(lacking.sum()), 'record')} with a missing value left out of the fit.")
    table = table[~lacking]
    for name, column in table.items():
        if (bad := ~np.isfinite(column) | (column <= 0 if "length" in name else column < 0)).any():
            raise WorkbenchError(
                f"{name} is {column[bad].iloc[0]:g} at position {bad.idxmax()}. Correct it."
            )
    return table, groups
