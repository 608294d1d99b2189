"""What each measured fish stands for, before strata are raised (ICCAT manual, 4.3.4, level 1)."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from workbench._core.accounts import amount, tell
from workbench._core.classes import class_middles
from workbench._core.errors import WorkbenchError, counted, listing, warn
from workbench._core.labels import Array
from workbench._core.records import Records
from workbench.lengths._mixed import Mixture, Relation
from workbench.lengths._strata import weight_at_length


class Tally(NamedTuple):
    """The first three are by record."""

    times: Array  # what raises it to the catch of its sub-sample
    amount: Array  # what its measured fish add to the landings, in kg or in fish
    own: Array  # whether it is of the stock's species
    each: Array  # in proportion to the amount of one such fish, by length class
    is_raised: bool  # whether sub-samples were
    species: str | None  # the stock's, if the catch is mixed


def tally_samples(
    samples: Records,
    in_fish: bool,
    mixture: Mixture | None,
    relations: Callable[[], Sequence[Relation | None]],
) -> tuple[Records, Tally]:
    """The samples on the stock's own classes, and their tally for `raise_records`.

    They may be by `subsample`, with the coordinates `subsample_catch` and `subsample_weight`.
    `in_fish` is whether the landings are; `relations` is asked only if some fish must be weighed.
    """
    fish, length = samples.values, samples.positions["length"]
    catch, weighed = (samples.coords.get(f"subsample_{name}") for name in ("catch", "weight"))
    own = samples.positions["species"] == mixture.own if mixture else np.ones(len(fish), bool)
    kg, each = fish, np.ones(samples.coords.sizes["length"])
    if not in_fish or (catch is not None and catch.attrs["units"] == "kg"):
        kg, heavy = _weights(samples, mixture, relations(), weighed)
        each = each if in_fish else heavy
    elif weighed is not None:
        warn("sample_weight was not used: all the catches are numbers of fish.")
    times = np.ones(len(fish))
    if catch is not None:
        times = _times(samples, catch, kg if catch.attrs["units"] == "kg" else fish)
    samples = samples.without("subsample")
    if mixture:
        held = length[own & (fish != 0)]
        classes = slice(held.min(), held.max() + 1)
        own, each = own & (fish != 0), each[classes]
        # The lengths of other species matter no more, once they are weighed.
        positions = samples.positions | {"length": np.where(own, length - held.min(), 0)}
        samples = replace(samples, positions=positions, coords=samples.coords.isel(length=classes))
        samples = samples.without("species")
    species = mixture.names[mixture.own] if mixture else None
    return samples, Tally(times, fish if in_fish else kg, own, each, catch is not None, species)


def _weights(
    samples: Records,
    mixture: Mixture | None,
    relations: Sequence[Relation | None],
    weighed: xr.DataArray | None,
) -> tuple[Array, Array]:
    """The kg of each record, and of one fish of the stock in each class."""
    fish, classes = samples.values, samples.coords["length"]
    species = samples.positions["species"] if mixture else np.zeros(len(fish), int)
    unknown = np.array([each is None for each in relations])
    lacking = unknown & (np.bincount(species, fish > 0, len(unknown)) > 0)
    if mixture and lacking.any():
        others = [name for i, name in enumerate(mixture.names) if lacking[i] and i != mixture.own]
        if others:
            raise WorkbenchError(
                f"{samples.name} holds {listing(others, 20)}, with no length-weight relation. Under "
                f'[mixed_catch], add to length_weight: {{ "{others[0]}" = {{ a = ..., b = ... }} }}.'
            )
    if lacking.any() and (mixture or weighed is None):
        raise WorkbenchError("The key 'length_weight' is missing. Add it under [biology].")
    # With no relation, the cube only shares a known weight among the fish that make it up.
    cube = class_middles(classes).values ** 3
    each = np.array([cube if r is None else weight_at_length(classes, r).values for r in relations])
    kg = fish * each[species, samples.positions["length"]]
    if mixture:
        _doubt_builds(mixture, species, fish, kg, fish * cube[samples.positions["length"]])
    if weighed is not None:
        kg = kg * _condition(samples, weighed, kg, not lacking.any())
    return kg, each[mixture.own if mixture else 0]


def _doubt_builds(mixture: Mixture, species: Array, fish: Array, kg: Array, cubes: Array) -> None:
    """A slip in another species' relation would pass unseen into the stock's share."""
    count, weight, cubed = (
        np.bincount(species, np.nan_to_num(each), len(mixture.names)) for each in (fish, kg, cubes)
    )
    held = np.flatnonzero(count)
    means = [f"{mixture.names[i]} {weight[i] / count[i]:.3g} kg" for i in held]
    tell("The weights of the species", [f"The mean fish measured: {listing(means, 20, '; ')}."])
    for i in held:
        build = weight[i] / cubed[i] / (weight[mixture.own] / cubed[mixture.own])
        if not 1 / 4 < build < 4:
            warn(
                f"By their length_weight, {mixture.names[i]} weigh {build:.2g} times as much as "
                f"{mixture.names[mixture.own]} of the same length, and {weight[i] / count[i]:.3g} kg "
                "on average. Check that both relations are for kg and cm."
            )


def _condition(samples: Records, weighed: xr.DataArray, kg: Array, has_relation: bool) -> Array:
    """For each record, what its sample weighed over what its lengths say."""
    which, names, source = (
        samples.positions["subsample"],
        weighed["subsample"].values,
        weighed.source,
    )
    expected, stated = np.bincount(which, kg, weighed.size), weighed.values
    held = expected > 0
    known = held & np.isfinite(stated)
    if (held & ~known).any() and not has_relation:
        raise WorkbenchError(
            f"{source} has no weight for {listing(names[held & ~known], 3, '; ')}. Fill it in, or add "
            "length_weight under [biology]."
        )
    ratio = np.where(known, stated / np.where(held, expected, 1), 1)
    # Without a relation, the samples can only be held against each other.
    usual = 1 if has_relation or not known.any() else np.median(ratio[known])
    if (odd := known & ~((ratio > usual / 3) & (ratio < 3 * usual))).any():
        i = np.flatnonzero(odd)[0]
        raise WorkbenchError(
            f"{source} gives {amount(stated[i])} kg for {names[i]}, whose fish should weigh about "
            f"{expected[i] * usual:,.4g} kg by their lengths. {counted(int(odd.sum()), 'sample')} in "
            "all are so far off. Give the weight of all the fish that were measured and of no "
            "others, with its unit in the heading; or leave the cell empty."
        )
    lines = [
        f"{counted(int(known.sum()), 'sample')} weighed {amount(stated[known].sum())} kg, by {source}."
    ]
    if has_relation and known.any():
        overall = stated[known].sum() / expected[known].sum()
        lines.append(f"That is {overall:.1%} of what their lengths give.")
        if abs(overall - 1) > 0.15:
            warn(
                f"The samples weighed {overall:.0%} of what length_weight gives for their lengths. "
                "Check that the weights are of whole fish, in the unit of their heading."
            )
    if rest := int((held & ~known).sum()):
        lines.append(f"For the {rest:,} with no weight, length_weight stands in.")
    tell("Weighed samples", lines)
    return ratio[which]


def _times(samples: Records, catch: xr.DataArray, amounts: Array) -> Array:
    """For each record, the catch of its sub-sample over what was measured of it."""
    which, names, unit = samples.positions["subsample"], catch["subsample"].values, catch.units
    sampled = np.bincount(which, amounts, catch.size)
    held = sampled > 0
    if (bare := held & ~(catch.values > 0)).any():
        raise WorkbenchError(
            f"{catch.source} has no catch for {listing(names[bare], 3, '; ')}, where fish were "
            "measured. Fill it in, and check that the labels are spelt alike; or leave those fish out."
        )
    empty = (np.bincount(which, minlength=catch.size) > 0) & (sampled == 0) & (catch.values > 0)
    if empty.any():
        warn(
            f"No fish were measured of the catch of {listing(names[empty], 3, '; ')}, so the other "
            "sub-samples stand for it. That is wrong for a size category: lend it fish."
        )
    times = np.where(held, catch.values / np.where(held, sampled, 1), 0)
    if (larger := held & (times < 0.8)).any():
        warn(
            f"More was measured than {catch.source} says was caught, of "
            f"{listing(names[larger], 3, '; ')}. Check that catch and its unit."
        )
    if held.any():
        scale, said = (1, "fish") if unit == "fish" else (1000, "t")
        lines = [
            f"{counted(int(held.sum()), 'sub-sample')}, such as {names[held][0]}.",
            f"Their {amount(samples.values[held[which]].sum())} fish were raised to "
            f"{amount(catch.values[held].sum() / scale)} {said}, from {catch.source}.",
            f"One fish stands for {amount(times[held].min())} to {amount(times[held].max())}.",
        ]
        tell("Sub-samples, each raised to its own catch", lines)
    return times[which]
