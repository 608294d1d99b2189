"""What the panels of a catch at length share: its stock, its periods and its spread."""

from collections.abc import Mapping
from typing import NamedTuple

import ipywidgets as w
import xarray as xr

from workbench import growth
from workbench._core.errors import WorkbenchError
from workbench._core.labels import PERIODS, period_of
from workbench._core.writing_code import Code, call
from workbench.assessment import Run, Settings, StockSource, spread_ranges
from workbench.growth import Curve
from workbench.plots import SYMBOLS
from workbench.widgets._controls import slider, stepper

_TERMS = {
    "alpha": ("cm", "The part of the standard deviation of length that all ages share."),
    "beta": ("cm per cm", "The part of the standard deviation that grows with mean length."),
    "gamma": ("years", "The part of the standard deviation that goes with the growth in a year."),
    "alpha_prime": ("cm", "The part of the half-range of lengths at age that all ages share."),
    "gamma_prime": ("years", "The part of that half-range that goes with the growth in a year."),
}


class Lengths(NamedTuple):
    source: Settings
    fixed: dict[str, object]  # what the panel's arguments change in it
    notes: list[str]


def stock_of_lengths(
    source: StockSource | xr.DataArray,
    curve: Curve | None,
    oldest_age: int | None,
    spread: Mapping[str, float] | None,
) -> Lengths:
    """A stock from a file or from lengths, the changes that the arguments make, and a caution."""
    notes = []
    if isinstance(source, xr.DataArray):
        for dim in ("year", *PERIODS):
            if dim in source.coords and dim not in source.dims:
                source = source.expand_dims(dim)
        if curve is None:
            notes = ["No curve was given, so these fish are taken to grow like yellowfin tuna."]
        default = (
            {"alpha_prime": 6, "gamma_prime": 0.6}
            if curve in (None, growth.yellowfin)
            else {"beta": 0.1}
        )
        source = {
            "until": "ageing",
            "catch": {
                "at_length": source if "year" in source.dims else source.expand_dims(year=[0])
            },
            "growth": {"curve": "yellowfin", "spread": default},
            "ageing": {"oldest_age": 5},
        }
    changes: dict[str, object] = {}
    if curve is not None:
        settings = dict.fromkeys(["linf", "k", "t0", "shape"]) | growth.curve_settings(curve)
        changes = {f"growth.{key}": value for key, value in settings.items()}
    given = {"ageing.oldest_age": oldest_age, "growth.spread": spread}
    changes |= {key: value for key, value in given.items() if value is not None}
    return Lengths(Settings.load(source), changes, notes)


def with_a_spread(stock: Lengths) -> Lengths:
    """For the panels in which one is chosen, so that they open on a stock that has none yet."""
    if "growth.spread" in stock.fixed or stock.source.growth.states("spread"):
        return stock
    note = "This stock states no spread of length at age, so “β” starts at a guess of 0.1."
    return Lengths(
        stock.source, stock.fixed | {"growth.spread": {"beta": 0.1}}, [*stock.notes, note]
    )


def lengths_of(run: Run) -> xr.DataArray:
    if (lengths := run.lengths()) is None:
        raise WorkbenchError("This stock starts from catch at age, so it has no keys to show.")
    return lengths


def period_steppers(lengths: xr.DataArray) -> dict[str, w.SelectionSlider]:
    """Year and month (or quarter), set on the histogram that is most evenly spread."""
    evenness = (lengths / lengths.sum("length")) ** 0.5
    fullest = lengths.isel(evenness.sum("length").argmax(...))
    return {
        dim: stepper(
            dim.capitalize(),
            lengths[dim].values.tolist(),
            int(fullest[dim]),
            help=f"The {dim} whose lengths are shown.",
        )
        for dim in ("year", period_of(lengths))
        if dim in lengths.dims
    }


def histogram_of(lengths: xr.DataArray, when: Mapping[str, int]) -> xr.DataArray:
    histogram = lengths.sel(when)
    if not histogram.values.sum() > 0:
        raise WorkbenchError("This period has no fish, or a missing count. Choose another.")
    return histogram


def spread_sliders(stock: Settings, lengths: xr.DataArray) -> dict[str, w.FloatSlider]:
    """α′ and γ′, or α, β and γ, whichever the stock uses."""
    sliders = {}
    for name, limit in spread_ranges(stock, lengths).items():
        (unit, help), start = _TERMS[name], stock.growth.spread.get(name, 0)
        sliders[name] = slider(SYMBOLS[name], start, high=limit, unit=unit, help=help)
    return sliders


def spread_changes(stock: Settings, values: Mapping[str, float]) -> dict[str, object]:
    """Nothing, until one of those sliders has moved."""
    if not (terms := {name: value for name, value in values.items() if name in SYMBOLS}):
        return {}
    stated = stock.growth.spread
    if all(value == stated.get(name, 0) for name, value in terms.items()):
        return {}
    moved = {name: round(value, 10) for name, value in terms.items() if value or name in stated}
    return {"growth.spread": moved or terms}


def model_code(when: Mapping[str, int], selected: bool) -> list[str]:
    """Lines that take one period's `histogram`, `mean` and `model` from the `results`."""
    selection = {"selection": Code("period.selection")} if selected else {}
    parts = map(Code, ("mean", "sd", "histogram.length"))
    return [
        call("period = results.sel", **when),
        "histogram = period.lengths",
        'mean = period.mean_length.rename(fitted_age="age")',
        'sd = period.sd_length.rename(fitted_age="age")',
        call("model = wb.growth.length_distribution", *parts, **selection),
    ]
