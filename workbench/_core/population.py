"""The catch and survival equations, and the limits on what enters them."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, listing
from workbench._core.labels import Array, Frame, check_range

MOST_MORTALITY = 10.0  # per year: one fish in 22,000 survives

_RATE = "It is an instantaneous rate per year, such as 0.2, not a percentage."
_SHARE = "It is a proportion, not a percentage."
_LIMITS = {
    "m": (MOST_MORTALITY, _RATE),
    "maturity": (1.0, _SHARE),
    "f_before_spawning": (1.0, _SHARE),
    "m_before_spawning": (1.0, _SHARE),
    "catch_weight": (np.inf, "Give the weight of one fish in kg."),
    "stock_weight": (np.inf, "Give the weight of one fish in kg."),
    "landed_share": (1.0, _SHARE),
    "selectivity": (np.inf, "It is F at age over mean F."),
}
# What a stock holds by year and age beside its catch: the unit, and the meaning.
BIOLOGY = {
    "m": ("1/year", "natural mortality"),
    "catch_weight": ("kg", "weight of one fish in the catch"),
    "stock_weight": ("kg", "weight of one fish at the start of the year"),
    "maturity": ("1", "proportion mature"),
    "f_before_spawning": ("1", "proportion of F before spawning"),
    "m_before_spawning": ("1", "proportion of M before spawning"),
}
AS_FILED = "as in the file"
_MASS_UNITS = {"fish": "kg", "thousands": "t", AS_FILED: "kg × the file's unit of catch"}


def check_quantity(name: str, values: xr.DataArray, missing: bool = False) -> None:
    high, fix = _LIMITS[name]
    check_range(name, values, 0, high, missing=missing, fix=fix)


def check_biology(frame: Frame, missing: bool = False) -> None:
    """Check whichever of M, maturity, weights and spawning times the frame holds."""
    for name, values in frame.arrays.items():
        if name in _LIMITS:
            check_quantity(name, values, missing)


def count_unit(numbers: xr.DataArray) -> str:
    """The unit of whatever is counted from these numbers: fish, unless they say otherwise."""
    unit = numbers.attrs.get("units")
    return unit if unit in _MASS_UNITS else "fish"


def mass_unit(numbers: xr.DataArray) -> str:
    """The unit of these numbers times a weight in kg."""
    return _MASS_UNITS[count_unit(numbers)]


def check_terminal_f(terminal_f: xr.DataArray, name: str = "terminal_f") -> None:
    check_range(name, terminal_f, 0, MOST_MORTALITY, above=True, fix=_RATE)


def caught_share(f: Array, m: Array) -> Array:
    """Baranov's equation: the share of the fish at the start of a period that are caught in it."""
    z = f + m + 1e-300
    return f / z * -np.expm1(-z)


def spawning_share(f: Array, m: Array, f_before: Array, m_before: Array) -> Array:
    """The share of the fish at the start of the year that live to spawn."""
    return np.exp(-f * f_before - m * m_before)


def survivors(n: Array, z: Array, plus_group: bool) -> Array:
    """Numbers (..., age) a year later, with no recruits."""
    alive = n * np.exp(-z)
    older = np.zeros_like(alive)
    older[..., 1:] = alive[..., :-1]
    if plus_group:
        older[..., -1] += alive[..., -1]
    return older


def within(name: str, span: Sequence[int], dim: str, labels: Array) -> Array:
    """Which sorted `labels` lie in `span`, a pair of first and last."""
    pair = np.asarray(span)
    if pair.shape != (2,) or pair[0] > pair[1] or not np.isin(pair, labels).all():
        raise WorkbenchError(
            f"{name} is [{listing(pair.ravel())}]. Give a first and a last {dim}, from "
            f"{labels[0]} to {labels[-1]}."
        )
    return (labels >= pair[0]) & (labels <= pair[1])


def has_plus_group(result: xr.Dataset) -> bool:
    """Whether the oldest age is a plus group: so unless the result says otherwise."""
    return bool(result.attrs.get("plus_group", 1))
