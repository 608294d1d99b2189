"""The plus group: merging the oldest ages, and the years in which none of them were caught."""

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, listing, warn
from workbench._core.labels import Array, Frame, Out, need_variables, places
from workbench._core.lazy import blockwise

_UNWEIGHED = 0.02  # of a plus group's fish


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
    if weights is None and plus_age == ages[-1]:  # nothing to merge, and a panel is waiting
        return frame.arrays["values"].astype(float)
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
    result = frame.dataset({"age": ages[: first + 1]}, _=Out(merged, ("age",), "", ""))["_"]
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


def merge_catch(catch: xr.DataArray, plus_age: int) -> xr.DataArray:
    """`merge_ages` for a catch whose plus group was younger in some years, with NaN above it."""
    if np.isnan(catch.values).any():
        backwards = catch.sortby("age", ascending=False)
        above_the_last = backwards.notnull().cumsum("age") == 0
        already_merged = above_the_last & catch.sel(age=slice(plus_age, None)).notnull().any("age")
        if already_merged.any():
            years = already_merged.any(set(catch.dims) - {"year"})
            warn(
                f"The catch has no values at its oldest ages in {listing(years.year[years].values)}. "
                f"Those fish are taken to be in the last age that has one, and so in the group "
                f"{plus_age}+. If they were not counted, leave those years out."
            )
            catch = catch.where(~already_merged.reindex_like(catch), 0)
    return merge_ages(catch, plus_age)


def merge_weights(
    name: str, weight: xr.DataArray, catch: xr.DataArray, plus_age: int
) -> xr.DataArray:
    """The plus group's weight, as the mean by the numbers caught over the ages that have one.

    It is NaN where the ages without one hold too much of the group to be passed over.
    """
    if not (np.isnan(weight.values).any() or np.isnan(catch.values).any()):
        return merge_ages(weight, plus_age, weights=catch)
    catch = catch.fillna(0)
    weighed = catch.where(weight.notnull(), 0)
    merged = merge_ages(weight, plus_age, weights=weighed)
    group, counted = (each.sel(age=slice(plus_age, None)).sum("age") for each in (catch, weighed))
    sound = counted >= (1 - _UNWEIGHED) * group
    if (passed_over := sound & (counted < group)).any():
        warn(
            f"{name} is missing for under {_UNWEIGHED:.0%} of the plus group at "
            f"{places(passed_over, passed_over.values)}, so the group's is that of the rest."
        )
    return merged.where(sound | (merged["age"] < plus_age))


def sound_plus_age(catch: xr.DataArray) -> int:
    """The oldest plus age at which the group, and the age before it, have a catch in every year.

    Years with no catch at all do not count. If no age will do, the oldest stands.
    """
    catch = catch.sel(year=catch.sum("age") > 0)
    ages = catch["age"].values.tolist()
    for age in ages[:2:-1]:
        group, before = catch.sel(age=slice(age, None)).sum("age"), catch.sel(age=age - 1)
        if (group > 0).all() and (before > 0).all():
            return age
    return ages[-1]


def with_empty_plus_group(frame: Frame, n: Array, f: Array, carry: bool) -> tuple[Array, Array]:
    """Warn of a plus group with no catch; with `carry`, fill it with last year's survivors."""
    empty = frame.values("catch", "year", "age")[..., -1] == 0
    if not empty.any():
        return n, f
    outcome = (
        "its numbers there are only the survivors of the year before"
        if carry
        else "the catch tells nothing of its numbers there, and biomass is too low or missing"
    )
    warn(
        f"The plus group has no catch at {frame.where(empty, 'year')}, so {outcome}. Unless the "
        "fishery was closed, start the plus group at a younger age."
    )
    if not carry:
        return n, f
    n, f, m = n.copy(), f.copy(), frame.values("m", "year", "age", full=True)
    f[..., -1] = np.where(empty, 0, f[..., -1])
    n[..., 0, -1] = np.where(empty[..., 0], 0, n[..., 0, -1])
    for year in range(1, n.shape[-2]):
        before = np.s_[..., year - 1, -2:]  # the last true age, and the group
        alive = (n[before] * np.exp(-f[before] - m[before])).sum(-1)
        n[..., year, -1] = np.where(empty[..., year], alive, n[..., year, -1])
    return n, f
