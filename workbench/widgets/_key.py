"""The panel of adjusted keys."""

from collections.abc import Mapping
from typing import Any

import ipywidgets as w
import xarray as xr
from matplotlib.axes import Axes

from workbench import ageing, growth, plots
from workbench._core.errors import WorkbenchError, collected_warnings, counted
from workbench._core.labels import PERIODS, period_of
from workbench.assessment import Run, Settings, StockSource, as_code, fit_keys, search_near
from workbench.growth import Curve
from workbench.plots import SYMBOLS, mark_spread
from workbench.widgets._controls import button, counter, stepper, switch
from workbench.widgets._levels import spread_changes, spread_sliders
from workbench.widgets._panel import Panel, View
from workbench.widgets._screen import Cell, Picture

_ROWS = [[Cell(3, right=60), Cell(2, right=75)]] * 2


def stock_of_lengths(
    source: StockSource | xr.DataArray,
    curve: Curve | None,
    oldest_age: int | None,
    spread: Mapping[str, float] | None,
) -> tuple[Settings, dict[str, object], list[str]]:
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
    return Settings.load(source), changes | {k: v for k, v in given.items() if v is not None}, notes


def period_steppers(lengths: xr.DataArray) -> dict[str, w.SelectionSlider]:
    """Year and month (or quarter), set on the histogram that is most evenly spread."""
    evenness = (lengths / lengths.sum("length")) ** 0.5
    fullest = lengths.isel(evenness.sum("length").argmax(...))
    return {
        dim: stepper(dim.capitalize(), lengths[dim].values.tolist(), int(fullest[dim]))
        for dim in ("year", period_of(lengths))
        if dim in lengths.dims
    }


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
    source_stock, fixed, notes = stock_of_lengths(source, curve, oldest_age, spread)
    if source_stock.ageing.method not in ("gascuel", "ml"):
        fixed["ageing.method"] = "gascuel"
    stock = source_stock.changed(fixed)
    lengths = (run := Run(stock)).lengths()
    if lengths is None:
        raise WorkbenchError("This stock starts from catch at age, so it has no keys to show.")
    times, sliders = period_steppers(lengths), spread_sliders(stock, lengths)
    step, play = (
        counter("Step", 0, 1),
        w.Play(interval=500, show_repeat=False, tooltip="Replay", layout={"width": "90px"}),
    )
    state: dict[str, Any] = {
        "search": search_near(stock, lengths, run.selection(), 20),
        "for": stock.growth.spread,
    }
    axes = [name for name in SYMBOLS if name in state["search"].dims]

    def held() -> dict[str, float]:
        return {name: state["for"].get(name, 0) for name in sliders if name not in axes}

    def surface(ax: Axes) -> None:
        plots.spread_surface(state["search"], point=state["for"], ax=ax)
        ax.lines[-1].remove()  # the point in use moves, but its entry in the legend stays
        for name, value in held().items():
            ax.set_title(
                f"Fit of each spread at {SYMBOLS[name]} = {value:g}",
                loc="left",
                size="medium",
                weight="bold",
            )

    def view(slicing: bool, **values: Any) -> View:
        shown = values.pop("step")
        changes = fixed | spread_changes(values)
        current, when = source_stock.changed(changes), {dim: values[dim] for dim in times}
        histogram = lengths.sel(when)
        if not histogram.sum(skipna=False) > 0:
            raise WorkbenchError("This period has no fish, or a missing count. Choose another.")
        selection = run.changed(spread_changes(values)).selection()
        fit = whole = fit_keys(current, histogram, selection, trace=True)
        last = int(whole["iterations"])
        if values != state.get("values"):  # a new fit shows its end
            state["values"], play.max, step.max = values, last, last
            step.value = shown = last
        if shown < last:
            with collected_warnings():  # it stops short on purpose
                fit = fit_keys(current, histogram, selection, trace=True, max_iterations=shown)
        with collected_warnings():  # the limits are only drawn
            limits = (
                ageing.slice_ages(histogram, fit["mean_length"])["lower_limit"] if slicing else None
            )
        shares = ", ".join(f"{share:.1%}" for share in fit["proportion"].values)
        pictures = [
            Picture(lambda ax: plots.fitted_lengths(fit, limits=limits, ax=ax)),
            Picture(lambda ax: plots.chi2_trace(whole, step=shown, ax=ax)),
            Picture(lambda ax: plots.key(fit, limits=limits, ax=ax)),
            Picture(lambda ax: mark_spread(ax, axes, values), surface, str(held())),
        ]
        return View(
            lambda: fit,
            pictures,
            f"After {shown} of {counted(last, 'step')}, χ² is {float(fit['chi2']):.1f}. "
            f"Shares at age: {shares}.",
            lambda: f"{as_code(source_stock, changes)}\nfit = results.sel({when})",
            current,
            notes,
        )

    def jump_to_best() -> None:
        now = {name: each.value for name, each in sliders.items()}
        if any(now[name] != value for name, value in held().items()):
            start = stock.growth.spread | {name: now[name] for name in held()}
            state["search"] = search_near(stock, lengths, run.selection(), 20, start)
            state["for"] = start
        panel.set(**{name: float(state["search"][f"best_{name}"]) for name in axes})

    w.link((step, "value"), (play, "value"))
    controls = {**sliders, **times, "step": step, "slicing": switch("Show slicing")}
    best = button("Best fit", lambda: panel._guarded(jump_to_best)())
    panel = Panel("Key", controls, view, _ROWS, 460, extras=[play, best])
    return panel
