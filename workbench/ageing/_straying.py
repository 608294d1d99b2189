"""Kernel: how far mean lengths stray from MULTIFAN's curve, and what that adds to its errors.

The mean of each group in each sample is off the curve by d, a sum of random effects. Near the fit
all is linear in d. What the fitted parameters cannot absorb is left in the residuals, and gives the
effects' variances by restricted maximum likelihood (REML). What they do absorb is their error.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, comb, ndtri, stdtrit

from workbench._core.labels import Array
from workbench.ageing._cohort_model import SHARED, Fit, Samples

_LEAST_FREEDOM = 2  # below this Student's t is so wide that an interval says nothing


class Straying(NamedTuple):
    variances: Array  # of each kind of effect, cm²
    uncertainty: Array  # the covariance of those estimates
    pulls: list[Array]  # for each kind (parameter, effect): how far 1 cm of it moves the fit
    p_value: float

    def widen(self, variance: Array, slopes: Array) -> Array:
        """Standard errors of results with these `slopes` (parameter, result) and sampling variance.

        A few age groups tell their own variance poorly, so each error is scaled by Student's t on
        Satterthwaite's degrees of freedom. The result ± 1.96 errors is then a 95 % interval.
        """
        per_cm2 = np.array([((slopes.T @ pull) ** 2).sum(1) for pull in self.pulls])
        total = variance + self.variances @ per_cm2
        doubt = np.einsum("ir,ij,jr->r", per_cm2, self.uncertainty, per_cm2)
        freedom = np.clip(2 * total**2 / (doubt + 1e-300 + 1e-9 * total**2), _LEAST_FREEDOM, None)
        return np.sqrt(total) * stdtrit(freedom, 0.975) / ndtri(0.975)


def measure_straying(
    samples: Samples, fit: Fit, covariance: Array, years: Array
) -> Straying | None:
    """The straying, or None if the curve can pass through every mean, so that none would show.

    `covariance` is that of all parameters, and `years` those in which each first group appeared.
    """
    count, ages = fit.logits.shape
    score, information, cross = _shifts(samples, fit, covariance)
    # Independent contrasts, each of variance 1 if the means lie on the curve.
    strength, directions = np.linalg.eigh(information)
    least = 1e-6 * max(strength.max(), 1)
    seen = strength > least
    root, directions = np.sqrt(strength[seen]), directions[:, seen]
    contrasts = score @ directions / root

    sample, group = np.divmod(np.arange(count * ages), ages)
    kinds = [np.arange(count * ages), group, sample, years[sample] - group]
    designs: list[Array] = []
    loadings = []
    for labels in kinds:
        design = labels[:, None] == np.array(list(dict.fromkeys(labels)))
        loading = root[:, None] * (directions.T @ design)
        # In one year's samples a year class is an age group; and a curve absorbs any three ages.
        repeated = any(np.array_equal(design, other) for other in designs)
        if not repeated and (loading**2).sum() > least:
            designs.append(design)
            loadings.append(loading)
    if not designs:
        return None
    variances, uncertainty, ratio = _reml(contrasts, loadings)
    # A variance cannot be negative, so the likelihood ratio is a mixture of χ².
    free = np.arange(1, len(designs) + 1)
    chance = comb(len(designs), free) @ chdtrc(free, ratio) / 2 ** len(designs)
    pull = covariance @ cross
    pulls = [pull @ design for design in designs]
    return Straying(variances, uncertainty, pulls, float(chance) if ratio > 0 else 1.0)


def _shifts(samples: Samples, fit: Fit, covariance: Array) -> tuple[Array, Array, Array]:
    """The score and information of d once the parameters are fitted, and its information with them."""
    count, ages = fit.logits.shape
    gap, weight, by_parameter, by_mean = samples.linearised(fit)
    both = np.concatenate([by_parameter, by_mean], -1)
    scores = ((weight * gap)[:, None] @ both)[:, 0]
    blocks = both.swapaxes(1, 2) @ (weight[..., None] * by_mean)
    own = np.arange(count * ages).reshape(count, ages)
    information, cross = np.zeros((own.size, own.size)), np.zeros((len(covariance), own.size))
    information[own[..., None], own[:, None]] = blocks[:, -ages:]
    cross[SHARED + own[..., None], own[:, None]] = blocks[:, SHARED:-ages]
    cross[:SHARED] = np.hstack(list(blocks[:, :SHARED]))
    gradient = np.append(scores[:, :SHARED].sum(0), scores[:, SHARED:-ages])
    absorbed = cross.T @ covariance
    return scores[:, -ages:].ravel() - absorbed @ gradient, information - absorbed @ cross, cross


def _reml(y: Array, loadings: list[Array]) -> tuple[Array, Array, float]:
    """Fit y ~ N(0, I + Σ σ² G Gᵀ): each σ², their covariance, and twice the log-likelihood ratio."""
    kernels = [each @ each.T for each in loadings]

    def at(variances: Array) -> tuple[float, Array]:
        total = np.eye(len(y)) + sum(v * each for v, each in zip(variances, kernels, strict=True))
        inverse = np.linalg.inv(total)
        return float(y @ y - y @ inverse @ y - np.linalg.slogdet(total)[1]), inverse

    variances = np.zeros(len(kernels))
    ratio, inverse = 0.0, np.eye(len(y))
    for _ in range(50):
        weighed = [inverse @ each for each in kernels]
        slope = np.array([y @ each @ (inverse @ y) - np.trace(each) for each in weighed]) / 2
        information = np.array([[(a * b.T).sum() for a in weighed] for b in weighed]) / 2
        moving = (variances > 0) | (slope > 0)
        step = np.zeros(len(kernels))
        step[moving] = np.linalg.pinv(information[np.ix_(moving, moving)]) @ slope[moving]
        for halving in range(12):
            trial = np.maximum(variances + step / 2**halving, 0)
            height, trial_inverse = at(trial)
            if height >= ratio:
                break
        if height < ratio + 1e-4:
            break
        variances, ratio, inverse = trial, height, trial_inverse
    found = np.ix_(variances > 0, variances > 0)
    uncertainty = np.zeros_like(information)
    uncertainty[found] = np.linalg.pinv(information[found])
    return variances, uncertainty, ratio
