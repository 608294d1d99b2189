"""The composition of the catch."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from workbench._core.classes import class_edges, length_classes
from workbench._core.errors import WorkbenchError
from workbench._core.labels import STRATA
from workbench.plots._keys import stacked
from workbench.plots._style import (
    GREY,
    PALE,
    age_colour,
    axes,
    cell_edges,
    finish,
    legend,
    only,
    styles,
)

_MOST_GROUPS = 5


def _summed(array: xr.DataArray, *keep: str) -> xr.DataArray:
    others = [dim for dim in STRATA if dim in array.dims and dim not in (*keep, "species")]
    return only(array.sum(others, skipna=False) if others else array, *keep)


def length_composition(
    catch: xr.DataArray, *, by: str | None = None, ax: Axes | None = None
) -> Axes:
    """Numbers at length, summed over strata. `by` adds a line for each of the main gears, say."""
    ax = axes(ax)
    groups = _summed(catch, *([by] if by else []), "length")
    edges = class_edges(length_classes(groups["length"]))
    counts = np.atleast_2d(groups.values)
    stacked(ax, edges, counts.sum(0, keepdims=True), [PALE], ["all" if len(counts) > 1 else "_"])
    if by:
        main = np.sort(np.argsort(-counts.sum(1), kind="stable")[:_MOST_GROUPS])
        for row, style in zip(main, styles(groups[by][main]), strict=True):
            ax.plot((edges[1:] + edges[:-1]) / 2, counts[row], **style)
        legend(ax, by.capitalize(), loc="upper right")
    return finish(ax, "Length (cm)", "Fish per class", "Catch at length")


def catch_at_age(catch: xr.DataArray, *, along: str = "year", ax: Axes | None = None) -> Axes:
    """Numbers caught in each year (or `along` month or quarter), by age, summed over the rest."""
    ax, catch = axes(ax), _summed(catch, "age", along)
    ages, edges = catch["age"].values, cell_edges(catch[along])
    stacked(ax, edges, catch.values, list(map(age_colour, ages)), list(map(str, ages)), gap=0.2)
    legend(ax, "Age", outside=True)
    return finish(ax, along.capitalize(), "Fish", "Catch at age", whole="x")


def compare_catches(
    catch: xr.DataArray,
    reference: xr.DataArray,
    *,
    names: tuple[str, str] = ("estimate", "reference"),
    ax: Axes | None = None,
) -> Axes:
    """By how much one yearly catch at age departs from another, age by age."""
    ax = axes(ax)
    first, second = (_summed(each, "age", "year") for each in (catch, reference))
    if not all(first.get_index(dim).equals(second.get_index(dim)) for dim in first.dims):
        raise WorkbenchError("The two catches differ in their years or ages. Give both the same.")
    years = first["year"].values
    ax.plot(years[[0, -1]], [0, 0], color=GREY, lw=1)
    change = 100 * (first.values / np.where(second.values > 0, second.values, np.nan) - 1)
    for age, values in zip(first["age"].values, change, strict=True):
        ax.plot(years, values, color=age_colour(age), label=str(age))
    legend(ax, "Age", outside=True)
    title = f"Catch: {names[0]} against {names[1]}"
    return finish(ax, "Year", "Difference (%)", title, whole="x", floor=None)
