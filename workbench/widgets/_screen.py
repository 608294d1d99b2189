"""A figure that is redrawn many times a second.

Ticks, labels and legends cost most of a drawing. Each cell of the grid keeps them as a bitmap, and
only its data are drawn again, by the same plot functions that the report uses.
"""

import io
import zlib
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from PIL import Image

WIDTH, DPI = 920, 100
STYLE: Any = {"font.size": 9.5, "legend.handlelength": 1.5, "legend.labelspacing": 0.25}
STYLE |= {"legend.columnspacing": 1, "legend.borderaxespad": 0.2, "axes.titley": 1.0}
_LEFT, _BOTTOM, _TOP = 72, 42, 25  # pixels around each axes


class Cell(NamedTuple):
    """A place in a row: its share of the width, and the pixels to its right for a legend or bar."""

    share: float = 1
    right: int = 19


class Picture(NamedTuple):
    """What one cell shows. A costly `backdrop` is drawn again only when `version` changes."""

    draw: Callable[[Axes], object]
    backdrop: Callable[[Axes], object] | None = None
    version: object = None


def lay_out(figure: Figure, rows: Sequence[Sequence[Cell]]) -> list[tuple[Axes, Bbox]]:
    """Axes at fixed places, each with the box of pixels that it may draw in."""
    width, height = figure.bbox.size
    heights = np.linspace(height, 0, len(rows) + 1).round()
    places = []
    for row, top, bottom in zip(rows, heights, heights[1:], strict=False):
        sides = np.cumsum([0, *(cell.share for cell in row)])
        sides = (sides / sides[-1] * width).round()
        for cell, left, right in zip(row, sides, sides[1:], strict=False):
            inner = Bbox([[left + _LEFT, bottom + _BOTTOM], [right - cell.right, top - _TOP]])
            ax = figure.add_axes(inner.transformed(figure.transFigure.inverted()).bounds)
            places.append((ax, Bbox([[left, bottom], [right, top]])))
    return places


class Screen:
    def __init__(self, rows: Sequence[Sequence[Cell]], height: int):
        with matplotlib.rc_context(STYLE):
            self.figure = Figure((WIDTH / DPI, height / DPI), dpi=DPI, facecolor="white")
            self.canvas = FigureCanvasAgg(self.figure)
            self.canvas.draw()
            self._cells = [_Blitted(self.canvas, *place) for place in lay_out(self.figure, rows)]

    def show(self, pictures: Sequence[Picture]) -> bytes:
        """Draw one picture in each cell, and return the whole as PNG."""
        with matplotlib.rc_context(STYLE):
            for cell, picture in zip(self._cells, pictures, strict=True):
                cell.show(picture)
        size, stream = self.canvas.get_width_height(), io.BytesIO()
        image = Image.frombuffer("RGBA", size, self.canvas.buffer_rgba(), "raw", "RGBA", 0, 1)
        image.convert("RGB").save(stream, "png", compress_level=1, compress_type=zlib.Z_RLE)
        return stream.getvalue()


def _data(ax: Axes) -> list[Any]:
    return [*ax.collections, *ax.patches, *ax.lines, *ax.images, *ax.texts, *ax.artists]


class _Blitted:
    def __init__(self, canvas: FigureCanvasAgg, ax: Axes, box: Bbox):
        self.canvas, self.ax, self.box = canvas, ax, box
        self.blank = canvas.copy_from_bbox(box)
        self.background, self.signature = self.blank, None
        self.backdrop: list[Any] = []
        self.version: object = object()
        self.limits: tuple[float, float] | None = None

    def show(self, picture: Picture) -> None:
        ax = self.ax
        if picture.version != self.version:
            self.backdrop, self.limits, self.signature = [], None, None
        for artist in _data(ax):
            if artist not in self.backdrop:
                artist.remove()
        if not self.backdrop:
            ax.dataLim.set_points(Bbox.null().get_points())
            ax.ignore_existing_data_limits = True
            ax.set_autoscale_on(True)
            if picture.backdrop:
                picture.backdrop(ax)
                self.backdrop = _data(ax)
        self.version = picture.version
        picture.draw(ax)
        if not self.backdrop:
            self.limits = _steady(
                ax.get_ylim(), self.limits if ax.get_yscale() == "linear" else None
            )
            ax.set_ylim(self.limits, emit=False, auto=None)
        moving = sorted(set(_data(ax)) - set(self.backdrop), key=_order(ax))
        self._restore(moving)
        for artist in [*moving, *ax.spines.values()]:
            ax.draw_artist(artist)

    def _restore(self, moving: list[Any]) -> None:
        ax, legend = self.ax, self.ax.get_legend()
        signature: Any = [
            self.limits,
            ax.get_xlim(),
            ax.get_title("left"),
            ax.get_xlabel(),
            ax.get_ylabel(),
        ]
        signature += [legend, *ax.child_axes]
        if signature == self.signature:
            self.canvas.restore_region(self.background)
            return
        self.canvas.restore_region(self.blank)
        hidden = [each for each in (*moving, *ax.spines.values()) if each.get_visible()]
        for artist in hidden:
            artist.set_visible(False)
        ax.draw(self.canvas.get_renderer())
        for artist in hidden:
            artist.set_visible(True)
        self.background, self.signature = self.canvas.copy_from_bbox(self.box), signature


def _order(ax: Axes) -> Callable[[Any], tuple[float, int]]:
    added = {artist: position for position, artist in enumerate(ax.get_children())}
    return lambda artist: (artist.get_zorder(), added[artist])


def _steady(needed: tuple[float, float], held: tuple[float, float] | None) -> tuple[float, float]:
    """Limits that stay put while the data fit and fill half of them, so that the data move."""
    low, high = (float(f"{limit:.10g}") for limit in needed)
    if held is None:
        return low, high
    if held[0] <= low and high <= held[1] and high - low > (held[1] - held[0]) / 2:
        return held
    room = (high - low) / 4
    return low - room * (low < held[0] and low != 0), high + room * (high > held[1])
