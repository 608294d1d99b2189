"""The catch at length again, from other samples than those that happened to be taken."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from scipy.sparse import csr_array

from workbench import growth
from workbench._core.classes import class_middles
from workbench._core.errors import warn
from workbench._core.labels import PERIODS, Array
from workbench._core.records import Records
from workbench.lengths._sparse import Raising


def _draw(groups: Array, rng: np.random.Generator) -> Array:
    """Weights from n − 1 draws among each group's n, so that few units keep their whole variance
    (Rao and Wu 1988). Groups are numbered from 0."""
    order, sizes = np.argsort(groups, kind="stable"), np.bincount(groups)
    draws = np.maximum(sizes - 1, 1)
    picks = np.repeat(np.cumsum(sizes) - sizes, draws) + rng.integers(np.repeat(sizes, draws))
    return np.bincount(order[picks], minlength=len(groups)) * (sizes / draws)[groups]


def _as_heavy(lengths: Array, like: Array, unit: Array) -> Array:
    return lengths * (like @ unit / np.maximum(lengths @ unit, 1e-300))[..., None]


def _summing(rows: Array, size: int, weights: Array) -> csr_array:
    return csr_array((weights, (rows, np.arange(len(rows)))), shape=(size, len(rows)))


@dataclass(frozen=True)
class Samples:
    """Samples are drawn within their stratum. Strata with one are drawn within period and gear."""

    counts: csr_array  # (sample, length)
    stratum: Array  # of each sample, among those sampled
    fill: Callable[[Array], Array] | None  # from the sampled strata to the fished ones
    landed: Array  # this and the rest are by fished stratum
    group: Array
    period: Array
    unit: Array  # what one fish of each class adds to the landings
    periods: int
    correction: Array | float = 1.0
    each: Array | None = None  # that of a tally, whose two amounts then follow the classes

    def unbiased(self, best: Array, jackknifed: bool) -> "Samples":
        """Raising few samples by weight overcounts small fish, and resampling does so again by as
        much. So what resampling adds to each class is taken off twice, unless `best` is free of it."""
        rng = np.random.default_rng(0)
        mean = np.mean([self._drawn(rng).sum(0) for _ in range(200)], axis=0)
        once = np.where(mean > 0, best / np.maximum(mean, 1e-300), 1)
        return replace(self, correction=once if jackknifed else once**2)

    def __call__(self, rng: np.random.Generator) -> Array:
        drawn = self._drawn(rng)
        corrected = _as_heavy(drawn * self.correction, drawn, self.unit)
        if self.each is None:
            return corrected
        own = corrected[:, -2] / np.maximum(drawn[:, -2], 1e-300)
        return _as_heavy(corrected[:, :-2], drawn[:, :-2], self.each) * own[:, None]

    def _drawn(self, rng: np.random.Generator) -> Array:
        summing = _summing(self.stratum, self.stratum.max() + 1, _draw(self.stratum, rng))
        counts = (summing @ self.counts).toarray()
        counts = self.fill(counts) if self.fill else counts
        landed = self.landed * _draw(self.group, rng)
        landed *= (np.bincount(self.group, self.landed) / np.bincount(self.group, landed))[
            self.group
        ]
        return _summing(self.period, self.periods, landed / (counts @ self.unit)) @ counts


@dataclass(frozen=True)
class EffectiveSize:
    """Each period's histogram varies as that of so many independent fish would."""

    lengths: Array
    size: float
    unit: Array

    def __call__(self, rng: np.random.Generator) -> Array:
        total = np.maximum(self.lengths.sum(-1, keepdims=True), 1e-300)
        drawn = rng.gamma(self.size * self.lengths / total)
        return _as_heavy(drawn, self.lengths, self.unit)


def length_resampler(
    lengths: xr.DataArray,
    records: Records,
    raising: Raising | None,
    length_weight: Mapping[str, float] | None,
    effective_size: float | None,
) -> Samples | EffectiveSize | None:
    """What draws new `lengths`, with their periods flattened; None if the data cannot tell.

    `records` are the catch behind `lengths`, and `raising` how it was made from samples, if it was.
    """
    unit = np.ones(lengths.sizes["length"])
    if length_weight and not (raising and raising.in_fish):
        unit = growth.length_weight(class_middles(lengths["length"]), **length_weight).values
    best = np.nan_to_num(lengths.values)
    tally = raising.tally if raising else None
    if effective_size is not None:
        if tally and tally.species is not None:
            warn(
                f"With effective_size, the intervals take the share of {tally.species} in the mixed "
                "catch as exact. Remove that key to resample the species as well."
            )
        return EffectiveSize(best, effective_size, unit)

    records = raising.samples if raising else records
    dims = [dim for dim in records.dims if dim not in ("length", "sample")]
    cells, shape = records.cells(dims)
    rows = np.full(len(cells), True) if raising else records.values > 0
    sampled, row = np.unique(cells[rows], return_inverse=True)
    values = records.values[rows] * (np.bincount(row, records.values[rows])[row] >= 0)
    values = np.nan_to_num(values)  # a stratum with a missing count has none
    label = records.positions.get("sample", 0 * cells)[rows] * (values > 0)
    # Empty rows join a sample with fish, so that no draw can leave a stratum empty.
    some = np.zeros(len(sampled), np.int64)
    np.maximum.at(some, row, label)
    units, sample = np.unique(
        [row, np.where(values > 0, label, some[row])], axis=1, return_inverse=True
    )
    sample, column, totals = sample.ravel(), records.positions["length"][rows], np.empty(0)
    if raising and tally:  # a sample is drawn whole, with its sub-samples and all its species
        record, column, entries = raising.entries()
        sample, values = sample[record], np.where(values[record] > 0, entries, 0)
        unit, totals = np.append(0 * unit, [1, 1]), np.asarray(raising.totals)
    counts = csr_array((values, (sample, column)), (units.shape[1], len(unit)))
    fished = raising.fished if raising else sampled
    landed = raising.landed if raising else np.bincount(units[0], counts @ unit)

    at = dict(zip(dims, np.unravel_index(fished, shape), strict=True))
    period = np.ravel_multi_index([at[str(dim)] for dim in lengths.dims[:-1]], lengths.shape[:-1])
    own = np.isin(sampled, fished)
    samples = np.zeros(len(fished), int)
    samples[np.searchsorted(fished, sampled[own])] = np.bincount(units[0])[own]
    pool = period * records.coords.sizes.get("gear", 1) + at.get("gear", 0)
    group = np.unique(np.where(samples == 1, pool, -1 - np.arange(len(pool))), return_inverse=True)[
        1
    ]
    fixed = landed[(samples == 1) & (np.bincount(group)[group] == 1)].sum() / landed.sum()
    if fixed > 0.2:
        name = next((dim for dim in PERIODS if dim in dims), "year")
        warn(
            f"{fixed:.0%} of the catch has one sample for its {name} and gear, so its sampling error "
            "is left out and the intervals are too narrow. Give the samples a column `sample`, or "
            "state effective_size under [uncertainty]."
        )
    if fixed > 1 - 1e-12:
        return None
    fill = raising.fill if raising else None
    best, each = best.reshape(-1, best.shape[-1]), tally.each if tally else None
    resampler = Samples(counts, units[0], fill, landed, group, period, unit, len(best), each=each)
    return resampler.unbiased(np.append(best.sum(0), totals), bool(raising and raising.jackknifed))
