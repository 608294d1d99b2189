"""The panel of adjusted keys."""

from collections.abc import Mapping
from typing import Any

import ipywidgets as w
import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from workbench import ageing, plots
from workbench._core.errors import collected_warnings, counted
from workbench._core.writing_code import Code, call
from workbench.assessment import Run, StockSource, as_code, fit_keys, key_options, search_near
from workbench.growth import Curve
from workbench.plots import SYMBOLS
from workbench.widgets._controls import Action, counter, switch
from workbench.widgets._design import Design
from workbench.widgets._layout import Cell, Draw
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

_ROWS = [[Cell(1.2, right=60), Cell(right=75)]] * 2
_MOST_WIDENINGS = 3


def key_panel(
    source: StockSource | xr.DataArray = None,
    *,
    curve: Curve | None = None,
    oldest_age: int | None = None,
    spread: Mapping[str, float] | None = None,
) -> Panel:
    """Move the spread of length at age, and watch one key converge.

    Parameters
    ----------
    source : path, dict or DataArray, optional
        A stock file, its settings, or catch at length. By default the example.
    curve, oldest_age, spread : optional
        The growth curve, the oldest age fitted, and the arguments of `growth.spread` to start
        from, in place of the stock's. For an array: yellowfin, 5, and a spread to suit the curve.

    Returns
    -------
    Panel
        Its `result` is that of `ageing.adjust_keys` for the chosen histogram, up to `step`.
    """
    return following(_design, source, curve, oldest_age, spread)


class _Surface:
    """The mean χ² of all histograms over two terms of the spread; a third is held."""

    def __init__(self, run: Run, terms: list[str]):
        self._run, self._terms = run, terms
        self.search_at(run.settings.growth.spread)

    def search_at(self, spread: Mapping[str, float]) -> None:
        """The grid spans twice the stock's spread, and is widened while its best is at its far edge."""
        run, centre = self._run, dict(self._run.settings.growth.spread)
        for _ in range(_MOST_WIDENINGS + 1):
            around = run.settings.changed({"growth.spread": centre})
            self.search = search_near(around, lengths_of(run), run.selection(), 20, spread)
            self.axes = [name for name in SYMBOLS if name in self.search.dims]
            self.ends = {name: float(self.search[name].max()) for name in self.axes}
            self.at_edge = {name: at for name, at in self.best().items() if at == self.ends[name]}
            if not self.at_edge:
                break
            centre |= self.at_edge
        self.held = {name: spread.get(name, 0) for name in self._terms if name not in self.axes}

    def best(self) -> dict[str, float]:
        return {name: float(self.search[f"best_{name}"]) for name in self.axes}

    def holds(self, spread: Mapping[str, float]) -> bool:
        return all(spread[name] == value for name, value in self.held.items())

    def picture(self, spread: dict[str, float]) -> Draw:
        search, held = self.search, [f"{SYMBOLS[name]} = {at:g}" for name, at in self.held.items()]
        title = " at ".join(["Fit of each spread to all periods", *held])

        def draw(ax: Axes) -> None:
            plots.spread_surface(search, point=spread, ax=ax)
            ax.set_title(title, loc="left", size="medium", weight="bold")

        return draw

    def where(self, now: Run, spread: Mapping[str, float]) -> str:
        here = float(np.nanmean((now.keys() or xr.Dataset())["chi2"].values))
        text = f"Over all periods, the mean χ² is {here:.1f} at the red dot"
        if not self.holds(spread):
            return f"{text}. “Best fit” maps the spreads again, for the term that has moved."
        text += f", and {float(self.search['chi2_mean'].min()):.1f} at the star."
        return text + " That is the edge of the map: a wider spread may fit better." * bool(
            self.at_edge
        )


