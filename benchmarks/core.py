"""Keys, cohort analysis and start-up through the labelled functions, each beside its peer."""

import subprocess
import sys
import time

import _peers
import numpy as np
import xarray as xr
from _timing import compare, labelled, seconds
from numpy.testing import assert_allclose

import workbench as wb


def timed(job):
    start = time.perf_counter()
    return job(), time.perf_counter() - start


counts = labelled("ageing/timing/histograms.csv", "sample", "length").n
groups = labelled("ageing/timing/components.csv", "age")
model = wb.growth.length_distribution(groups["mean"], groups.sd, counts.length, tails="cut")
ours = seconds(lambda: wb.ageing.adjust_keys(counts, model, method="ml"), 51)
if peer := _peers.mixsqp(counts.values, model.values):
    assert_allclose(
        wb.ageing.adjust_keys(counts, model, method="ml").proportion, peer[1], atol=1e-7
    )
    compare("180 maximum-likelihood keys", ours, "mixsqp", peer[0], 30)
else:
    print(f"180 maximum-likelihood keys: {1000 * ours:.2f} ms. Install r-cran-mixsqp for the peer.")

lengths = wb.io.example_lengths().sum(["gear", "square"]).isel(year=slice(10))
grid = {"alpha_prime": np.linspace(2, 12, 21), "gamma_prime": np.linspace(0.3, 0.8, 21)}
age, curve = wb.growth.age_in_years(range(6)), wb.growth.yellowfin
sd = wb.growth.spread(curve, age, **xr.Dataset(coords=grid).coords)
models = wb.growth.length_distribution(curve(age), sd, lengths.length)
models = models.transpose(*grid, "month", ...).values.reshape(441, 12, 6, -1)
histograms = lengths.values
looped, theirs = timed(
    lambda: [
        np.mean(
            [
                _peers.chi2_of_one_histogram(year[i], each[i])
                for year in histograms
                for i in range(12)
            ]
        )
        for each in models
    ]
)
assert_allclose(
    wb.ageing.search_spread(lengths, curve, age, **grid).chi2_mean.values.ravel(), looped, 1e-6
)
ours = seconds(lambda: wb.ageing.search_spread(lengths, curve, age, **grid), 5)
compare("21 x 21 grid on 120 histograms", ours, "NumPy loop", theirs, 10)

haddock = labelled("cohorts/haddock-north-sea/ref/input_stock.csv", "year", "age")
catch, m = haddock.catch_n, haddock.m
expected = labelled("cohorts/haddock-north-sea/ref/vpa_baranov.csv", "year", "age").n
assert_allclose(wb.cohorts.vpa(catch, m=m, terminal_f=0.3).n, expected, 1e-9)
ours = seconds(lambda: wb.cohorts.vpa(catch, m=m, terminal_f=0.3), 101)
compare("One exact VPA", ours, "FLAssess (stated)", 0.019, 10)

options = {"m": m, "terminal_f": xr.DataArray(np.linspace(0.1, 1, 1000)), "plus_group": False}
looped, theirs = timed(
    lambda: [
        _peers.vpa_by_root_finding(catch.values, m.values, f) for f in options["terminal_f"].values
    ]
)
assert_allclose(wb.cohorts.vpa(catch, **options).n, looped, 1e-8)
compare(
    "1,000 VPA scenarios",
    seconds(lambda: wb.cohorts.vpa(catch, **options)),
    "SciPy loop",
    theirs,
    200,
)


def importing(name):
    return seconds(lambda: subprocess.run([sys.executable, "-c", f"import {name}"], check=True), 7)


theirs = importing("xarray")
compare("import workbench", importing("workbench"), "import xarray", theirs, 1 / 1.3)
compare(
    "import workbench.cohorts", importing("workbench.cohorts"), "import xarray", theirs, 1 / 1.3
)
