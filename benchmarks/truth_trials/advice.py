"""Reference points, forecasts and a change of mesh."""

from functools import partial

import numpy as np
import xarray as xr

import workbench as wb
from truth_trials.trial import Found, Trial, ages
from truth_trials.true_advice import true_advice
from truth_trials.yellowfin import MATURITY, fishery

AGES, M, FULL_F, SD, RANGE, OLD, NEW = np.arange(1, 13), 0.25, 0.6, 0.1, 6, 30, 40
advice = wb.advice


def from_vpa(seed: int) -> dict[str, Found]:
    """Catches have a log SD of 0.1; weights, M and terminal F are the true ones."""
    truth = fishery(seed)
    true = true_advice(truth)
    catch = truth.catch * np.random.default_rng([seed, 1]).lognormal(-0.005, 0.1, truth.catch.shape)
    stock = wb.cohorts.vpa(catch, m=truth.m, terminal_f=truth.f)
    now = advice.baseline(
        stock,
        m=truth.m,
        catch_weight=catch.copy(data=true["catch_weight"]),
        stock_weight=true["stock_weight"],
        maturity=MATURITY,
        mean_f_ages=(1, 4),
    )
    given = {"recruitment": advice.mean_recruitment(stock)}
    return {
        "Mean recruitment": Found(given["recruitment"], true["recruitment"]),
        "Yield per recruit": Found(advice.per_recruit(now, 0.5).ypr, true["ypr"]),
        "F0.1": Found(advice.reference_points(now).mean_f.sel(point="F0.1"), true["f01"]),
        "Next year's landings": Found(
            advice.forecast(now, **given).landings[0], true["interim_landings"]
        ),
        "Quota": Found(advice.allowable_catch(now, **given).allowable_catch, true["quota"]),
    }


def beverton_holt(seed: int) -> dict[str, Found]:
    rng = np.random.default_rng(seed)
    natural, fished = rng.exponential(1 / 0.25, 20_000), 2 + rng.exponential(1 / 0.4, 20_000)
    true = np.mean((fished < natural) * 3 * (1 - np.exp(-0.25 * fished)) ** 3)
    return {
        "Yield per recruit": Found(advice.beverton_holt_yield(0.4, 2, m=0.25, winf=3, k=0.25), true)
    }


def _cohort(size: np.ndarray, l50: float) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """By age and fish: its length, its chance of being alive, of being caught, and its F."""
    length = size * 70 * -np.expm1(-0.25 * (AGES[:, None] + 0.5))
    f = FULL_F / (1 + 9 ** ((l50 - length) / RANGE))
    alive = np.exp(f + M - (f + M).cumsum(0))
    return length, alive, alive * f / (f + M) * -np.expm1(-f - M), f


def mesh(spread: bool, seed: int) -> dict[str, Found]:
    """Fish keep their rank in size for life, and meet each mesh at their own length."""
    size = np.random.default_rng(seed).normal(1, SD, 5000)
    length, alive, caught, f = _cohort(size, OLD)
    _, _, caught_after, f_after = _cohort(size, NEW)
    weight = 1e-5 * length**3

    def mean(values: np.ndarray, among: np.ndarray = alive) -> xr.DataArray:
        return xr.DataArray(np.average(values, 1, among), {"age": AGES})

    sd = {"sd": (mean(length**2) - mean(length) ** 2) ** 0.5} if spread else {}
    kept = advice.mesh_retention(
        mean(length), old_l50=OLD, new_l50=NEW, selection_range=RANGE, **sd
    )
    stock = xr.Dataset({"n": mean(alive, np.ones_like(alive)), "f": -np.log(mean(np.exp(-f)))})
    now = advice.baseline(
        stock.expand_dims(year=[1, 2, 3]).assign_attrs(plus_group=0),
        m=M,
        catch_weight=mean(weight, caught),
        stock_weight=mean(weight),
        maturity=1,
        mean_f_ages=(3, 8),
    )
    change = advice.mesh_change(now, stock.n.expand_dims(gear=["trawl"]), kept, recruitment=1)
    before = (caught * weight).sum()
    first = alive * f_after / (f_after + M) * -np.expm1(-f_after - M)
    return {
        "Retention": Found(kept[:4], (mean(f_after) / mean(f))[:4], by=ages(AGES[:4])),
        "First year's yield": Found(1 + change.short_term / 100, (first * weight).sum() / before),
        "Long-term yield": Found(
            1 + change.long_term / 100, (caught_after * weight).sum() / before
        ),
    }


MESH = "advice.mesh_retention advice.mesh_change"
TRIALS = [
    Trial(
        "From a VPA to `allowable_catch`",
        "advice.baseline advice.mean_recruitment advice.per_recruit advice.reference_points "
        "advice.forecast advice.allowable_catch",
        from_vpa,
        60,
    ),
    Trial("`beverton_holt_yield`, fish by fish", "advice.beverton_holt_yield", beverton_holt, 50),
    Trial("`mesh_retention`, `mesh_change`", MESH, partial(mesh, False), 10, "sd"),
    Trial("The same, with `sd`", MESH, partial(mesh, True), 10, "sd"),
]
