"""A simulated eastern Atlantic yellowfin fishery."""

import numpy as np
import xarray as xr

from workbench import growth
from workbench._core.classes import length_coords
from workbench._core.errors import MOST_YEARS, check_whole
from workbench._core.labels import MOST_FISH, Array
from workbench._core.population import caught_share, survivors
from workbench._core.squares import square_code, square_coords

_FIRST_YEAR = 2001
_BURN_IN = 10  # years, so that the first year has a fished age structure
_RECRUITS = 60e6
_M = np.array([0.8, 0.8, 0.6, 0.6, 0.6, 0.6])
_GEARS = ["BB", "LL", "PS"]  # baitboat, longline, purse seine
_LOWER = np.arange(30, 180, 2)
_LAT, _LON = np.array(
    [
        *[(17.5, -22.5), (17.5, -17.5), (12.5, -22.5), (12.5, -17.5), (7.5, -22.5), (7.5, -17.5)],
        *[(2.5, lon) for lon in (-22.5, -17.5, -12.5, -7.5, -2.5, 2.5, 7.5)],
        *[(-2.5, lon) for lon in (-17.5, -12.5, -7.5, -2.5, 2.5, 7.5)],
        (-7.5, 7.5),
    ]
).T
_GROUNDS = np.array([(9.0, -12.0), (0.0, -16.0), (1.0, -3.0)])  # where each gear mostly fishes
_SQUARES_FISHED = 2


def yellowfin_fishery(
    *,
    seed: int | np.random.Generator = 1994,
    years: int = 15,
    sample_size: int = 500,
    recruitment_sd: float = 0.35,
    length_selection: bool = False,
) -> xr.Dataset:
    """Simulate a fishery month by month, and sample its catch. No real data enter it.

    Ages run from 0 to 5+, with Gascuel's (1994) curve and spread (α′ = 6, γ′ = 0.6); the plus
    group has the lengths of age 5. Recruits can be caught from April. Baitboats (BB) take small
    fish, longlines (LL) large ones, and purse seiners (PS) both, with rising effort. Each gear
    fishes two 5-degree squares a month. The defaults give the bundled example.

    Parameters
    ----------
    seed : int or Generator
    years : int
        At most 1,000.
    sample_size : int
        Fish measured in each month, gear and square, and then raised to its catch. The ICCAT
        manual recommends about 500. At most 10¹⁵.
    recruitment_sd : float
        The standard deviation of log recruitment.
    length_selection : bool
        Let gears take the lengths that they prefer within each age. The catch at age stays the
        same, but its lengths no longer follow the model that adjusted keys assume.

    Returns
    -------
    Dataset
        Observed, by year, month, gear and square: `samples` and `catch_at_length` by length, and
        `landings` in kg. True: `catch_by_gear` by year, month, gear and age; `catch`, `n` and `f`
        by year and age; and `m`.
    """
    check_whole("years", years, 1, MOST_YEARS)
    check_whole("sample_size", sample_size, 1, MOST_FISH)
    rng = np.random.default_rng(seed)
    age = growth.age_in_years(range(len(_M)))
    sd = growth.spread(growth.yellowfin, age, alpha_prime=6, gamma_prime=0.6)
    model = growth.length_distribution(growth.yellowfin(age), sd, _LOWER).values[:, None]
    retained = model * _selection(_LOWER + 1.0)[:, None, :]  # (month, gear, age, length)
    selectivity = retained.sum(-1)
    lengths = retained / selectivity[..., None] if length_selection else model
    selectivity[..., 0] *= np.clip((np.arange(1, 13) - 3) / 4, 0, 1)[:, None]

    f = _effort(rng, years)[..., None] * selectivity / 12
    recruits = _RECRUITS * rng.lognormal(0, recruitment_sd, len(f))
    n, catch = (each[_BURN_IN:] for each in _project(recruits, f))

    by_square = catch[..., None, :] * _distribution(rng, years)
    true_lengths = by_square @ lengths
    total = true_lengths.sum(-1, keepdims=True)
    shares = true_lengths / np.where(total > 0, total, 1)
    samples = rng.multinomial(sample_size * (total[..., 0] > 0), shares * (1 - 1e-12))
    weight = growth.length_weight(_LOWER + 1.0, a=2.1527e-5, b=2.976).values

    strata, yearly = ("year", "month", "gear", "square"), ("year", "age")
    variables = {
        "catch_at_length": (
            (*strata, "length"),
            np.round(samples * total / sample_size),
            "fish",
            "catch at length, raised from the samples",
        ),
        "samples": ((*strata, "length"), samples, "fish", "fish measured"),
        "landings": (strata, true_lengths @ weight, "kg", "weight of the catch"),
        "catch_by_gear": ((*strata[:3], "age"), catch, "fish", "true catch at age"),
        "catch": (yearly, catch.sum((1, 2)), "fish", "true catch at age"),
        "n": (yearly, n, "fish", "true numbers at the start of the year"),
        "f": (yearly, f[_BURN_IN:].sum((1, 2)), "1/year", "true fishing mortality"),
        "m": (("age",), _M.copy(), "1/year", "natural mortality"),
    }
    return xr.Dataset(
        {
            name: (dims, values, {"units": units, "long_name": text})
            for name, (dims, values, units, text) in variables.items()
        },
        coords={
            "year": _FIRST_YEAR + np.arange(years),
            "month": np.arange(1, 13),
            "gear": _GEARS,
            **square_coords(square_code(_LAT, _LON, 5)),
            **length_coords(_LOWER, 2),
            "age": np.arange(len(_M)),
        },
        attrs={"title": "Simulated eastern Atlantic yellowfin fishery"},
    ).sortby("square")


