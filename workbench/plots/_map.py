"""Squares on a map."""

import json
from functools import cache

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize

from workbench._core.bundled import bundled
from workbench._core.errors import WorkbenchError
from workbench._core.labels import Array
from workbench._core.squares import square_centre
from workbench.plots._style import (
    GREY,
    axes,
    colour_bar,
    finish,
    in_tonnes,
    only,
    round_up,
    sentence,
)

_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2


@cache
def _land() -> list[Array]:
    rings = json.loads(bundled("data", "coastline.json").read_text(encoding="utf-8"))
    return [np.add(ring, (turn, 0)) for ring in rings for turn in (-360, 0, 360)]


def on_the_map(squares: xr.DataArray) -> Array:
    """Which squares have a code that tells where they are."""
    return np.isfinite(square_centre(_codes(squares))[0])


def _codes(squares: xr.DataArray) -> list[int]:
    return [int(each) if str(each).isdecimal() else 0 for each in squares.values]


def square_map(values: xr.DataArray, *, ax: Axes | None = None) -> Axes:
    """Any result by `square`, as colour on a map. Squares with NaN are left open."""
    ax, values = axes(ax, (6, 4.5)), only(values, "square")
    placed = on_the_map(values["square"])
    if not placed.any():
        raise WorkbenchError("No square has the CWP code of a 1- or 5-degree square, so no map.")
    lat, lon, side = (each[placed] for each in square_centre(_codes(values["square"])))
    if np.ptp(lon % 360) < np.ptp(lon) - 1:  # the stock straddles the date line
        lon = lon % 360
    numbers, unit = in_tonnes(values)
    numbers = numbers[placed]
    shapes = np.stack([lon, lat], 1)[:, None] + side[:, None, None] * _CORNERS
    scale = Normalize(np.nanmin(numbers, initial=0), round_up(np.nanmax(numbers, initial=0)))
    squares = PolyCollection(
        list(shapes), array=numbers, norm=scale, edgecolors=GREY, linewidths=0.4
    )
    ax.add_collection(squares, autolim=False)
    low, high = shapes.min((0, 1)) - 4, shapes.max((0, 1)) + 4
    near = [ring for ring in _land() if (ring.max(0) > low).all() and (ring.min(0) < high).all()]
    land = PolyCollection(near, facecolors="#e4dfd2", edgecolors=GREY, linewidths=0.7, alpha=0.9)
    ax.add_collection(land, autolim=False)
    ax.set(xlim=(low[0], high[0]), ylim=(max(low[1], -90), min(high[1], 90)), aspect="equal")
    colour_bar(ax, squares, sentence(unit))
    title = sentence(values.attrs.get("long_name", str(values.name or "")))
    off = f" ({np.count_nonzero(~placed)} areas not shown)" * (not placed.all())
    finish(ax, "Longitude", "Latitude", title + off, floor=None)
    ax.xaxis.set_major_formatter(lambda x, _: _degrees((x + 180) % 360 - 180, "EW"))
    ax.yaxis.set_major_formatter(lambda y, _: _degrees(y, "NS"))
    return ax


def _degrees(value: float, sides: str) -> str:
    return f"{abs(value):g}°" + (sides[int(value < 0)] if value % 180 else "")
