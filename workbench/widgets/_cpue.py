"""The panel of abundance indices."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from workbench import cpue, plots, simulate
from workbench._core.writing_code import Code, call
from workbench.widgets._controls import menu, slider, switch
from workbench.widgets._panel import Panel
from workbench.widgets._view import View

_OWN = "# From your own notebook: table"


def cpue_panel(
    table: pd.DataFrame | None = None,
    *,
    catch: str = "catch",
    effort: str = "days",
    factors: Sequence[str] = ("vessel", "square", "month"),
    covariates: Mapping[str, str | int] | None = None,
    weights: str | None = None,
) -> Panel:
    """Put factors in and out of the model, and see the index part from nominal CPUE.

    Parameters
    ----------
    table : DataFrame, optional
        Logbooks with a column `year`. By default `simulate.creeping_fleet`, with sliders.
    catch, effort, factors, covariates, weights
        As for `cpue.standardise`. The year is always a factor; each other term has a switch.

    Returns
    -------
    Panel, whose `result` is that of `cpue.standardise`.
    """
    optional = [name for name in factors if name != "year"]
    listed = [covariates] if isinstance(covariates, str) else covariates or ()
    shapes = covariates if isinstance(covariates, Mapping) else dict.fromkeys(listed, "linear")

    def view(zeros: str, **values: Any) -> View:
        fleet = {name: round(values[name], 10) for name in ("creep", "decline") if table is None}
        logbook = simulate.creeping_fleet(**fleet) if table is None else table
        model: dict[str, Any] = {
            "catch": catch,
            "effort": effort,
            "weights": weights,
            "zeros": zeros,
        }
        model["factors"] = [*(name for name in optional if values[name]), "year"]
        if curves := {name: shape for name, shape in shapes.items() if values[name]}:
            model["covariates"] = curves
        fit = cpue.standardise(logbook, **model)
        truth = (
            logbook.groupby("year")["true_abundance"].first()
            if "true_abundance" in logbook
            else None
        )

        def influence(ax: Axes) -> None:
            moved = cpue.influence(fit, logbook)
            if moved.sizes["factor"]:
                plots.trend(moved, ax=ax)
            else:
                plots.trend(
                    1 + 0 * fit["index"].assign_attrs(long_name="no factor", units="1"), ax=ax
                )

        # A change is measured from the first year with a catch.
        index, nominal = (
            np.trim_zeros(fit[name].dropna("year").values, "f") for name in ("index", "nominal")
        )
        source = call("table = wb.simulate.creeping_fleet", **fleet) if table is None else _OWN
        stated = {key: value for key, value in model.items() if value is not None}
        return View(
            fit,
            [lambda ax: plots.cpue_index(fit, truth=truth, ax=ax), influence],
            f"From the first year to the last, nominal CPUE changes by {nominal[-1] / nominal[0] - 1:+z.0%} "
            f"and the index by {index[-1] / index[0] - 1:+z.0%}.",
            f"{source}\n{call('fit = wb.cpue.standardise', Code('table'), **stated)}",
        )

    rate: dict[str, Any] = {"high": 0.15, "step": 0.005, "unit": "per year"}
    sliders = {
        "creep": slider("Creep", 0.06, **rate, help="How fast the simulated fleet gains in power."),
        "decline": slider("Decline", 0.06, **rate, help="How fast the simulated stock falls."),
    }
    help = "Drop trips with no catch, add a constant to all, or model their chance apart (delta)."
    controls = (sliders if table is None else {}) | {
        "zeros": menu("Zero catches", ["drop", "constant", "delta"], "drop", help=help)
    }
    for name in (*optional, *shapes):
        controls[name] = switch(name, True, help=f"Allow for the effect of {name} on CPUE.")
    return Panel("CPUE", controls, view, [[1.3, 1]], height=340)
