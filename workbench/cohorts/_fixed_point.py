"""Kernel: many slow iterations x ← g(x) at once, sped up by Anderson's method."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from workbench._core.errors import WorkbenchError, check_number, check_whole, warn
from workbench._core.labels import Array, Frame, Out

_PLAIN, _MEMORY = 10, 8


class FixedPoint(NamedTuple):
    x: Array
    iterations: Array
    converged: Array
    path: list[Array]
    changes: list[Array]


def settle(
    update: Callable[[Array, int], Array], x: Array, tolerance: float, cap: int
) -> FixedPoint:
    """Iterate on the last axis of `x` until no element moves by `tolerance`."""
    check_whole("max_iterations", cap, 1)
    check_number("tolerance", tolerance)
    if not 0 <= tolerance < 1:
        raise WorkbenchError(f"tolerance must be from 0 to under 1, not {tolerance}.")
    running, iterations = np.ones(x.shape[:-1], bool), np.full(x.shape[:-1], cap)
    moves, images = np.zeros((2, *x.shape[:-1], _MEMORY, x.shape[-1]))
    path, changes, least, before = [], [], np.full(running.shape, np.inf), (x, x)
    for step in range(cap):
        image = update(x, step)
        move = image - x
        change = np.abs(move).max(-1)
        path.append(x)
        changes.append(change)
        stops = running & (change <= tolerance) & (step >= _PLAIN // 2)
        iterations[stops] = step + 1
        running = running & ~stops
        if not running.any() or step == cap - 1:
            break
        following = image
        if step >= _PLAIN:
            moves[..., step % _MEMORY, :], images[..., step % _MEMORY, :] = (
                move - before[0],
                image - before[1],
            )
            # A jump that made things much worse forgets the past, and plain steps take over again.
            astray = ~(change < 10 * least)
            moves[astray], images[astray] = 0, 0
            least = np.where(astray, change, np.minimum(least, change))
            size = np.sqrt((moves**2).sum(-1, keepdims=True)) + 1e-300
            unit = moves / size
            mix = np.linalg.solve(
                unit @ unit.swapaxes(-1, -2) + 1e-10 * np.eye(_MEMORY), unit @ move[..., None]
            )
            jump = (mix / size * images).sum(-2)
            # Never against the plain step, which would lead to a point that the iteration flees.
            allowed = ((move - jump) * move).sum(-1, keepdims=True) > 0
            following = image - jump * allowed / np.maximum(np.abs(jump).max(-1, keepdims=True), 1)
        before, x = (move, image), np.where(running[..., None], following, x)
    return FixedPoint(x, iterations, ~running, path, changes)


def convergence_outputs(frame: Frame, name: str, found: FixedPoint, fix: str) -> dict[str, Out]:
    if not found.converged.all():
        where = f" at {frame.where(~found.converged)}" if frame.batch else ""
        warn(
            f"{name} did not converge in {len(found.path)} steps{where}, so the last years are "
            f"arbitrary. {fix}"
        )
    return {
        "converged": Out(found.converged, (), "1", "whether the tuning converged"),
        "iterations": Out(found.iterations, (), "1", "steps taken"),
    }


def trace_outputs(found: FixedPoint, last_f: Array) -> dict[str, Out]:
    """`last_f` is (iteration, ..., age)."""
    return {
        "change_trace": Out(
            np.stack(found.changes, -1), ("iteration",), "1", "largest relative change"
        ),
        "f_trace": Out(
            np.moveaxis(last_f, 0, -2), ("iteration", "age"), "1/year", "F in the last year"
        ),
    }
