"""Sliders that stand for settings of a stock."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from workbench.assessment._details import spread_ranges
from workbench.assessment._stock import Stock
from workbench.plots import SYMBOLS
from workbench.widgets._controls import slider

_RATES = {"terminal_f": ("cohorts.terminal_f", "Terminal F"), "m": ("biology.m", "M")}


def spread_sliders(stock: Stock, lengths: xr.DataArray) -> dict[str, Any]:
    """α′ and γ′, or α, β and γ, whichever the stock uses."""
    spread = stock["growth.spread"]
    return {
        name: slider(SYMBOLS[name] + " (cm)" * name.startswith("alpha"), spread.get(name, 0), limit)
        for name, limit in spread_ranges(stock, lengths).items()
    }


def spread_changes(values: Mapping[str, Any]) -> dict[str, Any]:
    spread = {name: round(value, 10) for name, value in values.items() if name in SYMBOLS}
    return {"growth.spread": spread} if spread else {}


def _level(setting: Any) -> float:
    return float(np.nanmax(setting))


def rate_sliders(stock: Stock) -> dict[str, Any]:
    """Terminal F and M. For a rate by age, the slider is its highest value and scales the rest."""
    found = {}
    for name, (key, label) in _RATES.items():
        if key in stock:
            level = _level(stock[key])
            label += " (top)" * bool(np.nanmin(stock[key]) < level)
            found[name] = slider(label, level, max(2.5 * level, 1), step=0.01)
    if stock.get("tuning.method", "xsa") != "pattern" and "tuning" in stock:
        found.pop("terminal_f", None)
    if "m" not in found:
        found["m_factor"] = slider("M factor", stock.get("biology.m_factor", 1), 2, 0.2, 0.01)
    return found


def rate_changes(stock: Stock, values: Mapping[str, Any]) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    if "m_factor" in values:
        changes["biology.m_factor"] = round(values["m_factor"], 10)
    for name, (key, _) in _RATES.items():
        if name in values and values[name] != _level(stock[key]):
            setting, level = stock[key], _level(stock[key])
            if level == 0:
                changes[key] = values[name]
            elif isinstance(setting, xr.DataArray):
                changes[key] = setting * (values[name] / level)
            else:
                changes[key] = np.round(np.multiply(setting, values[name] / level), 6).tolist()
    return changes
