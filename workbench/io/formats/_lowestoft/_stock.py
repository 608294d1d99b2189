"""A whole stock in Lowestoft files."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from workbench._core.accounts import is_listening, tell
from workbench._core.errors import WorkbenchError, listing, warn
from workbench._core.population import BIOLOGY
from workbench.io.formats._lowestoft._data import QUANTITIES, read_data
from workbench.io.formats._lowestoft._folder import (
    is_lowestoft_index,
    is_lowestoft_tuning,
    lowestoft_files,
    lowestoft_layout,
)
from workbench.io.formats._lowestoft._tuning import read_tuning
from workbench.io.formats._stock import (
    Filed,
    Fleet,
    StockFormat,
    fleets_of,
    quantity_lines,
    scale_of,
    weighed,
)
from workbench.io.tables._names import is_missing
from workbench.io.tables._text import visible_files


def read_lowestoft(path: str | os.PathLike[str], *, scale: float | None = None) -> xr.Dataset:
    """Read a stock in Lowestoft format.

    Files are told apart by their place in the index file, checked against their type codes and
    names. With no index file, they go by how their names end (cn, cw, sw, nm, mo, pf, pm; canum,
    weca and so on). Where FLCore wrote both landings and the whole catch, the catch is taken.

    Parameters
    ----------
    path : path
        A folder, or an index file.
    scale : float, optional
        Fish in one unit of the catch, which is 1000 by convention. The files do not say, so
        without it the catch stays "as in the file", and so does all that is computed from it.

    Returns
    -------
    Dataset
        Those of `catch`, `catch_weight`, `stock_weight`, `m`, `maturity`, `f_before_spawning`,
        `m_before_spawning` and `landings` that it has, over the years and ages of the catch and in
        the files' units. Negative values are NaN. `cohorts.merge_stock` makes a plus group.
    """
    files = lowestoft_files(path)
    arrays = _quantities(path, files)
    catch, stock = arrays["catch"], xr.Dataset()
    for key, array in arrays.items():
        unit = _unit_in_title(array)
        if key.endswith("weight") and unit and unit != "kg":
            warn(f"The title of {files[key].name} says {unit!r}, and not kg. It was not converted.")
        for dim in array.dims:
            if (lacking := np.setdiff1d(catch[dim], array[dim])).size:
                warn(
                    f"{files[key].name} lacks the {dim}s {listing(lacking)} of the catch, which are NaN."
                )
        array = array.reindex({dim: catch[dim].values for dim in array.dims})
        array = array if key == "landings" else array.broadcast_like(catch)
        stock[key] = array.drop_attrs().assign_attrs(
            units=QUANTITIES[key][0], long_name=QUANTITIES[key][1]
        )
    if scale is not None:
        if not 0 < scale < np.inf:
            raise WorkbenchError(f"scale is {scale}. Give the fish in one unit, such as 1000.")
        stock["catch"] = (stock["catch"] * scale).assign_attrs(stock["catch"].attrs, units="fish")
    return stock.assign_attrs(title=catch.attrs["long_name"])


def _quantities(path: str | os.PathLike[str], files: dict[str, Path]) -> dict[str, xr.DataArray]:
    """The data among the `files` of the stock at `path`, each over its own years and ages."""
    folder = Path(path) if Path(path).is_dir() else Path(path).parent
    if "catch" not in files:
        if by_fleet := sorted(each.name for each in folder.glob("cn_0*.dat")):
            raise WorkbenchError(
                f"{path} has SAM's catches by fleet, {listing(by_fleet)}. Add them up as cn.dat, with "
                "their mean weights as cw.dat."
            )
        raise WorkbenchError(
            f"{path} has no file of catch numbers. Call it cn.dat, or write an index file."
        )
    arrays = {key: read_data(files[key]) for key in QUANTITIES if key in files}
    if "age" not in arrays["catch"].dims:
        raise WorkbenchError(
            f"{files['catch'].name} has no ages, so it cannot be the catch at age."
        )
    if "landings" in arrays:
        arrays["landings"] = _by_year(arrays["landings"])
        if not arrays["landings"].count():
            del arrays["landings"]
    if is_listening():
        idle = [each.name for each in visible_files(folder) if each not in files.values()]
        units = {key: _unit_in_title(each) for key, each in arrays.items()}
        sources = {key: files[key].name + f" ({unit})" * bool(unit) for key, unit in units.items()}
        lines = quantity_lines(sources, arrays)
        lines += [f"Left out: {listing(idle, 20)}."] if idle else []
        tell(f"{Path(path).absolute().name}: a stock, read as Lowestoft files", lines)
    return arrays


def _by_year(totals: xr.DataArray) -> xr.DataArray:
    """FLCore fills the rows of ages with the yearly totals, one after another, again and again."""
    if "age" not in totals.dims:
        return totals
    first = totals.isel(age=0, drop=True)
    runs = totals.values.reshape(-1, first.size)
    recycled = np.array_equal(runs, np.broadcast_to(runs[0], runs.shape), equal_nan=True)
    return first.copy(data=runs[0]) if recycled else first


def _find(path: Path) -> Path | None:
    if path.is_dir():
        return path if "catch" in lowestoft_files(path) or any(path.glob("cn_0*.dat")) else None
    return path if path.suffix.casefold() != ".csv" and is_lowestoft_index(path) else None


def _read(path: Path, options: Mapping[str, Any]) -> Filed:
    files = lowestoft_files(path)
    titled = _quantities(path, files)
    arrays = {name: each.drop_attrs() for name, each in titled.items()}
    for name in {"landings", "catch_weight", "stock_weight"} & set(titled):
        arrays[name] = weighed(files[name].name, titled[name], _unit_in_title(titled[name]))
    scale = scale_of(files["catch"].name, _unit_in_title(titled["catch"]))
    biology = {name: arrays[name] for name in BIOLOGY if name in arrays}
    biology |= _landed_share(files, arrays["catch"])

    def fleets() -> list[Fleet]:
        return fleets_of(read_tuning(files["tuning"])) if "tuning" in files else []

    landings = arrays.get("landings")
    return Filed(arrays["catch"], scale or 1000, biology, landings, fleets, scale is not None)


def _unit_in_title(values: xr.DataArray) -> str | None:
    """FLCore ends a title with "(units : 1000 )"."""
    found = re.search(r"\(units ?:(.*)\)$", values.attrs["long_name"])
    return None if not found or is_missing(found[1]) else found[1].strip()


def _landed_share(files: dict[str, Path], catch: xr.DataArray) -> dict[str, xr.DataArray]:
    """SAM's lf.dat holds the share landed or, in older stocks, the numbers landed."""
    if not (path := files.get("landed_share", files.get("landed_numbers"))):
        return {}
    try:
        landed = read_data(path).drop_attrs()
    except WorkbenchError as error:
        warn(f"The share landed was not used. {error}")
        return {}
    if landed.max() > 2 or "landed_share" not in files:
        landed = landed / catch.where(catch > 0)
    return {"landed_share": landed.clip(max=1)} if landed.count() else {}


STOCK_FORMAT = StockFormat(
    "lowestoft",
    "Lowestoft files",
    "A Lowestoft or SAM folder, or its index file, with biology and indices",
    _find,
    _read,
    files=lambda path: list(lowestoft_files(path).values()),
    indices=lambda path: fleets_of(read_tuning(path)) if is_lowestoft_tuning(path) else None,
    layout=lowestoft_layout,
)
