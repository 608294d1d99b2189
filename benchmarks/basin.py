"""A simulated basin-wide table, from CSV to catch at age by gear and square: time and peak memory."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import workbench as wb
from workbench._core.squares import square_code

RUN = """
import sys, time, warnings
start = time.perf_counter()
import workbench as wb
warnings.simplefilter("ignore", wb.WorkbenchWarning)
changes = {"catch.at_length": sys.argv[1], "advice.recruitment_years": None}
catch = wb.assess(changes=changes).catch_by_stratum
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1]
print(time.perf_counter() - start, int(peak) * 1024 / 1e9, float(catch.sum()))
"""


def write_table(path: Path, years: int) -> float:
    """100,000 rows a year over 12 months, 10 gears, 300 squares and 75 classes."""
    rng, rows = np.random.default_rng(1), years * 100_000
    shares = wb.io.example_lengths().sum(["year", "gear", "square"]).values
    month = rng.integers(12, size=rows)
    cumulated = (shares / shares.sum(1, keepdims=True)).cumsum(1) + np.arange(12)[:, None]
    position = np.searchsorted(cumulated.ravel(), month + rng.random(rows)) % 75
    lat, lon = np.meshgrid(np.arange(-47.5, 50, 5), np.arange(-62.5, 10, 5))
    table = pd.DataFrame(
        {
            "year": 1970 + rng.integers(years, size=rows),
            "month": month + 1,
            "gear": pd.Categorical.from_codes(
                rng.integers(10, size=rows), [f"G{i}" for i in range(10)]
            ),
            "square": rng.choice(square_code(lat.ravel(), lon.ravel(), 5), rows),
            "length": 30 + 2 * position,
            "n": rng.lognormal(4, 1, rows).round(4),
        }
    )
    table.to_csv(path, index=False)
    return table["n"].sum()


with tempfile.TemporaryDirectory() as scratch:
    for years in (5, 50):
        fish = write_table(Path(scratch, "catch.csv"), years)
        answer = subprocess.check_output([sys.executable, "-c", RUN, Path(scratch, "catch.csv")])
        seconds, memory, total = map(float, answer.split())
        assert np.isclose(total, fish, rtol=1e-10), "fish were lost"
        print(
            f"{years * 100_000:,} rows: {seconds:.1f} s, {memory:.2f} GB (targets at 5 million: 15 s, 1 GB)"
        )
