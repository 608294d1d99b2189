"""The panel of sampling design."""

from typing import Any

import numpy as np
import xarray as xr

from workbench import plots, sampling, simulate
from workbench._core.errors import WorkbenchError
from workbench._core.writing_code import Code, call
from workbench.widgets._controls import slider
from workbench.widgets._layout import Draw
from workbench.widgets._panel import Panel
from workbench.widgets._view import View


def planning_panel(pilot: xr.DataArray | None = None) -> Panel:
    """Move the budget, the costs and the precision wanted; see how many schools and fish to sample.

    Money is counted in fish measured: a budget of 5,000 would measure 5,000 fish at no other cost.

    Parameters
    ----------
    pilot : DataArray (sample, length), or (sample, length, age), optional
        Fish from each of some schools. With ages, the panel also weighs up double sampling. By
        default `simulate.schools`.

    Returns
    -------
    Panel, whose `result` is that of `sampling.plan_schools` for the budget.
    """
    counts = simulate.schools()["counts"] if pilot is None else pilot
    aged = "age" in getattr(counts, "dims", ())
    parts = sampling.variance_components(counts.sum("age") if aged else counts)
    if set(parts.dims):
        raise WorkbenchError("The pilot must be by sample and length. Select one stratum.")
    variances = float(parts["between"]), float(parts["within"])
    known = (
        "# The pilot's variances of length in cm², from wb.sampling.variance_components\n"
        f"between, within = {variances[0]!r}, {variances[1]!r}"
    )

    def view(budget: float, school_cost: float, half_width: float, cost_ratio: float = 1) -> View:
        costs: dict[str, Any] = {"school_cost": school_cost, "fish_cost": 1}
        plan = sampling.plan_schools(*variances, **costs, budget=budget)
        needed = sampling.plan_schools(*variances, **costs, half_width=half_width)
        most = min(max(100, 2 * int(plan["fish_per_school"])), int(budget / 2 - school_cost))
        splits = sampling.plan_schools(*variances, **costs, budget=budget, fish=np.arange(most) + 1)
        pictures: list[Draw] = [
            lambda ax: plots.school_plan(splits, wanted=half_width, unit="cm", ax=ax)
        ]
        if aged:
            key = counts.sum("sample")
            double = sampling.double_sampling(
                key.sum("age"), key, cost_ratio=cost_ratio, relative_half_width=0.1
            )
            pictures.append(lambda ax: plots.double_sampling(double, ax=ax))
        planning = call(
            "plan = wb.sampling.plan_schools",
            Code("between"),
            Code("within"),
            **costs,
            budget=budget,
        )
        verdict = "is within it" if needed["cost"] <= budget else "is more than the budget can buy"
        return View(
            plan,
            pictures,
            f"The budget buys ± {float(plan['precision']):.2f} cm. ± {half_width:.2f} cm takes "
            f"{int(needed['schools'])} schools, costs {float(needed['cost']):,.0f}, and {verdict}.",
            f"{known}\n{planning}",
        )

    money = "fish measured"
    controls = {
        "budget": slider(
            "Budget",
            10_000,
            low=500,
            high=50_000,
            step=500,
            unit=money,
            help="All the money, as the fish that it would measure at no other cost.",
        ),
        "school_cost": slider(
            "Per school",
            100,
            high=500,
            step=5,
            unit=money,
            help="The cost of reaching one more school.",
        ),
        "half_width": slider(
            "Wanted",
            1.5,
            low=0.1,
            high=5,
            step=0.05,
            unit="± cm",
            help="Half the width of the 95 % interval of mean length.",
        ),
    }
    if aged:
        controls["cost_ratio"] = slider(
            "Per age read",
            20,
            low=1,
            high=100,
            step=1,
            unit=money,
            help="The cost of ageing one fish.",
        )
    return Panel("Sampling plan", controls, view, [[1] * (1 + aged)], height=330)