def _selection(length: Array) -> Array:
    """Yearly F at unit effort, by gear and length."""

    def rising(middle: float, width: float) -> Array:
        return 1 / (1 + np.exp((middle - length) / width))

    small = rising(42, 3) * (1 - rising(75, 10))
    return np.stack([0.22 * small, 0.15 * rising(115, 10), 0.4 * small + 0.7 * rising(95, 14)])


def _effort(rng: np.random.Generator, years: int) -> Array:
    """Relative effort (year, month, gear), burn-in included."""
    progress = np.clip(np.arange(-_BURN_IN, years) / max(0.7 * years, 1), 0, 1)[:, None, None]
    trend = np.array([1.1, 1.2, 0.6]) + progress * np.array([-0.1, -0.3, 0.65])
    season = 1 + 0.25 * np.cos(2 * np.pi * (np.arange(1, 13)[:, None] - np.array([8, 2, 4])) / 12)
    yearly = rng.lognormal(0, 0.08, (len(progress), 1, 3))
    return trend * season * yearly * rng.lognormal(0, 0.15, (len(progress), 12, 3))


def _project(recruits: Array, f: Array) -> tuple[Array, Array]:
    """Numbers (year, age) and catch (year, month, gear, age) under monthly F."""
    n, catch = np.empty((len(f), len(_M))), np.empty_like(f)
    alive = np.zeros(len(_M))
    for year, months in enumerate(f):
        alive[0] = recruits[year]
        n[year] = alive
        for month, by_gear in enumerate(months):
            total = by_gear.sum(0)
            catch[year, month] = alive * caught_share(by_gear, _M / 12 + total - by_gear)
            alive = alive * np.exp(-total - _M / 12)
        alive = survivors(alive, np.zeros(()), plus_group=True)
    return n, catch


def _distribution(rng: np.random.Generator, years: int) -> Array:
    """The share of each age's catch by square: (year, month, gear, square, age)."""
    north = 4 * np.sin(2 * np.pi * (np.arange(1, 13) - 5) / 12)[:, None, None]
    distance = np.hypot(_LAT - _GROUNDS[:, :1] - north, (_LON - _GROUNDS[:, 1:]) / 1.5)
    appeal = np.exp(-distance / 4) * rng.lognormal(0, 0.8, (years, 12, 3, len(_LAT)))
    fished = appeal >= np.sort(appeal)[..., [-_SQUARES_FISHED]]
    # Young fish keep to the Gulf of Guinea.
    east = np.exp(_LON[:, None] / 40 * np.linspace(1, -1, len(_M)))
    weight = (np.sqrt(appeal) * fished)[..., None] * east
    return weight / weight.sum(-2, keepdims=True)
