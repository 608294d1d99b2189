"""The panel of uncertainty."""

from workbench import plots
from workbench._core.errors import collected_warnings
from workbench.assessment import Run, Settings, StockSource, as_code, replicate, rounded
from workbench.widgets._controls import slider
from workbench.widgets._panel import Panel, View
from workbench.widgets._screen import Cell, Picture

_LABELS = {"m": "M (cv)", "terminal_f": "Term. F (cv)", "recruitment": "Recruits (cv)"}


def uncertainty_panel(source: StockSource = None, *, replicates: int = 100) -> Panel:
    """State how unsure M, terminal F and recruitment are; see the band, and which error matters.

    It computes when a slider is let go, which takes a few seconds.

    Parameters
    ----------
    source : path or dict, optional
        A stock file, or its settings. By default the example.
    replicates : int

    Returns
    -------
    Panel, whose `result` is that of `assessment.uncertainty`.
    """
    start = Run(stock := Settings.load(source))

    def view(**values: float) -> View:
        changes = {f"uncertainty.{key}": {"cv": round(cv, 10)} for key, cv in values.items()}
        settings = changes | {"uncertainty.replicates": replicates}
        now = start.changed(settings)
        with collected_warnings() as messages:
            found = replicate(now)
        low, _, high = (rounded(each / 1000) for each in found["allowable_catch_interval"].values)
        return View(
            lambda: found,
            [
                Picture(lambda ax: plots.band(found["ssb_interval"], ax=ax)),
                Picture(lambda ax: plots.variance_shares(found, ax=ax)),
            ],
            f"The allowable catch lies from {low} to {high} t.",
            lambda: as_code(stock, settings).replace("wb.assess(", "wb.assessment.uncertainty("),
            now.settings,
            now.warnings + messages,
        )

    keys = [key for key in _LABELS if key != "terminal_f" or not start.fit().model.tuned]
    stated = {key: stock.get(f"uncertainty.{key}.cv") for key in keys}
    controls = {
        key: slider(_LABELS[key], 0.2 if cv is None else cv, 0.6) for key, cv in stated.items()
    }
    for control in controls.values():
        control.continuous_update = False
    return Panel("Uncertainty", controls, view, [[Cell(1.3, right=70), Cell()]], height=330)
