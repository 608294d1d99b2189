"""The stages' results gathered in one Dataset, as `results.nc` holds them."""

import json
from typing import Any

import xarray as xr

from workbench._version import __version__
from workbench.assessment._stock import Stock
from workbench.io._netcdf import FORMAT_VERSION


def gather(stock: Stock, stages: dict[str, Any]) -> xr.Dataset:
    """Whatever has been computed, under names and dimensions that do not clash."""
    found: dict[str, xr.DataArray] = {}

    def take(stage: str, names: list[str] | None = None, prefix: str = "", **dims: str) -> None:
        data = stages.get(stage)
        if data is not None:
            data = data[names or list(data.data_vars)]
            data = data.rename({old: new for old, new in dims.items() if old in data.dims})
            found.update({f"{prefix}{name}": each for name, each in data.data_vars.items()})

    for name in ("catch", "catch_weight", "stock_weight", "lengths", "recruitment"):
        if name in stages:
            found[name] = stages[name]
    take("sampling")
    take("stock")
    take("fit", age="fitted_age")
    if "fit" in stages:
        found["catch_by_fitted_age"] = stages["catch_by_fitted_age"].rename(age="fitted_age")
    take("baseline", ["selectivity", "status_quo_f"])
    take("points", prefix="reference_")
    take("curves", mean_f="level")
    take("forecast", prefix="forecast_", year="forecast_year")
    take("search", prefix="search_")
    take("details")
    take("uncertainty")
    take("named", prefix="option_")
    take("tuning", prefix="tuning_", iteration="tuning_step")
    take("retrospective", prefix="retrospective_")
    take("leave_one_out", prefix="without_")
    if "fleet" in stages.get("tuning", xr.Dataset()).dims:
        labels = {dim: stages["tuning"][dim].values for dim in ("fleet", "year", "age")}
        found["index"] = stages["indices"].reset_coords(drop=True).reindex(labels)
    attrs = {
        "title": stock.name,
        "format_version": FORMAT_VERSION,
        "workbench_version": __version__,
        "settings": stock.toml(),
        "warnings": json.dumps(stages["warnings"], ensure_ascii=False),
    }
    if "fit" in stages:
        attrs["method"] = stages["fit"].attrs["method"]
    if "stock" in stages:
        attrs["plus_group"] = stages["stock"].attrs["plus_group"]
    if "tuning" in stages:
        attrs["tuning"] = stock.get("tuning.method", "xsa")
    if "allowable" in stages:
        found |= {str(k): v for k, v in stages["allowable"].drop_vars("year").data_vars.items()}
        attrs["advice_year"] = int(stages["allowable"]["year"])
    # Every stage took its labels from the catch, so there is nothing to align.
    coords = {key: coord for each in found.values() for key, coord in each.coords.variables.items()}
    return xr.Dataset({name: each.variable for name, each in found.items()}, coords, attrs)
