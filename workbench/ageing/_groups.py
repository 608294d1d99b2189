"""Kernel: one histogram as a mixture of age groups whose means and spreads are fitted too."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from workbench._core.labels import Array
from workbench.growth import normal_shares

SPREADS = {"constant": 1, "cv": 1, "linear-mean": 2, "linear-age": 2, "free": None}
LEAST_K = 1e-4


@dataclass
class Groups:
    """Parameters, in order: logits of all ages but the first, means, logarithms of spreads.

    Lengths are in class widths, so that one step size suits all. Methods take a batch (..., n).
    """

    counts: Array
    aged: Array  # (length, age)
    edges: Array
    means: str
    spread: str
    distribution: str
    fixed: dict[int, float]

    @property
    def ages(self) -> int:
        return self.aged.shape[1]

    def unpack(self, x: Array) -> tuple[Array, Array, Array]:
        ages, position = self.ages, np.arange(self.ages)
        logits, rest = x[..., : ages - 1], x[..., ages - 1 :]
        p = special.softmax(np.concatenate([np.zeros((*x.shape[:-1], 1)), logits], -1), axis=-1)
        if self.means == "free":
            mean, sd = rest[..., :ages], np.exp(rest[..., ages:])
        else:
            first, last, k, sd = (
                rest[..., :1],
                rest[..., 1:2],
                rest[..., 2:3],
                np.exp(rest[..., 3:]),
            )
            mean = first + (last - first) * np.expm1(-k * position) / np.expm1(-k * (ages - 1))
        if self.spread == "cv":
            sd = sd * mean / mean[..., :1]
        elif self.spread.startswith("linear"):
            along = mean if self.spread == "linear-mean" else position
            share = (along - along[..., :1]) / (along[..., -1:] - along[..., :1] + 1e-300)
            sd = sd[..., :1] + (sd[..., 1:] - sd[..., :1]) * share
        return p, mean, np.maximum(sd + 0 * mean, 1e-6)

    def joint(self, x: Array) -> Array:
        """p_a P(length | age), as (..., age, length). The end classes are open."""
        p, mean, sd = (each[..., None] for each in self.unpack(x))
        inner, mean = self.edges[1:-1], np.maximum(mean, 1e-6)
        if self.distribution == "gamma":
            shape, scaled = (mean / sd) ** 2, inner * mean / sd**2
            below = np.diff(special.gammainc(shape, scaled), prepend=0, append=1)
            above = -np.diff(special.gammaincc(shape, scaled), prepend=1, append=0)
            return p * np.where(self.edges[:-1] > mean, above, below)
        if self.distribution == "lognormal":
            variance = np.log1p((sd / mean) ** 2)
            inner, mean, sd = np.log(inner), np.log(mean) - variance / 2, np.sqrt(variance)
        return p * normal_shares(mean, sd, np.concatenate([[-np.inf], inner, [np.inf]]))

    def loglik(self, x: Array) -> Array:
        joint = self.joint(x) + 1e-300
        unaged = self.counts - self.aged.sum(1)
        return np.log(joint.sum(-2)) @ unaged + (np.log(joint) * self.aged.T).sum((-2, -1))

    def pack(self, mean: Array, sd: float) -> tuple[Array, Array]:
        """A start with equal shares, and the bounds (n, 2)."""
        size = SPREADS[self.spread] or self.ages
        span = (max(self.edges[0] - np.ptp(self.edges), 1e-3), self.edges[-1] + np.ptp(self.edges))
        values, limits = list(mean), [span] * self.ages
        for position, value in self.fixed.items():
            values[position], limits[position] = value, (value, value)
        if self.means != "free":
            k = np.clip(
                np.log((mean[1] - mean[0]) / (mean[-1] - mean[-2])) / (self.ages - 2), 0.05, 1.5
            )
            values, limits = [values[0], values[-1], k], [limits[0], limits[-1], (LEAST_K, 5)]
        first = sd * mean[0] / mean.mean() if self.spread == "cv" else sd
        start = np.array([0.0] * (self.ages - 1) + values + [np.log(first)] * size)
        spreads = [(np.log(0.02), np.log(np.ptp(self.edges)))] * size
        return start, np.array([(-25.0, 25.0)] * (self.ages - 1) + limits + spreads)


def slopes(function: Callable[[Array], Array], x: Array, step: float = 1e-5) -> Array:
    """Central differences of a function of a batch, with the parameters first."""
    moves = step * np.eye(len(x))
    values = function(x + np.stack([moves, -moves]))
    return (values[0] - values[1]) / (2 * step)


def curvature(function: Callable[[Array], Array], x: Array, step: float = 2e-4) -> Array:
    moves = step * np.eye(len(x))
    a, b = moves[:, None], moves[None]
    values = function(x + np.stack([a + b, a - b, b - a, -a - b]))
    return (values[0] - values[1] - values[2] + values[3]) / (4 * step**2)


def climb(groups: Groups, start: Array, bounds: Array) -> tuple[Array, int]:
    fish = groups.counts.sum()
    found = optimize.minimize(
        lambda x: -groups.loglik(x) / fish * 100,
        np.clip(start, *bounds.T),
        jac=lambda x: -slopes(groups.loglik, x) / fish * 100,
        bounds=bounds,
        method="SLSQP",
        options={"maxiter": 300, "ftol": 1e-11},
    )
    return found.x, found.nit


def polish(groups: Groups, x: Array, bounds: Array) -> tuple[Array, Array, bool]:
    """Newton steps to the top. Gives it, its covariance (NaN if flat), and whether it is one."""
    for _ in range(8):
        free = (x > bounds[:, 0] + 1e-7) & (x < bounds[:, 1] - 1e-7)
        values, vectors = np.linalg.eigh(-curvature(groups.loglik, x)[np.ix_(free, free)])
        firm = values > 1e-6 * groups.counts.sum() / 100
        covariance = np.zeros((len(x), len(x)))
        covariance[np.ix_(free, free)] = vectors[:, firm] / values[firm] @ vectors[:, firm].T
        gradient = slopes(groups.loglik, x)
        trial, gain = (
            np.clip(x + covariance @ gradient, *bounds.T),
            gradient @ covariance @ gradient,
        )
        if gain < 1e-12 or groups.loglik(trial) < groups.loglik(x):
            break
        x = trial
    return x, covariance * (1 if firm.all() else np.nan), bool(gain < 1e-4)
