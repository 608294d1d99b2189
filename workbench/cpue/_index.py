"""From the fitted effects to an index of abundance by year, with its interval."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from workbench._core.errors import WorkbenchError, listing, warn
from workbench._core.labels import Array
from workbench.cpue._cells import Cells
from workbench.cpue._chance import Chance, by_level
from workbench.cpue._contrasts import Variables, groups_of, variable
from workbench.cpue._logbook import Model
from workbench.cpue._normal import Additive, Loads
from workbench.cpue._rows import Rows
from workbench.cpue._smoothed import smoothed_chance


class Rates(NamedTuple):
    """The fit of log CPUE, with `added` added to it. `loads` lack errors if none were asked for."""

    rows: Rows
    additive: Additive
    effects: list[Array]
    loads: list[Loads]
    squares: float
    freedom: int
    sigma: float
    added: float


def index_variables(
    rows: Rows, rates: Rates, cells: Cells, model: Model, errors: bool
) -> tuple[Variables, Array]:
    """The index and what goes with it, and their years."""
    binomial = model["zeros"] == "delta" and model["chance"] == "binomial"
    levels, barren = _fitted_levels(rows, rates, cells)
    empty = barren & binomial  # no fish were found there, which is not the same as not looking
    known = _comparable(rates, levels, cells)
    whole = (known | empty | (cells.share == 0)).all(1)
    if cells.row_place is not None:
        _explain_gaps(cells, levels, known | empty, whole)

    log_rate = np.sum([rates.effects[at][level] for at, level in levels.items()], 0)
    amount = np.where(known, np.exp(np.where(known, log_rate, 0)), 0) * cells.share
    chance = Chance(rows, model["covariates"], cells) if binomial and not rows.catch.all() else None
    amount *= 1 if chance is None else chance.in_cell
    total = amount.sum(1)
    seen = whole & (total > 0)
    if not seen.any():
        raise WorkbenchError(
            "No year has a catch in the areas of the index, and rows in all of them. Merge areas, "
            "or give a size of 0 to those that are seldom fished."
        )
    total[~seen] = np.nan
    effect, shares = np.log(total), np.nan_to_num(amount / total[:, None])
    centre = seen / seen.sum()
    variance = _variance(rates, levels, shares, centre) if errors else np.zeros(len(seen))
    if cells.row_place is not None:
        _warn_of_thin_cells(rates, levels, cells, shares, seen)

    found: Variables = {}
    landed, spent = (np.bincount(cells.row_year, each) for each in (rows.catch, rows.effort))
    kept = (landed > 0) | binomial | (model["zeros"] == "constant")
    positive = np.ones(len(seen))
    if model["zeros"] == "constant":
        level = _level(rates, cells, known, log_rate)
        effect, variance = _less_constant(effect, variance, level, rates.added)
    elif binomial:
        if chance is not None:
            positive = np.where(empty, 0, chance.in_cell) @ cells.share
            variance += chance.variance(shares, centre) if errors else 0
        positive = np.where(whole, positive, np.nan)
        found |= _convergence(chance)
    elif model["zeros"] == "delta" and not rows.catch.all():
        positive, spread = smoothed_chance(rows.factors, rows.catch > 0, cells.dated[0])
        effect, variance = effect + np.log(positive), variance + spread
    if binomial or (model["zeros"] == "delta" and not rows.catch.all()):
        found["positive"] = variable("year", positive[kept], "1", "fitted chance of a catch")

    nominal, none = landed / spent, whole & ~seen
    scaled = np.isfinite(effect) & (nominal > 0)
    index = np.exp(effect + np.mean(np.log(nominal[scaled]) - effect[scaled]))
    units = f"{model['catch']} per {model['effort']}"
    by_year = {
        "nominal": (nominal, units, "nominal CPUE"),
        "index": (np.where(none, 0, index), units, "standardised CPUE"),
        "standard_effort": (landed / index, model["effort"], "standardised effort"),
    }
    if errors:
        se = np.where(seen, np.sqrt(variance), np.nan)
        factor = np.exp(stdtrit(max(rates.freedom, 1), 0.975) * se)
        upper = index * factor
        if chance is not None and cells.row_place is None:
            usual_catch = np.exp(np.log(index / positive, where=seen, out=0 * index)[seen].mean())
            upper[none] = [
                chance.upper_limit(int(year)) * usual_catch for year in np.flatnonzero(none)
            ]
        by_year |= {
            "index_se": (se, "log", "standard error of the index"),
            "index_lower": (np.where(none, 0, index / factor), units, "lower 95 % limit"),
            "index_upper": (upper, units, "upper 95 % limit"),
        }
    if none.any():
        warn(
            f"Nothing was caught in {listing(cells.years[none])}, so the index there is 0. A tuning "
            "that works in logarithms cannot use such a year, and so will not see that fall."
        )
    found |= {name: variable("year", each[kept], *text) for name, (each, *text) in by_year.items()}
    return found, cells.years[kept]


def _fitted_levels(rows: Rows, rates: Rates, cells: Cells) -> tuple[dict[int, Array], Array]:
    """Each cell's levels among those with a catch rate, and whether one of them never caught."""
    levels, barren = {}, np.zeros((len(cells.years), len(cells.places)), bool)
    for at, level in cells.levels.items():
        fitted = np.isin(rows.factors[at].labels, rates.rows.factors[at].labels)
        levels[at] = np.append(np.where(fitted, np.cumsum(fitted) - 1, -1), -1)[level]
        barren |= (level >= 0) & (levels[at] < 0)
    return levels, barren


