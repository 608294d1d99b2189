"""The picture of what was read."""

import io
from typing import Any

import matplotlib
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench import plots
from workbench.widgets._layout import DPI, inches
from workbench.widgets.own_file._reading import Reading

HEIGHT = 180
_STYLE: Any = {"font.size": 9.5, "savefig.bbox": None}
_MOST_LINES, _LEGEND_ROWS = 5, 6


def figure_of(reading: Reading) -> Figure:
    with matplotlib.rc_context(_STYLE):
        figure = Figure(inches(HEIGHT), dpi=DPI, facecolor="white")
        fish = reading.fish
        if fish is None or not {"length", "age"} & set(fish.dims):
            why = "until the file can be read" if reading.error else "for this kind of table"
            figure.text(0.5, 0.5, f"No picture {why}", ha="center", va="center", color=plots.GREY)
            return figure
        ax = figure.add_axes((0.08, 0.24, 0.76, 0.63))
        if "length" in fish.dims:
            _lengths(fish, ax)
        else:
            plots.catch_at_age(_summed(fish, "year", "age"), ax=ax)
        _legend_beside(ax)
    return figure


def png_of(figure: Figure) -> bytes:
    """At twice the density, to be sharp on any screen."""
    with matplotlib.rc_context(_STYLE):
        figure.savefig(stream := io.BytesIO(), format="png", dpi=2 * DPI)
    return stream.getvalue()


def _lengths(fish: xr.DataArray, ax: Axes) -> None:
    few = [dim for dim in ("year", "gear") if 1 < fish.sizes.get(dim, 1) <= _MOST_LINES][:1]
    plots.length_composition(_summed(fish, *few, "length"), by=next(iter(few), None), ax=ax)
    ax.set_title(
        "Fish at length", loc="left", fontsize="medium", fontweight="bold"
    )  # they may be a sample, and no catch


def _summed(fish: xr.DataArray, *kept: str) -> xr.DataArray:
    """A missing value counts as none, as it does in the totals that are shown beside the picture."""
    return fish.fillna(0).sum([dim for dim in fish.dims if dim not in kept], keep_attrs=True)


def _legend_beside(ax: Axes) -> None:
    """The picture is too low for a legend of the usual shape."""
    if (legend := ax.get_legend()) is None:
        ax.set_position((0.08, 0.24, 0.9, 0.63))
        return
    columns = -(-len(legend.get_texts()) // _LEGEND_ROWS)
    longest = max(len(text.get_text()) for text in legend.get_texts())
    room = min(0.02 + columns * (0.04 + 0.008 * longest), 0.5)
    ax.set_position((0.08, 0.24, 0.9 - room, 0.63))
    made = ax.legend(
        title=legend.get_title().get_text(),
        loc="upper left",
        bbox_to_anchor=(1, 1.15),
        ncols=columns,
        frameon=False,
        fontsize="small",
        columnspacing=0.8,
        handlelength=1.5,
    )
    for text in made.get_texts():
        text.set_parse_math(False)
