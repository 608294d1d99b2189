"""The panel itself: it reads the file again as the controls change, and saves the stock file."""

import base64
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets as w
from matplotlib.figure import Figure

from workbench import assessment, io
from workbench._core.errors import WorkbenchError, check_choice, listing
from workbench._core.stamps import stamp_of
from workbench.widgets._frames import mark_as_changed
from workbench.widgets._layout import WIDTH
from workbench.widgets._notes import note
from workbench.widgets._sheet import SHEET
from workbench.widgets.own_file import _html as html
from workbench.widgets.own_file import _inputs as inputs
from workbench.widgets.own_file._choices import is_for_reading
from workbench.widgets.own_file._code import code_of
from workbench.widgets.own_file._fields import quoted
from workbench.widgets.own_file._folder import keep_upload, shown, tables_in
from workbench.widgets.own_file._form import Form
from workbench.widgets.own_file._picture import figure_of, png_of
from workbench.widgets.own_file._reading import Reading, message_of, read
from workbench.widgets.own_file._setting import applying, as_shown, with_choice
from workbench.widgets.own_file._state import State, state_of
from workbench.widgets.own_file._stock import try_out
from workbench.widgets.own_file._wording import controls_in

_EXAMPLE = "(example)"
_STOCK_FILE = "my-stock.toml"
_FIRST = ("file", "sheet", "holds")  # each decides what the later controls mean


def file_panel(path: str | os.PathLike[str] | None = None) -> "FilePanel":
    """Pick or upload a table, see how it is understood, settle what is in doubt, and save a stock file.

    Parameters
    ----------
    path : path, optional
        The table to open, or a file or the folder of a stock in another program's format. By default
        the simulated yellowfin example. The menu lists the tables in the working folder and its
        subfolders, and uploads are kept there.

    Returns
    -------
    A live panel. Its `result` is what the reader gives, and its `code` calls that reader. `set` moves
    its `controls`, and `save` writes the stock file. A file that cannot be read is no exception: the
    panel opens, with the reason in `error`.

    Examples
    --------
    >>> import workbench as wb
    >>> panel = wb.widgets.file_panel()
    >>> panel.set(period="year", width=10)
    >>> float(panel.result.length_width[0])
    10.0
    """
    return FilePanel(path)


