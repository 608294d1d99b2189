"""The fourth stage: numbers, fishing mortality and biomass."""

from typing import Any

import xarray as xr

from workbench import cohorts
from workbench._core.errors import WorkbenchError
from workbench._core.labels import described, places
from workbench.assessment._biology import by_age, with_filed_biology
from workbench.assessment._stock import Stock
from workbench.assessment._tuning import analysis_of


def _mean_f_ages(stock: Stock, catch: xr.DataArray) -> list[int]:
    """As the stock file says, or all ages but the youngest and the oldest."""
    ages = catch["age"].values.tolist()
    inner = ages[1:-1] or ages
    return stock.get("cohorts.mean_f_ages", [inner[0], inner[-1]])


def analyse_cohorts(stock: Stock, earlier: dict[str, Any], trace: bool = True) -> dict[str, Any]:
    """`stock`, a Dataset of `n` and `f` with their summaries, and the `biology` behind them."""
    catch = earlier["catch"]
    stock = with_filed_biology(stock, earlier)
    m = by_age(stock, "biology.m", catch)
    m = m * stock["biology.m_factor"] if "biology.m_factor" in stock else m
    analysis, found = analysis_of(stock, earlier, m), dict[str, Any]()
    if "tuning" in stock:
        tuned = analysis(trace=trace)
        result, found["tuning"] = tuned[["n", "f"]], tuned.drop_vars(["n", "f"])
    else:
        result = analysis()
    _refuse_lost_cohorts(result, catch, earlier["warnings"])
    ages, youngest = _mean_f_ages(stock, catch), catch["age"].values[0]
    mean = cohorts.mean_f(result, ages=ages)
    summaries = {
        "cumulated_f": cohorts.cumulated_f(result),
        "recruits": described(result["n"].isel(age=0), "_", "fish", f"recruits at age {youngest}"),
        "mean_f": described(mean, "_", "1/year", f"mean F, ages {ages[0]} to {ages[1]}"),
        "m": described(m, "_", "1/year", "natural mortality"),
    }
    biology = {}
    if "catch_weight" in earlier:
        landings = (catch * earlier["catch_weight"]).sum("age", skipna=False)
        summaries["landings"] = described(landings, "_", "kg", "weight of the catch")
    if "until" not in stock or ("stock_weight" in earlier and "biology.maturity" in stock):
        biology = {"m": m, "stock_weight": earlier["stock_weight"]}
        biology["maturity"] = by_age(stock, "biology.maturity", catch)
        biology |= stock.given("biology", "f_before_spawning", "m_before_spawning")
        summaries["biomass"] = cohorts.biomass(result, stock_weight=biology["stock_weight"])
        summaries["ssb"] = cohorts.spawning_biomass(result, **biology)
        summaries["maturity"] = described(biology["maturity"], "_", "1", "proportion mature")
    variables = {name: each.variable for name, each in summaries.items()}
    found |= {"analysis": analysis, "mean_f_ages": ages}
    return found | {"stock": result.assign(variables), "biology": biology}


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
