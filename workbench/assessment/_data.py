"""The first stage: the catch, as the stock file names it."""

from typing import Any

import numpy as np
import xarray as xr

from workbench._classes import length_classes
from workbench._errors import WorkbenchError, listing
from workbench._labels import PERIODS, STRATA, check_consecutive, described, need_dims
from workbench._population import within
from workbench._records import Records
from workbench.ageing._mixture import check_counts
from workbench.assessment._stock import Stock
from workbench.io._pipeline import Layout, read_records
from workbench.io._readers import CATCH_AT_AGE, LENGTHS

_SOURCES = ("at_length", "at_age")


def read_catch(stock: Stock, earlier: dict[str, Any]) -> dict[str, Any]:
    """`records`, the catch as read; and its sum over strata, `lengths` or `catch_by_fitted_age`."""
    given = list(stock.given("catch", *_SOURCES))
    if len(given) != 1:
        raise WorkbenchError(
            f"Name the catch with one of the keys {listing(_SOURCES)}; found "
            f"{listing(given) or 'none'}."
        )
    if given == ["at_age"]:
        records = _records(stock, "catch.at_age", CATCH_AT_AGE)
        return {"records": records, "catch_by_fitted_age": records.dense(["year", "age"])}
    records = _records(stock, "catch.at_length", LENGTHS)
    lengths = records.dense(["year", *PERIODS, "length"])
    return {"records": records, "lengths": described(lengths, "lengths", "fish", "catch at length")}


def _records(stock: Stock, key: str, layout: Layout) -> Records:
    source = stock.source(key)
    if isinstance(source, xr.DataArray):
        records = _from_array(source, layout)
    else:
        options = stock.reading("catch")
        columns, select = options.pop("columns", None), options.pop("select", None)
        records = read_records(source, layout, columns, select, None, options)  # type: ignore[arg-type]
    if "year" not in records.dims:
        raise WorkbenchError(
            f"{records.name} has no column of years or dates. Say which it is with "
            'columns = { year = "..." }.'
        )
    if records.coords.sizes.get("species", 1) > 1:
        raise WorkbenchError(
            f"{records.name} holds several species: {listing(records.coords['species'].values)}. "
            'Keep one with select = { species = "..." }.'
        )
    if "catch.years" in stock:
        years = records.coords["year"].values
        chosen = np.flatnonzero(within("years", stock["catch.years"], "year", years))
        records = records.part("year", chosen[0], chosen[-1] + 1)
    check_consecutive(records.name, "year", records.coords["year"].values)
    return records


def _from_array(array: xr.DataArray, layout: Layout) -> Records:
    need_dims("The catch", array, "year", *layout.needed)
    check_counts("The catch", array)
    order = [dim for dim in (*STRATA, "length", "age") if dim in array.dims]
    if len(order) < array.ndim:
        others = [dim for dim in array.dims if dim not in order]
        raise WorkbenchError(f"The catch is also by {listing(others)}. Sum or select over that.")
    array = array.transpose(*order).sortby([dim for dim in order if dim in array.coords])
    for period, count in PERIODS.items():
        if period in order:
            labels = np.arange(1, count + 1)
            if not np.isin(array[period], labels).all():
                raise WorkbenchError(f"The {period}s of the catch must run from 1 to {count}.")
            array = array.reindex({period: labels}, fill_value=0)
    if "length" in order:
        array = array.assign_coords(length_classes(array["length"]).coords)
    return Records.of(
        array.astype(float).drop_vars(set(STRATA) - set(order), errors="ignore"), "the catch"
    )