class FilePanel(w.VBox):
    """What `file_panel` gives.

    Attributes
    ----------
    controls : dict
        The widgets, by the names that `set` takes.
    error : str or None
        Why the present settings give no result.
    warnings : list of str
    """

    def __init__(self, path: str | os.PathLike[str] | None):
        self._folder, self._form = Path.cwd(), Form()
        self.controls = self._form.controls
        self.controls["stock_file"].value = _STOCK_FILE
        self.error: str | None = None
        self.warnings: list[str] = []
        self._choices: dict[str, Any] = {"file": _EXAMPLE if path is None else self._entry(path)}
        self._opened = [_EXAMPLE]  # files that the menu keeps, wherever they are
        self._read_as: object = None
        self._busy = False
        super().__init__(self._laid_out(), layout={"max_width": f"{WIDTH + 10}px"})
        self.add_class("wb-panel")
        self.add_class("wb-file")
        self.refresh()
        for name, control in self.controls.items():
            if name != "stock_file":
                control.observe(partial(self._changed, name), "value")

    @property
    def result(self) -> Any:
        """What the reader gives: an array of fish, or for another program's files, the stock."""
        return self._current().result

    @property
    def code(self) -> str:
        """Python that gives the present result."""
        return code_of(self._current(), self._folder)

    def set(self, **values: Any) -> None:
        """Move controls, by their names in `controls`, and read the file once."""
        for name in values:
            check_choice("The control", name, self.controls)
        paths = [name for name in ("file", "landings") if values.get(name)]
        values |= {name: self._entry(values[name]) for name in paths}
        values = {name: as_shown(name, value) for name, value in values.items()}
        if "file" in values:
            values["file"] = values["file"] or _EXAMPLE
        if "stock_file" in values:
            self.controls["stock_file"].value = values.pop("stock_file")
        for name in sorted(values, key=lambda name: (*_FIRST, name).index(name)):
            self._choices = with_choice(self._choices, name, values[name])
        self._update()
        if idle := [n for n in values if values[n] not in ("", ()) and n not in self._choices]:
            raise WorkbenchError(f"{listing(map(quoted, idle))} cannot be set for this table.")

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write a stock file, once it has been seen to run. Data outside its folder are copied there."""
        target = assessment.new_stock_file(path, overwrite)
        self._update()  # the table may have been edited since it was shown
        reading, state = self._current(), self._state
        if state.draft is None:
            raise WorkbenchError(state.questions[-1])
        warnings = try_out(state.draft, reading.holds)
        copies = assessment.write_with_data(state.draft, target)
        text = f"Saved as {shown(target, self._folder)}"
        text += f", with a copy of the data in {listing(each.name for each in copies)}" * bool(
            copies
        )
        self.warnings = list(dict.fromkeys([*state.warnings, *warnings]))
        self._tell(news=f"{text}. {state.outlook}")
        return target

    def figure(self) -> Figure:
        """The present picture as a new matplotlib figure, to edit or to save for print."""
        self._follow_file()
        return figure_of(self._state.reading)

    def refresh(self) -> None:
        """Look through the folder and read the file again. An error shows in the panel."""
        self._read_as = None
        self._update()

    # ---- From the controls to what is shown

    def _entry(self, path: str | os.PathLike[str]) -> str:
        if path == _EXAMPLE:
            return _EXAMPLE
        whole = os.path.normpath(self._folder / os.path.expanduser(path))  # noqa: PTH111
        return shown(Path(whole), self._folder)

    def _path(self) -> Path:
        if self._choices["file"] == _EXAMPLE:
            return assessment.Settings.load(None).files()["catch.at_length"]
        return self._folder / self._choices["file"]

    def _changed(self, name: str, change: Any) -> None:
        if not self._busy:
            self._choices = with_choice(self._choices, name, change.new)
            self._guarded(self._update)

    def _update(self) -> None:
        self._busy = True
        try:
            before = getattr(self, "_state", None)
            reading = self._read()
            self._state = state = state_of(reading, self._choices, self._folder)
            self.error, self.warnings = state.error, state.warnings
            named = controls_in(" ".join([state.error or "", *state.warnings, *state.questions]))
            self._form.fill(reading, self._choices, self._files, state.draft, named)
            if before is None or before.reading is not reading:
                self._image.value = png_of(figure_of(reading))
                mark_as_changed()
                self._rows.value = html.first_rows(reading.look)
                self._account.value = html.account(reading.accounts)
                inputs.show(self._account, bool(reading.accounts))
            if before is None or before.reading.path != reading.path:
                self._form.lead_to([*controls_in(" ".join(state.warnings)), *self._form.visible])
            self._source.value = "" if self.error else html.code(self.code)
            self._tell(self.error)
        finally:
            self._busy = False

    def _read(self) -> Reading:
        """Only if the file or the way to read it has changed."""
        if self._how() == self._read_as:
            reading = self._state.reading
        else:
            self._list_files()
            reading = read(self._path(), self._choices)
            if (kept := applying(self._choices, reading.holds)) != self._choices:
                reading = read(self._path(), kept)
        self._choices = applying(self._choices, reading.holds)
        self._read_as = self._how()
        return reading

    def _how(self) -> object:
        stamp = stamp_of(self._path())
        return stamp, {name: each for name, each in self._choices.items() if is_for_reading(name)}

    def _list_files(self) -> None:
        self._opened = list(dict.fromkeys([*self._opened, self._choices["file"]]))
        found = [shown(each, self._folder) for each in tables_in(self._folder)]
        self._files = {each: each for each in [*self._opened[:1], *found]}
        for each in self._opened[1:]:
            elsewhere = f"{Path(each).name} (elsewhere)" if Path(each).is_absolute() else each
            self._files.setdefault(each, elsewhere)

    def _tell(self, error: str | None = None, news: str | None = None) -> None:
        state: State = self._state
        notes = [note("Error", error)] if error else []
        notes += [note("caption", news)] if news else []
        many = len(self.warnings)  # numbered, since the last may need scrolling to
        for number, each in enumerate(self.warnings, 1):
            notes.append(note("Warning", f"({number} of {many}) " * (many > 1) + each))
        hints = [] if error else state.questions
        if self._choices == {"file": _EXAMPLE} and not (error or news):
            hints = [
                f"A simulated example. Choose your own {quoted('file')}, or upload one of up to 10 MB."
            ]
        notes += [note("caption", " ".join(hints))] if hints else []
        self._notes.value = "".join(notes)
        tells = state.outlook and not error and state.outlook not in (news or "")
        self._form.outlook.value = note("caption", state.outlook) if tells else ""
        cures = controls_in(error or "")
        self._form.mark(cures, controls_in(" ".join([*self.warnings, *hints])))
        self._form.lead_to(cures)

    def _follow_file(self) -> None:
        if not self._busy and self._how() != self._read_as:
            self._update()

    def _current(self) -> Reading:
        self._follow_file()
        if self.error:
            raise WorkbenchError(self.error)
        return self._state.reading

    # ---- Buttons

    def _guarded(self, action: Callable[[], object], start: str = "") -> None:
        try:
            action()
        except Exception as error:
            self._tell(start + message_of(error))

    def _take(self, files: tuple[Mapping[str, Any], ...]) -> None:
        if not files:
            return
        # So that the same file can be sent again, and is not held in the notebook's state.
        self._upload.value = ()
        kept = keep_upload({each["name"]: bytes(each["content"]) for each in files}, self._folder)
        first = kept[0]
        with suppress(WorkbenchError):  # opening it will say why
            first = next(filter(io.stock_around, kept), first)
        self._choices = with_choice(self._choices, "file", self._entry(first))
        self.refresh()
        place = first.parent if len(files) > 1 else first
        self._tell(self.error, f"Uploaded, and kept as {shown(place, self._folder)}.")

    def _reset(self) -> None:
        self._choices = {"file": self._choices["file"]}
        self.controls["stock_file"].value = _STOCK_FILE
        self.refresh()

    def _save_as_typed(self) -> None:
        name = self.controls["stock_file"].value.strip()
        if not name:
            raise WorkbenchError(f"Type a name under {quoted('stock_file')}.")
        path = self._folder / Path(name if name.endswith(".toml") else f"{name}.toml").expanduser()
        if os.path.lexists(path):
            raise WorkbenchError(
                f"{path.name} is there already. Type another name under {quoted('stock_file')}."
            )
        self.save(path)

    def _toggle_code(self) -> None:
        inputs.show(self._source, self._source.layout.display == "none")

    def _laid_out(self) -> list[w.Widget]:
        def button(
            label: str, tooltip: str, action: Callable[[], object], start: str = ""
        ) -> w.Button:
            return inputs.button(label, tooltip, partial(self._guarded, action, start))

        self._upload = w.FileUpload(
            description="Upload",
            multiple=True,
            tooltip="Send a table of up to 10 MB from your computer, or all the files of one stock",
            layout={"width": "112px", "margin": "1px 2px"},
        )
        self._upload.observe(lambda change: self._guarded(partial(self._take, change.new)), "value")
        self._image = w.Image(format="png", layout={"width": f"{WIDTH}px", "max_width": "100%"})
        self._notes = w.HTML(layout={"max_height": "185px", "overflow": "auto", "flex": "0 0 auto"})
        scrolling = {"min_width": "0", "max_height": "200px", "overflow": "auto"}
        self._account = w.HTML(layout=scrolling | {"flex": "4 1 0", "margin": "2px 14px 2px 2px"})
        self._rows = w.HTML(layout=scrolling | {"flex": "3 1 0"})
        self._source = w.HTML(layout={"display": "none"})
        controls, wrapping = self.controls, {"flex_flow": "row wrap"}
        reread = button("Read again", "Read the file again, and look for new ones", self.refresh)
        save = button(
            "Save stock file",
            "Try it out, then write it",
            self._save_as_typed,
            "Nothing was saved. ",
        )
        save.button_style = "primary"
        tools = [
            w.Box(list(self._form.tabs.values()), layout={"flex": "1 1 auto"}),
            button("Reset", "Forget all choices, and keep the file", self._reset),
            button("Code", "Show or hide the Python that reads the file so", self._toggle_code),
            controls["stock_file"],
            save,
        ]
        return [
            w.HTML(SHEET + html.STYLE, layout={"display": "none"}),
            w.Box(
                [controls["file"], self._upload, reread, controls["sheet"], controls["holds"]],
                layout=wrapping,
            ),
            w.Box(tools, layout=wrapping | {"margin": "3px 0"}),
            *self._form.pages.values(),
            self._form.outlook,
            self._notes,
            self._source,
            self._image,
            w.Box([self._account, self._rows]),
        ]

    def __repr__(self) -> str:
        return "<File panel>"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """The live widget, and a plain picture for wherever there is no kernel."""
        picture = base64.b64encode(self._image.value).decode()
        return {**super()._repr_mimebundle_(**options), "image/png": picture}
