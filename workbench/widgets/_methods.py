"""The panel that sets the ways from length to age side by side."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from workbench import ageing, plots
from workbench._core.errors import WorkbenchError
from workbench.assessment import Run, StockSource, as_code, fit_keys, sample_size
from workbench.growth import Curve
from workbench.widgets._controls import menu
from workbench.widgets._key import period_steppers, stock_of_lengths
from workbench.widgets._levels import spread_changes, spread_sliders
from workbench.widgets._panel import Panel, View
from workbench.widgets._screen import Cell, Picture

_TITLES = {"slicing": "Slicing", "gascuel": "Adjusted key", "ml": "Maximum likelihood"}


def methods_panel(
    source: StockSource | xr.DataArray = None,
    *,
    curve: Curve | None = None,
    oldest_age: int | None = None,
    spread: Mapping[str, float] | None = None,
    aged: xr.DataArray | None = None,
    drawn_from: xr.DataArray | None = None,
) -> Panel:
    """Split one histogram by several methods, side by side.

    Parameters
    ----------
    source, curve, oldest_age, spread
        As for `key_panel`.
    aged, drawn_from : DataArray, optional
        One sample of aged fish, as for `ageing.inverse_key`. It adds the forward and inverse keys;
        without it, a Schnute-Fournier mixture takes their place.

    Returns
    -------
    Panel
        Its `result` has `key`, `proportion` and `fitted` along `ageing`. The stock file that it
        saves uses the method chosen in the menu.
    """
    source_stock, fixed, notes = stock_of_lengths(source, curve, oldest_age, spread)
    stock = source_stock.changed(fixed)
    lengths = (run := Run(stock)).lengths()
    if lengths is None:
        raise WorkbenchError("This stock starts from catch at age, so it has no keys to show.")
    times, mixtures = period_steppers(lengths), dict[str, xr.Dataset]()

    def from_data(histogram: xr.DataArray, guide: xr.Dataset) -> dict[str, xr.Dataset]:
        if aged is not None:
            inverse = ageing.inverse_key(histogram, aged, drawn_from=drawn_from)
            return {"Forward key": ageing.forward_key(histogram, aged), "Kimura-Chikuni": inverse}
        # The spread's sliders do not enter it, so each histogram is fitted once.
        if (name := str(histogram.coords)) not in mixtures:
            present = guide["age"][guide["proportion"] > 0]
            options: dict[str, Any] = {"means": "free", "spread": "linear-mean", "starts": 0}
            mixtures[name] = ageing.schnute_fournier(
                histogram,
                present.values,
                start_mean=guide["mean_length"].sel(age=present),
                sample_size=sample_size(stock),
                **options,
            )
        return {"Schnute-Fournier": mixtures[name]}

    def view(method: str, **values: Any) -> View:
        changes, when = fixed | spread_changes(values), {dim: values[dim] for dim in times}
        histogram = lengths.sel(when)
        selection = run.changed(spread_changes(values) | {"ageing.method": "gascuel"}).selection()
        fits = {
            title: fit_keys(
                source_stock.changed(changes | {"ageing.method": name}), histogram, selection
            )
            for name, title in _TITLES.items()
        }
        fits |= from_data(histogram, fits["Adjusted key"])
        parts = [fit[["key", "proportion", "observed", "fitted"]] for fit in fits.values()]
        joined = xr.concat(
            parts, "ageing", join="outer", fill_value=0, coords="minimal", compat="override"
        )
        joined = joined.assign_coords(ageing=list(fits))

        def split(title: str) -> Picture:
            def draw(ax: Axes) -> None:
                plots.fitted_lengths(fits[title], title=title, ax=ax)

            return Picture(draw)

        changes |= {"ageing.method": method}
        apart = np.ptp(joined["proportion"].transpose("ageing", ...).values, axis=0).max()
        return View(
            lambda: joined,
            [*map(split, fits), Picture(lambda ax: plots.proportions(joined, ax=ax))],
            f"The methods differ by up to {apart:.1%} of the fish at one age.",
            lambda: f"{as_code(source_stock, changes)}\nfit = results.sel({when})",
            source_stock.changed(changes),
            notes,
        )

    choice = menu("Save with", [(title, name) for name, title in _TITLES.items()], "gascuel")
    rows = [[Cell()] * 3, [Cell(), Cell(2)] if aged is None else [Cell()] * 3]
    return Panel(
        "Methods", {**spread_sliders(stock, lengths), **times, "method": choice}, view, rows
    )
