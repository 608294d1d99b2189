"""Length at age."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from workbench._core.classes import class_middles
from workbench._core.errors import WorkbenchError, show
from workbench._core.labels import PERIODS, Array, as_array, matching
from workbench.growth import fitted_curve
from workbench.plots._style import (
    BLUE,
    GREY,
    age_colour,
    as_one_line,
    axes,
    finish,
    legend,
    only,
    part,
    sentence,
    styles,
    when,
)

_DASHES = ("--", ":", "-.", (0, (8, 2)))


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


def length_distribution(
    model: xr.DataArray, *, others: xr.DataArray | None = None, ax: Axes | None = None
) -> Axes:
    """The lengths of each age group in one period, from `growth.length_distribution`.

    `others` are rival models of the same period, one or several along a further dimension. They
    are drawn thinly behind it, as in figure 3 of Gascuel (1994). Up to four are named by their labels.
    """
    ax, model = axes(ax), only(model, "age", "length")
    middles = class_middles(model["length"]).values
    for age, shares in zip(model["age"].values, model.values, strict=True):
        ax.plot(middles, 100 * shares, color=age_colour(age), label=str(age))
    if others is not None:
        _rivals(ax, model, others)
    legend(ax, "Age", outside=True)
    title = f"Length at age {when(model) and 'in '}{when(model)}"
    return finish(ax, "Length (cm)", "Share of the age group (%)", title)


def _rivals(ax: Axes, model: xr.DataArray, others: xr.DataArray) -> None:
    others = as_array("others", others)
    for dim in ("year", *PERIODS):
        if dim in model.coords and dim in others.coords:
            if model[dim].item() not in others[dim].values:
                raise WorkbenchError(f"The model is for {when(model)}. Give others for that too.")
            others = others.sel({dim: model[dim].item()}) if dim in others.dims else others
    runs = [str(dim) for dim in others.dims if dim not in ("age", "length", *PERIODS)][:1]
    others = only(others, "age", *runs, "length")
    matching("length", "others", others.get_index("length"), "model", model.get_index("length"))
    middles = class_middles(model["length"]).values
    curves = others.values.reshape(others.sizes["age"], -1, len(middles))
    named = bool(runs) and runs[0] in others.coords and curves.shape[1] <= len(_DASHES)
    groups = [[i] for i in range(curves.shape[1])] if named else [list(range(curves.shape[1]))]
    for position, rivals in enumerate(groups):
        style: dict[str, Any] = (
            {"lw": 0.9, "linestyle": _DASHES[position]} if named else {"lw": 0.6}
        )
        for age, shares in zip(others["age"].values, 100 * curves[:, rivals], strict=True):
            ax.plot(*as_one_line(middles, shares), color=age_colour(age), alpha=0.7, **style)
        label = f"{runs[0]} = {show(others[runs[0]].values[position])}" if named else "other models"
        ax.plot([], [], color=GREY, label=label, **style)


def selection(selection: xr.DataArray, *, ax: Axes | None = None) -> Axes:
    """Selection by length, as from `ageing.fit_selection` or an assessment's `selection`.

    One that varies with the period is drawn thinly for each, behind their mean. One further
    dimension, such as gear, gives a curve for each label.
    """
    ax, selection = axes(ax), as_array("selection", selection)
    periods = [dim for dim in ("year", *PERIODS) if dim in selection.dims]
    groups = [str(dim) for dim in selection.dims if dim not in ("length", *periods)][:1]
    selection = only(selection, *groups, *periods, "length")
    middles = class_middles(selection["length"]).values
    looks = styles(selection[groups[0]]) if groups else [{"color": BLUE, "label": "mean"}]
    curves = selection.values.reshape(len(looks), -1, len(middles))
    for style, rows in zip(looks, curves, strict=True):
        if periods:
            thin: dict[str, Any] = {"color": style["color"], "lw": 0.4, "alpha": 0.25}
            ax.plot(*as_one_line(middles, rows), label="_" if groups else "each period", **thin)
        ax.plot(middles, rows.mean(0), lw=2.2, **style)
    if groups or periods:
        legend(ax, sentence(groups[0]) if groups else None, outside=True)
    return finish(ax, "Length (cm)", "Relative chance of capture", "Selection by length")


def growth_fit(
    fit: xr.Dataset,
    age: ArrayLike,
    length: ArrayLike,
    *,
    by: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Aged fish, with the curve that `growth.fit_curve` fitted to them.

    A fit by group gives a curve for each, and the legend names any that could not be fitted. With
    `by`, the labels that the fit was given, fish take their group's colour, and each curve spans
    only its own fish's ages.
    """
    (linf,) = part(fit, "growth.fit_curve", "linf")
    age, length = np.asarray(age, dtype=float), np.asarray(length, dtype=float)
    if by is not None and (not linf.ndim or np.shape(by) != age.shape):
        raise WorkbenchError("by goes with a fit by group, and has one label for each fish.")
    ax, groups = axes(ax), [str(dim) for dim in linf.dims][:1]
    if by is None:
        ax.plot(age, length, "o", color=GREY, ms=3, alpha=0.4, label="fish")
    if not groups:
        _fitted_line(ax, fit, age, fit.attrs.get("curve", "curve"), {"color": BLUE})
    labels = only(linf, *groups)[groups[0]] if groups else xr.DataArray([])
    for label, style in zip(labels.values, styles(labels), strict=True):
        own = np.ones(age.shape, bool)
        if by is not None:
            own = pd.Series(np.asarray(by)).isin([label]).to_numpy()
            ax.plot(age[own], length[own], "o", color=style["color"], ms=3, alpha=0.4)
        _fitted_line(ax, fit.sel({groups[0]: label}), age[own], style.pop("label"), style)
    legend(ax, sentence(groups[0]) if groups else None, loc="lower right")
    return finish(ax, "Age (years)", "Length (cm)", "Growth")


def _fitted_line(ax: Axes, fit: xr.Dataset, age: Array, name: str, style: dict[str, Any]) -> None:
    if fit["linf"].isnull().all():
        ax.plot([], [], "o", color=style["color"], ms=3, label=f"{name} (not fitted)")
    elif np.isfinite(age).any():
        years = np.linspace(np.nanmin(age), np.nanmax(age), 100)
        curve = fitted_curve(fit)(xr.DataArray(years, dims="_years"))
        ax.plot(years, only(curve, "_years").values, lw=2.2, label=name, **style)
