"""From samples and landings to the catch at length, without ever holding it whole."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from workbench._core.accounts import amount, by_year, tell
from workbench._core.classes import class_edges, length_classes
from workbench._core.errors import WorkbenchError, collected_warnings, listing, warn
from workbench._core.labels import PERIODS, Array, check_range, described, places
from workbench._core.records import Records
from workbench.growth import Curve
from workbench.lengths._checks import coverage_of
from workbench.lengths._donors import Loans, Rules, find_donors
from workbench.lengths._pooling import jackknife_factors, jackknifed
from workbench.lengths._raising import raise_samples
from workbench.lengths._strata import FishWeight, joint_labels, weight_at_length
from workbench.lengths._substitution import borrowed, record_of
from workbench.lengths._tally import Tally


class Raising(NamedTuple):
    """How the strata that were `sampled` give lengths to those that were `fished`."""

    samples: Records
    sampled: Array
    fished: Array
    landed: Array
    in_fish: bool
    loans: Loans
    edges: Array
    curve: Curve | None
    jackknifed: bool = False  # whether the catch is free of the bias of few samples
    tally: Tally | None = None
    totals: Array | None = None  # with a tally, the landings of the stock and of other species

    def entries(self) -> tuple[Array, Array, Array]:
        """The record, the column and the value of all that a stratum adds up.

        The columns are the length classes. With a tally two more follow: the amounts of the stock
        and of other species.
        """
        length, fish, tally = self.samples.positions["length"], self.samples.values, self.tally
        if tally is None:
            return np.arange(len(fish)), length, fish
        own = np.flatnonzero(tally.own)
        return (
            np.append(own, np.arange(len(fish))),
            np.append(length[own], len(tally.each) + ~tally.own),
            np.append((fish * tally.times)[own], tally.amount * tally.times),
        )

    def fill(self, counts: Array) -> Array:
        filled, own = (
            np.zeros((len(self.fished), counts.shape[1])),
            np.isin(self.sampled, self.fished),
        )
        filled[np.searchsorted(self.fished, self.sampled[own])] = counts[own]
        donors = np.searchsorted(self.sampled, self.loans.donor)
        each = self.tally.each if self.tally else None
        lent = borrowed(counts, donors, self.loans, self.edges, self.curve, each)
        filled[np.searchsorted(self.fished, self.loans.needy)] += lent
        return filled


class Raised(NamedTuple):
    catch: Records
    raising: Raising
    sampling: xr.Dataset  # coverage and substitutions


def raise_records(
    samples: Records,
    landings: Records,
    rules: Rules,
    length_weight: FishWeight | None,
    curve: Curve | None,
    jackknife: bool = False,
    tally: Tally | None = None,
) -> Raised:
    """`substitute` and `raise_samples` on the strata that were fished. A `curve` grows lent fish.

    With `jackknife`, the samples of each stratum are pooled as by `pool_samples`. A `tally` takes the
    place of `length_weight`. The rules and the coverage still go by the fish that were measured.
    """
    samples, landed = _on_same_strata(samples, landings)
    cells, _ = samples.cells(landed.dims)  # type: ignore[arg-type]
    sampled, row = np.unique(cells, return_inverse=True)
    classes = length_classes(samples.coords["length"])
    flat = row * classes.size + samples.positions["length"]
    counts = np.bincount(flat, samples.values, len(sampled) * classes.size).reshape(
        len(sampled), -1
    )
    counts[np.isnan(counts).any(1)] = 0
    fish = np.bincount(sampled, counts.sum(1), landed.size)

    fished = np.flatnonzero(landed.values)
    loans = find_donors(landed, fish, (landed.values.ravel() > 0) & (fish < rules.min_fish), rules)
    with collected_warnings() as messages:
        record = record_of(landed, fish, loans, rules)
    if (record["substitution_rule"] == "unfilled").any():
        raise WorkbenchError(
            messages[0].partition(" Raising")[0] + " Under [raising], raise rings, periods_away or "
            'years_back, or add "whole-gear" to rules.'
        )
    for message in messages:
        warn(message)
    unused = (landed.values.ravel()[sampled] == 0) & (fish[sampled] > 0)
    if unused.any():
        warn(
            f"{fish[sampled[unused]].sum():,.0f} fish were measured in strata with no landings, and "
            "count only where they are lent. Check the strata of both tables."
        )

    unit, amounts = landed.attrs.get("units", "kg"), landed.values.ravel()[fished]
    edges = class_edges(classes)
    raising = Raising(samples, sampled, fished, amounts, unit == "fish", loans, edges, curve)
    if tally:
        usable = (counts.sum(1) > 0)[row]
        raising, raised = _by_tally(raising._replace(tally=tally), row, usable, landed, jackknife)
        if tally.species is not None:
            record = record.assign(_split(landed, fished, raised[:, -2], tally.species))
        raised = raised[:, :-2]
    else:
        filled = raising.fill(counts)
        if jackknife and length_weight is not None:
            each = weight_at_length(classes, length_weight).values
            raising = _pool(raising, filled, counts, row, each)
        raised = raise_samples(
            xr.DataArray(filled, classes.coords, ("stratum", "length")),
            xr.DataArray(amounts, dims="stratum", attrs={"units": unit}),
            length_weight=None if unit == "fish" else length_weight,
        ).values
    stratum, length = np.nonzero(raised)
    position = np.unravel_index(fished, landed.shape)
    positions = {
        str(dim): at.astype(np.int32)[stratum]
        for dim, at in zip(landed.dims, position, strict=True)
    }
    records = replace(
        samples, positions=positions | {"length": length}, values=raised[stratum, length]
    )
    return Raised(records, raising, record.assign(_coverage(landed, fish)))


def _by_tally(
    raising: Raising, row: Array, usable: Array, landed: xr.DataArray, jackknife: bool
) -> tuple[Raising, Array]:
    """The catch of each fished stratum, in the columns of `Raising.entries`."""
    record, column, value = raising.entries()
    shape, kept = (len(raising.sampled), len(raising.edges) + 1), usable[record]
    counts = _summed(row[record[kept]], column[kept], value[kept], shape)
    whole = landed.values.ravel()[raising.sampled]
    share = counts[:, -2:].sum(1) / np.where(whole > 0, whole, np.inf)
    is_raised = bool(raising.tally and raising.tally.is_raised)
    if (share > 1 / 0.9).any():
        cells = np.isin(np.arange(landed.size), raising.sampled[share > 1 / 0.9])
        warn(
            f"The {'catches that were sampled' if is_raised else 'samples'} come to more than the "
            f"landings at {places(landed, cells.reshape(landed.shape))}. Check the units of both."
        )
    filled = raising.fill(counts)
    if jackknife and raising.tally:
        # Catches that were sampled are known, so only the rest of the landings can be biased.
        unknown = np.maximum(1 - share * is_raised, 0)
        pooled, k = _jackknifed_tally(raising.samples, raising.tally, row, usable, unknown)
        unit = np.append(np.zeros(shape[1] - 2), [1, 1])
        raising = _corrected(raising, filled, counts, pooled, k, unit, unknown)
    raised = filled * (raising.landed / filled[:, -2:].sum(1))[:, None]
    return raising._replace(totals=raised[:, -2:].sum(0)), raised


def _summed(row: Array, column: Array, values: Array, shape: tuple[int, int]) -> Array:
    return np.bincount(row * shape[1] + column, values, shape[0] * shape[1]).reshape(shape)


def _jackknifed_tally(
    samples: Records, tally: Tally, row: Array, usable: Array, unknown: Array
) -> tuple[Array, Array]:
    held, classes = usable & (samples.values > 0), len(tally.each)
    row, fish, times = row[held], samples.values[held], tally.times[held]
    kg, sample = tally.amount[held] * times, samples.positions["sample"][held]
    factor, k = jackknife_factors(row, sample, fish, kg, len(unknown), tally.is_raised)
    factor = 1 + unknown[row] * (factor - 1)
    column = np.where(tally.own, samples.positions["length"], classes)[held]
    shape = len(unknown), classes + 1
    numbers, amounts = (_summed(row, column, each * factor, shape) for each in (fish * times, kg))
    cut = (numbers < 0) | (amounts < 0)
    numbers[cut] = amounts[cut] = 0
    pooled = np.column_stack([numbers[:, :-1], amounts[:, :-1].sum(1), amounts[:, -1]])
    scale = np.bincount(row, kg, len(unknown)) / np.maximum(amounts.sum(1), 1e-300)
    return pooled * scale[:, None], k


def _pool(raising: Raising, filled: Array, counts: Array, row: Array, each: Array) -> Raising:
    samples = raising.samples
    held = (samples.values > 0) & (counts.sum(1) > 0)[row]
    records = (row, samples.positions["sample"], samples.positions["length"], samples.values)
    stratum, sample, length, fish = (part[held] for part in records)
    pooled, k = jackknifed(stratum, sample, length, fish, np.broadcast_to(each, counts.shape))
    return _corrected(raising, filled, counts, pooled, k, each, np.ones(len(k)))


def _corrected(
    raising: Raising,
    filled: Array,
    counts: Array,
    pooled: Array,
    k: Array,
    each: Array,
    unknown: Array,
) -> Raising:
    """Correct in `filled` the strata that stand on their own samples. A loan pools many already."""
    fish = slice(len(raising.edges) - 1)
    own = np.isin(raising.sampled, raising.fished) & ~np.isin(raising.sampled, raising.loans.needy)
    at = np.searchsorted(raising.fished, raising.sampled[own])
    filled[at] = pooled[own]
    alone = (raising.landed[at] * unknown[own])[k[own] == 1].sum() / raising.landed.sum()
    if alone > 0.2:
        warn(
            f"{alone:.0%} of the landings are raised by weight from one sample to a stratum. If each "
            "is one school, that overcounts small fish. Pool the strata with `period`, or with `by` "
            "keeping `sample`; or if each sample mixes many schools, set jackknife = false under "
            "[raising]."
        )
    # By landings and not by fish: strata of small fish alone, which it cannot mend, would hide it.
    before, after = (rows[own][:, fish].sum(1) for rows in (counts, pooled))
    taken_off = (before - after) / np.where(before > 0, before, 1) * raising.landed[at]
    taken_off /= raising.landed.sum()
    # Of a large bias, the jackknife of two samples leaves a third or more.
    if taken_off[k[own] == 2].sum() > 0.12:
        warn(
            "Much of the landings are raised by weight from two samples to a stratum, which differ so "
            "much that small fish are still overcounted. Pool the strata with `period`, or with `by` "
            'keeping "sample".'
        )
    elif taken_off.sum() > 0.2:
        warn(
            f"The samples differ so much that the jackknife took off {taken_off.sum():.0%} of the fish "
            "of an average stratum, and the numbers of small fish may still be far out. Pool the "
            'strata with `period`, or with `by` keeping "sample".'
        )
    return raising._replace(jackknifed=bool((k[own] > 1).any()))


def _on_same_strata(samples: Records, landings: Records) -> tuple[Records, xr.DataArray]:
    """The samples on the strata of the landings. Strata that only one has are summed over."""
    periods = [[dim for dim in each.dims if dim in PERIODS] for each in (samples, landings)]
    if periods[0] != periods[1]:
        raise WorkbenchError(
            f"The samples are by {listing(periods[0]) or 'year'} and the landings by "
            f"{listing(periods[1]) or 'year'}. Set `period` for both to the longer."
        )
    lacking = [
        dim for dim in landings.dims if dim not in samples.dims and landings.coords.sizes[dim] > 1
    ]
    if lacking:
        warn(
            f"The landings are by {listing(lacking)} and the samples are not, so the same lengths "
            "stand for all. Add that column to the samples if they differ."
        )
    dims = [dim for dim in landings.dims if dim in samples.dims]
    landed = landings.dense(dims)
    check_range("The landings", landed, fix="Fill them in.")
    coords = dict(samples.coords["length"].coords.variables)
    positions = {}
    for dim in dims:
        joint = joint_labels(dim, samples.coords[dim].values, landed[dim].values)
        landed = landed.reindex({dim: joint[dim]}, fill_value=0).assign_coords(joint)
        positions[dim] = np.searchsorted(joint[dim], samples.coords[dim].values)[
            samples.positions[dim]
        ]
        coords |= joint
    positions |= {
        dim: samples.positions[dim] for dim in ("sample", "length") if dim in samples.dims
    }
    attrs = {"units": "fish", "long_name": "catch at length"}
    return replace(
        samples, positions=positions, coords=xr.Dataset(coords=coords), attrs=attrs
    ), landed


def _split(
    landed: xr.DataArray, fished: Array, own: Array, species: str
) -> dict[str, xr.DataArray]:
    """The stock's part of the mixed landings of each year."""
    over, unit = [dim for dim in landed.dims if dim != "year"], landed.attrs.get("units", "kg")
    part = landed.copy(data=np.bincount(fished, own, landed.size).reshape(landed.shape)).sum(over)
    whole = landed.sum(over)
    share = 100 * part / whole.where(whole > 0)
    scale, said = (1, "fish") if unit == "fish" else (1000, "t")
    lines = [
        f"{species} is {amount(float(part.sum()) / scale)} {said} of the "
        f"{amount(float(whole.sum()) / scale)} {said} landed.",
        f"Its share in %, by year: {by_year(share.round(1))}.",
    ]
    tell("The stock's share of the mixed catch", lines)
    return {
        "split_landings": described(part, "_", unit, "the stock's part of the mixed landings"),
        "split_share": described(share, "_", "%", "the stock's share of the mixed landings"),
    }


def _coverage(landed: xr.DataArray, fish: np.ndarray) -> dict[str, xr.DataArray]:
    measured = landed.copy(data=fish.reshape(landed.shape))
    by = [dim for dim in ("year", "gear") if dim in landed.dims]
    found = {f"coverage_{name}": each for name, each in coverage_of(measured, landed, by).items()}
    if "square" in landed.dims:
        found["coverage_by_square"] = coverage_of(measured, landed, ["square"])["sampled"]
    return found
