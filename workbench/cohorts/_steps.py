"""Kernels: one step back along cohorts, and a whole catch matrix."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np

from workbench._core.errors import WorkbenchError, check_choice
from workbench._core.labels import Array
from workbench._core.population import caught_share

Step: TypeAlias = Callable[[Array, Array], Array]


def pope_f(ratio: Array, m: Array, timing: float = 0.5) -> Array:
    """F from catch over survivors, if all fish are caught at one moment (Mesnil's eqs. 17, 18)."""
    return np.log1p(ratio * np.exp((timing - 1) * m))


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
        f = f - change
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
    catch, m, terminal_f = (
        each[(None,) * (len(shape) - each.ndim)] for each in (catch, m, terminal_f)
    )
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
        # No cohort starts from it, so an empty one harms no other.
        n[-1] = np.where(catch[-1] == 0, 0, n[-1])
    for age in range(oldest - 1, -1, -1):
        later = n[age + 1, 1:]
        f[age, :-1] = step(catch[age, :-1] / later, m[age, :-1])
        n[age, :-1] = later * np.exp(f[age, :-1] + m[age, :-1])
    f[np.isnan(n)] = np.nan
    return np.moveaxis(n, (0, 1), (-1, -2)), np.moveaxis(f, (0, 1), (-1, -2))


def step_back(catch: Array, m: Array, survivors: Array, step: Step) -> tuple[Array, Array]:
    """N and F along the last axis, from the fish left after it. Both rates are per step."""
    n, f = np.empty((2, *catch.shape))
    for i in range(catch.shape[-1] - 1, -1, -1):
        f[..., i] = step(catch[..., i] / survivors, m[..., i])
        n[..., i] = survivors = survivors * np.exp(f[..., i] + m[..., i])
    return n, f


def cumulate(f: Array, plus_group: bool) -> Array:
    """F summed from each cell along its cohort, short of the terminal cell."""
    total = 0 * f
    for age in range(f.shape[-1] - 2 - plus_group, -1, -1):
        total[..., :-1, age] = f[..., :-1, age] + total[..., 1:, age + 1]
    return total


def before_gaps(missing: Array) -> Array:
    """The cells (..., year, age) that are `missing`, or come before one in their cohort."""
    lost = missing.copy()
    for age in range(lost.shape[-1] - 2, -1, -1):
        lost[..., :-1, age] |= lost[..., 1:, age + 1]
    return lost


def link_plus_group(catch: Array, m: Array, ratio: Array, last_f: Array) -> Array:
    """F (..., year, 2) of the last true age and the plus group, whose survivors are next year's group.

    `catch` and `m` are those two ages', `ratio` (..., year) is the group's F over the other's, and
    `last_f` is the last true age's in the last year.
    """
    scale = np.stack([np.ones_like(ratio), ratio], -1)
    f = scale * last_f[..., None, None]
    for year in range(catch.shape[-2] - 2, -1, -1):
        wanted = catch[..., year + 1, 1] / caught_share(f[..., year + 1, 1], m[..., year + 1, 1])
        log_f = np.log(f[..., year + 1, 0])
        for _ in range(100):
            rate = np.exp(log_f + 1e-30j)[..., None] * scale[..., year, :]
            z = rate + m[..., year, :]
            gap = np.log((catch[..., year, :] * z / (rate * np.expm1(z))).sum(-1) / wanted)
            change = np.clip(gap.real / (gap.imag * 1e30), -1, 1)
            log_f = log_f - change
            if not (np.abs(change) > 1e-9).any():
                break
        f[..., year, :] = np.exp(log_f)[..., None] * scale[..., year, :]
    return f


def step_of(method: str, timing: float | Sequence[float]) -> Step:
    check_choice("method", method, ["exact", "pope"])
    weights = np.asarray(timing, dtype=float)
    when = weights[1] / weights.sum() if weights.shape == (2,) and weights.sum() > 0 else weights
    if np.ndim(when) or not 0 <= when <= 1 or (method == "exact" and when != 0.5):
        raise WorkbenchError(
            f"timing is {timing}. It goes with method='pope', and is a fraction of the step from 0 to "
            "1, or Chevalier's two weights."
        )
    return exact_f if method == "exact" else partial(pope_f, timing=float(when))
