"""What the chain knows of a model."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Flag, auto

import xarray as xr

from workbench.assessment.settings import Section, Settings


class Uses(Flag):
    """The data that a model can take. The chain keeps the rest from it, and says so."""

    NOTHING = 0
    INDEX_AT_AGE = auto()
    POOLED_INDEX = auto()
    SEASON = auto()
    PLUS_GROUP_INDEX = auto()
    ZEROS = auto()  # in an index
    CV = auto()
    LATER_YEARS = auto()  # index values after the last catch
    FLEET_CATCH = auto()  # a fleet's own catch and weights at age
    GAPS = auto()  # a missing catch, or a cohort that ends in a zero


@dataclass(frozen=True)
class Model:
    """One way from the stock to its numbers and fishing mortality.

    `fit(stock, settings, trace)` gives `n` and `f` by year and age, `converged` if it iterates, and
    whatever else it knows. It must broadcast over other dimensions, such as `replicate`.
    """

    name: str  # as `method` under [tuning]
    fit: Callable[[xr.Dataset, Settings, bool], xr.Dataset]
    keys: type[Section]  # its own settings
    uses: Uses
    description: str  # one sentence, for the report
    cure: str = ""  # what to try if it fails
    tuned: bool = True
    guesses_terminal_f: bool = False


def indices_at_age(stock: xr.Dataset) -> xr.DataArray:
    """As the tuning functions take them."""
    return stock["index"].assign_coords(start=stock["start"], end=stock["end"])
