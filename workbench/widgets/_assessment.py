"""The panel of the whole chain."""

from matplotlib.axes import Axes

from workbench import plots
from workbench.assessment._chain import Chain
from workbench.assessment._results import gather
from workbench.assessment._saving import as_code
from workbench.assessment._stock import Stock, StockSource
from workbench.assessment._summary import rounded
from workbench.plots import BLUE, RED
from workbench.widgets._levels import rate_changes, rate_sliders, spread_changes, spread_sliders
from workbench.widgets._panel import Panel, View
from workbench.widgets._screen import Cell, Picture

_ROWS = [[Cell(1.15, right=55), Cell(1.15, right=55), Cell()], [Cell(), Cell(), Cell()]]


def assessment_panel(source: StockSource = None) -> Panel:
    """Move the spread, terminal F or M, and follow the change down to the allowable catch.

    Only the stages after the control that moved are computed again.

    Parameters
    ----------
    source : path or dict, optional
        A stock file, or its settings, in which arrays may stand for files. By default the example.

    Returns
    -------
    Panel
        Its `result` is that of `assess`, up to the allowable catch.
    """
    stock, chain = Stock.load(source), Chain()
    start = chain.run(stock, "advice")
    year, first_catch = (
        int(start["allowable"]["year"]),
        float(start["allowable"]["allowable_catch"]),
    )

    def view(**values: float) -> View:
        changes = spread_changes(values) | rate_changes(stock, values)
        current = stock.changed(changes)
        stages = chain.run(current, "advice")
        run, allowed = stages["stock"], float(stages["allowable"]["allowable_catch"])

        def against_start(name: str, label: str = "_") -> Picture:
            before = start["stock"][name]
            return Picture(
                lambda ax: plots.trend(run[name], reference=before, reference_name=label, ax=ax)
            )

        def advice(ax: Axes) -> None:
            ax.plot(year, first_catch / 1000, "o", color="white", mec=RED, ms=8)
            ax.plot(year, allowed / 1000, "o", color=BLUE, label="allowable catch")
            plots.trend(run["landings"], ax=ax)

        def change(ax: Axes) -> None:
            ax.update_datalim([(year - 2, -10), (year - 2, 10)], updatex=False)
            plots.compare_catches(stages["catch"], start["catch"], names=("now", "start"), ax=ax)

        pictures = [
            Picture(lambda ax: plots.catch_at_age(stages["catch"], ax=ax)),
            Picture(change),
            against_start("recruits"),
            against_start("mean_f", "at the start"),
            against_start("ssb"),
            Picture(advice),
        ]
        caption = (
            f"Allowable catch in {year}: {rounded(allowed / 1000)} t, against "
            f"{rounded(first_catch / 1000)} t at the start."
        )
        return View(
            lambda: gather(current, stages),
            pictures,
            caption,
            lambda: as_code(stock, changes),
            current,
            stages["warnings"],
        )

    spread = spread_sliders(stock, start["lengths"]) if "chi2" in start.get("fit", ()) else {}
    return Panel("Assessment", spread | rate_sliders(stock), view, _ROWS)
