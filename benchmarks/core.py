"""Keys and cohort analysis through the labelled functions, against bare NumPy prototypes."""

import numpy as np
import xarray as xr
from _timing import compare, labelled, seconds

import workbench as wb

PEER, TARGET = "NumPy prototype (stated)", 0.2

counts = labelled("ageing/timing/histograms.csv", "sample", "length").n
groups = labelled("ageing/timing/components.csv", "age")
model = wb.growth.length_distribution(groups["mean"], groups.sd, counts.length, tails="cut")
time = seconds(lambda: wb.ageing.adjust_keys(counts, model, method="ml"))
compare("180 maximum-likelihood keys", time, PEER, 0.003, TARGET)

lengths = wb.io.example_lengths().sum(["gear", "square"]).isel(year=slice(10))
grid = {"alpha_prime": np.linspace(2, 12, 21), "gamma_prime": np.linspace(0.3, 0.8, 21)}
age = wb.growth.age_in_years(range(6))
time = seconds(lambda: wb.ageing.search_spread(lengths, wb.growth.yellowfin, age, **grid), 5)
compare("21 x 21 grid on 120 histograms", time, PEER, 0.3, TARGET)

haddock = labelled("cohorts/haddock-north-sea/ref/input_stock.csv", "year", "age")
time = seconds(lambda: wb.cohorts.vpa(haddock.catch_n, m=haddock.m, terminal_f=0.3), 101)
compare("One exact VPA", time, PEER, 0.0004, TARGET)

starts = xr.DataArray(np.linspace(0.1, 1, 1000), dims="scenario")
time = seconds(lambda: wb.cohorts.vpa(haddock.catch_n, m=haddock.m, terminal_f=starts))
compare("1,000 VPA scenarios", time, PEER, 0.021, TARGET)
