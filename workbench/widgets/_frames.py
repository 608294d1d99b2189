"""When each frame of a panel is drawn."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import ipywidgets as w

from workbench._core.errors import collected_warnings
from workbench.widgets._layout import WIDTH, Draw, Rows
from workbench.widgets._pacing import Pacer, can_wait
from workbench.widgets._screen import Screen, faded

_LULL = 0.08  # seconds, longer than the gap between two moves of a drag
_REST = 0.3  # seconds without a move, after which the sharp frame is drawn


def mark_as_changed() -> None:
    """So that JupyterLab saves the new picture: it counts a new widget as a change, but no new value."""
    w.Layout().close()


class Frames:
    """Fills an Image widget: at once with a quick frame, and at rest with the true figure."""

    def __init__(
        self,
        lock: "threading.RLock",
        failed: Callable[[Exception], None],
        look_ahead: Callable[[], None],
    ):
        self.image = w.Image(format="png", layout={"width": f"{WIDTH}px", "max_width": "100%"})
        self._pacer, self._failed = Pacer(lock), failed
        self._look_ahead = look_ahead
        self._is_dim = False
        self._owed: Sequence[Draw] | None = None  # the pictures that are not yet shown sharp

    def lay_out(self, rows: Rows, height: int) -> None:
        self._pacer.stop()
        self.screen, self._owed = Screen(rows, height), None

    def show(self, pictures: Sequence[Draw], quickly: bool) -> None:
        self._pacer.stop()
        self._owed = pictures
        if not (quickly and can_wait()):
            self.finish()
            return
        try:
            self._put(self.screen.quick(pictures), "jpeg")
        except Exception:  # the true figure will either work or give the reason
            self.finish()
        else:
            self._pacer.start(self._at_rest())

    def finish(self) -> None:
        """Draw the sharp frame now, if it is still owed."""
        if (pictures := self._owed) is not None:
            self._pacer.stop()
            for _ in self._sharpen():
                pass
            self._pacer.start(self._get_ready(pictures))

    def dim(self) -> None:
        """Mark the picture as out of date. That is in its pixels, so a saved notebook shows it too."""
        self._pacer.stop()
        self._owed = None
        if not self._is_dim:
            self._put(
                faded(bytes(self.image.value), "Out of date: these settings give an error"), "png"
            )
            self._is_dim = True
            mark_as_changed()

    def _at_rest(self) -> Iterator[float | None]:
        yield from self.screen.prepare()
        yield _LULL
        self._look_ahead()
        yield _REST - _LULL
        steps = self._sharpen()
        try:
            while True:
                with collected_warnings():  # the quick frame gave them
                    if next(steps, StopIteration) is StopIteration:
                        break
                yield None
        except Exception as error:
            self._failed(error)
        yield from self.screen.prepare()

    def _get_ready(self, pictures: Sequence[Draw]) -> Iterator[None]:
        """The first quick frame has all its bitmaps to make, so it is drawn unseen beforehand."""
        yield from self.screen.prepare()
        if not self.screen.has_bitmaps():
            with suppress(Exception), collected_warnings():
                self.screen.quick(pictures)
            yield from self.screen.prepare()

    def _sharpen(self) -> Iterator[None]:
        if (pictures := self._owed) is not None:
            try:
                frame = yield from self.screen.sharp(pictures)
            except Exception:
                self._owed = None
                raise
            self._owed = None
            self._put(frame, "png")
            mark_as_changed()

    def _put(self, frame: bytes, kind: str) -> None:
        with self.image.hold_sync():
            self.image.format, self.image.value = kind, frame
        self._is_dim = False
