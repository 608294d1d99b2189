"""Giving any model the part of the stock that it can take."""

import numpy as np
import xarray as xr

from workbench import cohorts
from workbench._core.errors import WorkbenchError, check_choice, listing, warn
from workbench.assessment.data import catch_years, need
from workbench.assessment.fitting._unused import (
    others_that_use,
    warn_of_unused_fleets,
    warn_of_unused_values,
)
from workbench.assessment.models import Model, Uses
from workbench.assessment.settings import Settings

_ANY_INDEX = Uses.INDEX_AT_AGE | Uses.POOLED_INDEX
_FEWEST_YEARS = 4


def usable_part(model: Model, stock: xr.Dataset, settings: Settings) -> xr.Dataset:
    """The fleets and years that `model` takes, with a warning of whatever it leaves."""
    need(stock, "m")
    stock = _usable_fleets(model, stock, settings)
    if "fleet" in stock.dims:
        warn_of_unused_values(model, stock)
    if Uses.LATER_YEARS not in model.uses:
        stock = catch_years(stock)
    return stock if Uses.GAPS in model.uses else _after_last_gap(model, stock)


def _usable_fleets(model: Model, stock: xr.Dataset, settings: Settings) -> xr.Dataset:
    takes_indices = bool(model.uses & _ANY_INDEX)
    if "fleet" not in stock.dims:
        if takes_indices:
            raise WorkbenchError(
                "There is no index. Add a table [[index]], `file` under [tuning], or a section [cpue]."
            )
        return stock
    names = stock["fleet"].values.tolist()
    chosen = settings.tuning.fleets if takes_indices else None
    if chosen == []:
        raise WorkbenchError("No fleet is chosen, so nothing can be tuned. Choose at least one.")
    for name in chosen or ():
        check_choice("The fleet", name, names)
    wanted, pooled = np.isin(names, chosen or names), stock["pooled"].values
    usable = wanted.copy()
    for data, of_that_kind in ((Uses.POOLED_INDEX, pooled), (Uses.INDEX_AT_AGE, ~pooled)):
        if data not in model.uses and (left := wanted & of_that_kind).any():
            usable &= ~left
            if takes_indices and not usable.any():
                has = "no ages" if data == Uses.POOLED_INDEX else "ages"
                raise WorkbenchError(
                    f"No fleet can tune this stock: {listing(stock['fleet'].values[left])} has {has}, "
                    f'and "{model.name}" cannot take that.{others_that_use(data)}'
                )
            warn_of_unused_fleets(model, stock["fleet"].values[left].tolist(), data)
    if not takes_indices:
        return stock.drop_dims("fleet")
    return stock if usable.all() else stock.isel(fleet=usable)


def _after_last_gap(model: Model, stock: xr.Dataset) -> xr.Dataset:
    caught = catch_years(stock)
    broken = cohorts.broken_years(caught["catch"], caught["m"], bool(stock.attrs["plus_group"]))
    if not broken.size:
        return stock
    why = (
        f'"{model.name}" cannot pass a year in which the catch is missing, or is zero at the last true '
        f"age.{others_that_use(Uses.GAPS | model.uses & _ANY_INDEX)}"
    )
    if stock.attrs["last_catch_year"] - broken[-1] < _FEWEST_YEARS:
        raise WorkbenchError(
            f"Too few years are left after {broken[-1]}: {why} Or lower plus_age under [cohorts], or "
            "end before that year with `years` under [catch]."
        )
    warn(f"The years up to {broken[-1]} were not used: {why}")
    later = stock.sel(year=slice(broken[-1] + 1, None))
    return later.assign_attrs(first_catch_year=int(stock["year"][0]))  # where a list by year starts


def peeled(stock: xr.Dataset, peel: int) -> xr.Dataset:
    """The stock as it was known so many years earlier."""
    last = stock.attrs["last_catch_year"] - peel
    earlier = stock.isel(year=slice(stock.sizes["year"] - peel))
    if earlier["year"][-1] > last:
        earlier["catch"] = earlier["catch"].where(earlier["year"] <= last)
    return earlier.assign_attrs(last_catch_year=last, peel=peel)
