"""The cells that an index is the mean of: each year, or each year in each area."""

from collections.abc import Mapping
from numbers import Real
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from workbench._core.errors import WorkbenchError, listing, show, warn
from workbench._core.labels import Array
from workbench.cpue._logbook import Factor, factor
from workbench.cpue._rows import Rows

Areas: TypeAlias = Mapping[str, "Mapping[object, float] | pd.Series | xr.DataArray"]

_MOST_CELLS = 1_000_000


class Cells(NamedTuple):
    """A place is an area, in one level of whatever else is crossed with it or with the year."""

    years: Array
    places: Array
    share: Array  # of each place; they add up to 1
    levels: dict[int, Array]  # by factor: its level in each (year, place), or -1 if never fished
    dated: list[int]  # the factors that hold the year
    row_year: Array
    row_place: Array | None  # None if there are no areas


def sizes_of(areas: Areas | None, terms: list[list[str]]) -> dict[str, dict[str, float]] | None:
    """Checked, and with labels as text, which is how a stock file gives them."""
    if areas is None:
        return None
    name, sizes = next(iter(areas.items())) if isinstance(areas, Mapping) and areas else ("", None)
    sizes = sizes.to_series() if isinstance(sizes, xr.DataArray) and sizes.ndim == 1 else sizes
    if not isinstance(sizes, Mapping | pd.Series) or len(areas) != 1:
        raise WorkbenchError(
            "areas must name one column, with the size of each of its areas, such as "
            "{'zone': {'north': 120, 'south': 45}}."
        )
    columns = {column for term in terms for column in term}
    if name == "year" or not {name, "year"} <= columns:
        raise WorkbenchError(
            f"With areas of {name!r}, the factors must hold both that column and the year, as in "
            f"['vessel', 'year:{'zone' if name == 'year' else name}']. Add them."
        )
    if not any("year" in term and len(term) > 1 for term in terms):
        warn(
            f"With one effect of the year for every {name}, the sizes in `areas` change nothing, and the "
            f"index follows the areas with the most rows. Put 'year:{name}' among the factors."
        )
    given = {show(label): size for label, size in sizes.items()}
    numbers = all(isinstance(size, Real) and 0 <= float(size) < np.inf for size in given.values())
    if not numbers or not any(given.values()) or len(given) < len(sizes):
        raise WorkbenchError(
            f"Give each area of {name} one size, a number from 0 up, and at least one above 0."
        )
    return {name: {label: float(size) for label, size in given.items()}}


def of_years(rows: Rows, at: int) -> Cells:
    year = rows.factors[at]
    levels = {at: np.arange(len(year.labels))[:, None]}
    return Cells(year.labels, np.array([""]), np.ones(1), levels, [at], year.codes, None)


def of_areas(
    table: pd.DataFrame, rows: Rows, terms: list[list[str]], areas: dict[str, dict[str, float]]
) -> Cells:
    ((name, sizes),) = areas.items()
    columns = {"year", name}
    for _ in terms:
        columns |= {column for term in terms if columns & set(term) for column in term}
    others = [name, *sorted(columns - {"year", name})]
    year, area, place = (
        factor(table, names).subset(rows.chosen) for names in (["year"], [name], others)
    )
    if len(year.labels) * len(place.labels) > _MOST_CELLS:
        raise WorkbenchError(
            f"The index would be a mean over {len(place.labels):,} levels of {':'.join(others)} in "
            f"each of {len(year.labels)} years, and the limit is {_MOST_CELLS:,} in all. Cross fewer "
            "columns with the year and the area."
        )
    area_of = np.zeros(len(place.labels), int)
    area_of[place.codes] = area.codes
    size = (_sizes(area, sizes) / np.bincount(area_of))[area_of]
    levels = {
        at: _levels(rows.factors[at], term, year, place)
        for at, term in enumerate(terms)
        if set(term) <= columns
    }
    dated = [at for at in levels if "year" in terms[at]]
    return Cells(
        year.labels, place.labels, size / size.sum(), levels, dated, year.codes, place.codes
    )


def _sizes(area: Factor, sizes: dict[str, float]) -> Array:
    labels = [show(label) for label in area.labels.tolist()]
    if area.labels.dtype.kind in "iu":  # a file's 01 is read as 1
        sizes = {str(int(key)) if key.isdecimal() else key: size for key, size in sizes.items()}
    if lacking := [label for label in labels if label not in sizes]:
        raise WorkbenchError(
            f"areas has no size for {area.name} {listing(lacking)}. Add it; a size of 0 leaves an "
            "area out of the index."
        )
    if unfished := sorted({label for label in sizes if sizes[label]} - set(labels)):
        raise WorkbenchError(
            f"areas names {area.name} {listing(unfished)}, which has no rows in the fit, so nothing "
            "is known of its fish. Correct the name, or leave it out."
        )
    return np.array([sizes[label] for label in labels])


def _levels(crossed: Factor, term: list[str], year: Factor, place: Factor) -> Array:
    """The level of one factor in each (year, place)."""
    of_year = pd.MultiIndex.from_product([year.labels, range(len(place.labels))])
    of_place = place.parts or {place.name: place.labels}
    labels = {name: each[of_year.get_level_values(1)] for name, each in of_place.items()}
    labels["year"] = of_year.get_level_values(0).to_numpy()
    fished = pd.MultiIndex.from_arrays(list(crossed.parts.values()) or [crossed.labels])
    wanted = pd.MultiIndex.from_arrays([labels[name] for name in term])
    return fished.get_indexer(wanted).reshape(len(year.labels), -1)
