"""Kernel: which sampled strata lend their fish to each stratum that has too few."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy import sparse

from workbench._core.errors import MOST_YEARS, WorkbenchError, check_choice, check_whole
from workbench._core.labels import PERIODS, Array
from workbench._core.squares import square_centre

MANUAL = ("other-fleet", "neighbours", "adjacent-period", "earlier-year", "recent-years")
ACROSS_YEARS = ("earlier-year", "recent-years")


@dataclass(frozen=True)
class Rules:
    rules: Sequence[str] = MANUAL
    min_fish: float = 1
    rings: int = 1
    periods_away: int = 1
    years_back: int = 5

    def __post_init__(self) -> None:
        if isinstance(self.rules, str):
            raise WorkbenchError(f"rules must be a list, such as [{self.rules!r}].")
        for rule in self.rules:
            check_choice("The rule", rule, [*MANUAL, "whole-gear"])
        check_whole("min_fish", self.min_fish, 1, 10**9)
        for name in ("rings", "periods_away", "years_back"):
            check_whole(name, getattr(self, name), 1, MOST_YEARS)


class Loans(NamedTuple):
    """For each needy stratum its `rule` (-1 if none), and pairs of `taker` and `donor`.

    Strata are flat positions; `lag` is the years from the donor's period to the taker's.
    """

    needy: Array
    rule: Array
    taker: Array
    donor: Array
    lag: Array


class _Links(NamedTuple):
    """Along some dimensions, which labels (columns) may lend to which (rows)."""

    time: Array | None = None
    fleet: Array | None = None
    square: Array | None = None


def find_donors(strata: xr.DataArray, fish: Array, needs: Array, rules: Rules) -> Loans:
    """`strata` has year and period first. Only real samples lend, never substituted ones."""
    dims = [str(dim) for dim in strata.dims]
    timed = [dim for dim in dims if dim in ("year", *PERIODS)]
    shape = (int(np.prod([strata.sizes[dim] for dim in timed])), *strata.shape[len(timed) :])
    names = ["time", *dims[len(timed) :]]
    clock, per_year = _clock(strata, timed)
    fish, needy = fish.ravel(), np.flatnonzero(needs)
    rule, pairs = np.full(len(needy), -1), [np.empty((2, 0), int)]
    for number, name in enumerate(rules.rules):
        for links in _tiers(name, strata, clock, per_year, rules):
            waiting = np.flatnonzero(rule < 0)
            for start in range(0, len(waiting), 5000):  # bounds the number of candidate pairs
                part = waiting[start : start + 5000]
                which, donor = _candidates(needy[part], shape, names, links)
                useful = (fish[donor] > 0) & (donor != needy[part][which])
                which, donor = which[useful], donor[useful]
                total = np.bincount(which, fish[donor], len(part)) + fish[needy[part]]
                enough = total >= rules.min_fish
                rule[part[enough]] = number
                pairs.append(np.stack([part[which], donor])[:, enough[which]])
    taker, donor = np.concatenate(pairs, axis=1)
    inner = int(np.prod(shape[1:]))
    lag = (clock[needy[taker] // inner] - clock[donor // inner]) / per_year
    grown = np.array([name == "adjacent-period" for name in rules.rules] + [False])[rule[taker]]
    return Loans(needy, rule, taker, donor, lag * grown)


def _clock(strata: xr.DataArray, timed: list[str]) -> tuple[Array, int]:
    """A running number for each year and period, and the periods in a year."""
    clock, per_year = np.zeros(1, int), 1
    for dim in timed:
        per_year = PERIODS.get(dim, 1)
        clock = (clock[:, None] * per_year + strata[dim].values.astype(int) - 1).ravel()
    return clock, per_year


def _tiers(
    rule: str, strata: xr.DataArray, clock: Array, per_year: int, rules: Rules
) -> Iterator[_Links]:
    """Ever wider circles of donors. A rule that the dimensions do not allow has none."""
    gap = clock[:, None] - clock
    everyone = {
        dim: np.ones((size, size), bool)
        for dim, size in strata.sizes.items()
        if dim in _Links._fields
    }
    if rule == "other-fleet" and "fleet" in everyone:
        yield _Links(fleet=everyone["fleet"])
    elif rule == "neighbours" and "square" in everyone:
        codes = [int(each) if str(each).isdecimal() else 0 for each in strata["square"].values]
        lat, lon, side = square_centre(codes)
        across = np.abs((lon[:, None] - lon + 180) % 360 - 180)
        rings = np.maximum(np.abs(lat[:, None] - lat), across) / side[:, None]
        yield from (_Links(square=rings <= ring + 1e-9) for ring in range(1, rules.rings + 1))
    elif rule == "adjacent-period" and per_year > 1:
        yield from (_Links(np.abs(gap) <= away) for away in range(1, rules.periods_away + 1))
    elif rule == "earlier-year":
        yield from (_Links(gap == back * per_year) for back in range(1, rules.years_back + 1))
    elif rule == "recent-years":
        yield _Links((gap > 0) & (gap <= rules.years_back * per_year) & (gap % per_year == 0))
    elif rule == "whole-gear":
        same_year = clock[:, None] // per_year == clock // per_year
        for time in (gap == 0, np.abs(gap) <= (per_year > 1), same_year):
            yield _Links(time, **{str(dim): links for dim, links in everyone.items()})


def _candidates(
    takers: Array, shape: tuple[int, ...], names: list[str], links: _Links
) -> tuple[Array, Array]:
    """Each taker's position in `takers`, once for every stratum that the links allow it."""
    which, place = np.arange(len(takers)), list(np.unravel_index(takers, shape))
    for name, allowed in links._asdict().items():
        if allowed is not None:
            axis = names.index(name)
            rows, labels = sparse.csr_array(allowed)[place[axis]].nonzero()
            which, place = which[rows], [each[rows] for each in place]
            place[axis] = labels
    return which, np.ravel_multi_index(place, shape)
