"""The fourth stage: numbers, fishing mortality and biomass."""

from typing import Any

import xarray as xr

from workbench import cohorts
from workbench._errors import WorkbenchError
from workbench._labels import described, places
from workbench.assessment._biology import by_age
from workbench.assessment._stock import Stock


def mean_f_ages(stock: Stock, catch: xr.DataArray) -> list[int]:
    """As the stock file says, or all ages but the youngest and the oldest."""
    ages = catch["age"].values.tolist()
    inner = ages[1:-1] or ages
    return stock.get("cohorts.mean_f_ages", [inner[0], inner[-1]])


def biology_of(stock: Stock, earlier: dict[str, Any]) -> dict[str, xr.DataArray]:
    """What spawning biomass and the baseline both take."""
    catch = earlier["catch"]
    timing = ("f_before_spawning", "m_before_spawning")
    return {
        "stock_weight": earlier["stock_weight"],
        **{name: by_age(stock, f"biology.{name}", catch) for name in ("m", "maturity")},
        **{name: by_age(stock, f"biology.{name}", catch, 0.0) for name in timing},
    }


def analyse_cohorts(stock: Stock, earlier: dict[str, Any]) -> dict[str, Any]:
    """`stock`, a Dataset of `n` and `f` with their summaries."""
    catch, biology = earlier["catch"], biology_of(stock, earlier)
    result = cohorts.vpa(
        catch,
        m=biology["m"],
        terminal_f=by_age(stock, "cohorts.terminal_f", catch),
        **stock.given("cohorts", "plus_group", "method"),
    )
    _refuse_lost_cohorts(result, catch, earlier["warnings"])
    ages = mean_f_ages(stock, catch)
    landings = (catch * earlier["catch_weight"]).sum("age", skipna=False)
    recruits = result["n"].isel(age=0, drop=True)
    summaries = {
        "cumulated_f": cohorts.cumulated_f(result),
        "recruits": described(recruits, "_", "fish", f"recruits at age {catch['age'].values[0]}"),
        "mean_f": cohorts.mean_f(result, ages=ages).assign_attrs(
            long_name=f"mean F, ages {ages[0]} to {ages[1]}"
        ),
        "biomass": cohorts.biomass(result, stock_weight=biology["stock_weight"]),
        "ssb": cohorts.spawning_biomass(result, **biology),
        "landings": described(landings, "_", "kg", "weight of the catch"),
        "m": described(biology["m"], "_", "1/year", "natural mortality"),
        "maturity": described(biology["maturity"], "_", "1", "proportion mature"),
    }
    return {"stock": result.assign(summaries), "biology": biology}


def _refuse_lost_cohorts(result: xr.Dataset, catch: xr.DataArray, warnings: list[str]) -> None:
    lost = result["n"].isnull()
    if not lost.any():
        return
    starts = (lost & (catch == 0)).transpose(..., "year", "age")
    raise WorkbenchError(
        f"There is no catch at {places(starts, starts.values)}, and a cohort cannot start from "
        "zero, so no advice can be given. Lower plus_age, raise youngest_age under [ageing], or "
        "keep other years with `years` under [catch]. " + " ".join(warnings)
    )
