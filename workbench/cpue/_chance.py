"""The chance of a catch, by a binomial model with a logit link."""

import numpy as np
from scipy import sparse
from scipy.special import expit, logit

from workbench._core.errors import collected_warnings, warn
from workbench._core.labels import Array
from workbench.cpue._cells import Cells
from workbench.cpue._curves import curve
from workbench.cpue._logbook import Factor
from workbench.cpue._normal import Additive
from workbench.cpue._rows import Rows

# Normal priors keep every logit finite. They are too wide to move a level that has both catches and
# failures. One that always or never caught is mostly a vessel with few rows, and not a faultless one.
_PRIOR_SD = 10.0
_ONE_SIDED_PRIOR_SD = 2.5
_WIDE_PRIOR_SD = 100.0  # of years, so that a rare catch is not pulled up, and of curves
_FEWEST_ROWS = 10  # of a typical level; with fewer, the bias can pass 5 %
_MOST_STEPS = 100
_BIN = 0.01  # rows whose logits are this close are averaged as one


class Chance:
    """logit(chance) = the sum of the factors and curves, by Newton's method."""

    def __init__(self, rows: Rows, shapes: dict[str, int], cells: Cells):
        self.cells, self.caught = cells, rows.catch > 0
        self.codes = [each.codes for each in rows.factors]
        self.sizes = [len(each.labels) for each in rows.factors]
        with collected_warnings():  # the curves of the catch rate have said the same
            self.bases = [curve(name, rows.covariates[name], n).basis for name, n in shapes.items()]
        _warn_of_few_rows([each for at, each in enumerate(rows.factors) if at not in cells.levels])
        self.overall = logit(self.caught.mean())
        self._fit()
        # What the vessel, the month and so on add to each row, beside its year and area.
        self.others = self.overall + self.additive.predict(self.effects)
        for at in cells.levels:
            self.others -= self.effects[at][self.codes[at]]
        self._choose_standard_rows()
        self.cell_logit = np.sum([self.effects[at][each] for at, each in cells.levels.items()], 0)
        self.in_cell = np.array(
            [expit(each[:, None] + self.nodes) @ self.mass for each in self.cell_logit]
        )

    def _tally(self, at: int) -> tuple[Array, Array]:
        return np.bincount(self.codes[at], self.caught), np.bincount(self.codes[at])

    def _mixed(self, at: int) -> Array:
        """The levels of a factor that have both catches and failures."""
        hits, tries = self._tally(at)
        return (hits > 0) & (hits < tries)

    def _precisions(self) -> list[Array]:
        sds = [
            np.full(size, _WIDE_PRIOR_SD)
            if at in self.cells.dated
            else np.where(self._mixed(at), _PRIOR_SD, _ONE_SIDED_PRIOR_SD)
            for at, size in enumerate(self.sizes)
        ]
        sds += [np.full(len(basis), _WIDE_PRIOR_SD) for basis in self.bases]
        return [sd**-2 for sd in sds]

    def _fit(self) -> None:
        ridge = self._precisions()
        sign = np.where(self.caught, 1.0, -1.0)

        def misfit(logits: Array, effects: list[Array]) -> float:
            prior = sum(r * each @ each for r, each in zip(ridge, effects, strict=True)) / 2
            return float(np.logaddexp(0, -sign * logits).sum() + prior)

        effects = [np.zeros(size) for size in (*self.sizes, *map(len, self.bases))]
        first = self.cells.dated[0]
        hits, tries = self._tally(first)
        effects[first] = logit((hits + 0.01) / (tries + 0.02)) - self.overall
        logits = self.overall + effects[first][self.codes[first]]
        least = misfit(logits, effects)
        for steps in range(1, _MOST_STEPS + 1):
            self.iterations = steps
            chance = expit(logits)
            additive = Additive(self.codes, self.sizes, chance * (1 - chance), self.bases, ridge)
            sums = additive.sums(self.caught - chance)
            score = [s - r * each for s, r, each in zip(sums, ridge, effects, strict=True)]
            step = additive.solve(score)
            self.converged = bool(sum(map(np.dot, score, step)) < 1e-9)
            change = additive.predict(step)
            for length in 0.5 ** np.arange(30):
                trial = [each + length * move for each, move in zip(effects, step, strict=True)]
                reached = misfit(logits + length * change, trial)
                if reached <= least * (1 + 1e-12):
                    break
            effects, logits, least = trial, logits + length * change, reached
            if self.converged:
                break
        else:
            warn("The model of the chance of a catch did not converge. Use fewer factors.")
        self.additive, self.effects = additive, effects

    def _choose_standard_rows(self) -> None:
        """Every year is given the same rows: `mass` of them have the logit `nodes`, but for the year."""
        # A year that always or never caught tells nothing of its vessels, so its rows are not used.
        standard = np.ones(len(self.caught), bool)
        for at in self.cells.dated:
            standard &= self._mixed(at)[self.codes[at]]
        self.standard = standard if standard.any() else self.caught
        others = self.others[self.standard]
        bins = ((np.clip(others, -50, 50) + 50) / _BIN).astype(int)
        counts = np.bincount(bins)
        self.node_of = (np.cumsum(counts > 0) - 1)[bins]
        self.nodes = np.bincount(self.node_of, others) / counts[counts > 0]
        self.mass = counts[counts > 0] / len(others)

    def variance(self, shares: Array, centre: Array) -> Array:
        """Of each year's log index against their mean, given each cell's share of that index."""
        # The slope of the log index on each cell's logit, and on that of one row at each node.
        on_cell, on_row = np.zeros(shares.shape), np.zeros((len(shares), len(self.nodes)))
        for year, share in enumerate(shares):
            counts = share > 0
            chance = expit(self.cell_logit[year, counts, None] + self.nodes)
            slope = chance * (1 - chance) * (share[counts] / self.in_cell[year, counts])[:, None]
            on_cell[year, counts] = slope @ self.mass
            on_row[year] = slope.sum(0) / len(self.node_of)
        slopes = []
        for at, size in enumerate(self.sizes):
            if at in self.cells.levels:
                slopes.append(by_level(on_cell, self.cells.levels[at], size))
            else:
                places = (self.node_of, self.codes[at][self.standard])
                rows = sparse.coo_array(
                    (np.ones(len(self.node_of)), places), (len(self.nodes), size)
                )
                slopes.append(on_row @ rows.tocsr())
        for basis in self.bases:
            sums = [np.bincount(self.node_of, each[self.standard]) for each in basis]
            slopes.append(on_row @ np.transpose(sums))
        return self.additive.variance([each - centre @ each for each in slopes])

    def upper_limit(self, year: int) -> float:
        """For a year with no catch: the chance at which its rows would all fail one time in 40."""
        others, low, high = self.others[self.cells.row_year == year], -200.0, 200.0
        for _ in range(40):
            middle = (low + high) / 2
            too_high = np.logaddexp(0, middle + others).sum() > np.log(40)
            low, high = (low, middle) if too_high else (middle, high)
        return float(expit(middle + self.nodes) @ self.mass)


def _warn_of_few_rows(factors: list[Factor]) -> None:
    for each in factors:
        typical = np.median(np.bincount(each.codes)[each.codes])
        if typical < _FEWEST_ROWS:
            warn(
                f"Half of the rows are of a {each.name} with {typical:.0f} rows or fewer, which is too "
                "few to fit its chance of a catch. The index's trend may be biased. Merge levels of "
                f"{each.name}, or leave out those with few rows."
            )


def by_level(values: Array, levels: Array, size: int) -> Array:
    """Values by (year, place), summed into (year, level)."""
    sums = np.zeros((len(values), size))
    np.add.at(sums, (np.arange(len(values))[:, None], levels), np.where(levels < 0, 0, values))
    return sums
