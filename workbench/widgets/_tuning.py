"""The panel of tuning."""

import xarray as xr
from matplotlib.axes import Axes

from workbench import plots
from workbench._core.errors import WorkbenchError
from workbench.assessment import Run, Settings, StockSource, gather, rounded
from workbench.io import example_stock
from workbench.widgets._controls import slider, switch
from workbench.widgets._design import Design
from workbench.widgets._layout import Cell, Draw
from workbench.widgets._panel import Panel, following
from workbench.widgets._rates import Rates
from workbench.widgets._view import View, view_of

_ROWS = [[Cell(right=60), Cell(1.3, right=130)], [Cell(), Cell(), Cell()]]


def tuning_panel(source: StockSource = None) -> Panel:
    """Switch fleets on and off, move shrinkage and M; see the iteration and the retrospective.

    Parameters
    ----------
    source : path or dict, optional
        A stock file with a section `[tuning]`, or its settings, in which arrays may stand for files.
        By default the simulated yellowfin with its surveys.

    Returns
    -------
    Panel
        Its `result` is that of `assess`, up to the retrospective runs.
    """
    return following(_design, example_stock().with_name("tuned.toml") if source is None else source)


def _design(source: StockSource) -> Design:
    start = Run(stock := Settings.load(source))
    if (first := start.fit().tuning) is None:
        raise WorkbenchError(
            f"{stock.name} is not tuned. Add a section [tuning], or use vpa_panel."
        )
    fleets = start.stock()["fleet"].values.tolist() if "fleet" in first.dims else []
    in_use = [name for name in fleets if name in (stock.tuning.fleets or fleets)]
    rates, shrinkage = Rates(start), getattr(start.fit().model.keys(stock), "shrinkage_se", None)
    # A fleet may be called what another control is.
    taken = {*rates.controls, "shrinkage_se"}
    switches = {f"fleet {name}" if name in taken else name: name for name in fleets}

    def view(**values: float) -> View:
        changes = rates.changes(values)
        if (chosen := [name for key, name in switches.items() if values[key]]) != in_use:
            if not chosen:
                raise WorkbenchError("Every fleet is switched off. Tick at least one.")
            changes["tuning.fleets"] = chosen
        if shrinkage is not None and values["shrinkage_se"] != shrinkage:
            changes["tuning.shrinkage_se"] = round(values["shrinkage_se"], 10) or False
        now = start.changed(changes)
        run, tuned, peels = now.fit().history, now.fit().tuning or first, now.retrospective()
        if not stock.top.until:
            now.advice()  # for its warning, if this fit can give none

        def result() -> xr.Dataset:
            if not stock.top.until:
                now.options()
            return gather(now)

        def over_time(name: str) -> Draw:
            name = name if name in run else "recruits"
            if peels is None:
                return lambda ax: plots.trend(run[name], ax=ax)
            return lambda ax: plots.retrospective(peels[name], ax=ax)

        def evidence(ax: Axes) -> None:
            if fleets:
                plots.fleet_weights(tuned, ax=ax)
            else:
                line = tuned.get("predicted")
                series = tuned.get("tuned", run["mean_f"])
                plots.trend(series, reference=line, reference_name="predicted", ax=ax)

        pictures: list[Draw] = [lambda ax: plots.tuning_trace(tuned, ax=ax), evidence]
        pictures += map(over_time, ("ssb", "mean_f", "recruits"))
        caption = (
            f"In {int(run['year'][-1])}: {rounded(run['recruits'].values[-1])} recruits, mean F "
            f"{run['mean_f'].values[-1]:.2f}."
        )
        caption += "" if peels is None else " Each red dot ends a run that lacks the later years."
        return view_of(now, pictures, caption, stock, changes)._replace(result=result)

    controls = dict(rates.controls)
    if shrinkage is not None:
        help = (
            "The standard error given to recent mean F. The lower, the harder it pulls; 0 is off."
        )
        controls["shrinkage_se"] = slider(
            "Shrinkage se", float(shrinkage), high=3, step=0.05, unit="log scale", help=help
        )
    for key, name in switches.items():
        controls[key] = switch(name, name in in_use, help=f"Tune to the index {name}.")
    return Design("Tuning", controls, view, _ROWS, 420)
