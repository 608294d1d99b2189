"""Files that hold a whole stock: its catch at age, with its biology and its indices."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from workbench import io
from workbench._core.errors import WorkbenchError, warn
from workbench._core.population import BIOLOGY
from workbench.assessment.data._fleet import Fleet, fleets_of
from workbench.assessment.settings import Settings


class Filed(NamedTuple):
    """What such files state, each quantity over its own years and ages."""

    catch: xr.DataArray
    scale: float  # the fish in one unit of that catch, by the format's convention
    biology: dict[str, xr.DataArray]
    landings: xr.DataArray | None  # in tonnes, by convention
    fleets: Callable[[], list[Fleet]]  # read on demand, since `[tuning] file` may replace them


def _lowestoft(path: Path) -> Filed:
    files = io.lowestoft_files(path)
    arrays = {name: each.drop_attrs() for name, each in io.read_quantities(path, files).items()}
    biology = {name: arrays[name] for name in BIOLOGY if name in arrays}
    if "landed_share" in files:
        biology |= _landed_share(files["landed_share"], arrays["catch"])

    def fleets() -> list[Fleet]:
        return fleets_of(io.read_tuning(files["tuning"])) if "tuning" in files else []

    return Filed(arrays["catch"], 1000, biology, arrays.get("landings"), fleets)


def _landed_share(path: Path, catch: xr.DataArray) -> dict[str, xr.DataArray]:
    """SAM's lf.dat holds the share landed or, in older stocks, the numbers landed."""
    try:
        landed = io.read_lowestoft_file(path).drop_attrs()
    except WorkbenchError as error:
        warn(f"The share landed was not used. {error}")
        return {}
    if landed.max() > 2:
        landed = landed / catch.where(catch > 0)
    return {"landed_share": landed.clip(max=1)}


def _vpa2box(path: Path) -> Filed:
    data = io.read_vpa2box(path)
    month = int(data.attrs["spawning_month"])  # the program too drops any fraction
    if month < 0:
        warn(f"{path.name} averages spawning biomass over the year; here it is that of mid-year.")
    elapsed = xr.DataArray(month / 12 if month >= 0 else 0.5)
    biology = {name: data[name] for name in ("maturity", "stock_weight") if data[name].count()}
    biology |= {"f_before_spawning": elapsed, "m_before_spawning": elapsed}
    used = data["fleet"].values[data["used"].values] if "fleet" in data.dims else []
    fleets = [_vpa2box_fleet(data.sel(fleet=name)) for name in used]
    return Filed(data["catch"], 1, biology, None, lambda: fleets)


def _vpa2box_fleet(data: xr.Dataset) -> Fleet:
    ages, month = (int(data["first_age"]), int(data["last_age"])), float(data["month"])
    kind = "biomass" if data["in_biomass"] else "numbers"
    index, cv, partial_catch, weight = (
        data[name].reset_coords(drop=True)
        for name in ("index", "index_cv", "partial_catch", "index_weight")
    )
    at_one_age = kind == "numbers" and ages[0] == ages[1]
    return Fleet(
        name=str(data["fleet"].item()),
        index=index.expand_dims(age=[ages[0]], axis=-1) if at_one_age else index,
        kind=kind,
        season=(month / 12, month / 12) if month >= 0 else (0.0, 1.0),
        ages=ages,
        cv=cv if np.isfinite(cv).any() else None,
        partial_catch=partial_catch if np.isfinite(partial_catch).any() else None,
        index_weight=weight if np.isfinite(weight).any() else None,
    )


# By their keys under [catch].
FORMATS: dict[str, Callable[[Path], Filed]] = {"lowestoft": _lowestoft, "vpa2box": _vpa2box}


def read_format(settings: Settings) -> Filed | None:
    """The whole stock that `[catch]` names, if it names one."""
    for name, read in FORMATS.items():
        if settings.catch.states(name):
            path = settings.source(getattr(settings.catch, name))
            if not isinstance(path, Path):
                raise WorkbenchError(f"{name} must be a path. Give a table or an array as at_age.")
            return read(path)
    return None


def input_files(settings: Settings) -> dict[str, Path]:
    """Every file behind a stock, by the name that its user knows."""
    named = settings.files()
    files = {str(settings.peek(key)): path for key, path in named.items()}
    for key, path in named.items():
        if key == "catch.lowestoft" or path.is_dir():
            files |= {each.name: each for each in io.lowestoft_files(path).values()}
    files = ({settings.path.name: settings.path} if settings.path else {}) | files
    return {name: path for name, path in files.items() if path.is_file()}
