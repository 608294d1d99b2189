"""The panel of the whole chain."""

import math

from matplotlib.axes import Axes

from workbench import plots
from workbench.assessment import Run, Settings, StockSource, rounded
from workbench.plots import BLUE, RED
from workbench.widgets._design import Design
from workbench.widgets._layout import Cell, Draw
from workbench.widgets._lengths import spread_changes, spread_sliders
from workbench.widgets._panel import Panel, following
from workbench.widgets._rates import Rates
from workbench.widgets._view import View, view_of

_ROWS = [[Cell(1.1, right=55), Cell(1.1, right=55), Cell()], [Cell(), Cell(), Cell()]]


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
    return following(_design, source)


def _design(source: StockSource) -> Design:
    start = Run(stock := Settings.load(source))
    first, rates = start.advice().allowable, Rates(start)
    year, first_catch = int(first["year"]), float(first["allowable_catch"])

    def view(**values: float) -> View:
        changes = spread_changes(stock, values) | rates.changes(values)
        now = start.changed(changes)
        allowed = float(now.advice().allowable["allowable_catch"])
        run, catch = now.fit().history, now.ages().catch

        def against_start(name: str, label: str = "_") -> Draw:
            before = start.fit().history[name]
            return lambda ax: plots.trend(run[name], reference=before, reference_name=label, ax=ax)

        def advice(ax: Axes) -> None:
            ax.plot(year, first_catch / 1000, "o", color="white", mec=RED, ms=8)
            ax.plot(year, allowed / 1000, "o", color=BLUE, label="allowable catch")
            plots.trend(run["landings"], ax=ax)

        def change(ax: Axes) -> None:
            ax.update_datalim([(year - 2, -9), (year - 2, 9)], updatex=False)
            plots.compare_catches(catch, start.ages().catch, names=("now", "start"), ax=ax)

        pictures = [
            lambda ax: plots.catch_at_age(catch, ax=ax),
            change,
            against_start("recruits"),
            against_start("mean_f", "at the start"),
            against_start("ssb"),
            advice,
        ]
        caption = (
            f"Allowable catch in {year}: {_tonnes(allowed)}, "
            f"against {_tonnes(first_catch)} at the start."
        )
        return view_of(now, pictures, caption, stock, changes)

    lengths, keys = start.lengths(), start.keys()
    spread = (
        spread_sliders(stock, lengths) if lengths is not None and "chi2" in (keys or ()) else {}
    )
    return Design("Assessment", spread | rates.controls, view, _ROWS, look_ahead=view)


def _tonnes(kg: float) -> str:
    return "none" if math.isnan(kg) else f"{rounded(kg / 1000)} t"
