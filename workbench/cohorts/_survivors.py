"""Kernel: one iteration of Extended Survivors Analysis, on the true ages."""

from dataclasses import dataclass

import numpy as np

from workbench._core.labels import Array
from workbench.cohorts._indices import Fleets
from workbench.cohorts._steps import exact_f

# FLXSA caps an estimate of ln N at 30, for catches in thousands. In fish, a large stock nears that.
_CAP, _CAP_OVER_CATCH = 30.0, 14.0
_CONSTANT_FIRST = 5  # iterations before the power model starts


@dataclass
class Survivors:
    """`catch` and `m` are (..., year, age). The unknowns are each cohort's log survivors."""

    catch: Array
    m: Array
    lost: Array  # the cells that a missing catch leaves unknown
    fleets: Fleets
    taper: Array  # (year, 1)
    plateau: int
    power: Array  # (age,), which ages take the power model
    exact: bool
    min_se: float
    shrinkage: tuple[Array, int, int]  # weight, years, ages
    population: Array  # (age,), which are shrunk to the mean numbers

    def __post_init__(self) -> None:
        years, ages = self.catch.shape[-2:]
        self.cohort = np.arange(years)[:, None] - np.arange(ages) + ages - 1
        self.member = np.eye(years + ages - 1)[self.cohort.ravel()]
        # Each cohort ends at the oldest age, or in the last year.
        number = np.arange(years + ages - 1)
        self.end = np.minimum(number, years - 1), ages - 1 - np.maximum(number - years + 1, 0)
        self.total_m, self.carried = self.m.copy(), self.catch * np.exp(self.m / 2)
        for age in range(ages - 2, -1, -1):
            self.total_m[..., :-1, age] += self.total_m[..., 1:, age + 1]
            self.carried[..., :-1, age] += self.carried[..., 1:, age + 1] * np.exp(
                self.m[..., :-1, age]
            )
        largest = np.log(np.maximum(self.catch.max((-2, -1)), 1))
        self.cap = np.maximum(_CAP, largest + _CAP_OVER_CATCH)[..., None, None, None]
        self.grown = np.exp(self.total_m)

        weight, self.q_age = self.fleets.weight, np.minimum(np.arange(ages), self.plateau)
        self.total, count = (
            weight.sum(-2, keepdims=True),
            np.count_nonzero(weight, axis=-2, keepdims=True),
        )
        self.sloped = self.power & (count >= 5) & (self.total > 2)
        self.used = (count[..., self.q_age] >= 2) & (self.total > 1) | self.sloped
        self.weight, self.total = weight * self.used, np.where(self.used, self.total, 3)
        self.mean = weight / np.maximum(weight.sum(-2, keepdims=True), 1e-300)

        row, column = (each[..., None] for each in np.indices((years, ages)))
        year, age = self.end
        at_oldest = (row == year) & (column < age) & (column >= age - self.shrinkage[2])
        at_last = (column == age) & (row < year) & (row >= year - self.shrinkage[1])
        self.window = np.where(age == ages - 1, at_oldest, at_last).reshape(years * ages, -1) * 1.0
        self.last_catch, self.last_m = self.catch[..., year, age], self.m[..., year, age]
        self.to_mean = (year == years - 1) & (age < ages - 1) & self.population[age]
        self.known = self._known_cohorts()
        self.seen = self.known[..., self.cohort] & ~self.lost

    def _known_cohorts(self) -> Array:
        """Those with an index, and those that are shrunk to the F of cells that are known."""
        informed = (self.by_cohort(self.weight.sum(-3)) > 0) | self.to_mean
        known = informed | (self.last_catch > 0) & (self.shrinkage[0] > 0)
        while True:
            fished = (self.catch > 0) & known[..., self.cohort] & ~self.lost
            still = informed | known & (self.by_cohort(fished, self.window) > 0)
            if (still == known).all():
                return known
            known = still

    def by_cohort(self, values: Array, member: Array | None = None) -> Array:
        return values.reshape(*values.shape[:-2], -1) @ (self.member if member is None else member)

    def start(self) -> Array:
        return np.log(np.maximum(self.last_catch, 1)) + 0 * self.known

    def stock(self, log_survivors: Array) -> tuple[Array, Array]:
        """ln N and F."""
        ends = log_survivors[..., self.cohort]
        if not self.exact:
            log_n = np.log(np.exp(ends) * self.grown + self.carried)
            ends[..., :-1, :-1] = log_n[..., 1:, 1:]
            return log_n, np.where(self.catch > 0, log_n - ends - self.m, 0)
        log_n, f = np.empty((2, *ends.shape))
        for age in range(ends.shape[-1] - 1, -1, -1):
            if age < ends.shape[-1] - 1:
                ends[..., :-1, age] = log_n[..., 1:, age + 1]
            f[..., age] = exact_f(self.catch[..., age] * np.exp(-ends[..., age]), self.m[..., age])
            log_n[..., age] = ends[..., age] + f[..., age] + self.m[..., age]
        return log_n, f

    def calibrate(self, log_n: Array, f: Array, sloped: bool) -> dict[str, Array]:
        """Each index value's `estimate` of ln N and its `variance`, with the catchabilities."""
        u, n = self.fleets.at_new_year(f + self.m), log_n[..., None, :, :]

        def mean(values: Array) -> Array:
            return (self.mean * values).sum(-2, keepdims=True)

        log_q = mean(u - n)[..., self.q_age]
        estimate, fitted, leverage = u - log_q, 1, np.zeros(())
        found = {"log_q": log_q}
        if sloped and self.sloped.any():
            du, dn = u - mean(u), n - mean(n)
            with np.errstate(invalid="ignore", divide="ignore"):
                slope = mean(dn**2) / mean(dn * du)
                estimate = np.where(self.sloped, mean(n) + slope * du, estimate)
                leverage = np.where(self.sloped, du**2 / (mean(du**2) * self.total), 0)
                found |= {"slope": slope, "intercept": mean(n) - slope * mean(u)}
            fitted = 1 + self.sloped
        capped = ~(estimate < self.cap)
        estimate = np.where(capped, self.cap, estimate)
        variance = mean((estimate - n) ** 2) * self.total / np.maximum(self.total - fitted, 1e-9)
        variance = np.where(capped, 99.99**2, variance * (1 + 1 / self.total + leverage))
        return found | {"estimate": estimate, "variance": variance}

    def estimates(self, log_survivors: Array, sloped: bool) -> tuple[Array, Array]:
        """Weights and weighted estimates (..., source, cohort): the fleets, F shrinkage, P shrinkage."""
        log_n, f = self.stock(log_survivors)
        fit = self.calibrate(log_n, f, sloped)
        total_z = (log_n - log_survivors[..., self.cohort])[..., None, :, :]
        fading = np.exp(self.total_m[..., None, :, :] - total_z)
        weight = self.weight * fading / np.maximum(fit["variance"], self.min_se**2)

        fished = (f > 0) & self.seen
        count = self.by_cohort(fished, self.window)
        shrunk = (count > 0) & (self.last_catch > 0)
        mean_f = np.where(shrunk, self.by_cohort(f * fished, self.window), 1) / np.maximum(count, 1)
        z = mean_f + self.last_m
        target = np.log(
            np.where(shrunk, self.last_catch, 1) * z / (mean_f * np.expm1(np.minimum(z, 300)))
        )
        weights, values = [shrunk * self.shrinkage[0], 0 * target], [target, 0 * target]
        if self.to_mean.any():
            taper = self.taper * self.seen
            level = (taper * log_n).sum(-2, keepdims=True) / taper.sum(-2, keepdims=True)
            variance = (taper * (log_n - level) ** 2).sum(-2) / (taper.sum(-2) - 1)
            older = np.minimum(self.end[1] + 1, log_n.shape[-1] - 1)
            weights[1], values[1] = (
                self.to_mean / np.maximum(variance[..., older], 1e-12),
                level[..., 0, older],
            )
        pulls = np.stack(weights, -2)
        return (
            np.concatenate([self.by_cohort(weight), pulls], -2),
            np.concatenate(
                [
                    self.by_cohort(weight * (fit["estimate"] - total_z)),
                    pulls * np.stack(values, -2),
                ],
                -2,
            ),
        )

    def update(self, log_survivors: Array, step: int) -> Array:
        weights, sums = (
            each.sum(-2) for each in self.estimates(log_survivors, step >= _CONSTANT_FIRST)
        )
        return np.clip(
            np.where(weights > 0, sums / np.maximum(weights, 1e-300), log_survivors), -60, 60
        )
