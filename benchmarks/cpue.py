"""log CPUE ~ vessel + stratum + year from text labels, with every standard error, beside two peers."""

import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
import pyfixest
import statsmodels.formula.api as smf
from _timing import compare, seconds

import workbench as wb


def logbook(rows, *sizes):
    rng = np.random.default_rng(0)
    table, log_cpue = pd.DataFrame({"days": rng.uniform(1, 9, rows)}), rng.normal(0, 0.5, rows)
    for name, size in zip(FACTORS, sizes, strict=True):
        level = rng.integers(size, size=rows)
        table[name] = np.array([f"{name[0]}{i:04}" for i in range(size)], object)[level]
        log_cpue += rng.normal(0, 0.3, size)[level]
    return table.assign(catch=np.exp(log_cpue) * table.days, log_cpue=log_cpue)


def ours():
    return wb.cpue.standardise(table, catch="catch", effort="days", factors=FACTORS)


def with_statsmodels():
    fit = smf.ols("log_cpue ~ vessel + stratum + year", table).fit()
    return fit.params.filter(like="year"), fit.bse.filter(like="year")


def with_pyfixest():
    fit = pyfixest.feols("log_cpue ~ C(year) | vessel + stratum", table, vcov="iid")
    fit.fixef()
    return fit.coef(), fit.se()


FACTORS = ["vessel", "stratum", "year"]
for sizes, name, peer, target in [
    ((6719, 295, 122, 12), "statsmodels", with_statsmodels, 50),
    ((10**6, 2000, 600, 30), "pyfixest", with_pyfixest, 8),
]:
    table = logbook(*sizes)
    np.testing.assert_allclose([ours().year_effect[1:], ours().year_se[1:]], peer(), atol=1e-6)
    compare(f"{sizes[0]:,} rows", seconds(ours, 9), name, seconds(peer, 3), target)

for rows in (10**6, 10**7):
    table = logbook(rows, 2000, 600, 30)
    time = seconds(ours, 3)
    tracemalloc.start()
    ours()
    print(
        f"{rows:,} rows: {time:.2f} s, {tracemalloc.get_traced_memory()[1] / 1e9:.2f} GB beyond the table"
    )
    tracemalloc.stop()

table, rng = logbook(10**6, 2000, 600, 30), np.random.default_rng(1)
table = table.assign(depth=rng.uniform(20, 300, len(table)), zone=rng.integers(10, size=len(table)))
table["some"] = table.catch * (rng.random(len(table)) < 0.7)
for name, options in {
    "a spline of depth": {"covariates": {"depth": "spline"}},
    "year by 10 areas": {
        "factors": ["vessel", "stratum", "year:zone"],
        "areas": {"zone": dict.fromkeys(range(10), 1)},
    },
    "a delta model": {"catch": "some", "zeros": "delta"},
}.items():
    model = {"catch": "catch", "effort": "days", "factors": FACTORS} | options
    print(
        f"1,000,000 rows with {name}: {seconds(partial(wb.cpue.standardise, table, **model), 3):.2f} s"
    )
