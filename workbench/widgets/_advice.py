"""The panel of advice."""

from matplotlib.axes import Axes

from workbench import plots
from workbench.assessment._chain import Chain
from workbench.assessment._results import gather
from workbench.assessment._saving import as_code
from workbench.assessment._stock import Stock, StockSource
from workbench.assessment._summary import rounded
from workbench.plots import GREY
from workbench.widgets._controls import slider
from workbench.widgets._panel import Panel, View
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
    stock, chain = Stock.load(source), Chain()
    start = chain.run(stock, "options")
    status_quo, ages = float(start["baseline"]["status_quo_f"]), start["catch"]["age"].values

    def view(multiplier: float, first_capture_age: float) -> View:
        changes = {
            "advice.target": round(multiplier * status_quo, 12),
            "advice.first_capture_age": round(first_capture_age, 10),
        }
        current = stock.changed(changes)
        stages = chain.run(current, "options")
        allowed, level = stages["allowable"], multiplier * status_quo

        def curve(name: str) -> Picture:
            def draw(ax: Axes) -> None:
                before = start["curves"][name]
                ax.plot(
                    before["mean_f"].values, before.values, color=GREY, lw=1, label="at the start"
                )
                points = stages["points"].sel(point=["F0.1", "Fmax", "F40%"])
                plots.per_recruit(stages["curves"], name, points=points, current=level, ax=ax)

            return Picture(draw)

        options = Picture(
            lambda ax: plots.catch_options(stages["forecast"], chosen=multiplier, ax=ax)
        )
        year = int(allowed["year"])
        caption = (
            f"A mean F of {level:.2f} gives {rounded(allowed['allowable_catch'] / 1000)} t in {year}, "
            f"and leaves {rounded(allowed['ssb_after'] / 1000)} t of spawners in {year + 1}."
        )
        return View(
            lambda: gather(current, stages),
            [curve("ypr"), curve("spr_percent"), options],
            caption,
            lambda: as_code(stock, changes),
            current,
            stages["warnings"],
        )

    first = stock.get("advice.first_capture_age", ages[0])
    controls = {
        "multiplier": slider("F multiplier", float(start["allowable"]["target_multiplier"]), 2),
        "first_capture_age": slider("First capture", first, ages[-1], ages[0], step=0.1),
    }
    return Panel("Advice", controls, view, [[Cell(), Cell(), Cell(1.1)]], height=330)
