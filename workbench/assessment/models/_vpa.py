"""Cohort analysis from a stated terminal F, by year or by season."""

import xarray as xr

from workbench import cohorts
from workbench._core.errors import WorkbenchError
from workbench.assessment.models._record import Model, Uses
from workbench.assessment.models._terminal import terminal_f, warn_if_oldest_f_is_replaced
from workbench.assessment.settings import Section, Settings, kinds, optional


class VpaKeys(Section, table="cohorts"):
    f_ratio = optional(
        kinds.POSITIVE,
        "Fit the plus group, with its F at this multiple of the age before",
        otherwise="not fitted",
    )


class NoKeys(Section, table="cohorts"):
    pass


def _yearly(stock: xr.Dataset, settings: Settings, trace: bool) -> xr.Dataset:
    warn_if_oldest_f_is_replaced(settings)
    return cohorts.vpa(
        stock["catch"],
        m=stock["m"],
        terminal_f=terminal_f(stock, settings),
        plus_group=bool(stock.attrs["plus_group"]),
        method=settings.cohorts.method or "exact",
        f_ratio=VpaKeys(settings).f_ratio,
        gaps=True,
        carry_plus_group=True,
    )


def _seasonal(stock: xr.Dataset, settings: Settings, trace: bool) -> xr.Dataset:
    if "catch_by_period" not in stock:
        raise WorkbenchError("A seasonal VPA needs a catch by month or by quarter.")
    return cohorts.seasonal_vpa(
        stock["catch_by_period"],
        m=stock["m"],
        terminal_f=terminal_f(stock, settings),
        plus_group=bool(stock.attrs["plus_group"]),
    )


_TEXT = "Each cohort is rebuilt backwards from its last catch and terminal F (Mesnil 1980)."
_CURE = "Check terminal_f or last_year_f under [cohorts], and M."
MODELS = [
    Model("vpa", _yearly, VpaKeys, Uses.GAPS, _TEXT, _CURE, tuned=False, guesses_terminal_f=True),
    Model(
        "seasonal",
        _seasonal,
        NoKeys,
        Uses.NOTHING,
        _TEXT,
        _CURE,
        tuned=False,
        guesses_terminal_f=True,
    ),
]
