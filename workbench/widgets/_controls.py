"""Controls of one look and size."""

import math
from collections.abc import Callable, Iterable

import ipywidgets as w

_LOOK = {"style": {"description_width": "85px"}, "layout": {"width": "298px"}}


def slider(
    label: str, value: float, high: float, low: float = 0, step: float | None = None
) -> w.FloatSlider:
    """A slider with about a hundred round steps, whose range holds `value`."""
    step = step or 10.0 ** math.floor(math.log10((high - low) / 50))
    digits = max(-math.floor(math.log10(step) + 1e-9), 0)
    ends = {"min": min(low, value), "max": max(round(high / step) * step, value)}
    return w.FloatSlider(
        value, **ends, step=step, description=label, readout_format=f".{digits}f", **_LOOK
    )


def counter(label: str, value: int, high: int, low: int = 0) -> w.IntSlider:
    return w.IntSlider(value, min=low, max=high, description=label, **_LOOK)


def stepper(label: str, options: Iterable[object], value: object) -> w.SelectionSlider:
    """A slider over labels."""
    return w.SelectionSlider(options=list(options), value=value, description=label, **_LOOK)


def menu(label: str, options: Iterable[object], value: object) -> w.Dropdown:
    return w.Dropdown(options=list(options), value=value, description=label, **_LOOK)


def switch(label: str, value: bool = False) -> w.Checkbox:
    return w.Checkbox(
        value, description=label, indent=False, layout={"width": "auto", "margin": "2px 12px"}
    )


def button(label: str, action: Callable[[], object]) -> w.Button:
    made = w.Button(description=label, layout={"width": "auto"})
    made.on_click(lambda _: action())
    return made
