"""The abundance indices of a stock, from wherever the stock file says they are."""

from typing import Any

import pandas as pd
import xarray as xr

from workbench import cohorts, cpue
from workbench._core.errors import WorkbenchError, check_choice
from workbench.assessment._stock import Stock
from workbench.io import read_logbooks, read_tuning

NO_AGE = -1  # as a Lowestoft file marks an index of biomass


def read_indices(stock: Stock, earlier: dict[str, Any]) -> dict[str, Any]:
    """`indices` by fleet, year and age."""
    if "tuning" not in stock:
        if "cpue" in stock:
            raise WorkbenchError('[cpue] needs a section [tuning], such as method = "biomass".')
        return {}
    found, kept = {}, {}
    if "tuning.file" in stock:
        source = stock.source("tuning.file")
        labelled = isinstance(source, xr.DataArray | xr.Dataset)
        found["index"] = source if labelled else read_tuning(source)
    elif "index" in earlier.get("filed", ()):
        found = _of_vpa2box(earlier["filed"])
    elif "tuning" in stock.files():
        found["index"] = read_tuning(stock.files()["tuning"])
    if "cpue" in stock:
        kept["logbooks"] = _logbooks(stock)
        found["CPUE"] = index_of(stock, kept["logbooks"])
    if not found:
        return {}
    parts = {
        name: each["index"] if isinstance(each, xr.Dataset) else each
        for name, each in found.items()
    }
    parts = {
        name: each if "age" in each.coords else each.expand_dims(age=[NO_AGE])
        for name, each in parts.items()
    }
    return kept | {"indices": cohorts.join_indices(parts)}


def _logbooks(stock: Stock) -> pd.DataFrame:
    columns = {key: stock[f"cpue.{key}"] for key in ("catch", "effort")}
    reading = {key: value for key, value in stock.reading("cpue").items() if key != "by"}
    reading["columns"] = reading.get("columns", {}) | columns
    return read_logbooks(stock.source("cpue.file"), **reading)


def index_of(stock: Stock, logbooks: pd.DataFrame) -> xr.DataArray:
    if "year" not in stock["cpue.factors"]:
        raise WorkbenchError('An index needs "year" among the factors under [cpue]. Add it.')
    options = stock.given("cpue", "factors", "by", "weights", "zeros", "constant")
    index = cpue.standardise(logbooks, catch="catch", effort="effort", **options)["index"]
    return index if "age" in index.dims else index.expand_dims(age=[NO_AGE])


def _of_vpa2box(data: xr.Dataset) -> dict[str, Any]:
    found = {}
    for name in data["fleet"].values[data["used"].values]:
        fleet = data.sel(fleet=name)
        single = fleet["first_age"] == fleet["last_age"] and not fleet["in_biomass"]
        month, age = float(fleet["month"]), int(fleet["first_age"]) if single else NO_AGE
        season = {"start": month / 12, "end": month / 12} if month >= 0 else {}
        index = fleet["index"].reset_coords(drop=True).expand_dims(age=[age])
        found[str(name)] = index.assign_coords(season)
    return found


def chosen_fleets(stock: Stock, earlier: dict[str, Any]) -> xr.DataArray:
    if "indices" not in earlier:
        raise WorkbenchError("There is no index. Give `file` under [tuning], or a section [cpue].")
    names = earlier["indices"]["fleet"].values.tolist()
    chosen = stock.get("tuning.fleets", names)
    if not chosen:
        raise WorkbenchError("No fleet is chosen, so nothing can be tuned. Choose at least one.")
    for name in chosen:
        check_choice("The fleet", name, names)
    return earlier["indices"].sel(fleet=[name for name in names if name in chosen])
