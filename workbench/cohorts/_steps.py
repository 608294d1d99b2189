"""Kernels: one step back along cohorts, and a whole catch matrix."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from workbench._labels import Array
from workbench._population import caught_share

Step: TypeAlias = Callable[[Array, Array], Array]


def pope_f(ratio: Array, m: Array) -> Array:
    """F from catch over survivors, if all fish are caught at mid-year (Mesnil's eq. 17)."""
    return np.log1p(ratio * np.exp(-m / 2))


def exact_f(ratio: Array, m: Array) -> Array:
    """F from catch over survivors, by solving F (e^Z − 1) / Z = ratio (Mesnil's eq. 9).

    The left side is convex and rising, so Newton's method from Pope's value cannot reach the false
    root F = −M that his equation 26 has.
    """
    f = pope_f(ratio, m)
    m = m + 1e-300
    for _ in range(50):
        z = f + m
        grown = np.expm1(z)
        mean = grown / z
        change = (f * mean - ratio) / (mean + f / z * (grown + 1 - mean))
        f -= change
        # Convergence is quadratic: what remains is the square of this.
        if not (np.abs(change) > 1e-8 * f).any():
            break
    return f


def terminal_cells(years: int, ages: int, plus_group: bool) -> Array:
    """The cells (year, age) at which terminal F is read."""
    cells = np.zeros((years, ages), bool)
    cells[-1] = True
    cells[:, -2 if plus_group else -1 :] = True
    return cells


def back_calculate(
    catch: Array, m: Array, terminal_f: Array, plus_group: bool, step: Step
) -> tuple[Array, Array]:
    """N and F (..., year, age), one age at a time from the oldest. A zero start gives NaN."""
    shape = np.broadcast_shapes(catch.shape, m.shape, terminal_f.shape)
    # With age and year first, each step works on one unbroken run of memory.
    catch, m, start = (
        np.moveaxis(np.broadcast_to(each, (*each.shape[:-2], *shape[-2:])), (-1, -2), (0, 1))
        for each in (catch, m, terminal_f)
    )
    n, f = np.empty((2, shape[-1], shape[-2], *shape[:-2]))
    oldest = max(shape[-1] - 1 - plus_group, 0)
    for cells in (np.s_[oldest:], np.s_[:oldest, -1]):
        f[cells] = start[cells]
        n[cells] = np.where(catch[cells] > 0, catch[cells], np.nan) / caught_share(
            start[cells], m[cells]
        )
    if plus_group:
        n[-1] = np.nan_to_num(n[-1])  # no cohort starts from it, so an empty one harms no other
    for age in range(oldest - 1, -1, -1):
        later = n[age + 1, 1:]
        f[age, :-1] = step(catch[age, :-1] / later, m[age, :-1])
        n[age, :-1] = later * np.exp(f[age, :-1] + m[age, :-1])
    f[np.isnan(n)] = np.nan
    return np.moveaxis(n, (0, 1), (-1, -2)), np.moveaxis(f, (0, 1), (-1, -2))
