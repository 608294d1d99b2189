"""A panel's picture: quick frames while a control moves, and the true figure at rest."""

import io
from collections.abc import Generator, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox
from PIL import Image, ImageDraw, ImageFont

from workbench._core.errors import WorkbenchError, counted
from workbench.plots import RED
from workbench.widgets._layout import (
    DPI,
    STYLE,
    Draw,
    Rows,
    as_fractions,
    fit_texts,
    inches,
    places_of,
    room_for_labels,
    round_limits,
)
from workbench.widgets._layout import Cell as Cell
from workbench.widgets._sketch import Sketch, Stamps

SHARP = 2  # times the pixel density, at rest


class Picture(NamedTuple):
    """A plot in two layers. Panels of the first release gave these in place of functions."""

    draw: Draw
    backdrop: Draw | None = None
    version: object = None

    def __call__(self, ax: Axes) -> None:
        for layer in filter(None, (self.backdrop, self.draw)):
            layer(ax)


class _Layout(NamedTuple):
    inner: tuple[float, float, float, float]
    legend: tuple[float, ...] | None = None


class Screen:
    """Long jobs are generators, so that a panel can leave off between two steps."""

    def __init__(self, rows: Rows, height: int):
        self._height, self._places = height, places_of(rows, height)
        self._at_rest = [_Layout(place.inner.bounds) for place in self._places]
        self._renderer = _renderer_of(self._new_figure())
        self._stamps, self._style = self._new_stamps(), _style()
        self._blank: Figure | None = None

    def figure(self, pictures: Sequence[Draw]) -> Figure:
        figure = self._new_figure()
        for _ in self._fill(figure, pictures):
            pass
        return figure

    def sharp(self, pictures: Sequence[Draw]) -> Generator[None, None, bytes]:
        """That same figure as PNG."""
        figure = self._new_figure()
        yield from self._fill(figure, pictures)
        figure.set_dpi(SHARP * DPI)
        renderer = _renderer_of(figure)
        figure.patch.draw(renderer)
        parts = [each for each in figure.get_children() if each is not figure.patch]
        for part in sorted(parts, key=lambda each: each.get_zorder()):
            yield
            part.draw(renderer)
        yield
        return _encoded(renderer, "png", compress_level=3)

    def quick(self, pictures: Sequence[Draw]) -> bytes:
        """As JPEG, on axes where they last stood at rest."""
        if self._style != (style := _style()):
            self._stamps, self._style, self._blank = self._new_stamps(), style, None
        for _ in self.prepare():
            pass
        figure, self._blank = self._blank, None
        assert figure is not None
        with matplotlib.rc_context(STYLE):
            for ax, place, draw in zip(
                figure.axes, self._places, self._each(pictures), strict=True
            ):
                draw(ax)
                round_limits(ax)
                fit_texts(ax, place.outer, _length)
            self._renderer.clear()
            figure.draw(self._renderer)
        return _encoded(self._renderer, "jpeg", quality=90, subsampling=0)

    def has_bitmaps(self) -> bool:
        return bool(self._stamps)

    def prepare(self) -> Iterator[None]:
        """Make the axes of the next quick frame, which can be done before a control moves."""
        if self._blank is None:
            self._blank = self._new_figure()
        while (made := len(self._blank.axes)) < len(self._places):
            with matplotlib.rc_context(STYLE):
                inner, legend = self._at_rest[made]
                box = as_fractions(Bbox.from_bounds(*inner), self._height)
                ax = Sketch(self._blank, box, stamps=self._stamps, legend_at=legend)
                self._blank.add_axes(ax)
                for spine in ax.spines.values():  # these, and the first ticks, are made on demand
                    spine.get_position()
                for axis in (ax.xaxis, ax.yaxis):
                    axis.get_major_ticks(1)
            yield

    def _fill(self, figure: Figure, pictures: Sequence[Draw]) -> Iterator[None]:
        for number, (place, draw) in enumerate(
            zip(self._places, self._each(pictures), strict=True)
        ):
            with matplotlib.rc_context(STYLE):
                ax = figure.add_axes(as_fractions(place.inner, self._height))
                ax.tick_params(labelsize=STYLE["font.size"])  # or it would go by the later style
                draw(ax)
                round_limits(ax)
            yield
            inner = room_for_labels(ax, place, self._renderer)
            if inner.bounds != place.inner.bounds:
                ax.set_position(as_fractions(inner, self._height))
            legend = ax.get_legend()
            corner = tuple(legend.get_window_extent(self._renderer).p0.round()) if legend else None
            if (layout := _Layout(inner.bounds, corner)) != self._at_rest[number]:
                self._at_rest[number], self._blank = layout, None
            fit_texts(ax, place.outer, _length)
            yield

    def _new_figure(self) -> Figure:
        figure = Figure(inches(self._height), dpi=DPI)
        figure.set_layout_engine("none")  # whatever the style asks for
        FigureCanvasAgg(figure)
        return figure

    def _new_stamps(self) -> Stamps:
        return Stamps(_renderer_of(self._new_figure()))

    def _each(self, pictures: Sequence[Draw]) -> Sequence[Draw]:
        if len(pictures) != len(self._places):
            raise WorkbenchError(
                f"The view gives {counted(len(pictures), 'picture')}, and `rows` has "
                f"{counted(len(self._places), 'place')}. Give one picture for each place."
            )
        return pictures


def _renderer_of(figure: Figure) -> RendererAgg:
    """That which `savefig` would use, down to how it rounds the size."""
    return FigureCanvasAgg(figure).get_renderer()


def faded(frame: bytes, words: str) -> bytes:
    """A frame washed out, with some words across it, as PNG."""
    image = Image.open(io.BytesIO(frame)).convert("RGB")
    image = Image.blend(image, Image.new("RGB", image.size, "white"), 0.8)
    font = ImageFont.truetype(findfont(FontProperties(weight="bold")), image.width // 40)
    middle = image.width / 2, image.height / 2
    ImageDraw.Draw(image).text(middle, words, RED, font, "mm")
    image.save(stream := io.BytesIO(), "png", compress_level=1)
    return stream.getvalue()


def _style() -> str:
    """Matplotlib's settings, which every bitmap depends on."""
    return repr(list(dict.values(matplotlib.rcParams)))


def _length(text: Text) -> float:
    return _measured(text.get_text(), text.get_fontproperties().copy())


@lru_cache(500)
def _measured(words: str, font: FontProperties) -> float:
    lines = words.splitlines()
    points = max(text_to_path.get_text_width_height_descent(each, font, False)[0] for each in lines)
    return points * DPI / 72


def _encoded(renderer: RendererAgg, kind: str, **options: int) -> bytes:
    size, stream = (int(renderer.width), int(renderer.height)), io.BytesIO()
    image = Image.frombuffer("RGBA", size, renderer.buffer_rgba(), "raw", "RGBA", 0, 1)
    image.convert("RGB").save(stream, kind, **options)
    return stream.getvalue()
