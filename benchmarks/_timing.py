"""What the benchmarks share."""

import os
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import xarray as xr

import workbench as wb

REAL = Path(os.environ.get("WORKBENCH_REAL_DATA", Path(__file__).parents[2] / "shared" / "real"))

warnings.simplefilter("ignore", wb.WorkbenchWarning)


def seconds(job: Callable[[], object], repeats: int = 15) -> float:
    """The median time of a job, after one run to warm up."""
    job()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def real(name: str) -> Path:
    if not (REAL / name).exists():
        sys.exit(f"{name} is absent: set WORKBENCH_REAL_DATA to the folder of the real data.")
    return REAL / name


def labelled(name: str, *dims: str) -> xr.Dataset:
    return pd.read_csv(real(name)).set_index(list(dims)).to_xarray()


def compare(job: str, ours: float, peer: str, theirs: float, target: float) -> None:
    """Print one line: how many times faster we are, beside the target."""
    ratio = theirs / ours
    print(
        f"{job}: {1000 * ours:,.2f} ms; {peer}: {1000 * theirs:,.2f} ms; "
        f"{ratio:,.2f} times as fast (target {target:g}: {'met' if ratio >= target else 'MISSED'})",
        flush=True,
    )