def _design(source: StockSource | xr.DataArray, *arguments: Any) -> Design:
    source_stock, fixed, notes = with_a_spread(stock_of_lengths(source, *arguments))
    if (method := source_stock.ageing.method) not in ("gascuel", "ml"):
        fixed["ageing.method"] = "gascuel"
        notes.append(f"This stock is aged by {method!r}. The panel shows and saves adjusted keys.")
    run = Run(stock := source_stock.changed(fixed))
    lengths = lengths_of(run)
    times, sliders = period_steppers(lengths), spread_sliders(stock, lengths)
    step = counter("Step", 0, high=1, help="Of the iteration, which starts from equal age groups.")
    play = w.Play(interval=500, show_repeat=False, tooltip="Replay the steps")
    play.layout.width = "90px"
    surface, state = _Surface(run, list(sliders)), dict[str, object]()
    for name, end in surface.ends.items():
        sliders[name].max = max(sliders[name].max, end)

    def view(slicing: bool, **values: Any) -> View:
        shown = values.pop("step")
        changes = fixed | spread_changes(stock, values)
        now, when = run.changed(spread_changes(stock, values)), {dim: values[dim] for dim in times}
        histogram, selection = histogram_of(lengths, when), now.selection()
        fit = whole = fit_keys(now.settings, histogram, selection, trace=True)
        last = int(whole["iterations"])
        if values != state.get("values"):  # a new fit shows its end, unless a step came with it
            shown = min(shown, last) if shown != state.get("step", shown) else last
            state["values"], play.max, step.max = values, last, last
            step.value = shown
        state["step"] = shown
        stop = {"max_iterations": shown} if shown < last else {}
        with collected_warnings():  # it stops short on purpose, and the limits are only drawn
            if stop:
                fit = fit_keys(now.settings, histogram, selection, trace=True, **stop)
            limits = (
                ageing.slice_ages(histogram, fit["mean_length"])["lower_limit"] if slicing else None
            )
        spread = {name: values[name] for name in sliders}
        pictures = [
            lambda ax: plots.fitted_lengths(fit, limits=limits, ax=ax),
            lambda ax: plots.chi2_trace(whole, step=shown, ax=ax),
            lambda ax: plots.key(fit, limits=limits, ax=ax),
            surface.picture(spread),
        ]
        shares = ", ".join(f"{share:.1%}" for share in fit["proportion"].values)
        caption = (
            f"After {shown} of {counted(last, 'step')}, χ² is {float(fit['chi2']):.1f}. "
            f"Shares at age: {shares}. {surface.where(now, spread)}"
        )

        def code() -> str:
            options = key_options(now.settings) | stop | {"trace": True}
            fitting = call(
                "fit = wb.ageing.adjust_keys", Code("histogram"), Code("model"), **options
            )
            more = {"mean_length": Code("mean"), "sd_length": Code("sd")}
            more |= {} if selection is None else {"selection": Code("period.selection")}
            added = call("fit = fit.assign", **more)
            lines = model_code(when, selection is not None)
            return "\n".join([as_code(source_stock, changes), *lines, fitting, added])

        return View(fit, pictures, caption, code, now.settings, [*notes, *run.warnings])

    def jump_to_best(panel: Panel) -> None:
        spread = {name: panel.controls[name].value for name in sliders}
        if not surface.holds(spread):
            surface.search_at(stock.growth.spread | {name: spread[name] for name in surface.held})
        panel.set(**surface.best())

    def forget() -> None:
        state.clear()
        if not surface.holds(dict.fromkeys(sliders, 0.0) | stock.growth.spread):
            surface.search_at(stock.growth.spread)

    for short in (step, *list(times.values())[1:]):  # so that the buttons fit in their row
        short.layout.width = "255px"
    w.link((step, "value"), (play, "value"))
    slicing = switch("Show slicing", help="Draw the lengths at which slicing would part the ages.")
    controls = {**sliders, **times, "step": step, "slicing": slicing}
    best = Action("Best fit", "Go to the star: the spread with the least mean χ²", jump_to_best)
    return Design(
        "Key",
        controls,
        view,
        _ROWS,
        420,
        [play, best],
        adjusted=["step"],
        look_ahead=lambda **values: run.changed(spread_changes(stock, values)).keys(),
        forget=forget,
    )
