"""The panel that sets the ways from length to age side by side."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from workbench import ageing, plots
from workbench._core.errors import collected_warnings
from workbench._core.writing_code import Code, call, literal
from workbench.assessment import Run, StockSource, as_code, fit_keys, key_options, sample_size
from workbench.growth import Curve
from workbench.widgets._controls import menu
from workbench.widgets._design import Design
from workbench.widgets._layout import Draw
from workbench.widgets._lengths import (
    histogram_of,
    lengths_of,
    model_code,
    period_steppers,
    spread_changes,
    spread_sliders,
    stock_of_lengths,
    with_a_spread,
)
from workbench.widgets._panel import Panel, following
from workbench.widgets._view import View

_TITLES = {"slicing": "Slicing", "gascuel": "Adjusted key", "ml": "Maximum likelihood"}
_SHARED = ["key", "proportion", "observed", "fitted"]
_JOINING: dict[str, Any] = {
    "join": "outer",
    "fill_value": 0,
    "coords": "minimal",
    "compat": "override",
}
_MIXTURE: dict[str, Any] = {"means": "free", "spread": "linear-mean", "starts": 0}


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
    return following(_design, source, aged, drawn_from, curve, oldest_age, spread)


def _design(
    source: StockSource | xr.DataArray,
    aged: xr.DataArray | None,
    drawn_from: xr.DataArray | None,
    *arguments: Any,
) -> Design:
    source_stock, fixed, notes = with_a_spread(stock_of_lengths(source, *arguments))
    run = Run(stock := source_stock.changed(fixed))
    lengths, stated = lengths_of(run), stock.ageing.method
    times, mixtures = period_steppers(lengths), dict[object, xr.Dataset]()

    def by(method: str) -> dict[str, object]:
        return {} if method == stated else {"ageing.method": method}

    def from_data(
        histogram: xr.DataArray, start: xr.DataArray, when: object
    ) -> dict[str, xr.Dataset]:
        if aged is not None:
            inverse = ageing.inverse_key(histogram, aged, drawn_from=drawn_from)
            return {"Forward key": ageing.forward_key(histogram, aged), "Kimura-Chikuni": inverse}
        # The spread's sliders do not enter it, so each histogram is fitted once.
        if (key := (when, *start["age"].values)) not in mixtures:
            mixtures[key] = ageing.schnute_fournier(
                histogram,
                start["age"].values,
                start_mean=start,
                sample_size=sample_size(stock),
                **_MIXTURE,
            )
        return {"Schnute-Fournier": mixtures[key]}

    def view(method: str, **values: Any) -> View:
        moved, when = spread_changes(stock, values), {dim: values[dim] for dim in times}
        histogram = histogram_of(lengths, when)
        adjusted = run.changed(moved | by("gascuel"))
        selection = adjusted.selection()
        with collected_warnings():  # the picture shows how far slicing is off
            fits = {"Slicing": fit_keys(stock.changed(by("slicing")), histogram, None)}
        for name in ("gascuel", "ml"):
            fits[_TITLES[name]] = fit_keys(stock.changed(moved | by(name)), histogram, selection)
        guide = fits["Adjusted key"]
        start = guide["mean_length"][guide["proportion"] > 0]
        fits |= from_data(histogram, start, tuple(when.values()))
        joined = xr.concat([fit[_SHARED] for fit in fits.values()], "ageing", **_JOINING)
        joined = joined.assign_coords(ageing=list(fits))

        def split(title: str) -> Draw:
            return lambda ax: plots.fitted_lengths(fits[title], title=title, ax=ax)

        def code() -> str:
            with_spread = method if method in ("gascuel", "ml") else "gascuel"
            lines = [
                "import xarray as xr\n",
                as_code(source_stock, fixed | moved | by(with_spread)),
            ]
            lines += model_code(when, selection is not None)
            lines += _calls(key_options(stock), aged, drawn_from, start, sample_size(stock))
            return "\n".join(lines)

        apart = np.ptp(joined["proportion"].transpose("ageing", ...).values, axis=0).max()
        return View(
            joined,
            [*map(split, fits), lambda ax: plots.proportions(joined, ax=ax)],
            f"The methods differ by up to {apart:.1%} of the fish at one age.",
            code,
            stock.changed(moved | by(method)),
            [*notes, *run.warnings],
        )

    choices = [(title, name) for name, title in ({stated: stated} | _TITLES).items()]
    choice = menu(
        "Save with", choices, stated, help="The method that a saved stock file will name."
    )
    rows = [[1, 1, 1], [1, 2] if aged is None else [1, 1, 1]]
    controls = {**spread_sliders(stock, lengths), **times, "method": choice}
    return Design("Methods", controls, view, rows, 420)


def _calls(
    options: dict[str, Any],
    aged: xr.DataArray | None,
    drawn_from: xr.DataArray | None,
    start: xr.DataArray,
    size: float,
) -> list[str]:
    """The code of each fit, and of joining them."""
    histogram, model = Code("histogram"), Code("model")
    calls = [call('fits["Slicing"] = wb.ageing.slice_ages', histogram, Code("mean"))]
    for method in ("gascuel", "ml"):
        function = f'fits["{_TITLES[method]}"] = wb.ageing.adjust_keys'
        calls.append(call(function, histogram, model, **options | {"method": method}))
    if aged is None:
        ages = Code("ages")
        calls.append(f"ages = {literal(start['age'].values)}")
        mixture = {"start_mean": Code("mean.sel(age=ages)"), "sample_size": size} | _MIXTURE
        calls.append(
            call(
                'fits["Schnute-Fournier"] = wb.ageing.schnute_fournier', histogram, ages, **mixture
            )
        )
    else:
        source = {"drawn_from": None if drawn_from is None else Code("drawn_from")}
        calls.append("# From your own notebook: aged" + ", drawn_from" * (drawn_from is not None))
        calls.append(call('fits["Forward key"] = wb.ageing.forward_key', histogram, Code("aged")))
        calls.append(
            call(
                'fits["Kimura-Chikuni"] = wb.ageing.inverse_key', histogram, Code("aged"), **source
            )
        )
    return [
        "\nfits = {}",
        *calls,
        f"\nshared = {literal(_SHARED)}",
        call(
            "fit = xr.concat",
            Code("[each[shared] for each in fits.values()]"),
            "ageing",
            **_JOINING,
        ),
        "fit = fit.assign_coords(ageing=list(fits))",
    ]
