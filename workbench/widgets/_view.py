"""What one setting of a panel's controls gives."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import pandas as pd
import xarray as xr

from workbench.assessment import Run, Settings, as_code, gather
from workbench.widgets._layout import Draw


class View(NamedTuple):
    """What the function of a `Panel` returns.

    Attributes
    ----------
    result : Dataset
        The panel's `result`; or a function that gives it, if that takes time.
    pictures : list of functions
        One for each place of the panel. Each is given new matplotlib axes, and may draw anything.
    caption : str
        A sentence to show under the picture.
    code : str
        Python that computes the result, with `wb` imported; or a function that gives it.
    stock : optional
        The settings that `save` writes, in the built-in panels.
    warnings : list of str
        Shown with those that the library gives while the view is computed.
    table : DataFrame, optional
        Shown under the picture, as it stands.
    """

    result: xr.Dataset | Callable[[], xr.Dataset]
    pictures: Sequence[Draw]
    caption: str = ""
    code: str | Callable[[], str] = ""
    stock: Settings | None = None
    warnings: Sequence[str] = ()
    table: pd.DataFrame | None = None


def view_of(
    run: Run,
    pictures: Sequence[Draw],
    caption: str,
    source: Settings,
    changes: Mapping[str, object],
) -> View:
    """The view of a run of the chain, whose settings are those of `source` with `changes`."""
    code = partial(as_code, source, changes)
    return View(partial(gather, run), pictures, caption, code, run.settings, run.warnings)
