"""Axes for the frames of a drag, which take what they can from pictures of earlier frames.

Ticks, titles, legends and colour bars cost most of a drawing. Each is kept as a small bitmap, under
a full description of its look. The axes themselves are new in every frame, so a plot function may do
anything to them: what has changed no longer matches its description, and is drawn again.
"""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.legend import Legend
from matplotlib.text import Text
from PIL import Image

from workbench.widgets._layout import titles
from workbench.widgets._looks import UnknownLookError, look

_MOST_KEPT = 200

Paint = Callable[[RendererAgg], object]


class Stamps:
    """The bitmaps of one panel; those used longest ago are dropped."""

    def __init__(self, scratch: RendererAgg):
        self._scratch = scratch
        self._kept: OrderedDict[Hashable, tuple[int, int, np.ndarray]] = OrderedDict()

    def __len__(self) -> int:
        return len(self._kept)

    def draw(self, key: Hashable, paint: Paint, renderer: RendererAgg) -> None:
        if key not in self._kept:
            self._kept[key] = self._cut_out(paint)
            if len(self._kept) > _MOST_KEPT:
                self._kept.popitem(last=False)
        self._kept.move_to_end(key)
        left, bottom, pixels = self._kept[key]
        renderer.draw_image(renderer.new_gc(), left, bottom, pixels)

    def _cut_out(self, paint: Paint) -> tuple[int, int, np.ndarray]:
        self._scratch.clear()
        paint(self._scratch)
        pixels = np.asarray(self._scratch.buffer_rgba())
        left, top, right, bottom = Image.fromarray(pixels).getbbox() or (0, 0, 1, 1)
        return left, len(pixels) - bottom, pixels[top:bottom, left:right][::-1].copy()


class Sketch(Axes):
    """Axes that draw their data, and stamp the rest."""

    def __init__(self, *arguments: Any, stamps: Stamps, legend_at: Hashable, **options: Any):
        """`legend_at` is where the legend stood at rest. One that dodges the data waits there."""
        self._stamps, self._legend_at = stamps, legend_at
        self._postponed: dict[object, tuple[Hashable, Callable[[], Artist]]] = {}
        super().__init__(*arguments, **options)

    def postpone(self, make: Callable[..., Artist], *arguments: Any, **options: Any) -> None:
        """Call `make(ax, ...)` only if there is no picture of what it makes. The plots ask for this."""
        call = partial(make, self, *arguments, **options)
        # A second legend replaces the first, so it must be made in its turn.
        is_first = self.legend_ is None and make not in self._postponed
        with suppress(UnknownLookError):
            if is_first:
                self._postponed[make] = (make, look(arguments), look(options)), call
                return
        self._catch_up()
        call()

    def legend(self, *arguments: Any, **options: Any) -> Legend:
        self._catch_up()
        return super().legend(*arguments, **options)

    def get_legend(self) -> Legend | None:
        self._catch_up()
        return super().get_legend()

    def _catch_up(self) -> None:
        postponed, self._postponed = self._postponed, {}
        for _, call in postponed.values():
            call()

    def draw(self, renderer: Any) -> None:
        self.apply_aspect()
        box = self.bbox.bounds
        for part in (self.xaxis, self.yaxis, *filter(Text.get_text, titles(self))):
            try:
                key = box, look(part)
            except UnknownLookError:
                continue
            part.draw = partial(self._stamps.draw, key, part.draw)  # type: ignore[method-assign]
        postponed, self._postponed = self._postponed, {}
        super().draw(renderer)
        for what, make in postponed.values():
            self._stamps.draw((box, what, self._legend_at), partial(_make_and_draw, make), renderer)


def _make_and_draw(make: Callable[[], Artist], renderer: RendererAgg) -> None:
    make().draw(renderer)
