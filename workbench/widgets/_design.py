"""What a panel is made of, and how it is made again when a file changes."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import ipywidgets as w

from workbench.widgets._controls import Action
from workbench.widgets._layout import Rows
from workbench.widgets._view import View


class Design(NamedTuple):
    """The arguments of `Panel`, and what the built-in panels add."""

    title: str
    controls: Mapping[str, w.ValueWidget]
    view: Callable[..., View]
    rows: Rows
    height: int = 440
    extras: Sequence[w.Widget | Action] = ()
    leaders: Mapping[str, Callable[[float], Mapping[str, float]]] = {}  # controls that move others
    adjusted: Sequence[str] = ()  # controls that the view itself moves
    # Takes the values that the controls may have next, and only runs the stages that the chain keeps.
    look_ahead: Callable[..., object] | None = None
    forget: Callable[[], object] | None = None  # what Reset does besides
