"""The plain ways to do the same jobs, which the benchmarks time and check us against."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy.optimize import brentq


def mixsqp(counts, model):
    """Its seconds and its proportions; None without R."""
    if not shutil.which("Rscript"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, name) for name in ("counts", "model", "found")]
        np.savetxt(files[0], counts)
        np.savetxt(files[1], model)
        time = subprocess.check_output(["Rscript", Path(__file__).with_name("mixsqp.R"), *files])
        return float(time), np.loadtxt(files[2])


def chi2_of_one_histogram(counts, model):
    observed, shares, before = counts / counts.sum(), np.full(len(model), 1 / len(model)), np.inf
    for _ in range(501):
        expected = shares @ model
        chi2 = 100 * ((observed - expected) ** 2 / np.maximum(expected, 0.001)).sum()
        if abs(chi2 / before - 1) < 2e-4:
            break
        shares, before = shares * (model @ (observed / np.maximum(expected, 1e-300))), chi2
    return chi2


def vpa_by_root_finding(catch, m, terminal_f):
    """Numbers, with no plus group."""
    z = terminal_f + m
    n = catch * z / (terminal_f * -np.expm1(-z))

    def excess(f, caught, deaths, alive):
        return alive * f / (f + deaths) * np.expm1(f + deaths) - caught

    for year in range(len(catch) - 2, -1, -1):
        for age in range(catch.shape[1] - 1):
            cell = catch[year, age], m[year, age], n[year + 1, age + 1]
            n[year, age] = cell[2] * np.exp(brentq(excess, 0, 30, cell) + cell[1])
    return n
