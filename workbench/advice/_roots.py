"""Many levels of fishing at once, each the first at which some quantity falls to zero."""

from collections.abc import Callable

import numpy as np

from workbench._core.labels import Array

HIGHEST_F = 5.0

_GRID = np.concatenate([[0], np.geomspace(0.005, HIGHEST_F, 120)])


def first_root(function: Callable[[Array], Array], shape: tuple[int, ...]) -> Array:
    """Where `function`, positive at 0, first reaches 0 below `HIGHEST_F`; NaN if it never does.

    `function` maps levels (*shape, k) to values of that shape. Each bracket is narrowed by
    sampling it, which keeps to the first root and takes few passes.
    """
    low, width = np.zeros((*shape, 1)), np.ones((*shape, 1))
    grid = _GRID
    for attempt in range(8):
        levels = low + width * grid
        values = function(levels)
        below = values <= 0
        if attempt == 0:
            found = below.any(-1)
        after = np.maximum(below.argmax(-1), 1)[..., None]
        low = np.take_along_axis(levels, after - 1, -1)
        width = np.take_along_axis(levels, after, -1) - low
        grid = np.linspace(0, 1, 9)
    left, right = (np.take_along_axis(values, i, -1) for i in (after - 1, after))
    share = np.divide(left, left - right, out=np.zeros_like(left), where=left != right)
    return np.where(found, (low + width * np.clip(share, 0, 1))[..., 0], np.nan)
