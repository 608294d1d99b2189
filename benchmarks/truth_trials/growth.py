"""Curves from aged and from tagged fish, and the line of their spread."""

from functools import partial

import numpy as np
import xarray as xr

import workbench as wb
from truth_trials.aged_stock import CURVE, CV
from truth_trials.trial import Found, Trial, with_se

LINF, K, T0 = CURVE.values()


def _parameters(fit: xr.Dataset) -> dict[str, Found]:
    return {"L∞ and K": with_se([fit.linf, fit.k], [LINF, K], [fit.linf_se, fit.k_se], ["L∞", "K"])}


def aged_fish(per_class: int | None, seed: int, **options: str) -> dict[str, Found]:
    """Ten ages under Z = 0.35, with a constant CV of length."""
    rng, groups = np.random.default_rng(seed), np.arange(1, 11)
    share = np.exp(-0.35 * groups)
    age = rng.choice(groups, 5000 if per_class else 300, p=share / share.sum())
    length = LINF * -np.expm1(-K * (age - T0)) * rng.normal(1, CV, age.size)
    if per_class:
        place = length // 2
        chosen = np.concatenate(
            [np.flatnonzero(place == each)[:per_class] for each in np.unique(place)]
        )
        age, length = age[chosen], length[chosen]
    return _parameters(wb.growth.fit_curve(age, length, **options))


def tags(linf_cv: float, k_cv: float, seed: int) -> dict[str, Found]:
    """300 fish, marked at ages 1 to 5 and measured to within 0.5 cm both times."""
    rng = np.random.default_rng(seed)
    age, years = rng.uniform(1, 5, 300), rng.gamma(2, 0.6, 300)
    linf, k = LINF * rng.normal(1, linf_cv, 300), K * rng.normal(1, k_cv, 300).clip(0.2)
    release, recapture = (
        rng.normal(linf * -np.expm1(-k * (t - T0)), 0.5) for t in (age, age + years)
    )
    return _parameters(wb.growth.fit_increments(release, recapture, years))


def line(seed: int) -> dict[str, Found]:
    rng, mean = np.random.default_rng(seed), np.linspace(20, 60, 6)
    fish = rng.normal(mean, 1.5 + 0.04 * mean, (40, 6))
    groups = xr.Dataset(
        {"mean": ("age", fish.mean(0)), "sd": ("age", fish.std(0, ddof=1))}, {"age": range(6)}
    )
    found = wb.growth.spread_line(groups)
    return {"α and β": Found([found.alpha, found.beta], [1.5, 0.04], by=["α", "β"])}


CURVES, TAGS = "growth.fit_curve", "growth.fit_increments"
TRIALS = [
    Trial("`fit_curve`, 300 fish at random", CURVES, partial(aged_fish, None), 400, "."),
    Trial(
        'The same, `error="lognormal"`',
        CURVES,
        partial(aged_fish, None, error="lognormal"),
        400,
        ".",
    ),
    Trial("`fit_curve`, 10 fish to a length class", CURVES, partial(aged_fish, 10), 100, "."),
    Trial("`fit_increments`, fish alike", TAGS, partial(tags, 0, 0), 400, "."),
    Trial("The same, L∞ varies by 7 %", TAGS, partial(tags, CV, 0), 100, "."),
    Trial("The same, K varies by 15 %", TAGS, partial(tags, 0, 0.15), 100, "."),
    Trial("`spread_line`, 6 ages of 40 fish", "growth.spread_line", line, 1000),
]
