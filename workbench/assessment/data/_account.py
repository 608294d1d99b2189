"""The stock in a few lines, in fish and tonnes, to compare with the working group's tables."""

import xarray as xr

from workbench import cohorts
from workbench._core.accounts import Account, by_year, extent, span
from workbench._core.population import BIOLOGY
from workbench.assessment.data._stock import catch_years


def account_of(whole: xr.Dataset) -> Account:
    stock = catch_years(whole)
    catch = stock["catch"]
    plus = ", the last a plus group" * stock.attrs["plus_group"]
    lines = [
        f"Years {span(stock['year'].values)}; ages {span(stock['age'].values)}{plus}.",
        f"Fish caught: {by_year(catch.sum('age', skipna=False).round())}.",
    ]
    if "catch_weight" in stock:
        tonnes = cohorts.catch_in_weight(catch, stock["catch_weight"]) / 1000
        lines.append(f"Catch times weight, in tonnes: {by_year(tonnes)}.")
    if "reported_landings" in stock:
        lines.append(
            f"Landings as reported, in tonnes: {by_year(stock['reported_landings'] / 1000)}."
        )
    for name in [name for name in BIOLOGY if name in stock]:
        unit = " in kg" * name.endswith("weight")
        lines.append(f"{name}{unit}: {extent(xr.DataArray(stock[name].values.ravel()))}.")
    for name in whole["fleet"].values if "fleet" in whole.dims else []:
        fleet = whole.sel(fleet=name)
        index = fleet["index"].dropna("year", how="all").dropna("age", how="all")
        held = extent(index.max("age") if fleet["pooled"] else index) if index.size else "no values"
        season = f"season {float(fleet['start']):.3g} to {float(fleet['end']):.3g}"
        lines.append(f"Index {str(name)!r}: {fleet['kind'].item()}, {season}, {held}.")
    return Account("The stock, as the models take it", tuple(lines))
