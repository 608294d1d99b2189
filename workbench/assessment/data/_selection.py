"""The selection by length that a stock file states, on the classes of its catch."""

from typing import Any

import xarray as xr

from workbench import ageing, growth
from workbench._core.classes import length_classes
from workbench._core.errors import WorkbenchError, listing, warn
from workbench._core.labels import PERIODS
from workbench._core.records import Records


def is_by_gear(stated: object) -> bool:
    if isinstance(stated, xr.DataArray):
        return "gear" in stated.dims
    return isinstance(stated, dict) and not stated.keys() & {"l50", "retained"}


def stated_selection(stated: Any, length: xr.DataArray) -> xr.DataArray:
    if isinstance(stated, dict):
        start = stated["l50"] if "l50" in stated else stated["length"][0]
        if start > 1.5 * length.values.max():
            raise WorkbenchError(
                f"selection starts at {start:g} cm, and the longest class of the catch is at "
                f"{length.values.max():g} cm. Give its lengths in cm."
            )
    curve = growth.selection_curve(stated) if isinstance(stated, dict) else stated
    return growth.selection_by_class(curve, length_classes(length))


def selection_of_gears(stated: Any, catch: Records) -> xr.DataArray:
    """That of the whole catch in each period, from a curve for each gear."""
    if "gear" not in catch.dims:
        raise WorkbenchError(
            "selection is by gear, and the catch is not. Give one curve, or a catch with a column "
            "for gear."
        )
    if isinstance(stated, xr.DataArray):
        stated = {gear: stated.sel(gear=gear, drop=True) for gear in stated["gear"].values}
    curves = {str(gear): curve for gear, curve in stated.items()}
    by_gear = catch.dense(["year", *PERIODS, "gear", "length"])
    by_gear = by_gear.isel(gear=(by_gear > 0).any(set(by_gear.dims) - {"gear"}).values)
    gears = [str(gear) for gear in by_gear["gear"].values]
    if lacking := [gear for gear in gears if gear not in curves]:
        raise WorkbenchError(
            f"selection has no curve for the gear {listing(lacking)}; it has {listing(curves)}. Give "
            "one for each gear of the catch."
        )
    if spare := [gear for gear in curves if gear not in gears]:
        warn(f"The selection of {listing(spare)} was not used: the catch has no such gear.")
    each = xr.broadcast(*(stated_selection(curves[gear], by_gear["length"]) for gear in gears))
    selection = xr.concat(each, "gear", coords="minimal", compat="override")
    return ageing.pooled_selection(by_gear, selection.assign_coords(gear=by_gear["gear"].values))
