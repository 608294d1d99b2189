"""How far a tuned assessment moves when it loses its last years, or a fleet."""

from typing import Any

import xarray as xr

from workbench import cohorts
from workbench._core.errors import warn
from workbench._core.labels import described
from workbench.assessment._stock import Stock
from workbench.assessment._tuning import rerun

_WORRYING = (-0.15, 0.2)  # Mohn's rho of spawning biomass (Hurtado-Ferro and others 2015)


def _summaries(earlier: dict[str, Any], runs: xr.Dataset) -> xr.Dataset:
    full = earlier["stock"]
    found = {
        "mean_f": cohorts.mean_f(runs, ages=earlier["mean_f_ages"]),
        "recruits": runs["n"].isel(age=0, drop=True),
    }
    if earlier["biology"]:
        found["ssb"] = cohorts.spawning_biomass(runs, **earlier["biology"])
    return xr.Dataset({name: each.assign_attrs(full[name].attrs) for name, each in found.items()})


def add_retrospective(stock: Stock, earlier: dict[str, Any]) -> dict[str, Any]:
    """`retrospective`: recruits, mean F and spawning biomass by peel, each with its rho."""
    peels = stock.get("tuning.peels", min(5, (earlier["catch"].sizes["year"] - 4) // 2))
    if "tuning" not in stock or peels < 1:
        return {}
    runs = _summaries(earlier, rerun(cohorts.retrospective, earlier["analysis"], peels=peels))
    for name, series in list(runs.items()):
        text = f"Mohn's rho of {series.attrs['long_name']}"
        runs[f"rho_{name}"] = described(cohorts.mohn_rho(series), "_", "1", text)
    rho = float(runs.get("rho_ssb", 0))
    if rho < _WORRYING[0] or rho > _WORRYING[1]:
        warn(
            f"Mohn's rho of spawning biomass is {rho:+.2f}: the last year tends to be "
            f"{'over' if rho > 0 else 'under'}stated. Look for trends in the residuals, and check M."
        )
    return {"retrospective": runs}


def without_each_fleet(stock: Stock, earlier: dict[str, Any]) -> dict[str, Any]:
    if earlier.get("tuning", xr.Dataset()).sizes.get("fleet", 0) < 2:
        return {}
    runs = rerun(cohorts.leave_one_out, earlier["analysis"])
    return {"leave_one_out": _summaries(earlier, runs)}
