"""The panel of uncertainty."""

import math
from collections.abc import Mapping

import ipywidgets as w

from workbench import plots
from workbench._core.errors import collected_warnings
from workbench.assessment import Run, Settings, StockSource, as_code, replicate, rounded
from workbench.widgets._controls import slider
from workbench.widgets._design import Design
from workbench.widgets._layout import Draw
from workbench.widgets._panel import Panel, following
from workbench.widgets._view import View

_LABELS = {"m": "M", "terminal_f": "Terminal F", "recruitment": "Recruitment"}
_FIRST_GUESS = 0.2


class _UnlessStated(int):
    """A default that gives way to the stock file."""


_REPLICATES = _UnlessStated(100)


def uncertainty_panel(source: StockSource = None, *, replicates: int = _REPLICATES) -> Panel:
    """State how unsure M, terminal F and recruitment are; see the band, and which error matters.

    Each slider starts at the stock's own error, or at 0 if it states none. It computes when a
    slider is let go, which takes a few seconds.

    Parameters
    ----------
    source : path or dict, optional
        A stock file, or its settings. By default the example.
    replicates : int
        By default those of the stock, or else 100.

    Returns
    -------
    Panel, whose `result` is that of `assessment.uncertainty`.
    """
    return following(_design, source, replicates)


def _design(source: StockSource, replicates: int) -> Design:
    start = Run(stock := Settings.load(source))
    fixed: dict[str, object] = {}
    if replicates is not _REPLICATES or not stock.uncertainty.states("replicates"):
        fixed["uncertainty.replicates"] = 100 if replicates is _REPLICATES else replicates
    if not stock.uncertainty.shares:
        fixed["uncertainty.shares"] = True  # the second plot needs them; no interval changes
    model = start.fit().model
    keys = [key for key in _LABELS if key != "terminal_f" or model.guesses_terminal_f]
    errors = {key: stock.get(f"uncertainty.{key}") for key in keys}
    stated = {key: _as_cv(error) for key, error in errors.items()}
    nothing_stated = not any(errors.values()) and not stock.uncertainty.states("terminal_f_by_age")
    # With no samples to draw again and no error stated, there would be nothing to show.
    guessed = (
        nothing_stated and start.lengths() is None and "fleet" not in start.fit().fitted_to.dims
    )

    def view(**values: float) -> View:
        changes = {
            f"uncertainty.{key}": {"cv": round(cv, 10)} if cv else None
            for key, cv in values.items()
            if cv != stated[key]
        }
        now = start.changed(changes | fixed)
        with collected_warnings() as messages:
            found = replicate(now)
        if guessed and _FIRST_GUESS in values.values():
            messages.append(
                f"This stock states no error, so the sliders start at {_FIRST_GUESS}. That is only a "
                "guess: move each to what you believe."
            )
        interval = found["allowable_catch_interval"]
        low, _, high = (rounded(each / 1000) for each in interval.values)
        pictures: list[Draw] = [
            lambda ax: plots.band(found["ssb_interval"], ax=ax),
            lambda ax: plots.variance_shares(found, ax=ax),
        ]
        return View(
            found,
            pictures,
            f"In {stock.uncertainty.confidence:.0%} of {now.settings.uncertainty.replicates} "
            f"replicates, the allowable catch lies from {low} to {high} t.",
            lambda: as_code(stock, changes | fixed, "wb.assessment.uncertainty"),
            now.settings,
            now.warnings + messages,
        )

    controls = {
        key: _slider(key, _FIRST_GUESS if guessed else stated[key], errors[key]) for key in keys
    }
    return Design("Uncertainty", controls, view, [[1.2, 1]], 330)


def _as_cv(error: Mapping[str, float] | None) -> float:
    """For an even spread from `low` to `high`, the CV that it has."""
    if not error or "cv" in error:
        return error["cv"] if error else 0
    return (error["high"] - error["low"]) / (error["high"] + error["low"]) / math.sqrt(3)


def _slider(key: str, cv: float, error: Mapping[str, float] | None) -> w.FloatSlider:
    help = "How far it may be from the truth, as a coefficient of variation: 0.2 is about 20 %."
    if error and "low" in error:
        help += f" Until this moves, it is the stock's {error['low']:g} to {error['high']:g} times."
    made = slider(_LABELS[key], cv, high=0.6, unit="CV", help=help)
    made.continuous_update = False
    return made
