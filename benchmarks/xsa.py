"""Converged XSA on three ICES stocks, against the stated times of FLXSA."""

import pandas as pd
from _timing import compare, labelled, real, seconds
from numpy.testing import assert_allclose

import workbench as wb

stated = pd.read_csv(real("cohorts/timings.csv")).query("task == 'xsa_plain'")
for name, milliseconds in zip(stated.stock, stated.cpu_ms, strict=True):
    inputs = labelled(f"cohorts/{name}/ref/input_stock.csv", "year", "age")
    run = pd.read_csv(real(f"cohorts/{name}/ref/xsa_runs.csv"), index_col="run").loc["plain"]
    indices = wb.io.read_tuning(real(f"cohorts/{name}"))[[int(i) - 1 for i in run.fleets.split()]]
    options = {"m": inputs.m, "q_plateau_age": run.qage, "shrinkage_se": run.fse}
    options |= {"shrinkage_years": run["shk.yrs"], "shrinkage_ages": run["shk.ages"]}

    def job(catch=inputs.catch_n, indices=indices, options=options):
        return wb.cohorts.xsa(catch, indices, **options)

    assert_allclose(
        job().n, labelled(f"cohorts/{name}/ref/xsa_plain_nf.csv", "year", "age").n, 1e-8
    )
    title = f"XSA, {name}, {int(job().iterations)} steps"
    compare(title, seconds(job), "FLXSA (stated)", milliseconds / 1000, 20)
