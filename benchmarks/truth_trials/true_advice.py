"""The advice that a simulated fishery's own numbers give, by plain sums that share no code with ours."""

import numpy as np
import xarray as xr
from scipy.optimize import brentq

from truth_trials.yellowfin import AGE, MATURITY, mean_weight

BIRTHDAY = 1 / 24  # 15 January


def true_advice(truth: xr.Dataset) -> dict[str, np.ndarray]:
    """The quota is at F0.1, after a year at the status quo. Patterns are those of the last 3 years."""
    by_month = truth.catch_by_gear.sum("gear")
    weights = (
        ((by_month * mean_weight(AGE)).sum("month") / truth.catch).transpose("year", "age").values
    )
    stock_weight = mean_weight(truth.age - BIRTHDAY).values
    n, f, m, weight = truth.n.values, truth.f.values, truth.m.values, weights[-3:].mean(0)
    level, recruits = f[:, 1:5].mean(1), np.exp(np.log(n[:-3, 0]).mean())

    def landed(alive: np.ndarray, f: np.ndarray) -> float:
        return alive * f / (f + m) * -np.expm1(-f - m) @ weight

    def a_year_on(alive: np.ndarray, f: np.ndarray) -> np.ndarray:
        left = alive * np.exp(-f - m)
        return np.r_[recruits, left[:-2], left[-2:].sum()]

    def ypr(mean_f: float) -> float:
        at_age, alive = mean_f * (f / level[:, None])[-3:].mean(0), n[-1]
        for _ in range(60):
            alive = a_year_on(alive, at_age)
        return landed(alive, at_age) / recruits

    f01 = brentq(lambda x: ypr(x + 1e-6) - ypr(x) - ypr(1e-6) / 10, 0.01, 3)
    pattern = f[-3:].mean(0) / level[-3:].mean()
    interim = a_year_on(n[-1], f[-1])
    return {
        "catch_weight": weights,
        "stock_weight": stock_weight,
        "ssb": n @ (stock_weight * MATURITY),
        "recruitment": recruits,
        "f01": f01,
        "ypr": ypr(0.5),
        "interim_landings": landed(interim, level[-1] * pattern),
        "quota": landed(a_year_on(interim, level[-1] * pattern), f01 * pattern),
    }
