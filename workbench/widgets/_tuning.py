"""The panel of tuning."""

import xarray as xr
from matplotlib.axes import Axes

from workbench import plots
from workbench._core.errors import WorkbenchError
from workbench.assessment import Run, Settings, StockSource, gather, rounded
from workbench.io import example_stock
from workbench.widgets._controls import slider, switch
from workbench.widgets._levels import rate_changes, rate_sliders
from workbench.widgets._panel import Panel, View, view_of
from workbench.widgets._screen import Cell, Picture

_ROWS = [[Cell(right=60), Cell(1.3, right=165)], [Cell(), Cell(), Cell()]]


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
    stock = Settings.load(example_stock().with_name("tuned.toml") if source is None else source)
    start = Run(stock)
    if (first := start.fit().tuning) is None:
        raise WorkbenchError(
            f"{stock.name} is not tuned. Add a section [tuning], or use vpa_panel."
        )
    fleets = start.stock()["fleet"].values.tolist() if "fleet" in first.dims else []

    def view(**values: float) -> View:
        changes = rate_changes(stock, values)
        if fleets:
            changes["tuning.fleets"] = [name for name in fleets if values[name]]
        if "shrinkage_se" in values:
            changes["tuning.shrinkage_se"] = round(values["shrinkage_se"], 10) or False
        now = start.changed(changes)
        run, tuned, peels = now.fit().history, now.fit().tuning or first, now.retrospective()
        if not stock.top.until:
            now.advice()  # for its warning, if this fit can give none

        def result() -> xr.Dataset:
            if not stock.top.until:
                now.options()
            return gather(now)

        def over_time(name: str) -> Picture:
            name = name if name in run else "recruits"
            if peels is None:
                return Picture(lambda ax: plots.trend(run[name], ax=ax))
            return Picture(lambda ax: plots.retrospective(peels[name], ax=ax))

        def evidence(ax: Axes) -> None:
            if fleets:
                plots.fleet_weights(tuned, ax=ax)
            else:
                line = tuned.get("predicted")
                series = tuned.get("tuned", run["mean_f"])
                plots.trend(series, reference=line, reference_name="predicted", ax=ax)

        pictures = [Picture(lambda ax: plots.tuning_trace(tuned, ax=ax)), Picture(evidence)]
        caption = (
            f"In {int(run['year'][-1])}: {rounded(run['recruits'].values[-1])} recruits, mean F "
            f"{run['mean_f'].values[-1]:.2f}. Each red dot ends a run that lacks the later years."
        )
        pictures += map(over_time, ("ssb", "mean_f", "recruits"))
        return view_of(now, pictures, caption, stock, changes)._replace(result=result)

    controls = rate_sliders(start)
    if (level := getattr(start.fit().model.keys(stock), "shrinkage_se", None)) is not None:
        controls["shrinkage_se"] = slider("Shrinkage se", float(level), 3, step=0.05)
    controls |= {name: switch(name, name in (stock.tuning.fleets or fleets)) for name in fleets}
    return Panel("Tuning", controls, view, _ROWS)
