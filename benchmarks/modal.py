"""MULTIFAN on simulated stocks: its speed, and how often stated 95 % intervals cover the truth."""

import numpy as np
import xarray as xr
from _timing import seconds

import workbench as wb

age = wb.growth.age_in_years(range(1, 7))
mean = wb.growth.von_bertalanffy(linf=90, k=0.2, t0=0.2)(age)
model = wb.growth.length_distribution(mean, 2.0, np.arange(4, 96, 1.5))
ONE = {
    "groups": 6,
    "spread_trend": False,
    "selectivity": False,
    "seasonal": False,
    "youngest_age": 1,
}


def simulate(seed):
    rng = np.random.default_rng(seed)
    shares = rng.dirichlet(25 * np.exp(-0.25 * np.arange(6)), 12)
    counts = rng.multinomial(1000, np.einsum("ma,mal->ml", shares, model) * (1 - 1e-12))
    return xr.DataArray(counts, {"month": age.month, "length": model.length}), shares


lengths = simulate(0)[0]
print(
    f"12 samples, 6 ages: {seconds(lambda: wb.ageing.multifan(lengths, **ONE), 5):.2f} s (target 1 s)"
)
print(
    f"64 models: {seconds(lambda: wb.ageing.multifan(lengths, progress=False), 1):.1f} s (target 30 s)"
)

covered = {"MULTIFAN proportions": [], "MULTIFAN k": [], "Schnute-Fournier proportions": []}
for seed in range(100):
    lengths, shares = simulate(seed)
    fit = wb.ageing.multifan(lengths, **ONE)
    one = wb.ageing.schnute_fournier(lengths[0], range(1, 7), spread="constant", starts=2)
    misses = (
        (fit.proportion - shares) / fit.se,
        (fit.k - 0.2) / fit.k_se,
        (one.proportion - shares[0]) / one.se,
    )
    for found, miss in zip(covered.values(), misses, strict=True):
        found.append((abs(miss) < 1.96).mean())
for name, found in covered.items():
    print(f"{name}: {np.mean(found):.0%} covered")