def _comparable(rates: Rates, levels: dict[int, Array], cells: Cells) -> Array:
    """The largest group of cells whose catch rates can be compared."""
    known = np.all([level >= 0 for level in levels.values()], axis=0)
    if known.any() and (free := rates.additive.normal.null.shape[1]):
        mix = np.random.default_rng(0).uniform(1, 2, (free, 1))
        open_ = sum((rates.loads[at].open @ mix)[level[known]] for at, level in levels.items())
        groups = groups_of(Loads(np.zeros(0), np.zeros(known.sum()), np.asarray(open_)))
        counts = np.broadcast_to(cells.share > 0, known.shape)[known]
        known[known.copy()] = groups == np.bincount(groups, counts).argmax()
    return known


def _explain_gaps(cells: Cells, levels: dict[int, Array], known: Array, whole: Array) -> None:
    if whole.all():
        return
    gaps = ~known & (cells.share > 0)
    unfished = gaps & np.any([level < 0 for level in levels.values()], axis=0)
    named = listing(
        f"{cells.places[place]} in {cells.years[year]}"
        for year, place in np.argwhere(unfished if unfished.any() else gaps)
    )
    why = (
        f"There is no catch rate for {named}. Merge areas, or give a size of 0 to those that are "
        "seldom fished."
        if unfished.any()
        else f"The catch rate of {named} cannot be compared with the others. If a factor is nested "
        "in the areas, as squares are in regions, give `areas` the sizes of that factor. If no "
        "vessel fished in two areas, standardise each apart."
    )
    if not whole.any():
        raise WorkbenchError(f"No year has an index over all the areas. {why}")
    warn(f"The index of {listing(cells.years[~whole])} is missing (NaN). {why}")


def _variance(rates: Rates, levels: dict[int, Array], shares: Array, centre: Array) -> Array:
    """Of each year's log index against their mean, from the errors of the catch rates."""
    shared, own = 0.0, 0.0
    for at, level in levels.items():
        slope = by_level(shares, level, len(rates.effects[at]))
        slope -= centre @ slope
        shared = shared + slope @ rates.loads[at].shared
        own = own + slope**2 @ rates.loads[at].own
    return rates.sigma**2 * (np.square(shared).sum(1) + own)


def _warn_of_thin_cells(
    rates: Rates, levels: dict[int, Array], cells: Cells, shares: Array, seen: Array
) -> None:
    """A sum of the exponentials of uncertain logarithms is too high, the more so with few rows."""
    excess = np.zeros(len(seen))
    for at in cells.dated:
        share = by_level(shares, levels[at], len(rates.effects[at]))
        excess += (share * (1 - share)) @ (rates.sigma**2 / rates.additive.totals[at]) / 2
    high = np.expm1(excess - excess[seen].min())
    if (thin := seen & (high > 0.05)).any():
        warn(
            f"The areas have so few rows in {listing(cells.years[thin])} that the index there is "
            f"too high by up to about {high[thin].max():.0%}, beside the best sampled year. Merge areas."
        )


def _level(rates: Rates, cells: Cells, known: Array, log_rate: Array) -> float:
    """What turns a cell's effect into the logarithm of its mean CPUE."""
    cell = cells.row_year, 0 if cells.row_place is None else cells.row_place
    rows, weight = known[cell], rates.rows.weight
    fitted = rates.additive.predict(rates.effects)[rows]
    if weight is None:
        mean = fitted.mean() + rates.squares / len(rows) / 2
    else:
        mean = np.average(fitted, weights=weight[rows])
    return float(mean - log_rate[cell][rows].mean())


def _less_constant(
    effect: Array, variance: Array, level: float, constant: float
) -> tuple[Array, Array]:
    """The constant damps every change, so it comes off again on the scale of the catch rate."""
    rate = np.exp(effect + level)
    if (rate <= constant).any():
        warn("The constant is as large as some years' CPUE, whose index is missing. Lower it.")
    net = np.where(rate > constant, rate - constant, np.nan)
    return np.log(net), variance * (rate / net) ** 2


def _convergence(chance: Chance | None) -> Variables:
    converged, steps = (True, 0) if chance is None else (chance.converged, chance.iterations)
    return {
        "converged": variable((), converged, "1", "whether the model of the chance converged"),
        "iterations": variable((), steps, "1", "steps taken"),
    }
