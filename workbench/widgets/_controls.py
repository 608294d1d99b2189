"""Controls of one look and size, each with its unit and a line of help."""

import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import ipywidgets as w

from workbench._core.errors import WorkbenchError
from workbench.widgets._tooltips import Menu

if TYPE_CHECKING:
    from workbench.widgets._panel import Panel

_WIDTH = "298px"  # three to a row


class Action(NamedTuple):
    """A button, and what it does to its panel."""

    label: str
    help: str
    run: Callable[["Panel"], object]


def slider(
    label: str,
    value: float,
    *,
    low: float = 0,
    high: float,
    step: float | None = None,
    unit: str = "",
    help: str = "",
) -> w.FloatSlider:
    """A slider for a `Panel`.

    Parameters
    ----------
    label, unit : str
        Shown beside it. Messages call it by its label.
    value, low, high : float
        Where it starts, and its ends, which are widened to hold `value`.
    step : float, optional
        By default a round one, which gives 50 to 500 steps.
    help : str
        Its tooltip.
    """
    if not low < high:
        raise WorkbenchError(f"The slider {label!r} needs `high` above `low`, not {low} to {high}.")
    step = step or 10.0 ** math.floor(math.log10((high - low) / 50))
    for finer in (step, step / 2, step / 10):  # so that the readout need not round the first value
        if abs(value / finer - round(value / finer)) < 1e-9:
            step = round(finer, 12)
            break
    digits = len(f"{step:.10f}".rstrip("0").partition(".")[2])
    ends = {"min": min(low, value), "max": max(round(round(high / step) * step, digits), value)}
    return w.FloatSlider(
        value, **ends, step=step, readout_format=f".{digits}f", **_look(label, unit, help)
    )


def counter(label: str, value: int, *, high: int, help: str) -> w.IntSlider:
    return w.IntSlider(value, min=0, max=high, **_look(label, "", help))


def stepper(
    label: str, options: Iterable[object], value: object, *, help: str
) -> w.SelectionSlider:
    """A slider over labels."""
    return w.SelectionSlider(options=list(options), value=value, **_look(label, "", help))


def menu(label: str, options: Iterable[object], value: object, *, help: str = "") -> w.Dropdown:
    """A menu for a `Panel`. Each option is a value, or a pair of its words and its value."""
    return Menu(options=list(options), value=value, **_look(label, "", help))


def switch(label: str, value: bool = False, *, help: str = "") -> w.Checkbox:
    """A tick box for a `Panel`; `help` is its tooltip."""
    layout = {"width": "auto", "margin": "2px 2px 2px 8px"}
    return w.Checkbox(value, description=label, tooltip=help or label, indent=False, layout=layout)


def button(label: str, help: str, action: Callable[[], object]) -> w.Button:
    made = w.Button(description=label, tooltip=help, layout={"width": "auto"})
    made.on_click(lambda _: action())
    return made


def label_of(control: w.Widget) -> str:
    """Without its unit."""
    return str(getattr(control, "description", "")).partition(" (")[0]


def _look(label: str, unit: str, help: str) -> dict[str, Any]:
    unit = unit.replace(" ", "\N{NO-BREAK SPACE}")  # a long label breaks before its unit
    return {
        "description": f"{label} ({unit})" if unit else label,
        "tooltip": help or label,
        "layout": {"width": _WIDTH},
    }
