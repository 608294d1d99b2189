"""One Lowestoft data file, and what each may hold."""

import os
import re
from pathlib import Path

import numpy as np
import xarray as xr

from workbench._core.accounts import amount, extent, tell
from workbench._core.errors import warn
from workbench._core.population import AS_FILED
from workbench.io.formats._lines import Lines, missing_if_negative
from workbench.io.tables._dates import FIRST_YEAR, LAST_YEAR
from workbench.io.tables._numbers import is_number

# In the order of their type codes: units, meaning, and how the names of such files end.
QUANTITIES = {
    "landings": (AS_FILED, "total catch in weight", "la ca caton land landings"),
    "catch": (AS_FILED, "catch at age", "cn canum"),
    "catch_weight": ("kg", "weight of one fish in the catch", "cw weca"),
    "stock_weight": ("kg", "weight of one fish in the stock", "sw west"),
    "m": ("1/year", "natural mortality", "nm natmor"),
    "maturity": ("1", "proportion mature", "mo matprop"),
    "f_before_spawning": ("1", "proportion of F before spawning", "pf fprop"),
    "m_before_spawning": ("1", "proportion of M before spawning", "pm mprop"),
}
SUFFIXES = (".dat", ".txt", ".idx", ".ind", ".tun", ".low", "")


def read_lowestoft_file(path: str | os.PathLike[str]) -> xr.DataArray:
    """Read one Lowestoft data file, over all its own years.

    Returns
    -------
    DataArray by year and age, or by year alone for format code 5. Negative values and NA are NaN.
    """
    values = read_data(Path(path))
    lines = [f"Title: {values.attrs['long_name']!r}.", f"It has {extent(values)}."]
    total = f"Sum of the values: {amount(float(values.sum()))}."
    tell(f"{Path(path).name}: a Lowestoft data file", [*lines, total])
    return values


def read_data(path: Path) -> xr.DataArray:
    lines = Lines(path)
    with lines.blame():
        lines.text()  # the type code, which alone cannot be trusted
        years, ages = lines.span(FIRST_YEAR, LAST_YEAR, "years"), lines.span(-1, 250, "ages")
        (code,) = lines.numbers(1)
        if code not in (1, 2, 3, 5):
            raise ValueError("the format code must be 1, 2, 3 or 5")
        width, rows = len(ages) if code < 3 else 1, list[list[float]]()
        while lines and (
            len(rows) < len(years) or is_number(lines.lines[lines.position][1].split()[0])
        ):
            start = lines.position
            rows.append(lines.numbers(width, wraps=True))
            if lines.position == start + 1 and code < 3:
                lines.position = start
                if any(map(is_number, lines.words()[width:])):
                    raise ValueError(f"there are more values than the {width} ages in the header")
        if len(rows) < (len(years) if code in (1, 5) else 1):
            raise ValueError(f"there are {len(rows)} rows for {len(years)} years")
        if code in (2, 3) and not all(np.array_equal(row, rows[0], equal_nan=True) for row in rows):
            raise ValueError(
                f"format code {code:g} is for one row, but the rows differ; use code 1"
            )
    if len(rows) > len(years) and code in (1, 5):
        warn(
            f"{lines.name} has {len(rows)} rows for the years {years[0]} to {years[-1]}; "
            "the last were left out."
        )
    values, attrs = missing_if_negative(rows[: len(years)]), {"long_name": lines.title}
    if code == 5:
        return xr.DataArray(values[:, 0], {"year": years}, attrs=attrs)
    values = np.broadcast_to(values if code == 1 else values[0], (len(years), len(ages))).copy()
    return xr.DataArray(values, {"year": years, "age": ages}, attrs=attrs)


def is_lowestoft_data(path: Path) -> bool:
    """Whether a file starts as a Lowestoft data file does: codes, years, ages and a format code."""
    if path.suffix.casefold() not in SUFFIXES:
        return False
    lines = [
        re.split(r"[\s,;]+", line.partition("#")[0].strip(" \t,;"))
        for _, line in Lines(path).lines[:4]
    ]
    return [len(each) for each in lines[1:]] == [2, 2, 1] and all(map(is_number, lines[1]))
