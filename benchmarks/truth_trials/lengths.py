"""Raising, splitting, converting and borrowing length samples."""

from functools import partial

import numpy as np
import xarray as xr

import workbench as wb
from truth_trials.trial import Found, Trial
from truth_trials.yellowfin import RELATION, fishery, schools

SIZES = ["under 70 cm", "70 to 120 cm", "over 120 cm"]


def _by_size(counts: xr.DataArray) -> np.ndarray:
    total = counts.sum([dim for dim in counts.dims if dim != "length"])
    return np.bincount(np.digitize(total.length, [70, 120]), total, 3)


def _year(seed: int) -> xr.Dataset:
    return fishery(seed, 10**7, 2).isel(year=[-1])


def raising(number: int, seed: int, **options: object) -> dict[str, Found]:
    """Through the stock file, which pools samples and warns of too few."""
    year = _year(seed)
    stock = {
        "until": "ageing",
        "catch": {
            "samples": schools(year.catch_at_length, number, 3, np.random.default_rng([seed, 3]))
        },
        "landings": {"file": year.landings},
        "raising": options,
        "growth": {"curve": "yellowfin"},
        "ageing": {"oldest_age": 5, "method": "slicing"},
        "biology": {"length_weight": RELATION},
    }
    return {"Fish caught": Found(wb.assess(stock).lengths.sum(), year.catch_at_length.sum())}


def borrowing(seed: int) -> dict[str, Found]:
    run = fishery(seed, 500, 2)
    kept = np.random.default_rng([seed, 4]).random(run.landings.shape) > 0.3
    rules = ["neighbours", "adjacent-period", "earlier-year", "whole-gear"]
    filled = wb.lengths.substitute(
        run.samples * run.landings.copy(data=kept), run.landings, rules=rules
    )
    raised = wb.lengths.raise_samples(filled.samples, run.landings, length_weight=RELATION)
    return {
        "Fish by size": Found(
            _by_size(raised), _by_size(fishery(seed, 10**7, 2).catch_at_length), by=SIZES
        )
    }


def mixed_catch(seed: int) -> dict[str, Found]:
    """300 fish at random from a set of 20,000, in which the rarest species is the heaviest."""
    rng, names = np.random.default_rng(seed), ["bigeye", "skipjack", "yellowfin"]
    kind = rng.choice(3, 20_000, p=[0.05, 0.7, 0.25])
    length = rng.lognormal(np.log([70, 48, 60])[kind], np.array([0.3, 0.12, 0.3])[kind]).clip(
        20, 199
    )
    a, b = np.array([2.4e-5, 7.5e-6, 2.15e-5]), np.array([2.98, 3.25, 2.976])
    landed = np.bincount(kind, a[kind] * length ** b[kind])
    edges = np.arange(20, 202, 2)
    counts = np.histogram2d(kind[:300], length[:300], [range(4), edges])[0]
    found = wb.lengths.split_catch(
        xr.DataArray(counts, {"species": names, "length": edges[:-1]}),
        landed.sum(),
        length_weight={
            "a": xr.DataArray(a, {"species": names}),
            "b": xr.DataArray(b, {"species": names}),
        },
    )
    return {
        "Landings by species": Found(found.landings, landed, by=names),
        "Fish by species": Found(found.n.sum("length"), np.bincount(kind), by=names),
    }


def converting(seed: int) -> dict[str, Found]:
    """Fork length strays 2 % from its relation to first-dorsal length."""
    rng = np.random.default_rng(seed)
    fork = rng.normal(*np.array([[50, 6], [95, 15], [140, 12]])[rng.choice(3, 5000)].T).clip(
        25, 199
    )
    dorsal = (fork * rng.lognormal(0, 0.02, fork.size) / 1.9) ** (1 / 1.17)
    by_dorsal = xr.DataArray(
        np.histogram(dorsal, np.arange(5, 61))[0], {"length": np.arange(5, 60)}
    )
    coarse = np.arange(18, 210, 4)
    by_four = xr.DataArray(np.histogram(fork, coarse)[0], {"length": coarse[:-1]})
    true = np.bincount(np.digitize(fork, [70, 120]))
    converted = wb.lengths.convert(by_dorsal, lambda each: 1.9 * each**1.17)
    return {
        "Fish by size, from dorsal length": Found(_by_size(converted), true, by=SIZES),
        "Fish by size, from 4 cm to 5": Found(
            _by_size(wb.lengths.rebin(by_four, 5)), true, by=SIZES
        ),
    }


POOLED, FEW = "lengths.raise_samples lengths.pool_samples", "one sample|two samples"
TRIALS = [
    Trial("Raising, 3 schools to a stratum", POOLED, partial(raising, 3), 100, FEW),
    Trial("The same, `jackknife = false`", POOLED, partial(raising, 3, jackknife=False), 50, FEW),
    Trial("Raising, 2 schools", POOLED, partial(raising, 2), 50, FEW),
    Trial("Raising, 1 school", POOLED, partial(raising, 1), 50, FEW),
    Trial("`substitute`, 30 % of strata unsampled", "lengths.substitute", borrowing, 40),
    Trial("`split_catch`, 300 fish", "lengths.split_catch", mixed_catch, 1000),
    Trial("`convert`, `rebin`", "lengths.convert lengths.rebin", converting, 50),
]
