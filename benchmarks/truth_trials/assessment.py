"""The whole chain, from lengths to the quota. Growth, M and any terminal F are the true ones."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr

import workbench as wb
from truth_trials.trial import Found, Trial, ages
from truth_trials.true_advice import true_advice
from truth_trials.yellowfin import ABSENT, MATURITY, RELATION, SPREAD, fishery, schools


def _stock(truth: xr.Dataset, **sections: object) -> dict[str, Any]:
    return {
        "catch": {"at_length": truth.catch_at_length},
        "growth": {"curve": "yellowfin", "spread": SPREAD},
        "ageing": {"oldest_age": 5, "absent": ABSENT},
        "biology": {"m": truth.m, "maturity": MATURITY, "length_weight": RELATION},
        "cohorts": {"terminal_f": truth.f, "mean_f_ages": [1, 4]},
    } | sections


def chain(tuned: bool, method: str | None, seed: int) -> dict[str, Found]:
    truth = fishery(seed)
    tuning = {
        "cohorts": {"mean_f_ages": [1, 4]},
        "tuning": {"method": "xsa", "file": wb.simulate.survey_indices(truth, seed=seed)},
    }
    found = wb.assess(_stock(truth, **tuning if tuned else {}), changes={"cohorts.method": method})
    true = true_advice(truth)
    return {
        "Landings": Found(found.landings, truth.landings.sum(["month", "gear", "square"])),
        "Spawning biomass": Found(found.ssb, true["ssb"]),
        "Quota at F0.1": Found(found.allowable_catch, true["quota"]),
    }


def intervals(seed: int) -> dict[str, Found]:
    """M and terminal F are off by draws from the distributions that the stock file states."""
    truth, rng = fishery(seed, 10**7, 8), np.random.default_rng([seed, 1])
    stock = _stock(
        truth,
        catch={"samples": schools(truth.catch_at_length, 3, 30, rng)},
        landings={"file": truth.landings},
        uncertainty={"shares": False, "m": {"cv": 0.1}, "terminal_f": {"cv": 0.1}},
    )
    stock["biology"]["m"] = truth.m * rng.lognormal(0, 0.1)
    stock["cohorts"]["terminal_f"] = truth.f * rng.lognormal(0, 0.1)
    found, true = wb.assessment.uncertainty(stock, replicates=100, seed=seed), true_advice(truth)

    def judged(name: str, true: object, by: list[str] | None = None) -> Found:
        lower, median, upper = found[f"{name}_interval"]
        return Found(median, true, lower, upper, by, stated=90)

    return {
        "Catch at age": judged("catch", truth.catch, ages(truth.age)),
        "Spawning biomass": judged("ssb", true["ssb"]),
        "Quota at F0.1": judged("allowable_catch", true["quota"]),
    }


TRIALS = [
    Trial("`assess`, by VPA", "assessment.assess", partial(chain, False, None), 30),
    Trial(
        'The same, `method = "seasonal"`',
        "assessment.assess",
        partial(chain, False, "seasonal"),
        15,
    ),
    Trial("`assess`, by XSA", "assessment.assess", partial(chain, True, None), 30, "Pope"),
    Trial(
        'The same, `method = "exact"`',
        "assessment.assess",
        partial(chain, True, "exact"),
        30,
        "Pope",
    ),
    Trial(
        "`uncertainty`, 3 schools to a stratum",
        "assessment.uncertainty",
        intervals,
        60,
        "So uncertain",
    ),
]
