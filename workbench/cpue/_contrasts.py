"""From a solution to effects against a reference, with their errors and what cannot be known."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from workbench._core.errors import WorkbenchError, check_choice, listing, warn
from workbench._core.labels import Array
from workbench._core.squares import square_coords
from workbench.cpue._logbook import Factor
from workbench.cpue._normal import Loads

Dims = str | tuple[str, ...]
Variable = tuple[Dims, Any, dict[str, str]]  # its values are one number or an array
Variables = dict[str, Variable]
OPEN = 1e-7
_MOST_SHARED = 2_000_000  # cells of a factor's shared errors that are kept unasked


def variable(dims: Dims, values: ArrayLike, units: str, long_name: str) -> Variable:
    return dims, values, {"units": units, "long_name": long_name}


def reference_weights(factor: Factor, reference: Any) -> Array:
    """The λ, summing to 1, for which Σ λ effect = 0."""
    labels = factor.labels.tolist()
    if reference is None:
        return np.eye(1, len(labels))[0]
    if isinstance(reference, str) and reference == "mean" and reference not in labels:
        return np.full(len(labels), 1 / len(labels))
    if isinstance(reference, xr.DataArray) and reference.ndim:
        reference = reference.to_series()
    if not isinstance(reference, Mapping | pd.Series):
        reference = dict.fromkeys(np.atleast_1d(reference).tolist(), 1)
    given = dict(reference.items())
    unknown = set(given) - set(labels)
    weights = np.array([given.get(label, 0) for label in labels], dtype=float)
    if unknown or not weights.sum() > 0:
        raise WorkbenchError(
            f"The reference names {factor.name} {listing(sorted(unknown, key=str))}, which has no rows "
            f"in the fit. Choose from {listing(labels)}, or 'mean'."
        )
    return weights / weights.sum()


def groups_of(loads: Loads) -> Array:
    """A number for each level; levels can be compared if they have the same."""
    if not loads.open.size:
        return np.zeros(len(loads.own), int)
    position = loads.open @ np.random.default_rng(0).uniform(1, 2, loads.open.shape[1])
    order = np.argsort(position)
    groups = np.empty(len(order), int)
    groups[order] = np.append(0, np.cumsum(np.diff(position[order]) > OPEN))
    return pd.factorize(groups)[0]


def against(effect: Array, loads: Loads, weights: Array) -> tuple[Array, Array]:
    """Effects less their weighted mean, and their variances for σ = 1; NaN if they cannot be known."""
    shared = loads.shared - weights @ loads.shared
    variance = (
        np.einsum("ij,ij->i", shared, shared)
        + loads.own * (1 - 2 * weights)
        + loads.own @ weights**2
    )
    blank = _blank(loads.open - weights @ loads.open)
    return (effect - weights @ effect) * blank, np.maximum(variance, 0) * blank


def _blank(open_loads: Array) -> Array:
    return np.where(np.abs(open_loads).max(-1, initial=0) < OPEN, 1.0, np.nan)


def effect_variables(
    factors: list[Factor],
    effects: list[Array],
    loads: list[Loads],
    reference: Mapping[str, object] | None,
    sigma: float,
    errors: str,
    keep_errors: bool = False,
) -> tuple[Variables, dict[str, object]]:
    """The variables and coordinates of all factors."""
    for name in reference or {}:
        check_choice("In `reference`, the factor", name, [each.name for each in factors])
    weights = [reference_weights(each, (reference or {}).get(each.name)) for each in factors]
    # The intercept is the sum of all references; a level's log CPUE swaps its own factor's for itself.
    bases = [
        (w @ effect, w @ load.shared, load.own @ w**2, w @ load.open)
        for w, effect, load in zip(weights, effects, loads, strict=True)
    ]
    level, shared, own, open_ = (np.sum(part, axis=0) for part in zip(*bases, strict=True))
    found: Variables = {
        "intercept": variable((), level * _blank(open_), "log", "log CPUE at the reference")
    }
    if errors != "none":
        error = sigma * np.sqrt(shared @ shared + own) * _blank(open_)
        found["intercept_se"] = variable((), error, "log", "standard error of the intercept")
    coords: dict[str, object] = {}
    for factor, effect, load, w, base in zip(factors, effects, loads, weights, bases, strict=True):
        name, groups = factor.name, groups_of(load)
        contrast, variance = against(effect, load, w)
        blank = _blank(load.open + open_ - base[3])
        rows = np.bincount(factor.codes, minlength=len(effect))
        found |= {
            f"{name}_effect": variable(name, contrast, "log", f"effect of {name}"),
            f"{name}_log_cpue": variable(
                name,
                (effect + level - base[0]) * blank,
                "log",
                "log CPUE with the other factors at their reference",
            ),
            f"{name}_rows": variable(name, rows, "1", "rows fitted"),
            f"{name}_group": variable(name, groups, "1", "group of levels that can be compared"),
        }
        if errors != "none":
            moved = load.shared + (shared - base[1])
            alone = np.sqrt(np.einsum("ij,ij->i", moved, moved) + load.own + own - base[2])
            found[f"{name}_se"] = variable(
                name, sigma * np.sqrt(variance), "log", "standard error of the effect"
            )
            found[f"{name}_log_cpue_se"] = variable(
                name, sigma * alone * blank, "log", "standard error of the log CPUE"
            )
            if keep_errors or errors == "full" or load.shared.size <= _MOST_SHARED:
                found |= _error_parts(name, load, sigma)
                coords["error_source"] = np.arange(max(load.shared.shape[1], 1))
        coords |= square_coords(factor.labels) if name == "square" else {name: factor.labels}
        coords |= {f"{name}_{part}": (name, labels) for part, labels in factor.parts.items()}
    _warn_of_groups(factors, [found[f"{each.name}_group"][1] for each in factors])
    if errors == "full":
        names = [
            "intercept",
            *(f"{each.name} {label}" for each in factors for label in each.labels),
        ]
        known = np.concatenate(
            [[found["intercept"][1]], *(found[f"{each.name}_effect"][1] for each in factors)]
        )
        matrix = sigma**2 * _covariance(loads, weights, shared) * (1 + 0 * np.outer(known, known))
        found["covariance"] = variable(
            ("term", "other_term"), matrix, "log^2", "covariance of the effects"
        )
        coords |= {"term": names, "other_term": names}
    return found, coords


def _error_parts(name: str, load: Loads, sigma: float) -> Variables:
    """The covariance of the levels' differences is that of diag(own²) + shared sharedᵀ."""
    shared = sigma * load.shared if load.shared.size else np.zeros((len(load.own), 1))
    return {
        f"{name}_own_error": variable(
            name, sigma * np.sqrt(load.own), "log", "error that no other level shares"
        ),
        f"{name}_shared_error": variable(
            (name, "error_source"), shared, "log", "error from each source that levels share"
        ),
    }


