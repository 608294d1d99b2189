"""Length at age."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from workbench._core.classes import class_middles
from workbench.growth import fitted_curve
from workbench.plots._style import BLUE, GREY, age_colour, axes, finish, legend, only, when


def growth_curve(
    age: xr.DataArray, mean: xr.DataArray, sd: xr.DataArray | None = None, *, ax: Axes | None = None
) -> Axes:
    """Mean length against age in years, with the range that holds 99 % of the fish."""
    ax = axes(ax)
    arrays = xr.broadcast(*xr.align(age, mean, 0 * mean if sd is None else sd, join="exact"))
    order = np.argsort(arrays[0].values, axis=None)
    years, length, spread = (each.values.ravel()[order] for each in arrays)
    ax.plot(years, length, color=BLUE, label="mean")
    if sd is not None:
        limits = length - 2.576 * spread, length + 2.576 * spread
        ax.fill_between(years, *limits, color=BLUE, alpha=0.2, lw=0, label="99 % of the fish")
        legend(ax, loc="upper left")
    return finish(ax, "Age (years)", "Length (cm)", "Growth")


def length_distribution(model: xr.DataArray, *, ax: Axes | None = None) -> Axes:
    """The lengths of each age group in one period, from `growth.length_distribution`."""
    ax, model = axes(ax), only(model, "age", "length")
    middles = class_middles(model["length"]).values
    for age, shares in zip(model["age"].values, model.values, strict=True):
        ax.plot(middles, 100 * shares, color=age_colour(age), label=str(age))
    legend(ax, "Age", outside=True)
    title = f"Length at age {when(model) and 'in '}{when(model)}"
    return finish(ax, "Length (cm)", "Share of the age group (%)", title)


def growth_fit(
    fit: xr.Dataset, age: ArrayLike, length: ArrayLike, *, ax: Axes | None = None
) -> Axes:
    """Aged fish, with the curve that `growth.fit_curve` fitted to them."""
    age = np.asarray(age)
    ax, years = axes(ax), np.linspace(np.nanmin(age), np.nanmax(age), 100)
    ax.plot(age, np.asarray(length), "o", color=GREY, ms=3, alpha=0.4, label="fish")
    curve = fitted_curve(fit)(xr.DataArray(years, dims="year"))
    ax.plot(years, only(curve, "year").values, color=BLUE, lw=2.2, label=fit.attrs.get("curve"))
    legend(ax, loc="lower right")
    return finish(ax, "Age (years)", "Length (cm)", "Growth")
