"""A catch that comes with its biology, in Lowestoft or VPA-2BOX files."""

from typing import Any

import xarray as xr

from workbench._core.errors import WorkbenchError, listing, warn
from workbench._core.labels import check_range
from workbench._core.population import within
from workbench.assessment._schema import READING
from workbench.assessment._stock import Stock
from workbench.io import read_lowestoft, read_vpa2box

FORMATS = {"lowestoft": (read_lowestoft, 1000), "vpa2box": (read_vpa2box, 1)}


def read_stock_files(stock: Stock, name: str) -> dict[str, Any]:
    """`filed`, all that the files hold in the stock's years, with the catch in fish."""
    if unused := stock.given("catch", *READING):
        raise WorkbenchError(f"{listing(unused)} has no use with {name}. Remove it.")
    reader, scale = FORMATS[name]
    data = reader(stock.source(f"catch.{name}"))
    if "catch.years" in stock:
        data = data.isel(year=within("years", stock["catch.years"], "year", data["year"].values))
    fix = "Correct it, or keep the complete years with `years` under [catch]."
    check_range("The catch", data["catch"], fix=fix)
    data["catch"] = data["catch"] * stock.get("catch.scale", scale)
    if "landings" in data and "catch_weight" in data:
        _check_scale(data)
    return {"filed": data}


def _check_scale(data: xr.Dataset) -> None:
    tonnes = (data["catch"] * data["catch_weight"]).sum("age") / 1000
    ratio = float((tonnes / data["landings"].where(data["landings"] > 0)).to_series().median())
    if ratio > 3 or ratio < 1 / 3:
        warn(
            f"Catch at age times weight at age is {ratio:.3g} times the landings file, read as "
            "tonnes. If the catch is not in thousands of fish, set `scale` under [catch]."
        )
