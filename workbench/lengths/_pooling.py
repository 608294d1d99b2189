"""Pooling the few samples of a stratum, so that raising them by weight gives the right numbers."""

import numpy as np
import xarray as xr

from workbench._core.labels import Array, Frame, Out, as_array, check_range, need_dims
from workbench.lengths._strata import FishWeight, weight_at_length


def pool_samples(samples: xr.DataArray, *, length_weight: FishWeight) -> xr.DataArray:
    """Add up the samples of each stratum, without the bias that raising them by weight would have.

    Raising multiplies the landings by r, the fish of each length per kg sampled. Schools hold fish
    of like size, so a few samples are at times light and at times heavy; and the light ones raise r
    by more than the heavy ones lower it. With three schools, that can give 18 % too many fish. The
    jackknife takes it off: r' = k r − Σ (1 − m_j / m) r_j, for k samples of m fish in all, where r_j
    is without the m_j fish of sample j. A class that goes under zero is cut there.

    Parameters
    ----------
    samples : DataArray (..., sample, length)
        Fish measured. A sample under a tenth of the size of its stratum's largest joins that one.
    length_weight : dict or DataArray
        `{"a": ..., "b": ...}`, applied at the middle of each class; or kg per fish by length.

    Returns
    -------
    DataArray (..., length)
        For `raise_samples`. It weighs what the samples weigh. A stratum with one sample is unchanged.

    Notes
    -----
    Checked on simulated schools. Raising by numbers has no such bias, and needs only the sum.

    Examples
    --------
    >>> import xarray as xr
    >>> from workbench.lengths import pool_samples
    >>> labels = {"sample": [1, 2], "length": [40, 120]}
    >>> samples = xr.DataArray([[80, 20], [40, 60]], labels)
    >>> weight = xr.DataArray([1, 30], {"length": [40, 120]})
    >>> pool_samples(samples, length_weight=weight).values.round(1).tolist()
    [64.4, 81.9]
    """
    samples = as_array("samples", samples)
    need_dims("samples", samples, "sample", "length")
    check_range("samples", samples)
    each = weight_at_length(samples["length"], length_weight)
    frame = Frame(("length",), ("sample",), samples=samples, each=each)
    counts = frame.values("samples", "sample", "length", full=True)
    shape = (*counts.shape[:-2], counts.shape[-1])
    weights = np.broadcast_to(frame.values("each", "length"), shape).reshape(-1, shape[-1])
    counts = counts.reshape(-1, *counts.shape[-2:])
    stratum, sample, length = np.nonzero(counts)
    pooled, _ = jackknifed(stratum, sample, length, counts[stratum, sample, length], weights)
    return frame.dataset(n=Out(pooled.reshape(shape), ("length",), "fish", "fish measured"))["n"]


def jackknifed(
    stratum: Array, sample: Array, length: Array, fish: Array, weights: Array
) -> tuple[Array, Array]:
    """The pooled fish (stratum, length), and the samples in each stratum.

    The first four are by record, none of them empty. `weights` (stratum, length) are kg per fish.
    """
    strata, classes = weights.shape

    def by_class(values: Array) -> Array:
        return np.bincount(stratum * classes + length, values, weights.size).reshape(weights.shape)

    which, home = _samples(stratum, sample, fish)
    pooled, k = by_class(fish), np.bincount(home, minlength=strata)
    whole_kg, whole_fish = (pooled * weights).sum(1), pooled.sum(1)
    own_kg, own_fish = np.bincount(which, fish * weights[stratum, length]), np.bincount(which, fish)
    # r_j is (pooled − own) / (whole_kg − own_kg), so this is what multiplies its numerator.
    rest_kg = np.where(k[home] > 1, whole_kg[home] - own_kg, np.inf)
    factor = (1 - own_fish / whole_fish[home]) / rest_kg
    left_out = pooled * np.bincount(home, factor, strata)[:, None] - by_class(fish * factor[which])
    corrected = np.maximum(k[:, None] * pooled - whole_kg[:, None] * left_out, 0)
    kg = (corrected * weights).sum(1)
    return corrected * (whole_kg / np.where(kg > 0, kg, 1))[:, None], k


def jackknife_factors(
    stratum: Array, sample: Array, fish: Array, kg: Array, strata: int, is_raised: bool
) -> tuple[Array, Array]:
    """What the same jackknife multiplies each record by, and the samples in each stratum.

    `fish` are those measured. A sample that was raised to its own catch counts as one draw, since
    its part in the sum owes nothing to their number; and however few they are, it joins no other.
    """
    which, home = _samples(stratum, sample, 0 * fish if is_raised else fish)
    k, own_kg = np.bincount(home, minlength=strata), np.bincount(which, kg)
    size = np.ones(len(home)) if is_raised else np.bincount(which, fish)
    whole_kg, whole_size = (np.bincount(home, each)[home] for each in (own_kg, size))
    factor = (1 - size / whole_size) / np.where(k[home] > 1, whole_kg - own_kg, np.inf)
    return (k[home] - whole_kg * (np.bincount(home, factor)[home] - factor))[which], k


def _samples(stratum: Array, sample: Array, fish: Array) -> tuple[Array, Array]:
    """The sample of each record, numbered from 0, and the stratum of each sample."""
    labels = sample.max(initial=0) + 1
    pairs, which = np.unique(stratum * labels + sample, return_inverse=True)
    home, size = pairs // labels, np.bincount(which, fish)
    largest = np.zeros(home.max(initial=0) + 1, int)
    order = np.argsort(size, kind="stable")
    largest[home[order]] = order  # the last one written stays
    # A few stray fish under a name of their own would sway the result as a whole school does.
    joined = np.where(size < size[largest[home]] / 10, largest[home], np.arange(len(size)))
    kept, which = np.unique(joined[which], return_inverse=True)
    return which, home[kept]
