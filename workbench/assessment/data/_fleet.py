"""One abundance index, with all that its source states about it."""

from dataclasses import dataclass

import xarray as xr

from workbench import cohorts
from workbench._core.labels import Frame, as_array, need_dims

NO_AGE = -1  # as a Lowestoft file marks an index of the whole stock


@dataclass(frozen=True)
class Fleet:
    name: str
    index: xr.DataArray  # by year and age; or by year alone, if it pools ages
    kind: str = "numbers"  # or "biomass", or "ssb"
    season: tuple[float, float] = (0.0, 1.0)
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


def joined(fleets: list[Fleet]) -> xr.DataArray:
    """The values of all, by fleet, year and age. Those that pool ages stand at `NO_AGE`."""
    parts = [
        fleet.index.expand_dims(age=[NO_AGE], axis=-1) if fleet.pooled else fleet.index
        for fleet in fleets
    ]
    array = xr.concat([each.reset_coords(drop=True) for each in parts], "fleet", join="outer")
    array = array.assign_coords(fleet=[fleet.name for fleet in fleets])
    return array.transpose(..., "fleet", "year", "age").astype(float)
