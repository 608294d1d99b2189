"""A panel's controls taken together: where they started, and moving several as one."""

import math
import time
from collections.abc import Mapping
from numbers import Real
from typing import Any

import ipywidgets as w

from workbench._core.errors import WorkbenchError, check_choice, listing
from workbench.widgets._controls import label_of
from workbench.widgets._design import Design

_ECHO = 0.15  # seconds after a frame, within which the browser's answer to the one before may come


class Board:
    def __init__(self, design: Design):
        self.controls, self._design = dict(design.controls), design
        self._meant: dict[str, float] = {}  # each slider's exact value
        self._before: dict[str, float] = {}  # and what it was before its leader last moved
        self._stride: tuple[str, float] | None = None  # the last move of a slider by hand
        self._drawn_at = 0.0
        self.start = self.values()
        self.last_moved: list[str] = []
        self._ends = {
            each: (each.min, each.max)
            for each in self.controls.values()
            if isinstance(each, w.FloatSlider)
        }
        self.note_values()

    def values(self) -> dict[str, Any]:
        return {name: self._meant.get(name, each.value) for name, each in self.controls.items()}

    def note_values(self) -> None:
        """After a view, which may have moved a control itself."""
        for name, control in self.controls.items():
            if isinstance(control, w.FloatSlider) and not self._shows(name, self._meant.get(name)):
                self._meant[name] = control.value
        self._drawn_at = time.monotonic()

    def hear(self, name: str, control: Any) -> bool:
        """Take a control's new value, and say whether that is a move.

        A browser rounds each value that it is given to the slider's step, and sends that back. This
        is no move: it would put the panel at odds with its stock file as soon as it was shown.
        """
        value = control.value
        if name in self._meant and control is self.controls[name] and _from_browser(control):
            if self._shows(name, self._meant[name]):
                return False
            is_late = time.monotonic() < self._drawn_at + _ECHO
            if is_late and self._shows(name, self._before.pop(name, None)):
                control.value = self._meant[name]
                return False
            # One readout must not stand for two values; and its 0.43 is 0.42999999999999994.
            value = self.start[name] if self._shows(name, self.start[name]) else round(value, 10)
        self._stride = (name, value - self._meant[name]) if name in self._meant else None
        self.move({name: value})
        return True

    def next_values(self) -> dict[str, Any] | None:
        """After one more move like the last, as when an arrow key is pressed again."""
        if self._stride is None:
            return None
        (name, stride), values = self._stride, self.values()
        control, value = self.controls[name], round(values[name] + stride, 10)
        return values | {name: value} if control.min <= value <= control.max else None

    def _shows(self, name: str, value: float | None) -> bool:
        control = self.controls[name]
        return value is not None and abs(control.value - value) <= 0.5001 * (control.step or 0)

    def moves(self) -> dict[str, Any]:
        """The controls that are not where they started, but for those that only follow."""
        values, expected = self.values(), dict(self.start)
        for name, lead in self._design.leaders.items():
            expected |= lead(values[name])
        expected |= {name: values[name] for name in self._design.adjusted}
        return {name: now for name, now in values.items() if now != expected[name]}

    def move(self, values: Mapping[str, Any]) -> None:
        """A control that leads others moves them too, unless they are given."""
        led: dict[str, Any] = {}
        for name in self._design.leaders.keys() & values.keys():
            led |= self._design.leaders[name](values[name])
        self.last_moved = list(values)
        self._before = {name: self._meant[name] for name in led}
        for name, value in (led | dict(values)).items():
            control = self.controls[name]
            if isinstance(control, w.FloatSlider):  # it would clip the value without a word
                control.min, control.max = min(control.min, value), max(control.max, value)
                self._meant[name] = float(value)
            if not _from_browser(control):  # or a slider would be pulled back while it is dragged
                control.value = value

    def take_over(self, shown: Mapping[str, w.ValueWidget], moved: Mapping[str, Any]) -> None:
        """Use the sliders that are shown already, so that one being dragged stays in hand."""
        for name, old in shown.items():
            new = self.controls.get(name)
            if isinstance(old, w.FloatSlider) and isinstance(new, w.FloatSlider):
                value = old.value if name in moved else new.value
                with old.hold_sync(), old.hold_trait_notifications():
                    old.min, old.max, old.value = min(new.min, value), max(new.max, value), value
                    old.step, old.readout_format = new.step, new.readout_format
                    old.tooltip = new.tooltip
                self.controls[name], self._ends[old] = old, self._ends.pop(new)
        self.move({name: now for name, now in moved.items() if self.takes(name, now)})

    def reset(self) -> None:
        self.move(self.start)
        self.last_moved = []
        for control, ends in self._ends.items():  # a value that was set may have widened them
            control.min, control.max = ends

    def takes(self, name: str, value: object) -> bool:
        control = self.controls.get(name)
        single = isinstance(control, w.Dropdown | w.SelectionSlider)
        return value in _choices(control) if single else control is not None

    def check(self, name: str, value: Any) -> None:
        check_choice("The control", name, self.controls)
        control = self.controls[name]
        label = f"“{label_of(control)}”"
        if not self.takes(name, value):
            choices = listing(_choices(control), 30)
            raise WorkbenchError(f"{label} has no {value!r}. Choose from: {choices}.")
        if isinstance(control, w.FloatSlider | w.IntSlider):
            if not isinstance(value, Real) or not math.isfinite(value):
                raise WorkbenchError(f"{label} takes a number, not {value!r}.")
        elif isinstance(control, w.Checkbox) and value not in (True, False):
            raise WorkbenchError(f"{label} takes True or False, not {value!r}.")


def _from_browser(control: w.Widget) -> bool:
    """Whether a value from the browser is being handled now. ipywidgets has no public sign of it."""
    return bool({"value", "index"} & set(control._property_lock))


def _choices(control: Any) -> list[object]:
    options = control.options.items() if isinstance(control.options, Mapping) else control.options
    return [each[1] if isinstance(each, tuple) else each for each in options]
