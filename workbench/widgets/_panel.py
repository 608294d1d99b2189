"""What all panels share: controls, one picture, messages, and the settings as code or a file."""

import base64
import os
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import ipywidgets as w
import matplotlib
import xarray as xr
from matplotlib.figure import Figure

from workbench._core.errors import WorkbenchError, check_choice, collected_warnings
from workbench.assessment import Run, Settings, as_code, gather, save_stock
from workbench.widgets._controls import button
from workbench.widgets._notes import note
from workbench.widgets._screen import DPI, STYLE, WIDTH, Cell, Picture, Screen, lay_out


class View(NamedTuple):
    """What one setting of the controls gives."""

    result: Callable[[], xr.Dataset]
    pictures: Sequence[Picture]
    caption: str
    code: Callable[[], str]
    stock: Settings | None = None
    warnings: Sequence[str] = ()


def view_of(
    run: Run,
    pictures: Sequence[Picture],
    caption: str,
    source: Settings,
    changes: Mapping[str, object],
) -> View:
    """The view of a run of the chain, whose settings are those of `source` with `changes`."""
    code = partial(as_code, source, changes)
    return View(partial(gather, run), pictures, caption, code, run.settings, run.warnings)


class Panel(w.VBox):
    """A live figure with its controls, as the `*_panel` functions give.

    Attributes
    ----------
    controls : dict
        The widgets, by the name of the argument that each stands for.
    error : str or None
        Why the present settings give no result.
    warnings : list of str
    """

    def __init__(
        self,
        title: str,
        controls: Mapping[str, w.ValueWidget],
        view: Callable[..., View],
        rows: Sequence[Sequence[Cell]],
        height: int = 440,
        extras: Sequence[w.Widget] = (),
    ):
        self.controls, self.warnings = dict(controls), list[str]()
        self.error: str | None = None
        self._title, self._compute, self._rows, self._height = title, view, rows, height
        self._screen, self._lock, self._paused = Screen(rows, height), threading.RLock(), False
        self._image = w.Image(format="png", layout={"width": f"{WIDTH}px", "max_width": "100%"})
        self._notes, self._source = w.HTML(), w.HTML(layout={"display": "none"})
        self._draw()
        for control in self.controls.values():
            control.observe(lambda _: self.refresh(), "value")
        wrapping = {"flex_flow": "row wrap"}
        top = w.Box([*self.controls.values(), *extras], layout=wrapping)
        children = [
            top,
            self._image,
            self._notes,
            w.Box(self._tools(), layout=wrapping),
            self._source,
        ]
        super().__init__(children, layout={"max_width": f"{WIDTH + 10}px"})

    @property
    def result(self) -> xr.Dataset:
        """The Dataset behind the picture."""
        return self._current().result()

    @property
    def code(self) -> str:
        """Python that computes the present result."""
        return f"import workbench as wb\n\n{self._current().code()}\n"

    def set(self, **values: Any) -> None:
        """Move controls, by their names in `controls`, and draw once."""
        for name in values:
            check_choice("The control", name, self.controls)
        with self._at_once():
            for name, value in values.items():
                control = self.controls[name]
                if isinstance(control, w.FloatSlider):  # it would clip the value without a word
                    control.min, control.max = min(control.min, value), max(control.max, value)
                control.value = value

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write the present settings as a stock file; arrays go to CSV files beside it."""
        stock = self._current().stock
        if stock is None:
            raise WorkbenchError("This panel has no stock to save. Its `code` keeps its settings.")
        return save_stock(stock, Path(path), overwrite)

    def figure(self) -> Figure:
        """The present picture as a new matplotlib figure, to edit or to save for print."""
        with matplotlib.rc_context(STYLE):
            figure = Figure((WIDTH / DPI, self._height / DPI), dpi=DPI)
            places = lay_out(figure, self._rows)
            for (ax, _), picture in zip(places, self._current().pictures, strict=True):
                if picture.backdrop:
                    picture.backdrop(ax)
                picture.draw(ax)
        return figure

    def refresh(self) -> None:
        """Compute and draw for the present controls. An error shows in the panel."""
        # The browser sends no new value until this returns, and then only the latest: that is
        # what drops stale frames.
        with self._lock:
            if self._paused:
                return
            try:
                self._draw()
            except Exception as error:
                known = isinstance(error, WorkbenchError)
                self.error = str(error) if known else f"{type(error).__name__}: {error}"
                self.warnings = []
                self._notes.value = note("Error", f"{self.error} The picture is out of date.")

    def _draw(self) -> None:
        self._paused = True  # a view may adjust the range of a control
        try:
            with collected_warnings() as found:
                view = self._compute(**{name: each.value for name, each in self.controls.items()})
                self._image.value = self._screen.show(view.pictures)
        finally:
            self._paused = False
        self._view, self.error = view, None
        self.warnings = list(dict.fromkeys([*view.warnings, *found]))
        notes = [
            note("caption", view.caption),
            *(note("Warning", each) for each in self.warnings),
        ]
        self._notes.value = "".join(notes)
        if self._source.layout.display != "none":
            self._show_code()

    @contextmanager
    def _at_once(self) -> Iterator[None]:
        with self._lock:
            self._paused = True
            try:
                yield
            finally:
                self._paused = False
                self.refresh()

    def _current(self) -> View:
        if self.error:
            raise WorkbenchError(self.error)
        return self._view

    def _show_code(self) -> None:
        self._source.value = (
            f'<pre style="line-height:1.3;white-space:pre-wrap">{escape(self.code)}</pre>'
        )

    def _tools(self) -> list[w.Widget]:
        def toggle_code() -> None:
            hidden = self._source.layout.display == "none"
            if hidden:
                self._show_code()
            self._source.layout.display = "block" if hidden else "none"

        def save() -> None:
            self._notes.value = note("caption", f"Saved as {self.save(name.value)}.")

        tools = [button("Show or hide code", self._guarded(toggle_code))]
        if self._view.stock is not None:
            name = w.Text("my-stock.toml", description="File", layout={"width": "280px"})
            tools += [name, button("Save stock file", self._guarded(save))]
        return tools

    def _guarded(self, action: Callable[[], object]) -> Callable[[], None]:
        def run() -> None:
            try:
                action()
            except WorkbenchError as error:
                self._notes.value = note("Error", str(error))

        return run

    def __repr__(self) -> str:
        return f"<{self._title} panel>"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """The live widget, and a plain picture for wherever there is no kernel."""
        picture = base64.b64encode(self._image.value).decode()
        return {**super()._repr_mimebundle_(**options), "image/png": picture}