def _covariance(loads: list[Loads], weights: list[Array], intercept: Array) -> Array:
    shared = np.vstack(
        [
            intercept,
            *(load.shared - w @ load.shared for load, w in zip(loads, weights, strict=True)),
        ]
    )
    matrix, start = shared @ shared.T, 1
    for load, w in zip(loads, weights, strict=True):
        block, pull, total = slice(start, start + len(w)), load.own * w, load.own @ w**2
        matrix[block, block] += np.diag(load.own) - pull - pull[:, None] + total
        matrix[0, block] += pull - total
        matrix[block, 0] += pull - total
        matrix[0, 0] += total
        start += len(w)
    return matrix


def _warn_of_groups(factors: list[Factor], groups: list[Array]) -> None:
    split = [(factor, group) for factor, group in zip(factors, groups, strict=True) if group.any()]
    if not split:
        return
    nested = [
        f"{inner.name} is nested in {outer.name}"
        for inner, _ in split
        for outer, _ in split
        if inner is not outer
        and len(pd.unique(inner.codes * len(outer.labels) + outer.codes)) == len(inner.labels)
    ]
    named = [
        f"{factor.name} falls into {group.max() + 1} groups, "
        + listing((f"[{listing(factor.labels[group == i], 5)}]" for i in range(group.max() + 1)), 6)
        for factor, group in split
    ]
    warn(
        f"{'The factor ' + listing(nested) if nested else 'The design is disconnected'}: {'; '.join(named)}. "
        "Only levels of one group can be compared, so an effect outside its reference's group is "
        "missing (NaN). Drop a nested factor, use coarser strata, or choose another `reference`."
    )
