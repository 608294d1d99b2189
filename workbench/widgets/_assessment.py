"""The panel of the whole chain."""

import math

from matplotlib.axes import Axes

from workbench import plots
from workbench.assessment import Run, Settings, StockSource, rounded
from workbench.plots import BLUE, RED
from workbench.widgets._levels import rate_changes, rate_sliders, spread_changes, spread_sliders
from workbench.widgets._panel import Panel, View, view_of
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
    start = Run(stock := Settings.load(source))
    first = start.advice().allowable
    year, first_catch = int(first["year"]), float(first["allowable_catch"])

    def view(**values: float) -> View:
        changes = spread_changes(values) | rate_changes(stock, values)
        now = start.changed(changes)
        allowed = float(now.advice().allowable["allowable_catch"])
        run, catch = now.fit().history, now.ages().catch

        def against_start(name: str, label: str = "_") -> Picture:
            before = start.fit().history[name]
            return Picture(
                lambda ax: plots.trend(run[name], reference=before, reference_name=label, ax=ax)
            )

        def advice(ax: Axes) -> None:
            ax.plot(year, first_catch / 1000, "o", color="white", mec=RED, ms=8)
            ax.plot(year, allowed / 1000, "o", color=BLUE, label="allowable catch")
            plots.trend(run["landings"], ax=ax)

        def change(ax: Axes) -> None:
            ax.update_datalim([(year - 2, -10), (year - 2, 10)], updatex=False)
            plots.compare_catches(catch, start.ages().catch, names=("now", "start"), ax=ax)

        pictures = [
            Picture(lambda ax: plots.catch_at_age(catch, ax=ax)),
            Picture(change),
            against_start("recruits"),
            against_start("mean_f", "at the start"),
            against_start("ssb"),
            Picture(advice),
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
    return Panel("Assessment", spread | rate_sliders(start), view, _ROWS)


def _tonnes(kg: float) -> str:
    return "none" if math.isnan(kg) else f"{rounded(kg / 1000)} t"
