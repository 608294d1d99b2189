"""The first stage: the catch, as the stock file names it."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from workbench import lengths
from workbench._core.classes import length_classes
from workbench._core.errors import WorkbenchError, listing, warn
from workbench._core.labels import PERIODS, STRATA, check_consecutive, described, need_dims
from workbench._core.population import within
from workbench._core.records import Records
from workbench.ageing._mixture import check_counts
from workbench.assessment._raising import raise_records
from workbench.assessment._stock import Stock
from workbench.assessment._stock_formats import FORMATS, read_stock_files
from workbench.io._pipeline import Layout, read_records
from workbench.io._readers import AGED, CATCH_AT_AGE, LANDINGS, LENGTHS
from workbench.lengths._strata import in_kg

_SOURCES = ("at_length", "samples", "at_age", *FORMATS)
_UNRAISED = ("siz", "os", "composition")


def read_catch(stock: Stock, earlier: dict[str, Any]) -> dict[str, Any]:
    """`records`, the catch as read; and its sum over strata, `lengths` or `catch_by_fitted_age`."""
    given = list(stock.given("catch", *_SOURCES))
    if len(given) != 1:
        raise WorkbenchError(
            f"Under [catch], name the catch with one of the keys {listing(_SOURCES)}; found "
            f"{listing(given) or 'none'}."
        )
    unused = [
        key for key in ("landings", "raising", "aged") if key in stock and given[0] in _SOURCES[2:]
    ]
    if unused or ("raising" in stock and given != ["samples"]):
        raise WorkbenchError(f"[{(*unused, 'raising')[0]}] has no use with {given[0]}. Remove it.")
    if given[0] in _SOURCES[2:]:
        return _at_age(stock, given[0])
    if "catch.scale" in stock:
        raise WorkbenchError("scale is for a catch at age. Remove it.")
    layout = LENGTHS._replace(by_sample="uncertainty" in stock)
    records = records_of(stock, f"catch.{given[0]}", layout)
    lengths.implausible(records.dense(["length"]), limits=stock.get("catch.plausible_lengths"))
    found: dict[str, Any] = {"records": records}
    if given == ["samples"]:
        found = raise_records(stock, records, records_of(stock, "landings.file", LANDINGS))
    elif "landings" in stock:
        _check_weight(stock, records, records_of(stock, "landings.file", LANDINGS))
    if given != ["samples"] and records.attrs.get("kind", "").lower().startswith(_UNRAISED):
        warn(
            f"{records.name} holds samples that were not raised to the catch, so the stock comes out "
            "far too small. Name it as `samples`, and give the landings under [landings]."
        )
    _check_years(found["records"])
    if "aged" in stock:
        found["aged"] = records_of(stock, "aged.file", AGED).dense(
            ["year", *PERIODS, "length", "age"]
        )
    total = found["records"].dense(["year", *PERIODS, "length"])
    return found | {"lengths": described(total, "lengths", "fish", "catch at length")}


def _at_age(stock: Stock, name: str) -> dict[str, Any]:
    found = read_stock_files(stock, name) if name in FORMATS else {}
    if found:
        records = _from_array(found["filed"]["catch"], "the catch", CATCH_AT_AGE)
    else:
        records = records_of(stock, "catch.at_age", CATCH_AT_AGE)
        records = replace(records, values=records.values * stock.get("catch.scale", 1))
    _check_years(records)
    total = records.dense(["year", *PERIODS, "age"])
    return found | {"records": records, "catch_by_fitted_age": total}


def _check_years(records: Records) -> None:
    check_consecutive(records.name, "year", records.coords["year"].values)


def _check_weight(stock: Stock, catch: Records, landings: Records) -> None:
    dims = [dim for dim in ("year", "gear") if dim in catch.dims and dim in landings.dims]
    weight = stock["biology.length_weight"]
    lengths.sum_of_products(
        catch.dense([*dims, "length"]), landings.dense(dims), length_weight=weight
    )


def records_of(stock: Stock, key: str, layout: Layout) -> Records:
    """The table under a key, read with its section's options, for one species and the stock's years."""
    source = stock.source(key)
    if isinstance(source, xr.DataArray):
        records = _from_array(in_kg(source), key, layout)
    else:
        options = stock.reading(key.partition(".")[0])
        columns, select = options.pop("columns", None), options.pop("select", None)
        by = options.pop("by", None)
        records = read_records(source, layout, columns, select, by, options)  # type: ignore[arg-type]
    for dim in ("year", *layout.needed):
        if dim not in records.dims:
            raise WorkbenchError(
                f'{records.name} has no column for {dim}. Say which it is with columns = {{ {dim} = "..." }}.'
            )
    if records.coords.sizes.get("species", 1) > 1:
        raise WorkbenchError(
            f"{records.name} holds several species: {listing(records.coords['species'].values)}. "
            'Keep one with select = { species = "..." }.'
        )
    if "catch.years" in stock:
        years = records.coords["year"].values
        first, last = stock["catch.years"]
        if key not in ("catch.samples", "aged.file"):  # a year may lack samples
            within("years", (first, last), "year", years)
        records = records.part("year", *np.searchsorted(years, [first, last + 1]))
    return records


def _from_array(array: xr.DataArray, name: str, layout: Layout) -> Records:
    need_dims(name, array, "year", *layout.needed)
    check_counts(name, array)
    order = [dim for dim in (*STRATA, "sample", "length", "age") if dim in array.dims]
    if len(order) < array.ndim:
        others = [dim for dim in array.dims if dim not in order]
        raise WorkbenchError(f"{name} is also by {listing(others)}. Sum or select over that.")
    array = array.transpose(*order).sortby([dim for dim in order if dim in array.coords])
    for period, count in PERIODS.items():
        if period in order:
            labels = np.arange(1, count + 1)
            if not np.isin(array[period], labels).all():
                raise WorkbenchError(f"The {period}s of {name} must run from 1 to {count}.")
            array = array.reindex({period: labels}, fill_value=0)
    if "length" in order:
        array = array.assign_coords(length_classes(array["length"]).coords)
    array = array.astype(float).drop_vars(set(STRATA) - set(order), errors="ignore")
    return Records.of(array, name)
