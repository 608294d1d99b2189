"""The stock: one Dataset in fish and kg, which no longer tells where a number came from."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError
from workbench._core.labels import Array
from workbench._core.population import BIOLOGY
from workbench.assessment.data._ages import Ages

_MEANINGS = BIOLOGY | {
    "catch": ("fish", "catch at age"),
    "catch_by_period": ("fish", "catch at age in each period"),
    "landed_share": ("1", "share of the fish caught that were landed"),
    "reported_landings": ("kg", "landings, as reported"),
    "index": ("1", "abundance index"),
    "cv": ("1", "coefficient of variation of the index"),
    "partial_catch": ("fish", "catch or selectivity of the fleet"),
    "index_weight": ("kg", "weight of one fish in the index"),
    "kind": ("1", "what the index measures: numbers, biomass or ssb"),
    "pooled": ("1", "whether the index pools its ages, and stands at the first"),
    "start": ("year", "start of the index's season"),
    "end": ("year", "end of the index's season"),
    "first_age": ("year", "youngest age in the index"),
    "last_age": ("year", "oldest age in the index"),
}


def make_stock(
    ages: Ages,
    quantities: Mapping[str, xr.DataArray],
    indices: xr.Dataset | None,
    cut_short: bool,
) -> xr.Dataset:
    """From the first catch to the last year of anything; or to the last catch, if `cut_short`."""
    first, last = ages.catch["year"].values[[0, -1]]
    arrays = {"catch": ages.catch, **quantities}
    if ages.by_period is not None:
        arrays["catch_by_period"] = ages.by_period
    if indices is not None:
        arrays |= {str(name): each for name, each in indices.data_vars.items()}
    ends = [_last_year(each) for name, each in arrays.items() if name != "reported_landings"]
    years = np.arange(first, (last if cut_short else max(last, *ends)) + 1)

    variables, coords = {}, {"year": xr.Variable("year", years)}
    for name, array in arrays.items():
        units, long_name = _MEANINGS[name]
        attrs: dict[str, object] = {"units": units, "long_name": long_name}
        if name in BIOLOGY:
            attrs["given_by"] = " ".join(map(str, array.dims))
        if "year" in array.dims:
            variable = _in_years(array, years)
        elif "age" in array.dims:
            spread = array.variable.set_dims({"year": len(years), **array.sizes})
            variable = spread.transpose(..., "year", "age").copy()
        else:
            variable = array.variable
        variables[name] = xr.Variable(variable.dims, variable.values, attrs)
        coords = {
            str(dim): array.coords.variables[dim] for dim in array.dims if dim in array.coords
        } | coords
    attrs = {
        "plus_group": int(ages.plus_group),
        "last_catch_year": int(last),
        "ages_as_read": list(ages.as_read),
    }
    return xr.Dataset(variables, coords, attrs)


def _last_year(array: xr.DataArray) -> int:
    if "year" not in array.dims:
        return 0
    others = tuple(i for i, dim in enumerate(array.dims) if dim != "year")
    return int(array.get_index("year").values[np.isfinite(array.values).any(others)].max(initial=0))


def _in_years(array: xr.DataArray, years: Array) -> xr.Variable:
    if not np.array_equal(array.get_index("year").values, years):
        array = array.reindex(year=years)
    last = ["year", "age"] if "age" in array.dims else ["year"]
    return array.variable.transpose(..., *last)


def catch_years(stock: xr.Dataset) -> xr.Dataset:
    """The stock up to its last catch."""
    count = stock.attrs["last_catch_year"] - stock["year"].values[0] + 1
    return stock if count == stock.sizes["year"] else stock.isel(year=slice(count))


def as_given(values: xr.DataArray) -> xr.DataArray:
    """A quantity of the stock along the dimensions that it was given by, as results hold it."""
    attrs = dict(values.attrs)
    dims = attrs.pop("given_by").split()
    values = values.transpose(*dims) if "year" in dims else values.isel(year=0, drop=True)
    values.attrs = attrs
    return values


def need(stock: xr.Dataset, name: str) -> xr.DataArray:
    """A quantity that the run cannot do without."""
    if name in stock:
        return stock[name]
    if name.endswith("weight"):
        raise WorkbenchError(
            f"There are no weights at age. Under [biology], give {name} as a list by age or a "
            "table, or give length_weight = { a = ..., b = ... } and a curve under [growth]."
        )
    raise WorkbenchError(f"The key {name!r} is missing. Add it under [biology].")
