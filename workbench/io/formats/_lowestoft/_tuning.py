"""The Lowestoft tuning file, of abundance indices."""

import os
from pathlib import Path

import numpy as np
import xarray as xr

from workbench._core.accounts import is_listening, tell
from workbench._core.errors import WorkbenchError, warn
from workbench.io.formats._lines import Lines, missing_if_negative
from workbench.io.formats._lowestoft._folder import is_lowestoft_index, lowestoft_files
from workbench.io.formats._stock import fleet_lines, fleets_of
from workbench.io.tables._dates import FIRST_YEAR, LAST_YEAR
from workbench.io.tables._numbers import is_number


def read_tuning(path: str | os.PathLike[str]) -> xr.DataArray:
    """Read a Lowestoft tuning file; or that of a folder or an index file.

    Returns
    -------
    DataArray (fleet, year, age)
        Value over effort, with NaN where it is negative, NA or not given. Coordinates `start` and
        `end` give each fleet's season, and `effort` its effort. A biomass index has the age -1.
    """
    path = Path(path)
    if path.is_dir() or is_lowestoft_index(path):
        if "tuning" not in (files := lowestoft_files(path)):
            raise WorkbenchError(f"{path} has no tuning file, or several. Give the file itself.")
        path = files["tuning"]
    lines, fleets = Lines(path), dict[str, xr.DataArray]()
    with lines.blame():
        (declared,) = lines.numbers(1)
        while lines:
            name = " ".join(lines.text().split()).strip("\"',;")
            if fleets and all(map(is_number, name.split())) and " " in name:
                raise ValueError(
                    "a fleet's name is expected: the fleet before has more rows than years"
                )
            years, (start, end) = lines.span(FIRST_YEAR, LAST_YEAR, "years"), lines.numbers(4)[2:]
            if not 0 <= start <= end <= 1:
                raise ValueError("the season must be two fractions of the year, in order")
            ages = lines.span(-1, 250, "ages")
            rows = missing_if_negative([lines.numbers(1 + len(ages), wraps=True) for _ in years])
            effort = np.where(rows[:, 0] > 0, rows[:, 0], np.nan)
            coords = {
                "year": years,
                "age": ages,
                "start": start,
                "end": end,
                "effort": ("year", effort),
            }
            name = name if name not in fleets else f"{name} ({len(fleets) + 1})"
            fleets[name] = xr.DataArray(rows[:, 1:] / effort[:, None], coords, ("year", "age"))
        if not fleets:
            raise ValueError("there is no fleet")
    if declared - 100 != len(fleets):
        warn(
            f"{lines.name} declares {declared - 100:g} fleets but holds {len(fleets)}; all were read."
        )
    joined = xr.concat(
        list(fleets.values()),
        "fleet",
        coords=["start", "end", "effort"],
        join="outer",
        compat="equals",
    )
    joined = joined.assign_coords(fleet=list(fleets)).rename("index")
    if is_listening():
        divided = "Each value is divided by the effort at the start of its row."
        tell(f"{lines.name}: a Lowestoft tuning file", [*fleet_lines(fleets_of(joined)), divided])
    return joined.assign_attrs(units="1", long_name="abundance index")
