"""How far slicing is off, judged by normal age groups fitted to the same lengths."""

import numpy as np

from workbench._core.errors import listing, warn
from workbench._core.labels import Array
from workbench.growth import normal_shares

_MOST_BIAS = 0.05
_RARE = 0.002  # an age with less of the fish is not judged
_MOST_HISTOGRAMS, _STEPS = 24, 60


def warn_of_overlap(
    counts: Array, key: Array, mean: Array | None, edges: Array, ages: Array
) -> None:
    """`counts` (..., length) and `key` (..., age, length) broadcast; `mean` goes with the key."""
    shared = tuple(axis for axis, size in enumerate(key.shape[:-2]) if size == 1)
    pooled = np.nansum(counts, shared, keepdims=True)
    pooled = np.broadcast_to(pooled, (*key.shape[:-2], key.shape[-1])).reshape(-1, key.shape[-1])
    chosen = np.flatnonzero(pooled.any(-1))
    if not chosen.size:
        return
    if chosen.size > _MOST_HISTOGRAMS:  # at random, since a stride could keep to one month
        chosen = np.random.default_rng(0).choice(chosen, _MOST_HISTOGRAMS, replace=False)
    key = key.reshape(-1, *key.shape[-2:])[chosen]
    centre = None if mean is None else mean.reshape(-1, len(ages), 1)[chosen]
    groups = _groups(pooled[chosen, None] / pooled[chosen].sum(), key, centre, edges)
    true, sliced = groups.sum((0, 2)), (groups.sum(1, keepdims=True) * key).sum((0, 2))
    bias = sliced / np.maximum(true, _RARE) - 1
    if (off := (np.abs(bias) > _MOST_BIAS) & (true > _RARE)).any():
        # No figure: that of a rare age is rough, and each batch of replicates would give its own.
        ways = [
            f"too {word} fish to age {listing(ages[which], 30)}"
            for word, which in (("many", off & (bias > 0)), ("few", off & (bias < 0)))
            if which.any()
        ]
        warn(
            f"Slicing ignores the overlap of ages, and in these lengths it seems to give "
            f"{' and '.join(ways)}, by over {_MOST_BIAS:.0%}. Use adjusted keys (adjust_keys, or "
            'method = "gascuel" under [ageing]), which allow for the overlap.'
        )


def _groups(fish: Array, key: Array, centre: Array | None, edges: Array) -> Array:
    """Fish by (histogram, age, length), by EM from the slices. Means not given are fitted too."""
    middles, width = (edges[1:] + edges[:-1]) / 2, np.diff(edges).min()
    groups = fish * key
    for _ in range(_STEPS):
        number = groups.sum(-1, keepdims=True) + 1e-300
        mean = groups @ middles[:, None] / number if centre is None else centre
        variance = (groups * (middles - mean) ** 2).sum(-1, keepdims=True) / number
        sd = np.sqrt(np.maximum(variance - width**2 / 12, width**2 / 16))  # Sheppard's correction
        joint = number * normal_shares(mean, sd, edges) + 1e-200 * key
        groups = fish * joint / joint.sum(1, keepdims=True)
    return groups
