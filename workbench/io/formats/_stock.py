"""What the files of a whole stock state, and the record by which a format offers them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from workbench import cohorts
from workbench._core.accounts import amount, by_year, extent
from workbench._core.errors import show, warn
from workbench._core.labels import Frame, as_array, need_dims
from workbench.io.tables._names import COUNT_UNITS, SINGLE_UNITS, WEIGHT_UNITS, unit_of

NO_AGE = -1  # as a Lowestoft file marks an index of the whole stock


@dataclass(frozen=True)
class Fleet:
    name: str
    index: xr.DataArray  # by year and age; or by year alone, if it pools ages
    kind: str = "numbers"  # or "biomass", or "ssb"
    season: tuple[float, float] = (0.0, 1.0)
    has_season: bool = True  # false if its file has no place for one
    ages: tuple[int, int] | None = None  # those that it pools; None for all
    plus_age: int | None = None  # its oldest age, if that is written as a plus group
    cv: xr.DataArray | None = None
    partial_catch: xr.DataArray | None = None  # the fleet's catch or selectivity, by year and age
    index_weight: xr.DataArray | None = None  # the weight of one fish in it, by year and age

    @property
    def pooled(self) -> bool:
        return "age" not in self.index.dims


def fleets_of(indices: xr.DataArray | xr.Dataset, name: str = "index") -> list[Fleet]:
    """The fleets of an array as the tuning functions take it. One with no ages is of biomass."""
    standardised = isinstance(indices, xr.Dataset) and "index" in indices
    array = as_array(name, indices["index"] if standardised else indices)
    need_dims(name, array, "year")
    if "age" not in array.coords:
        array = array.expand_dims(age=[NO_AGE])
        if not standardised and not {"start", "end"} & set(array.coords):
            array = array.assign_coords(start=0.0, end=0.0)  # 1 January, as in Mesnil (1980)
    array = cohorts.as_fleets(array, name)
    Frame(("year", "age", "fleet"), **{name: array})  # refuses labels that repeat or are text
    array = array.sortby(["year", "age"]).transpose(..., "fleet", "year", "age")
    fleets = []
    for label in array["fleet"].values:
        one = array.sel(fleet=label)
        season, index = (float(one["start"]), float(one["end"])), one.reset_coords(drop=True)
        if NO_AGE in index["age"] and index.sel(age=NO_AGE).count():
            fleets.append(Fleet(str(label), index.sel(age=NO_AGE, drop=True), "biomass", season))
        else:
            fleets.append(Fleet(str(label), index.sel(age=slice(0, None)), "numbers", season))
    return fleets


class Filed(NamedTuple):
    """Each quantity is over its own years and ages. Weights may have `units`, and else are in kg."""

    catch: xr.DataArray
    scale: float  # the fish in one unit of that catch
    biology: dict[str, xr.DataArray]
    landings: xr.DataArray | None  # in their `units`, or else in tonnes
    fleets: Callable[[], list[Fleet]]  # read on demand, since `[tuning] file` may replace them
    states_scale: bool = False  # or else it is only the format's convention
    plus_age: int | None = None


class StockFormat(NamedTuple):
    key: str  # under [catch]
    title: str
    help: str
    find: Callable[[Path], Path | None]  # the stock at or within a path, if it is of this format
    read: Callable[[Path, Mapping[str, Any]], Filed]  # with those of `options` that are stated
    files: Callable[[Path], list[Path]] = lambda path: [path]
    options: tuple[str, ...] = ()
    # The fleets in a file of indices alone, or None if it is not of this format.
    indices: Callable[[Path], list[Fleet] | None] = lambda path: None
    remark: str = ""  # for whoever imports it
    # All that a copy needs, by its path from the stock's folder, if `files` do not tell that.
    layout: Callable[[Path], dict[str, Path]] | None = None


def scale_of(name: str, unit: str | None) -> float | None:
    """The fish in one unit of numbers, if the file `name` states one that is known."""
    known = unit_of(unit) if unit else None
    if known and known not in (*COUNT_UNITS, *SINGLE_UNITS):
        warn(f"{name} gives numbers in {unit!r}, which is not known. Check `scale`.")
    return 1 if known in SINGLE_UNITS else COUNT_UNITS.get(known or "")


def weighed(name: str, values: xr.DataArray, unit: str | None) -> xr.DataArray:
    """With the `units` that the file `name` states, which the stock file may still overrule."""
    if unit and unit_of(unit) not in WEIGHT_UNITS:
        warn(
            f"{name} gives weights in {unit!r}, which is not known, and was not applied. Check them."
        )
        unit = None
    return values.drop_attrs().assign_attrs({"units": unit_of(unit)} if unit else {})


def quantity_lines(sources: Mapping[str, str], arrays: Mapping[str, xr.DataArray]) -> list[str]:
    """For an account: where each quantity came from, and the totals of the catch."""
    lines = [f"{name}: from {sources[name]}; {extent(each)}." for name, each in arrays.items()]
    catch = arrays["catch"]
    totals = catch.sum("age", min_count=1)
    return [
        *lines,
        f"Total catch, as the numbers stand: {amount(float(catch.sum()))}.",
        f"By year: {by_year(totals)}.",
    ]


def fleet_lines(fleets: list[Fleet]) -> list[str]:
    """For an account: one line for each index."""
    lines = []
    for fleet in fleets:
        index = fleet.index
        for dim in index.dims:
            index = index.dropna(dim, how="all")
        season = f"season {show(round(fleet.season[0], 3))} to {show(round(fleet.season[1], 3))}"
        season = season if fleet.has_season else "no season stated"
        held = extent(index) if index.size else "no values"
        lines.append(f"Index {fleet.name!r}: {fleet.kind}, {season}, {held}.")
    return lines
