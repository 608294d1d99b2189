"""MULTIFAN on simulated stocks whose mean lengths stray from the curve: do its intervals hold?

`python benchmarks/straying.py [stocks] [search]`. With `search`, it chooses groups and options too.
"""

import sys

import numpy as np
import xarray as xr

import workbench as wb
from workbench._core.errors import collected_warnings

STOCKS = int(sys.argv[1]) if sys.argv[1:] else 200
FIXED = {"groups": 6, "spread_trend": False, "selectivity": False, "seasonal": False}
MODEL = {"groups": range(5, 8)} if "search" in sys.argv else FIXED
# What the strays differ by, their standard deviation in cm, and the years of samples.
CASES = [
    ("nothing", 0, 1),
    ("sample and age", 0.5, 1),
    ("sample and age", 1, 1),
    ("sample", 1, 1),
    ("age", 0.25, 1),
    ("age", 0.5, 1),
    ("age", 1, 1),
    ("year class", 1, 3),
]


def simulate(seed, kind, size, years):
    """Twelve samples of 1,000 fish: monthly for one year, or quarterly for three."""
    rng = np.random.default_rng(seed)
    age = wb.growth.age_in_years(range(1, 7)).isel(month=slice(None, None, years))
    age = age.expand_dims(year=np.arange(years))
    year_class = (age.year - age.age + 6).values[:, None]
    strays = {
        "nothing": 0,
        "sample and age": rng.normal(size=age.shape),
        "sample": rng.normal(size=(*age.shape[:2], 1)),
        "age": rng.normal(size=6),
        "year class": rng.normal(size=years + 5)[year_class],
    }
    mean = wb.growth.von_bertalanffy(linf=90, k=0.2, t0=0.2)(age) + size * strays[kind]
    model = wb.growth.length_distribution(mean, 2.0, np.arange(4, 96, 1.5))
    shares = rng.dirichlet(25 * np.exp(-0.25 * np.arange(6)), age.shape[:2])
    counts = rng.multinomial(1000, np.einsum("yma,ymal->yml", shares, model) * (1 - 1e-12))
    return xr.DataArray(counts, [age.year, age.month, model.length]), shares


def judge(lengths, shares):
    options = {"youngest_age": 1, "first_month": 1, "progress": False, **MODEL}
    with collected_warnings() as said:
        old, new = (wb.ageing.multifan(lengths, straying=on, **options) for on in (False, True))
    covered, warned = abs(new.k - 0.2) < 1.96 * new.k_se, any("stray" in each for each in said)
    young = new.isel(age=slice(5))
    return [
        abs(old.k - 0.2) < 1.96 * old.k_se,
        covered,
        abs(new.linf - 90) < 1.96 * new.linf_se,
        (abs(young.proportion - shares[..., :5]) < 1.96 * young.se).mean(),
        warned,
        not (covered or warned),
        new.k_se / old.k_se,
    ]


print(
    "| Means stray by | K, `straying=False` | K | L∞ | Shares | Warned | K missed, unwarned | Widening |"
)
print("|---" * 8 + "|")
for kind, size, years in CASES:
    found = np.array([judge(*simulate(seed, kind, size, years)) for seed in range(STOCKS)], float)
    cells = [f"{100 * share:.0f} %" for share in found[:, :-1].mean(0)]
    name = f"{kind}, {size} cm" if size else kind
    print(f"| {name} | {' | '.join(cells)} | {np.median(found[:, -1]):.1f} |", flush=True)
