"""A simulated cod fishery."""

import numpy as np
import xarray as xr

from workbench._core.errors import MOST_YEARS, WorkbenchError, check_whole
from workbench._core.labels import Array
from workbench._core.population import caught_share, survivors

_FIRST_YEAR = 1991
_BURN_IN = 20  # years, so that the first year has a fished age structure
_RECRUITS = 200e6
_M = 0.2
_AGES = np.arange(1, 15)
_SELECTIVITY = np.array([0.1, 0.4, 0.8] + [1.0] * 11)
_MATURITY = np.array([0, 0.05, 0.25, 0.6, 0.85] + [1.0] * 9)


def cod_fishery(
    *, seed: int | np.random.Generator = 1980, years: int = 25, recruitment_sd: float = 0.5
) -> xr.Dataset:
    """Simulate a long-lived, heavily fished stock like a cod. No real data enter it.

    Ages run from 1 to 14+, and M is 0.2. Fish are fully selected from age 4, where F climbs from
    about 0.65 to 0.95 and then eases to 0.8. F so adds up quickly along each cohort, and most of
    the catch matrix lies in the zone of convergence (Mesnil 1980). The catch has no error: it is
    C = N (F / Z) (1 − e^−Z), with Z = F + M. The defaults give `io.example_stock("cod")`.

    Parameters
    ----------
    seed : int or Generator
    years : int
        From 1991 on; at most 1,000.
    recruitment_sd : float
        The standard deviation of log recruitment, from 0 to 5, about a median of 200 million fish.

    Returns
    -------
    Dataset
        By year and age: `catch` and `n` in fish, and `f` per year. By age: `m` per year,
        `maturity`, and `stock_weight` on 1 January and `catch_weight` at mid-year, in kg. By year:
        `ssb`, the spawning biomass on 1 January, in kg.

    Examples
    --------
    >>> import workbench as wb
    >>> truth = wb.simulate.cod_fishery()
    >>> found = wb.cohorts.vpa(truth.catch, m=truth.m, terminal_f=truth.f)
    >>> bool(abs(found.n / truth.n - 1).max() < 1e-9)
    True
    """
    check_whole("years", years, 1, MOST_YEARS)
    if not 0 <= recruitment_sd <= 5:
        raise WorkbenchError(f"recruitment_sd must be from 0 to 5, not {recruitment_sd}.")
    rng = np.random.default_rng(seed)
    progress = np.arange(-_BURN_IN, years) / max(years - 1, 1)
    trend = np.interp(progress, [0, 0.6, 1], [0.65, 0.95, 0.8])
    f = np.outer(trend * rng.lognormal(0, 0.05, len(trend)), _SELECTIVITY)
    recruits = _RECRUITS * rng.lognormal(0, recruitment_sd, len(trend))

    m = np.full(len(_AGES), _M)
    n, f = _project(recruits, f + m)[_BURN_IN:], f[_BURN_IN:]
    stock_weight, catch_weight = _weight(_AGES), _weight(_AGES + 0.5)
    yearly = ("year", "age")
    variables = {
        "catch": (yearly, n * caught_share(f, m), "fish", "true catch at age"),
        "n": (yearly, n, "fish", "true numbers at the start of the year"),
        "f": (yearly, f, "1/year", "true fishing mortality"),
        "m": (("age",), m, "1/year", "natural mortality"),
        "maturity": (("age",), _MATURITY.copy(), "1", "proportion mature"),
        "stock_weight": (("age",), stock_weight, "kg", "weight of one fish on 1 January"),
        "catch_weight": (("age",), catch_weight, "kg", "weight of one fish in the catch"),
        "ssb": (("year",), n @ (stock_weight * _MATURITY), "kg", "true spawning biomass"),
    }
    return xr.Dataset(
        {
            name: (dims, values, {"units": units, "long_name": text})
            for name, (dims, values, units, text) in variables.items()
        },
        coords={"year": _FIRST_YEAR + np.arange(years), "age": _AGES.copy()},
        attrs={"title": "Simulated cod fishery"},
    )


def _project(recruits: Array, z: Array) -> Array:
    """Numbers (year, age) under total mortality `z`."""
    n, alive = np.empty_like(z), np.zeros(len(_AGES))
    for year in range(len(z)):
        alive[0] = recruits[year]
        n[year] = alive
        alive = survivors(alive, z[year], plus_group=True)
    return n


def _weight(age: Array) -> Array:
    """In kg, from von Bertalanffy's curve; rounded, so that a stock file can state it exactly."""
    length = 120 * (1 - np.exp(-0.18 * (age + 0.2)))
    return np.round(1e-5 * length**3, 2)
