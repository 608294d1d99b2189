"""The bundled example: a simulated fishery."""

from pathlib import Path

import xarray as xr

from workbench._bundled import bundled
from workbench.io._readers import read_lengths


def example_stock() -> Path:
    """The path of the stock file of the simulated yellowfin fishery."""
    return bundled("data", "yellowfin", "stock.toml")


def example_lengths() -> xr.DataArray:
    """Simulated yellowfin catch at length, by year, month, gear and square.

    `simulate.yellowfin_fishery()` gives the truth behind it.
    """
    return read_lengths(example_stock().with_name("simulated_catch.csv"))
