"""How often 90 % intervals cover the truth, over simulated fisheries that are sampled by school."""

import sys

import _timing  # noqa: F401
import numpy as np
import pandas as pd
import xarray as xr

import workbench as wb

CVS = {"length": 0.01, "alpha_prime": 0.1, "gamma_prime": 0.1, "m": 0.15, "terminal_f": 0.2}
SCHOOLS, FISH, LIKENESS = 3, 100, 30  # a school of 100 fish is worth about 24 independent ones


def sampled(truth: xr.Dataset, rng: np.random.Generator) -> xr.DataArray:
    shares = truth.samples.values / 1e7
    counts = np.zeros((*shares.shape[:-1], SCHOOLS, shares.shape[-1]))
    fished = shares.any(-1)
    schools = rng.gamma(LIKENESS * shares[fished][:, None].repeat(SCHOOLS, 1))
    counts[fished] = rng.multinomial(FISH, schools / schools.sum(-1, keepdims=True) * (1 - 1e-12))
    coords = dict(truth.samples.coords) | {"sample": range(SCHOOLS)}
    return xr.DataArray(counts, coords, (*truth.samples.dims[:-1], "sample", "length"))


def covered(seed: int, cvs: dict[str, float]) -> dict[str, float]:
    rng = np.random.default_rng([seed, 1])
    truth = wb.simulate.yellowfin_fishery(seed=seed, years=8, sample_size=10**7)
    # The analyst's values are the true ones, off by a draw from the stated distributions.
    off = {key: rng.lognormal(0, np.sqrt(np.log1p(cvs.get(key, 0) ** 2))) for key in CVS}
    weights = {"a": 2.1527e-5, "b": 2.976}
    weight = wb.growth.length_weight(wb.growth.yellowfin(truth.age), **weights)
    biology = {"stock_weight": weight, "maturity": [0, 0, 0, 1, 1, 1]}
    stock = {
        "catch": {"samples": sampled(truth, rng)},
        "landings": {"file": truth.landings},
        "growth": {
            "curve": lambda age: off["length"] * wb.growth.yellowfin(age),
            "spread": {
                "alpha_prime": 6 * off["alpha_prime"],
                "gamma_prime": 0.6 * off["gamma_prime"],
            },
        },
        "ageing": {"oldest_age": 5, "absent": {0: [1, 2, 3]}},
        "biology": {"m": truth.m * off["m"], "length_weight": weights, **biology},
        "cohorts": {"terminal_f": truth.f * off["terminal_f"]},
        "uncertainty": {"shares": False} | {key: {"cv": cv} for key, cv in cvs.items()},
    }
    found = wb.assessment.uncertainty(stock, replicates=150, seed=seed)
    inside = {
        name: (found[f"{name}_interval"][0] <= true) & (true <= found[f"{name}_interval"][2])
        for name, true in {
            "catch": truth.catch,
            "ssb": wb.cohorts.spawning_biomass(truth, **biology),
        }.items()
    }
    by_age = {f"catch at age {age}": float(inside["catch"].sel(age=age).mean()) for age in range(6)}
    return {name: float(each.mean()) for name, each in inside.items()} | by_age


count = int(sys.argv[1]) if sys.argv[1:] else 200
for title, cvs, runs in (("All errors", CVS, count), ("Sampling error alone", {}, count // 4)):
    table = 100 * pd.DataFrame([covered(seed, cvs) for seed in range(runs)])
    print(f"{title}, {runs} fisheries: % covered (target 85 to 95)")
    print(table.agg(["mean", "sem"]).T.round(1), flush=True)
