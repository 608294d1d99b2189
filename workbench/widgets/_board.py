"""A panel's controls taken together: where they started, and moving several as one."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import ipywidgets as w

from workbench._core.errors import WorkbenchError, check_choice, listing
from workbench.widgets._controls import label_of
from workbench.widgets._design import Design


class Board:
    def __init__(self, design: Design):
        self.controls, self._design = dict(design.controls), design
        self.start = self.values()

    def values(self) -> dict[str, Any]:
        return {name: control.value for name, control in self.controls.items()}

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
        for name, value in (led | dict(values)).items():
            control = self.controls[name]
            if isinstance(control, w.FloatSlider):  # it would clip the value without a word
                control.min, control.max = min(control.min, value), max(control.max, value)
            control.value = value

    def takes(self, name: str, value: object) -> bool:
        control = self.controls.get(name)
        return value in _choices(control) if hasattr(control, "options") else control is not None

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


def _choices(control: Any) -> list[object]:
    options = control.options.items() if isinstance(control.options, Mapping) else control.options
    return [each[1] if isinstance(each, tuple) else each for each in options]
