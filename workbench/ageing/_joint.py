"""Kernel: lengths at age shared by several samples, and each sample's own proportions.

The likelihood is Σ A ln(Q p) + Σ U ln(Σ_a Q p) for aged fish A (sample, length, age) and unaged U
(sample, length). Plain EM can need 200,000 steps on it, so a few hundred lead into damped Newton
steps on the logarithms of Q and of the numbers at age. A cell with no aged fish stays at zero.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from workbench._core.labels import Array

_EM_STEPS = 200
_PRIOR = 1e-10  # fish of each age, which keeps the logarithm of an absent age finite


class Joint(NamedTuple):
    model: Array  # (length, age)
    proportion: Array  # (sample, age)
    loglik: float
    iterations: int
    converged: bool


def filled(aged: Array, unaged: Array, model: Array, numbers: Array) -> Array:
    """The expected fish (sample, length, age), given what was seen."""
    joint = model * numbers[:, None, :]
    return aged + joint * (unaged / np.maximum(joint.sum(-1), 1e-300))[..., None]


def loglik(aged: Array, unaged: Array, model: Array, shares: Array) -> float:
    joint = model * shares[:, None, :]
    return float(
        aged[aged > 0] @ np.log(joint[aged > 0])
        + unaged[unaged > 0] @ np.log(joint.sum(-1)[unaged > 0])
    )


def _information(aged: Array, unaged: Array, model: Array, numbers: Array, cells: Array) -> Array:
    """Minus the Hessian in the logarithms of Q's `cells`, then of the numbers."""
    samples, classes, ages = aged.shape
    joint = model * numbers[:, None, :]
    share = joint / np.maximum(joint.sum(-1, keepdims=True), 1e-300)
    blocks = unaged[..., None, None] * share[..., :, None] * share[..., None, :]
    blocks[..., range(ages), range(ages)] += joint - unaged[..., None] * share
    row, age = np.divmod(cells, ages)
    own = blocks.sum(0)[row[:, None], age[:, None], age] * (row[:, None] == row)
    cross = blocks.transpose(1, 2, 0, 3).reshape(classes * ages, samples * ages)[cells]
    return np.block([[own, cross], [cross.T, linalg.block_diag(*blocks.sum(1))]])


def maximise(aged: Array, unaged: Array, start: Array, cap: int = 600) -> Joint:
    """From `start`, a first guess of all fish by sample, length and age. Every age must be aged."""
    fish = start
    for _ in range(_EM_STEPS):
        model, numbers = fish.sum(0) / fish.sum((0, 1)), fish.sum(1) + _PRIOR
        fish = filled(aged, unaged, model, numbers)
    cells, totals = np.flatnonzero(model), fish.sum((1, 2))

    def height(model: Array, numbers: Array) -> float:
        return loglik(aged, unaged, model, numbers) - numbers.sum() + _PRIOR * np.log(numbers).sum()

    damping, best, converged = 1.0, height(model, numbers), False
    for step in range(cap):  # noqa: B007 - reported below
        excess = filled(aged, unaged, model, numbers) - model * numbers[:, None, :]
        gradient = np.append(
            excess.sum(0).flat[cells] + _PRIOR * len(aged) * model.flat[cells],
            excess.sum(1) + _PRIOR,
        )
        scale = np.sqrt(np.append((model * numbers.sum(0)).flat[cells], numbers))
        curvature = _information(aged, unaged, model, numbers, cells) / scale / scale[:, None]
        while damping < 1e12:
            try:
                factor = linalg.cho_factor(
                    curvature + damping * np.eye(len(scale)), check_finite=False
                )
            except linalg.LinAlgError:
                damping *= 4
                continue
            change = np.exp(np.clip(linalg.cho_solve(factor, gradient / scale) / scale, -3, 3))
            trial = model.copy()
            trial.flat[cells] *= change[: len(cells)]
            counts = numbers * change[len(cells) :].reshape(numbers.shape) * trial.sum(0)
            trial /= trial.sum(0)
            if (reached := height(trial, counts)) >= best - 1e-15 * abs(best) * 8:
                break
            damping *= 4
        else:
            break
        moved = np.abs((counts - numbers) / totals[:, None]).max()
        growing = (counts > 1.01 * numbers).any()
        model, numbers, best = trial, counts, reached
        if converged := bool(moved < 1e-9 and damping < 1e-6 and not growing):
            break
        damping = max(damping / 5, 1e-9)
    shares = numbers / numbers.sum(1, keepdims=True)
    shares[numbers < 1e-5] = 0
    shares /= shares.sum(1, keepdims=True)
    return Joint(
        model, shares, loglik(aged, unaged, model, shares), _EM_STEPS + step + 1, converged
    )


def best_of_starts(
    aged: Array, unaged: Array, first: Array, starts: int, seed: int
) -> tuple[Joint, float]:
    """The best fit, and the most that any proportion differs between starts."""
    rng, fits = np.random.default_rng(seed), [maximise(aged, unaged, first)]
    support = first.sum(0) > 0
    for _ in range(starts):
        numbers = rng.dirichlet(np.full(aged.shape[-1], 0.5), len(aged)) + 1e-6
        fits.append(
            maximise(
                aged,
                unaged,
                filled(aged, unaged, rng.random(support.shape) ** 3 * support, numbers),
            )
        )
    best = max(fits, key=lambda fit: fit.loglik)
    best = fits[0] if best.loglik < fits[0].loglik + 1e-6 else best
    return best, max(float(np.abs(fit.proportion - best.proportion).max()) for fit in fits)


def standard_errors(aged: Array, unaged: Array, fit: Joint, extra: Array | None = None) -> Array:
    """Of the proportions, from the observed information; NaN at zero or where it is singular.

    `extra` (length, age, age) is the covariance of the first sample beyond that of counts.
    """
    samples, _, ages = aged.shape
    numbers = fit.proportion * (aged.sum((1, 2)) + unaged.sum(1))[:, None]
    cells = np.flatnonzero(fit.model)
    scale = np.sqrt(np.append((fit.model * numbers.sum(0)).flat[cells], numbers)) + 1e-150
    values, vectors = np.linalg.eigh(
        _information(aged, unaged, fit.model, numbers, cells) / scale / scale[:, None]
    )
    # A sample's number at age is λ Σ_l Q, so its logarithm moves with both.
    by_number = np.hstack(
        [
            np.tile(
                (cells % ages == np.arange(ages)[:, None]) * fit.model.flat[cells], (samples, 1)
            ),
            np.eye(samples * ages),
        ]
    )
    slopes = linalg.block_diag(*(np.diag(p) - np.outer(p, p) for p in fit.proportion)) @ by_number
    along, firm = slopes / scale @ vectors, values > 1e-8
    variance = (along[:, firm] ** 2 / values[firm]).sum(1)
    if extra is not None:
        response = (along[:, firm] / values[firm]) @ vectors[:, firm].T / scale
        by_cell = np.zeros((len(response), fit.model.size))
        by_cell[:, cells] = response[:, : len(cells)] + response[:, len(cells) + cells % ages]
        by_cell = by_cell.reshape(-1, *fit.model.shape)
        variance += np.einsum("pla,lab,plb->p", by_cell, extra, by_cell, optimize=True)
    loose = (along[:, ~firm] ** 2).sum(1) > 1e-6 * (along**2).sum(1)
    known = ~loose & (fit.proportion.ravel() > 0)
    return np.sqrt(np.where(known, np.maximum(variance, 0), np.nan)).reshape(samples, ages)
