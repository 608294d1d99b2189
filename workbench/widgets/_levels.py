"""Sliders that stand for settings of a stock."""

from collections.abc import Mapping

import ipywidgets as w
import numpy as np
import xarray as xr

from workbench._core.labels import Values
from workbench.assessment import Run, Settings, spread_ranges
from workbench.plots import SYMBOLS
from workbench.widgets._controls import slider

_RATES = {"terminal_f": ("cohorts.terminal_f", "Terminal F"), "m": ("biology.m", "M")}


def spread_sliders(stock: Settings, lengths: xr.DataArray) -> dict[str, w.FloatSlider]:
    """α′ and γ′, or α, β and γ, whichever the stock uses."""
    spread = stock.growth.spread
    return {
        name: slider(SYMBOLS[name] + " (cm)" * name.startswith("alpha"), spread.get(name, 0), limit)
        for name, limit in spread_ranges(stock, lengths).items()
    }


def spread_changes(values: Mapping[str, float]) -> dict[str, object]:
    spread = {name: round(value, 10) for name, value in values.items() if name in SYMBOLS}
    return {"growth.spread": spread} if spread else {}


def _level(setting: Values) -> float:
    return float(np.nanmax(setting))


def rate_sliders(run: Run) -> dict[str, w.FloatSlider]:
    """Terminal F and M. For a rate by age, the slider is its highest value and scales the rest."""
    found, stock = {}, run.settings
    for name, (key, label) in _RATES.items():
        if isinstance(rate := stock.get(key), float | int | list | xr.DataArray):
            level = _level(rate)
            label += " (top)" * bool(np.nanmin(rate) < level)
            found[name] = slider(label, level, max(2.5 * level, 1), step=0.01)
    if not run.fit().model.guesses_terminal_f:
        found.pop("terminal_f", None)
    if "m" not in found:
        found["m_factor"] = slider("M factor", stock.biology.m_factor, 2, 0.2, 0.01)
    return found


def rate_changes(stock: Settings, values: Mapping[str, float]) -> dict[str, object]:
    changes: dict[str, object] = {}
    if "m_factor" in values:
        changes["biology.m_factor"] = round(values["m_factor"], 10)
    for name, (key, _) in _RATES.items():
        if name in values and values[name] != _level(stock.get(key)):
            setting, level = stock.get(key), _level(stock.get(key))
            if level == 0:
                changes[key] = values[name]
            elif isinstance(setting, xr.DataArray):
                changes[key] = setting * (values[name] / level)
            else:
                changes[key] = np.round(np.multiply(setting, values[name] / level), 6).tolist()
    return changes
