"""Kernels: the proportions of known components in many histograms at once.

Histograms that share a model are stacked, so that each step is a few matrix products. Inside a
block, `observed` is (groups, histograms, length) and `model` is (groups, age, length).
"""

from collections.abc import Callable, Iterator
from math import prod
from typing import NamedTuple, TypeAlias

import numpy as np

from workbench._core.labels import Array

EXPECTED_FLOOR = 0.001  # or one stray fish in a tail would rule χ², and the stop with it
_BLOCK = 120_000  # cells at a time, so that the work stays in the processor's cache


class Solution(NamedTuple):
    proportion: Array
    iterations: Array
    converged: Array
    trace: Array | None = None  # (..., iteration, age); a finished fit repeats its last value


Solver: TypeAlias = Callable[[Array, Array, float, int, bool], Solution]


def chi2_per_fish(observed: Array, expected: Array) -> Array:
    """Pearson's χ² between shares, for a sample of one fish."""
    gap = observed - expected
    return np.einsum("...l,...l->...", gap, gap / np.maximum(expected, EXPECTED_FLOOR))


def solve(
    solver: Solver, observed: Array, model: Array, tolerance: float, cap: int, trace: bool = False
) -> Solution:
    """Fit shares (..., length) with a model (..., age, length) whose leading axes broadcast."""
    shape = np.broadcast_shapes(observed.shape[:-1], model.shape[:-2])
    own = [axis for axis, size in enumerate(model.shape[:-2]) if size > 1]
    order = own + [axis for axis in range(len(shape)) if axis not in own]
    ages, classes = model.shape[-2:]
    model = model.reshape(-1, ages, classes)
    stacked = np.broadcast_to(observed, (*shape, classes)).transpose(*order, -1)
    stacked = stacked.reshape(len(model), prod(shape) // len(model), classes)
    parts = [
        solver(stacked[groups, rows], model[groups], tolerance, cap, trace)
        for groups, rows in _blocks(*stacked.shape)
    ]

    def restore(pieces: list[Array]) -> Array:
        rest = pieces[0].shape[2:]
        whole = np.concatenate([piece.reshape(-1, *rest) for piece in pieces])
        whole = whole.reshape([shape[axis] for axis in order] + list(rest))
        return np.moveaxis(whole, range(len(order)), order)

    history = None
    if trace:
        traces = [part.trace for part in parts if part.trace is not None]
        steps = np.arange(max(each.shape[2] for each in traces))
        history = restore([each.take(steps, axis=2, mode="clip") for each in traces])
    return Solution(
        restore([part.proportion for part in parts]),
        restore([part.iterations for part in parts]),
        restore([part.converged for part in parts]),
        history,
    )


def _blocks(groups: int, rows: int, classes: int) -> Iterator[tuple[slice, slice]]:
    most = max(_BLOCK // classes, 1)
    step = max(most // rows, 1)
    for group in range(0, groups, step):
        for row in range(0, rows, most):
            yield slice(group, group + step), slice(row, row + most)


def _equal_shares(observed: Array, model: Array) -> Array:
    present = model.max(-1)[:, None, :] > 0
    return np.repeat(present / present.sum(-1, keepdims=True), observed.shape[1], axis=1)


def iterate(observed: Array, model: Array, tolerance: float, cap: int, trace: bool) -> Solution:
    """Gascuel's steps 2 to 7 (the EM algorithm), until χ² changes by under `tolerance`."""
    p = _equal_shares(observed, model)
    shape = p.shape
    final = p.reshape(-1, shape[-1]).copy()
    iterations, converged = np.full(len(final), cap), np.zeros(len(final), bool)
    ids = np.arange(len(final)).reshape(shape[:2])
    running, last = np.ones(shape[:2], bool), np.full(shape[:2], np.nan)
    history = []
    for step in range(cap + 1):
        expected = p @ model
        chi2 = chi2_per_fish(observed, expected)
        # The constant ends a perfect fit, whose χ² would halve for ever.
        stops = running & (np.abs(chi2 - last) < tolerance * (last + 1e-12))
        saved = running if trace or step == cap else stops
        final[ids[saved]] = p[saved]
        iterations[ids[stops]], converged[ids[stops]] = step, True
        running = running & ~stops
        if trace:
            history.append(final.reshape(shape).copy())
        if not running.any():
            break
        expected += 1e-300
        p = p * (np.divide(observed, expected, out=expected) @ model.swapaxes(1, 2))
        last = chi2
        if running.mean() < (0.7 if running.shape[1] == 1 else 0.35):
            # Few fits are left: give each its own model, and drop the others.
            model = model[np.nonzero(running)[0]] if len(model) > 1 else model
            p, observed, last, ids, running = (
                each[running][:, None] for each in (p, observed, last, ids, running)
            )
    return Solution(
        final.reshape(shape),
        iterations.reshape(shape[:2]),
        converged.reshape(shape[:2]),
        np.stack(history, axis=2) if trace else None,
    )


def maximise(observed: Array, model: Array, tolerance: float, cap: int, trace: bool) -> Solution:
    """The maximum likelihood, by a primal-dual interior-point Newton method.

    It minimises Σ x − Σ observed · ln(x @ model) over x ≥ 0, whose solution sums to 1. `slack` is
    the multiplier of x ≥ 0; at the end, one of each pair is 0.
    """
    x = _equal_shares(observed, model)
    held = x == 0
    x[held] = 1e-3
    ages = x.shape[-1]
    # Scaling a class leaves the solution as it is, and keeps the far tails from underflowing.
    model = model / np.maximum(model.max(1, keepdims=True), 1e-300)
    by_class = np.ascontiguousarray(model.swapaxes(1, 2))
    pairs = (by_class[..., :, None] * by_class[..., None, :]).reshape(len(model), -1, ages**2)
    slack = np.ones_like(x)
    running = np.ones(x.shape[:2], bool)
    iterations = np.full(running.shape, cap)
    history = [_shares(x, held)]
    moved = np.ones(running.shape)
    for step in range(cap + 1):
        expected = x @ model + 1e-150
        ratio = observed / expected
        gradient = 1 - ratio @ by_class
        error = np.abs(gradient - slack).max(-1)
        gap = np.einsum("...a,...a->...", x, slack) / ages
        stops = running & (error < tolerance) & (gap < tolerance**2)
        iterations[stops] = step
        running &= ~stops
        if step == cap or not running.any():
            break
        hessian = (ratio / expected) @ pairs
        diagonal = hessian[..., :: ages + 1]
        diagonal += slack / x + 1e-13 * diagonal  # solvable even if two ages are alike
        # Aim lower the better the last step went, but never far ahead of the gradient's error.
        aim = np.maximum(gap * np.clip((1 - moved) ** 2, 1e-4, 0.5), np.minimum(gap, error**2) / 10)
        pull = np.maximum(aim, tolerance**2 / 100)[..., None] / x
        dx = np.linalg.solve(hessian.reshape(*x.shape, ages), (pull - gradient)[..., None])[..., 0]
        shrink = dx / x
        ds = pull - slack * (1 + shrink)
        keep = np.clip(gap, 1e-5, 0.05)
        primal, dual = _step_size(shrink, keep), _step_size(ds / slack, keep)
        moved = np.minimum(primal, dual)
        x = x + (primal * running)[..., None] * dx
        slack = slack + (dual * running)[..., None] * ds
        if trace:
            history.append(_shares(x, held))
    zero = held | (x < slack) & ~running[..., None]
    final = _shares(x, zero)
    if not trace:
        return Solution(final, iterations, ~running)
    steps = np.arange(len(history))[:, None]
    path = np.where(steps >= iterations[..., None, None], final[:, :, None], np.stack(history, 2))
    return Solution(final, iterations, ~running, path)


def _step_size(relative_change: Array, keep: Array) -> Array:
    """The longest step, up to 1, that leaves every value at least the share `keep` of itself."""
    return (1 - keep) / np.maximum(-relative_change.min(-1), 1 - keep)


def _shares(x: Array, zero: Array) -> Array:
    kept = np.where(zero, 0.0, x)
    return kept / kept.sum(-1, keepdims=True)
