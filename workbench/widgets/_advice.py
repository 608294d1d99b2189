"""The panel of advice."""

from matplotlib.axes import Axes

from workbench import plots
from workbench._core.errors import WorkbenchError
from workbench.assessment import Run, Settings, StockSource, gather, rounded
from workbench.plots import GREY
from workbench.widgets._controls import slider
from workbench.widgets._design import Design
from workbench.widgets._layout import Draw
from workbench.widgets._panel import Panel, following
from workbench.widgets._view import View, view_of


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
    return following(_design, source)


def _design(source: StockSource) -> Design:
    start = Run(stock := Settings.load(source))
    at_start, ages = start.sound_options(), start.stock()["age"].values
    status_quo = float(gather(start)["status_quo_f"])
    if status_quo == 0:
        raise WorkbenchError("Nothing was caught in the last year, so there is no F to multiply.")
    stated = float(start.advice().allowable["target_multiplier"])
    first = ages[0] if stock.advice.first_capture_age is None else stock.advice.first_capture_age

    def view(multiplier: float, first_capture_age: float) -> View:
        level, changes = multiplier * status_quo, dict[str, object]()
        # A named target such as F0.1 would move with the age at first capture; the slider does not.
        if (multiplier, first_capture_age) != (stated, first):
            changes["advice.target"] = round(level, 12)
        if first_capture_age != first:
            changes["advice.first_capture_age"] = round(first_capture_age, 10)
        now = start.changed(changes)
        found, allowed = now.sound_options(), now.advice().allowable
        spares = first_capture_age > ages[0]
        but = f", less all fishing under age {first_capture_age:g}," * bool(spares)

        def curve(name: str) -> Draw:
            def draw(ax: Axes) -> None:
                before = at_start.curves[name]
                ax.plot(
                    before["mean_f"].values, before.values, color=GREY, lw=1, label="at the start"
                )
                points = found.points.sel(point=["F0.1", "Fmax", "F40%"])
                plots.per_recruit(found.curves, name, points=points, current=level, ax=ax)
                if spares:
                    ax.set_xlabel("Mean F before sparing (per year)")

            return draw

        pictures = [
            curve("ypr"),
            curve("spr_percent"),
            lambda ax: plots.catch_options(found.forecast, chosen=multiplier, ax=ax),
        ]
        year = int(allowed["year"])
        caption = (
            f"A mean F of {level:.2f}{but} gives {rounded(allowed['allowable_catch'] / 1000)} t in {year}, "
            f"and leaves {rounded(allowed['ssb_after'] / 1000)} t of spawners in {year + 1}."
        )
        return view_of(now, pictures, caption, stock, changes)

    controls = {
        "multiplier": slider(
            "F multiplier",
            stated,
            high=2,
            unit="× today's F",
            help=f"The F to advise, over the status quo F of {status_quo:.2f} per year.",
        ),
        "first_capture_age": slider(
            "First capture",
            first,
            low=ages[0],
            high=ages[-1],
            step=0.1,
            unit="years of age",
            help="Younger fish are spared from the year of the advice on.",
        ),
    }
    return Design("Advice", controls, view, [[1, 1, 1.1]], 330)
