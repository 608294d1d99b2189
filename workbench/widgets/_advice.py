"""The panel of advice."""

from matplotlib.axes import Axes

from workbench import plots
from workbench._core.errors import WorkbenchError
from workbench.assessment import Run, Settings, StockSource, gather, rounded
from workbench.plots import GREY
from workbench.widgets._controls import slider
from workbench.widgets._panel import Panel, View, view_of
from workbench.widgets._screen import Cell, Picture


def advice_panel(source: StockSource = None) -> Panel:
    """Move the level of fishing and the age at first capture; see the long term and the short.

    Parameters
    ----------
    source : path or dict, optional
        A stock file, or its settings, in which arrays may stand for files. By default the example.

    Returns
    -------
    Panel
        Its `result` is that of `assess`, with the target set to the multiplier times status quo F.
    """
    start = Run(stock := Settings.load(source))
    at_start, ages = start.sound_options(), start.stock()["age"].values
    status_quo = float(gather(start)["status_quo_f"])
    if status_quo == 0:
        raise WorkbenchError("Nothing was caught in the last year, so there is no F to multiply.")

    def view(multiplier: float, first_capture_age: float) -> View:
        changes = {
            "advice.target": round(multiplier * status_quo, 12),
            "advice.first_capture_age": round(first_capture_age, 10),
        }
        now = start.changed(changes)
        found, allowed, level = now.sound_options(), now.advice().allowable, multiplier * status_quo

        def curve(name: str) -> Picture:
            def draw(ax: Axes) -> None:
                before = at_start.curves[name]
                ax.plot(
                    before["mean_f"].values, before.values, color=GREY, lw=1, label="at the start"
                )
                points = found.points.sel(point=["F0.1", "Fmax", "F40%"])
                plots.per_recruit(found.curves, name, points=points, current=level, ax=ax)

            return Picture(draw)

        options = Picture(lambda ax: plots.catch_options(found.forecast, chosen=multiplier, ax=ax))
        year = int(allowed["year"])
        caption = (
            f"A mean F of {level:.2f} gives {rounded(allowed['allowable_catch'] / 1000)} t in {year}, "
            f"and leaves {rounded(allowed['ssb_after'] / 1000)} t of spawners in {year + 1}."
        )
        return view_of(now, [curve("ypr"), curve("spr_percent"), options], caption, stock, changes)

    first = ages[0] if stock.advice.first_capture_age is None else stock.advice.first_capture_age
    controls = {
        "multiplier": slider(
            "F multiplier", float(start.advice().allowable["target_multiplier"]), 2
        ),
        "first_capture_age": slider("First capture", first, ages[-1], ages[0], step=0.1),
    }
    return Panel("Advice", controls, view, [[Cell(), Cell(), Cell(1.1)]], height=330)
