"""Merging the oldest ages."""

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, listing
from workbench._core.labels import Frame, need_variables
from workbench._core.lazy import blockwise


@blockwise("age")
def merge_ages(
    values: xr.DataArray, plus_age: int, *, weights: xr.DataArray | None = None
) -> xr.DataArray:
    """Merge all ages from `plus_age` up into a plus group, labelled `plus_age`.

    Parameters
    ----------
    values : DataArray (..., age)
        Numbers, which are summed; or with `weights`, a quantity to average.
    plus_age : int
    weights : DataArray (..., age), optional
        Numbers to average by, usually the catch. Where the group has none, the value at
        `plus_age` stands.

    Returns
    -------
    DataArray (..., age)
    """
    frame = Frame(("age",), values=values, weights=1.0 if weights is None else weights)
    ages = frame.labels("age")
    if plus_age not in ages:
        raise WorkbenchError(f"plus_age is {plus_age}. Choose one of the ages {listing(ages, 30)}.")
    first = int(np.searchsorted(ages, plus_age))
    data = frame.values("values", "age", full=True)
    merged = data[..., : first + 1].copy()
    if weights is None:
        merged[..., -1] = data[..., first:].sum(-1)
    else:
        numbers = frame.values("weights", "age", full=True)[..., first:]
        total = numbers.sum(-1)
        weighted = np.where(numbers == 0, 0, numbers * data[..., first:]).sum(-1)
        np.divide(weighted, total, out=merged[..., -1], where=total != 0)
    result = frame.label(data, "age").isel(age=slice(first + 1)).copy(data=merged)
    result.name, result.attrs = values.name, dict(values.attrs)
    return result.transpose(..., *values.dims)


def merge_stock(stock: xr.Dataset, plus_age: int) -> xr.Dataset:
    """Make a plus group in a whole stock, such as `io.read_lowestoft` gives.

    Catches are summed, and both weights are averaged by the numbers caught. Everything else keeps its
    value at `plus_age`.
    """
    need_variables("stock", stock, "io.read_lowestoft", "catch")
    catch = merge_ages(stock["catch"], plus_age)
    weights = {
        name: merge_ages(stock[name], plus_age, weights=stock["catch"])
        for name in ("catch_weight", "stock_weight")
        if name in stock
    }
    return stock.sel(age=catch["age"]).assign({"catch": catch} | weights)
