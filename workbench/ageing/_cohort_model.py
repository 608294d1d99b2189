"""Kernel: MULTIFAN's model of many length samples, its robust likelihood, and their gradients."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, softmax

from workbench._core.labels import Array
from workbench.ageing._solvers import iterate, solve

# The parameters that all samples share. Each sample's logits of proportions follow them.
FIRST, LAST, K, SPREAD, TREND, BIAS, SINE, COSINE, VARIANCE = range(9)
SHARED = 9
OPTIONS = {"spread_trend": [TREND], "selectivity": [BIAS], "seasonal": [SINE, COSINE]}


class Fit(NamedTuple):
    shared: Array
    logits: Array  # (sample, age)
    loglik: float = -np.inf
    iterations: int = 0
    converged: bool = False


@dataclass
class Samples:
    observed: Array  # (sample, length), shares
    size: Array  # effective fish
    since: Array  # months since the first age appeared, from 0 to 11
    time: Array  # of the year, from 0 to 1
    edges: Array
    floor: float  # of the variance, times the number of classes
    tail: float

    def lengths(self, shared: Array, ages: int) -> tuple[Array, Array, Array, Array]:
        """Mean and log sd (..., sample, age), and their slopes in the shared parameters."""
        first, last, k, spread, trend, bias, sine, cosine = np.moveaxis(
            shared[..., :8, None, None], -3, 0
        )
        wave = np.stack([np.sin(2 * np.pi * self.time), -np.cos(2 * np.pi * self.time)])[
            ..., None
        ] / (2 * np.pi)
        x = np.arange(ages) + self.since[:, None] / 12 + sine * wave[0] + cosine * wave[1]
        span = max(ages - 1, 1)
        whole, left = -np.expm1(-k * span), np.exp(-k * x)
        h = -np.expm1(-k * x) / whole
        young = (np.arange(ages) == 0) * (11 - self.since[:, None]) / 12
        by_h = np.zeros((*h.shape, SHARED))
        by_h[..., K] = (x * left - h * span * (1 - whole)) / whole
        by_h[..., SINE], by_h[..., COSINE] = (k * left / whole * each for each in wave)
        by_mean, by_sd = by_h * (last - first)[..., None], by_h * 2 * trend[..., None]
        by_mean[..., FIRST], by_mean[..., LAST], by_mean[..., BIAS] = 1 - h, h, young
        by_sd[..., SPREAD], by_sd[..., TREND] = 1, 2 * h - 1
        return (
            first + (last - first) * h + bias * young,
            spread + trend * (2 * h - 1),
            by_mean,
            by_sd,
        )

    def shares(self, mean: Array, log_sd: Array) -> tuple[Array, Array]:
        """P(length | age) with open end classes, and the inner limits in standard deviations."""
        z = (self.edges[1:-1] - mean[..., None]) / np.exp(np.clip(log_sd, -20, 20))[..., None]
        return np.diff(ndtr(z), prepend=0, append=1), z

    def evaluate(self, fit: Fit, robust: bool, slopes: bool = True) -> tuple[float, Array, Array]:
        """The log-likelihood, its gradient, and the Fisher information."""
        samples, ages = fit.logits.shape
        mean, log_sd, by_mean, by_sd = self.lengths(fit.shared, ages)
        (q, z), p = self.shares(mean, log_sd), softmax(fit.logits, axis=1)
        expected = np.einsum("sa,sal->sl", p, q)
        gap, classes = self.observed - expected, expected.shape[1]
        if robust:
            v = expected * (1 - expected) + self.floor / classes
            tau2 = np.exp(fit.shared[VARIANCE]) / self.size[:, None]
            square = gap**2 / (v * tau2)
            core = np.exp(-square / 2)
            height = (np.log(core + self.tail + 1e-300) - np.log(2 * np.pi * v * tau2) / 2).sum()
            inlier = core / (core + self.tail + 1e-300)
            excess = (inlier * square - 1) / 2
            slope, weight = (
                inlier * gap / (v * tau2) + excess * (1 - 2 * expected) / v,
                inlier / (v * tau2),
            )
        else:
            weight = self.size[:, None] / (expected + 1e-4 / classes)
            height = (self.size[:, None] * self.observed * np.log(expected + 1e-4 / classes)).sum()
            slope, excess = weight * self.observed, 0 * gap
        if not slopes:
            return float(height), gap, gap
        jacobian = _share_slopes(p, q, z, log_sd, by_mean, by_sd)[0]
        gradients = (slope[:, None] @ jacobian)[:, 0]
        blocks = jacobian.swapaxes(1, 2) @ (weight[..., None] * jacobian)
        gradient = np.append(gradients[:, :SHARED].sum(0), gradients[:, SHARED:])
        information = np.zeros((len(gradient), len(gradient)))
        own = SHARED + np.arange(samples * ages).reshape(samples, ages)
        information[own[..., None], own[:, None]] = blocks[:, SHARED:, SHARED:]
        information[SHARED:, :SHARED] = blocks[:, SHARED:, :SHARED].reshape(-1, SHARED)
        information[:SHARED] = np.hstack(
            [blocks[:, :SHARED, :SHARED].sum(0), information[SHARED:, :SHARED].T]
        )
        gradient[VARIANCE], information[VARIANCE, VARIANCE] = excess.sum(), gap.size / 2
        return float(height), gradient, information

    def linearised(self, fit: Fit) -> tuple[Array, Array, Array, Array]:
        """Residuals (sample, length), their robust weights, and the slopes of `_share_slopes`."""
        mean, log_sd, by_mean, by_sd = self.lengths(fit.shared, fit.logits.shape[1])
        (q, z), p = self.shares(mean, log_sd), softmax(fit.logits, axis=1)
        expected = np.einsum("sa,sal->sl", p, q)
        gap, v = self.observed - expected, expected * (1 - expected) + self.floor / q.shape[-1]
        variance = v * np.exp(fit.shared[VARIANCE]) / self.size[:, None]
        core = np.exp(-(gap**2) / variance / 2)
        weight = core / (core + self.tail + 1e-300) / variance
        return gap, weight, *_share_slopes(p, q, z, log_sd, by_mean, by_sd)

    def bounds(self) -> Array:
        low, high, width = self.edges[0], self.edges[-1], np.diff(self.edges).min()
        reach = high - low
        spreads = np.log([width / 4, reach / 2])
        # The likelihood grows without end as the variance falls; no sample beats a random one.
        limits = [
            (low - reach / 2, high),
            (low, high + reach / 2),
            (0.005, 5),
            spreads,
            (-1.5, 1.5),
        ]
        return np.array([*limits, (0, reach / 4), (-1, 1), (-1, 1), (0, np.log(1000))])

    def climb(
        self, fit: Fit, free: Array, robust: bool, tolerance: float = 1e-5, cap: int = 300
    ) -> Fit:
        """Damped Fisher scoring within the bounds. `free` says which shared parameters move."""
        (low, high), damping, converged = self.bounds().T, 1e-2, False
        height, gradient, information = self.evaluate(fit, robust)
        for step in range(cap):  # noqa: B007 - reported below
            slope = gradient[:SHARED]
            stuck = ((fit.shared <= low) & (slope < 0)) | ((fit.shared >= high) & (slope > 0))
            moving = np.append(free & ~stuck, (fit.logits.ravel() > -14) | (gradient[SHARED:] > 0))
            metric = information[np.ix_(moving, moving)]
            ridge = np.diag(np.diag(metric) + 0.05)
            while damping < 1e8:
                change = np.zeros(len(moving))
                change[moving] = np.linalg.solve(metric + damping * ridge, gradient[moving])
                shared = np.clip(fit.shared + change[:SHARED], low, high)
                shared[[SINE, COSINE]] /= max(
                    np.hypot(shared[SINE], shared[COSINE]), 1
                )  # no shrinking
                logits = fit.logits + np.clip(change[SHARED:], -2, 2).reshape(fit.logits.shape)
                trial = Fit(shared, np.maximum(logits - logits.max(1, keepdims=True), -14))
                if (
                    shared[LAST] > shared[FIRST]
                    and self.evaluate(trial, robust, False)[0] >= height
                ):
                    break
                damping *= 5
            else:
                converged = True
                break
            before, fit, damping = height, trial, max(damping / 4, 1e-6)
            height, gradient, information = self.evaluate(fit, robust)
            if converged := height - before < tolerance:
                break
        return Fit(fit.shared, fit.logits, height, step + 1, converged)

    def starts(self, ages: int, count: int) -> list[Fit]:
        """The likeliest of a grid of curves, each for a different K."""
        cumulated = np.append(0, self.observed.mean(0).cumsum())
        small, large = (
            np.interp(shares, cumulated, self.edges)
            for shares in ([0.002, 0.02, 0.08, 0.2], [0.8, 0.93, 0.985])
        )
        rates = [0.05, 0.15, 0.3, 0.5, 0.8, 1.3]
        k, first, last, narrow = np.meshgrid(
            rates, small, large + np.diff(self.edges).min(), [3, 6], indexing="ij"
        )
        grid = np.zeros((*k.shape, SHARED))
        grid[..., FIRST], grid[..., LAST], grid[..., K] = first, last, k
        grid[..., SPREAD] = np.log((last - first) / max(ages - 1, 1) / narrow)
        grid = np.clip(grid, *self.bounds().T).reshape(len(rates), -1, SHARED)
        model = self.shares(*self.lengths(grid, ages)[:2])[0] + 1e-6
        p = solve(iterate, self.observed[None, None], model, 0.05, 6).proportion
        heights = (np.log(np.einsum("...a,...al->...l", p, model)) * self.observed).sum(
            -1
        ) @ self.size
        best = heights.argmax(1)
        order = np.argsort(-heights.max(1))[:count]
        return [Fit(grid[i, best[i]], np.log(p[i, best[i]] + 1e-3)) for i in order]


def _share_slopes(
    p: Array, q: Array, z: Array, log_sd: Array, by_mean: Array, by_sd: Array
) -> tuple[Array, Array]:
    """Slopes of the fitted shares (sample, length, ...) in the parameters, and in each group's mean."""
    density = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) * p[..., None]
    to_mean = (-np.diff(density, prepend=0, append=0) / np.exp(log_sd)[..., None]).swapaxes(1, 2)
    to_sd = -np.diff(density * z, prepend=0, append=0).swapaxes(1, 2)
    expected = np.einsum("sa,sal->sl", p, q)
    to_logits = (p[..., None] * (q - expected[:, None])).swapaxes(1, 2)
    return np.concatenate([to_mean @ by_mean + to_sd @ by_sd, to_logits], -1), to_mean
