"""A logbook's columns as checked numbers and level codes."""

import json
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias, TypedDict

import numpy as np
import pandas as pd
import xarray as xr

from workbench._core.errors import WorkbenchError, counted, listing, suggestion, warn
from workbench._core.labels import Array, need_variables

Factors: TypeAlias = Sequence[str | Sequence[str]]


class Model(TypedDict):
    """The arguments of `standardise` that a fit records, so that it can be repeated."""

    catch: str
    effort: str
    factors: list[list[str]]
    covariates: dict[str, int]
    areas: dict[str, dict[str, float]] | None
    weights: str | None
    zeros: str
    constant: float | None
    chance: str


class Factor(NamedTuple):
    """`codes` is -1 where a label is missing. `parts` has each column's label at each level."""

    name: str
    codes: Array
    labels: Array
    parts: dict[str, Array]

    def subset(self, rows: Array | None) -> "Factor":
        """On these rows, without the levels that they lack."""
        codes = self.codes if rows is None else self.codes[rows]
        seen = np.bincount(codes, minlength=len(self.labels)) > 0
        codes = codes if seen.all() else (np.cumsum(seen) - 1)[codes]
        return Factor(
            self.name, codes, self.labels[seen], {k: v[seen] for k, v in self.parts.items()}
        )


def column(table: pd.DataFrame, name: str) -> pd.Series:
    if not isinstance(table, pd.DataFrame):
        raise WorkbenchError("The table must be a DataFrame, such as io.read_logbooks gives.")
    if name not in table.columns:
        raise WorkbenchError(
            f"The table has no column {name!r}. {suggestion(name, map(str, table.columns))}"
        )
    if table[name].ndim > 1:
        raise WorkbenchError(f"The table has two columns called {name!r}. Rename one.")
    return table[name]


def amounts(table: pd.DataFrame, name: str, *, signed: bool = False) -> Array:
    """A column of finite numbers, which are not negative unless `signed`; NaN is let through."""
    cells = column(table, name)
    numbers = cells if cells.dtype.kind in "fiu" else pd.to_numeric(cells, errors="coerce")
    values = numbers.to_numpy(float, na_value=np.nan)
    bad = np.isinf(values) if signed else (values < 0) | (values == np.inf)
    if numbers is not cells:
        bad |= np.isnan(values) & cells.notna().to_numpy()
    if bad.any():
        raise WorkbenchError(
            f"The column {name!r} must hold numbers{'' if signed else ' from 0 up'}, but has "
            f"{cells[bad].iloc[0]} in row {listing(table.index[bad], 4)}. Correct it, or make it "
            "NaN if it is missing."
        )
    return values


def factor(table: pd.DataFrame, names: Sequence[str]) -> Factor:
    """One column, or the combinations of several that occur, with levels in sorted order."""
    if len(names) == 1:
        cells = column(table, names[0])
        stored = getattr(cells.dtype, "storage", None) == "python"  # quicker as plain objects
        codes, found = pd.factorize(np.asarray(cells.array) if stored else cells)
        values = found.tolist()
        if len({isinstance(each, str) for each in values}) > 1:
            raise WorkbenchError(
                f"The column {names[0]!r} mixes text and numbers. Make it all text."
            )
        labels = np.array(values)
        labels = (
            labels.astype(int) if labels.dtype.kind == "f" and not (labels % 1).any() else labels
        )
        order = np.argsort(labels)
        return Factor(names[0], np.append(np.argsort(order), -1).take(codes), labels[order], {})
    singles = [factor(table, [name]) for name in names]
    shape = [len(each.labels) for each in singles]
    flat = np.ravel_multi_index([each.codes for each in singles], shape, mode="clip")
    whole = np.min([each.codes for each in singles], axis=0) >= 0
    codes = np.full(len(table), -1)
    codes[whole], levels = pd.factorize(flat[whole], sort=True)
    parts = {
        each.name: each.labels[at]
        for each, at in zip(singles, np.unravel_index(levels, shape), strict=True)
    }
    labels = np.array([":".join(map(str, each)) for each in zip(*parts.values(), strict=True)])
    return Factor("_".join(names), codes, labels, parts)


def terms_of(table: pd.DataFrame, factors: Factors) -> list[list[str]]:
    """Each factor's columns. One that an interaction already holds is dropped."""
    terms = [
        list(each)
        if not isinstance(each, str)
        else [each]
        if each in getattr(table, "columns", ())
        else each.split(":")
        for each in ([factors] if isinstance(factors, str) else factors)
    ]
    if not terms or len({frozenset(term) for term in terms}) < len(terms):
        raise WorkbenchError("Name each factor once, as in factors=['vessel', 'square', 'year'].")
    held = [term for term in terms if any(set(term) < set(other) for other in terms)]
    if held:
        warn(
            f"An interaction already holds {listing(':'.join(term) for term in held)}, which can have "
            "no effect apart from it. The fit is the same without; leave that out of factors."
        )
    return [term for term in terms if term not in held]


def usable_rows(
    table: pd.DataFrame, missing: Array, zero: Array, what: str
) -> tuple[Array, dict[str, int]]:
    """The rows to keep, with a warning and a count of the others."""
    zero = zero & ~missing
    for rows, reason in ((missing, "a missing value"), (zero, f"no {what}")):
        if rows.any():
            warn(
                f"{counted(int(rows.sum()), 'row')} with {reason} left out, such as row "
                f"{listing(table.index[rows][:3])}. Fill them in if they were real fishing."
            )
    return ~(missing | zero), {
        "rows_missing": int(missing.sum()),
        "rows_zero_effort": int(zero.sum()),
    }


def model_of(fit: xr.Dataset) -> Model:
    """The arguments that `standardise` was given."""
    need_variables("fit", fit, "cpue.standardise", "sigma")
    if "trip_model" in fit.attrs or ("model" not in fit.attrs and "converged" in fit):
        raise WorkbenchError(
            "This takes a fit from cpue.standardise. A trip model has `residuals`, `fitted` and "
            "`residual_summary`; one that version 0.1.0 saved must be fitted again first."
        )
    if "model" not in fit.attrs or fit["sigma"].ndim:
        raise WorkbenchError("This takes one fit from cpue.standardise. Select one group of `by`.")
    if fit["rows_used"].isnull():
        raise WorkbenchError("This group of `by` could not be fitted. Select another.")
    model = json.loads(fit.attrs["model"])
    # A fit that version 0.1.0 saved lacks these.
    model.setdefault("chance", "smoothed" if model["zeros"] == "delta" else "binomial")
    return {"covariates": {}, "areas": None} | model
