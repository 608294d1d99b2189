"""What catches and indices show when they are followed along cohorts."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from scipy.special import stdtrit

from workbench._core.errors import WorkbenchError, check_choice
from workbench._core.labels import (
    Array,
    Frame,
    Out,
    as_array,
    check_consecutive,
    check_range,
    described,
    need_dims,
)
from workbench._core.population import within


def by_year_class(values: xr.DataArray) -> xr.DataArray:
    """An array by year and age, by `year_class` (year − age) and age. Unseen cells are NaN."""
    values = as_array("values", values)
    need_dims("values", values, "year", "age")
    born = values["year"] - values["age"]
    classes = np.arange(int(born.min()), int(born.max()) + 1)
    years = xr.DataArray(classes, {"year_class": classes}) + values["age"]
    return (
        values.reindex(year=np.unique(years)).sel(year=years, age=values["age"]).drop_vars("year")
    )


def _line(x: Array, y: Array) -> tuple[Array, Array, Array, Array]:
    """Slope, its standard error, correlation and count, along the last axis and skipping NaN."""
    seen = np.isfinite(x + y)
    count = seen.sum(-1)
    with np.errstate(invalid="ignore", divide="ignore"):
        dx, dy = (
            np.where(seen, v - np.where(seen, v, 0).sum(-1, keepdims=True) / count[..., None], 0)
            for v in (x, y)
        )
        xx, xy, yy = (dx * dx).sum(-1), (dx * dy).sum(-1), (dy * dy).sum(-1)
        se = np.sqrt(np.maximum(yy - xy**2 / xx, 0) / np.where(count > 2, count - 2, np.nan) / xx)
        return xy / xx, se, np.where(count > 2, xy / np.sqrt(xx * yy), np.nan), count


def _log(values: Array) -> Array:
    return np.log(np.where(values > 0, values, np.nan))


def catch_curve(
    catch: xr.DataArray, *, ages: Sequence[int], along: str = "year_class"
) -> xr.Dataset:
    """Total mortality Z from the fall of log catch with age.

    It needs the same catchability at all those ages and steady effort; for a year, steady recruitment
    too. Zero catches are skipped.

    Parameters
    ----------
    catch : DataArray (..., year, age), or (..., age)
        Catches, or an index.
    ages : (first, last)
        Fully fished ages, without the plus group.
    along : {"year_class", "year"}

    Returns
    -------
    Dataset with `z` and its `se`; its 95 % `lower` and `upper` limits, which for a few ages lie well
    beyond two standard errors; and `z_virtual`, from the ratio of the first two virtual
    populations, which is too high unless the catches run to extinction.
    """
    check_choice("along", along, ["year_class", "year"])
    check_range("catch", catch := as_array("catch", catch), missing=True)
    frame = Frame(
        ("age",),
        catch=by_year_class(catch) if along == "year_class" and "year" in catch.dims else catch,
    )
    chosen = within("ages", ages, "age", frame.labels("age"))
    values = frame.values("catch", "age")[..., chosen]
    slope, se, _, count = _line(frame.labels("age")[chosen] * 1.0, _log(values))
    reach = se * stdtrit(np.maximum(count - 2, 1), 0.975)
    virtual = _log(values.sum(-1)) - _log(values[..., 1:].sum(-1))
    return frame.dataset(
        z=Out(-slope, (), "1/year", "total mortality"),
        se=Out(se, (), "1/year", "standard error of Z"),
        lower=Out(-slope - reach, (), "1/year", "lower 95 % limit of Z"),
        upper=Out(-slope + reach, (), "1/year", "upper 95 % limit of Z"),
        z_virtual=Out(virtual, (), "1/year", "total mortality from virtual populations"),
    )


def consistency(values: xr.DataArray) -> xr.Dataset:
    """Whether catches or indices track cohorts: the correlation of each age with the next, a year on.

    Parameters
    ----------
    values : DataArray (..., year, age)

    Returns
    -------
    Dataset with the `correlation` of logarithms and the number of `pairs`, by the younger age.
    """
    frame = Frame(("age", "year"), values=values)
    for dim in ("year", "age"):
        check_consecutive("values", dim, frame.labels(dim))
    logs = _log(frame.values("values", "age", "year"))
    _, _, correlation, pairs = _line(logs[..., :-1, :-1], logs[..., 1:, 1:])
    return frame.dataset(
        {"age": frame.labels("age")[:-1]},
        correlation=Out(correlation, ("age",), "1", "correlation with the next age"),
        pairs=Out(pairs, ("age",), "1", "cohorts compared"),
    )


def stock_recruitment(stock: xr.Dataset, ssb: xr.DataArray) -> xr.Dataset:
    """Each year class's `recruits`, beside the `ssb` of the year in which it was spawned."""
    need_dims("stock", stock["n"], "year", "age")
    youngest = int(stock["age"].min())
    recruits = stock["n"].sel(age=youngest, drop=True).assign_coords(year=stock["year"] - youngest)
    years = np.intersect1d(recruits["year"], ssb["year"])
    if not years.size:
        raise WorkbenchError(
            "No recruits were spawned in the years of ssb. Give that of the same stock."
        )
    recruits = described(
        recruits, "recruits", stock["n"].attrs.get("units", "fish"), f"recruits at age {youngest}"
    )
    return xr.Dataset({"recruits": recruits.sel(year=years), "ssb": ssb.sel(year=years)}).rename(
        year="year_class"
    )
