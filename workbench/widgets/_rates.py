"""Sliders for terminal F and M, and the settings that they stand for."""

from collections.abc import Mapping
from typing import Any

import ipywidgets as w
import numpy as np
import xarray as xr

from workbench.assessment import Run, catch_years, terminal_f
from workbench.widgets._controls import slider

_STATED = float | int | list | xr.DataArray
_HELP = {
    "terminal_f": (
        "Terminal F",
        "The guess of F in the last year and at the oldest age, together.",
    ),
    "last_year_f": ("Last year's F", "The guess of F in the last year alone."),
    "oldest_age_f": ("Oldest age's F", "The guess of F at the oldest age, before the last year."),
    "m": ("M", "Natural mortality."),
}
_EDGES = ("last_year_f", "oldest_age_f")


class Rates:
    """For a rate that varies, the slider is its highest value, and scales the rest.

    With `apart`, the last year's F and the oldest age's also get a slider each.
    """

    def __init__(self, run: Run, *, apart: bool = False):
        self._stock, model = run.settings, run.fit().model
        self._rates: dict[str, Any] = {}
        self._given = {
            key: rate
            for key in ("terminal_f", *_EDGES)
            if (rate := self._stock.get(f"cohorts.{key}")) is not None
        }
        if model.guesses_terminal_f:
            edges = self._edges(run)
            whole = edges["last_year_f"] if self._given.keys() & _EDGES else None
            self._rates["terminal_f"] = self._given["terminal_f"] if whole is None else whole
            fitted = self._stock.cohorts.states("f_ratio") and model.name != "seasonal"
            if apart and not model.tuned and not fitted and len(edges) == 2:
                self._rates |= edges
        if isinstance(m := self._stock.get("biology.m"), _STATED):
            self._rates["m"] = m
        self._start = {name: float(np.nanmax(rate)) for name, rate in self._rates.items()}
        if "m" in self._start:  # the slider shows the M in use
            self._start["m"] = round(self._start["m"] * self._stock.biology.m_factor, 10)
        self.controls = {name: self._slider(name) for name in self._rates}
        if "m" not in self.controls:
            help = "Multiplies the natural mortality of every age and year."
            self.controls["m_factor"] = slider(
                "M",
                self._stock.biology.m_factor,
                low=0.2,
                high=2,
                step=0.01,
                unit="× as given",
                help=help,
            )
        self.leaders = {"terminal_f": self._led} if "oldest_age_f" in self._rates else {}

    def changes(self, values: Mapping[str, float]) -> dict[str, object]:
        """Only what has moved: the rest stays as the stock file has it."""
        changes: dict[str, object] = {}
        if values.get("m_factor", self._stock.biology.m_factor) != self._stock.biology.m_factor:
            changes["biology.m_factor"] = round(values["m_factor"], 10)
        if "m" in self._start and values["m"] != self._start["m"]:
            level, factor = self._start["m"], self._stock.biology.m_factor
            scaled = (
                _times(self._rates["m"], values["m"] / level) if level else values["m"] / factor
            )
            changes["biology.m"] = scaled
        if "terminal_f" not in self._start:
            return changes
        if (factor := values["terminal_f"] / self._start["terminal_f"]) != 1:
            changes |= {f"cohorts.{key}": _times(rate, factor) for key, rate in self._given.items()}
        led = self._led(values["terminal_f"])
        own = [name for name in led if values[name] != led[name]]
        for name in own:
            changes[f"cohorts.{name}"] = _times(self._rates[name], values[name] / self._start[name])
        if own and set(_EDGES) <= {*own, *self._given}:
            changes["cohorts.terminal_f"] = None
        return changes

    def _led(self, level: float) -> dict[str, float]:
        if (factor := level / self._start["terminal_f"]) == 1:
            return {name: self._start[name] for name in _EDGES if name in self._start}
        return {
            name: round(self._start[name] * factor, 10) for name in _EDGES if name in self._start
        }

    def _edges(self, run: Run) -> dict[str, Any]:
        """The last year's F by age, and the last true age's by year."""
        stock = catch_years(run.stock())
        catch = stock["catch"].transpose("year", "age")
        rates = terminal_f(stock, self._stock).reindex_like(catch).broadcast_like(catch).values
        oldest = rates[:-1, -2 if stock.attrs["plus_group"] and rates.shape[1] > 1 else -1]
        edges = {"last_year_f": rates[-1], "oldest_age_f": oldest}
        return {
            name: self._given.get(name, float(each[0]) if np.ptp(each) == 0 else each.tolist())
            for name, each in edges.items()
            if each.size and (name == "last_year_f" or np.isfinite(each).all())
        }

    def _slider(self, name: str) -> w.FloatSlider:
        (label, help), level = _HELP[name], self._start[name]
        if np.nanmin(self._rates[name]) < np.nanmax(self._rates[name]):
            help += " This is its highest value; the others keep their proportions to it."
        # Each F must have room to follow terminal F to its end.
        room = 2.5 if name == "m" else max(2.5, 1 / self._start["terminal_f"])
        low = 0 if name == "m" else 0.01
        return slider(
            label, level, low=low, high=max(room * level, 1), step=0.01, unit="per year", help=help
        )


def _times(rate: Any, factor: float) -> object:
    if isinstance(rate, xr.DataArray):
        return (rate * factor).assign_attrs(rate.attrs, times=factor)
    return np.round(np.multiply(rate, factor), 6).tolist()
