"""What all panels share: controls, one picture, messages, and the settings as code or a file."""

import base64
import os
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as w
import xarray as xr
from matplotlib.figure import Figure

from workbench._core.errors import WorkbenchError, collected_warnings, listing
from workbench._core.stamps import Stamps, changed_files, noted_files
from workbench.assessment import save_stock
from workbench.widgets._board import Board
from workbench.widgets._controls import Action, button
from workbench.widgets._design import Design
from workbench.widgets._frames import Frames
from workbench.widgets._layout import WIDTH, Rows
from workbench.widgets._messages import Messages
from workbench.widgets._notes import note, table
from workbench.widgets._sheet import SHEET
from workbench.widgets._tooltips import Entry, Hint
from workbench.widgets._view import View
from workbench.widgets._wording import reworded

_WRAPPING = {"flex_flow": "row wrap"}


class Panel(w.VBox):
    """A live figure with its controls, as the `*_panel` functions give. You can make your own.

    Parameters
    ----------
    title : str
    controls : dict
        Widgets, such as those of `slider`, `menu` and `switch`, by the arguments of `view`.
    view : function
        From the controls' values to a `View`.
    rows : list of lists of numbers
        The widths of the plots in each row: `[[2, 1]]` is one row, with a wide and a narrow plot.
    height : int
        Of the picture, in pixels. It is 920 wide.
    extras : list of widgets
        To show after the controls.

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
        rows: Rows,
        height: int = 440,
        extras: Sequence[w.Widget] = (),
    ):
        self._open(Design(title, controls, view, rows, height, extras))

    @classmethod
    def _following(cls, design: Callable[[], Design]) -> "Panel":
        """A panel that is designed again whenever a file that it has read changes."""
        panel, stamps = cls.__new__(cls), Stamps()
        with noted_files(stamps):
            first = design()
        panel._open(first, design, stamps)
        return panel

    def _open(
        self, design: Design, again: Callable[[], Design] | None = None, read: Stamps | None = None
    ) -> None:
        self.warnings: list[str] = []
        self.controls: dict[str, w.ValueWidget] = {}
        self.error: str | None = None
        self._again, self._read = again, read or {}
        self._lock, self._paused = threading.RLock(), False
        self._frames = Frames(self._lock, self._fail, self._look_ahead)
        self._image, self._top = (
            self._frames.image,
            w.Box(layout=_WRAPPING).add_class("wb-controls"),
        )
        self._notes, self._source = w.HTML(), w.HTML(layout={"display": "none"})
        self._adopt(design, {})
        self._draw(quickly=False)
        sheet = w.HTML(SHEET, layout={"display": "none"})
        children = [sheet, self._top, self._image, self._notes, self._tools(), self._source]
        super().__init__(children, layout={"max_width": f"{WIDTH + 10}px"})
        self.add_class("wb-panel")

    @property
    def result(self) -> xr.Dataset:
        """The Dataset behind the picture."""
        result = self._current().result
        with noted_files(self._read):
            return result() if callable(result) else result

    @property
    def code(self) -> str:
        """Python that computes the present result."""
        code = self._current().code
        if not (text := code() if callable(code) else code):
            raise WorkbenchError("This panel has no code to show.")
        gap = "" if text.startswith("import ") else "\n"
        return f"import workbench as wb\n{gap}{text}\n"

    def set(self, **values: Any) -> None:
        """Move controls, by their names in `controls`, and draw once."""
        with self._lock:
            self._current_files()
            for name, value in values.items():
                self._board.check(name, value)
            self._move(values)
            self.refresh()

    def reset(self) -> None:
        """Put every control back where it started."""
        with self._lock:
            self._current_files()
            if self._design.forget:
                self._design.forget()
            with self._not_drawing():
                self._board.reset()
            self.refresh()

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write the present settings as a stock file, with copies of its data beside it."""
        stock = self._current().stock
        if stock is None:
            raise WorkbenchError("This panel has no stock to save. Its `code` keeps its settings.")
        return save_stock(stock, Path(path), overwrite)

    def figure(self) -> Figure:
        """The present picture as a new matplotlib figure, to edit or to save for print."""
        with self._lock, collected_warnings():  # the panel shows them
            pictures = self._current().pictures
            return self._frames.screen.figure(pictures)

    def refresh(self) -> None:
        """Compute and draw for the present controls and files. An error shows in the panel."""
        self._update(quickly=False)

    def _update(self, quickly: bool) -> None:
        # The browser sends no new value until this returns, and then only the latest: that is
        # what drops stale frames.
        with self._lock:
            if not self._paused:
                try:
                    self._follow_files()
                except Exception as error:
                    self._fail(error, of_a_file=True)
                    return
                try:
                    self._draw(quickly)
                except Exception as error:
                    self._fail(error)

    def _draw(self, quickly: bool) -> None:
        with self._not_drawing(), collected_warnings() as found, noted_files(self._read):
            view = self._design.view(**self._board.values())
            if not isinstance(view, View):
                raise WorkbenchError("A panel's function must return a View.")
            self._frames.show(view.pictures, quickly)
        self._board.note_values()
        self._view, self.error = view, None
        self.warnings = self._messages.warnings([*view.warnings, *found])
        self._say()
        if self._source.layout.display != "none":
            self._show_code()

    def _look_ahead(self) -> None:
        """Have the chain compute the likeliest next move, so that only its drawing is left to do."""
        if self._design.look_ahead and (values := self._board.next_values()):
            with suppress(Exception), collected_warnings(), noted_files(self._read):
                self._design.look_ahead(**values)

    def _fail(self, error: Exception, of_a_file: bool = False) -> None:
        self.error, self.warnings = self._messages.error(error, of_a_file), []
        self._frames.dim()
        self._source.value = ""
        self._say()

    def _say(self, *more: str) -> None:
        if self.error:
            notes = [note("Error", f"{self.error} The picture is out of date.")]
        else:
            frame, caption = self._view.table, self._view.caption
            notes = [] if frame is None else [table(frame)]
            notes += [note("caption", caption)] if caption else []
        self._notes.value = "".join([*notes, *more, *(note("Warning", w) for w in self.warnings)])

    def _current(self) -> View:
        with self._lock:
            self._refresh_if_files_changed()
            if self.error:
                raise WorkbenchError(self.error)
            return self._view

    # ---- Controls

    def _adopt(self, design: Design, moved: Mapping[str, Any]) -> None:
        self._design, self._board = design, Board(design)
        with self._not_drawing():
            self._board.take_over(self.controls, moved)
        for name, control in self._board.controls.items():
            if control is not self.controls.get(name):
                control.observe(partial(self._moved, name), "value")
        self.controls, self._messages = self._board.controls, Messages(self._board)
        self._frames.lay_out(design.rows, design.height)
        reset = Action("Reset", "Put every control back where it started", Panel.reset)
        extras = [
            self._button(each) if isinstance(each, Action) else each
            for each in (*design.extras, reset)
        ]
        shown = [
            Hint(each) if isinstance(each, w.Checkbox) and each.tooltip else each
            for each in self.controls.values()
        ]
        self._top.children = [*shown, *extras]

    def _moved(self, name: str, change: Any) -> None:
        with self._lock:
            if self._paused or name not in self.controls:
                return
            with self._not_drawing():
                has_moved = self._board.hear(name, change.owner)
            if has_moved:
                self._update(quickly=True)

    def _move(self, values: Mapping[str, Any]) -> None:
        with self._not_drawing():
            self._board.move(values)

    @contextmanager
    def _not_drawing(self) -> Iterator[None]:
        self._paused = True
        try:
            yield
        finally:
            self._paused = False

    # ---- Files

    def _refresh_if_files_changed(self) -> None:
        if self._again and changed_files(self._read):
            self.refresh()

    def _current_files(self) -> None:
        with suppress(WorkbenchError):  # the drawing that follows will show it
            self._follow_files()

    def _follow_files(self) -> None:
        """If a file has changed, start again from it; the controls that were moved stay moved."""
        if self._again is None or not (changed := changed_files(self._read)):
            return
        moved, stamps = self._board.moves(), Stamps()
        with noted_files(stamps), collected_warnings():
            design = self._again()
        self._adopt(design, moved)
        self._read = stamps
        names = listing(each.name for each in changed)
        self._messages.announce(f"{names} changed, and was read again.")

    # ---- Buttons

    def _button(self, action: Action) -> w.Button:
        def press() -> None:
            try:
                action.run(self)
            except WorkbenchError as error:
                self._say(*[note("Error", reworded(str(error), self.controls))] * (not self.error))

        return button(action.label, action.help, press)

    def _tools(self) -> w.Box:
        def toggle_code(_: Panel) -> None:
            hidden = self._source.layout.display == "none"
            if hidden:
                self._show_code()
            self._source.layout.display = "block" if hidden else "none"

        def save(_: Panel) -> None:
            self._say(note("caption", f"Saved as {self.save(name.value)}."))

        tools = []
        if self._view.code:
            show = Action("Show or hide code", "Python that gives this result", toggle_code)
            tools.append(self._button(show))
        if self._view.stock is not None:
            help = "The name of the new stock file, which ends in .toml"
            name = Entry(
                "my-stock.toml", description="File", tooltip=help, layout={"width": "280px"}
            )
            saving = Action("Save stock file", "Write these settings, with their data", save)
            tools += [name, self._button(saving)]
        return w.Box(tools, layout=_WRAPPING)

    def _show_code(self) -> None:
        self._source.value = (
            f'<pre style="line-height:1.3;white-space:pre-wrap">{escape(self.code)}</pre>'
        )

    def __repr__(self) -> str:
        return f"<{self._design.title} panel>"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """The live widget, and a plain picture for wherever there is no kernel."""
        with self._lock:
            self._refresh_if_files_changed()
            self._frames.finish()
        picture = base64.b64encode(self._image.value).decode()
        return {**super()._repr_mimebundle_(**options), "image/png": picture}


def following(design: Callable[..., Design], source: object, *arguments: object) -> Panel:
    """The panel of `design(source, ...)`, kept in step with the files that it reads."""
    if isinstance(source, str | os.PathLike):  # the working folder may change meanwhile
        source = Path(source).expanduser().absolute()
    return Panel._following(partial(design, source, *arguments))
