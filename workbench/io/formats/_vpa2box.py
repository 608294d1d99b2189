"""The data file of ICCAT's program VPA-2BOX."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from workbench._core.accounts import is_listening, tell
from workbench._core.errors import WorkbenchError, collected_warnings, listing, warn
from workbench._core.labels import Array
from workbench.io.formats._lines import Lines, missing_if_negative
from workbench.io.formats._stock import Filed, Fleet, StockFormat, fleet_lines, quantity_lines
from workbench.io.tables._dates import FIRST_YEAR, LAST_YEAR
from workbench.io.tables._text import visible_files


def _block(lines: Lines, width: int) -> list[tuple[list[float], str]]:
    """The rows up to one that starts with -1, each with its text."""
    rows = []
    while lines and not (text := lines.lines[lines.position][1]).startswith("-1"):
        rows.append((lines.numbers(width), text))
    lines.position += 1
    return rows


def _placed(rows: list[tuple[list[float], str]], *axes: Array) -> Array:
    """Rows that start with one label for each axis, as an array. Other labels are left out."""
    values = np.full([*map(len, axes), len(rows[0][0]) - len(axes) if rows else 1], np.nan)
    for numbers, _ in rows:
        at = [np.flatnonzero(axis == label) for axis, label in zip(axes, numbers, strict=False)]
        values[tuple(at)] = missing_if_negative(numbers[len(axes) :])
    return values


def _lines(path: Path) -> Lines:
    lines = Lines(path, "#!*", titled=False)
    lines.lines = [(n, line) for n, line in lines.lines if line[0] != "-" or re.match(r"-\d", line)]
    ends = [at for at, (_, line) in enumerate(lines.lines) if line.startswith("@")]
    lines.lines = lines.lines[: ends[0]] if ends else lines.lines  # the mark that ends the data
    return lines


def _starts_as_vpa2box(path: Path) -> bool:
    """Whether a file starts with a span of years and one of ages, and is no table."""
    if not path.is_file() or path.stat().st_size > 20_000_000:
        return False
    try:
        with collected_warnings():
            lines = _lines(path)
        years, ages = lines.span(FIRST_YEAR, LAST_YEAR, "years"), lines.span(0, 250, "ages")
    except ValueError:
        return False
    ended = any(re.match(r"-1\b", line) for _, line in lines.lines)  # as each block is
    return len(years) > 1 and len(ages) > 1 and ended


def read_vpa2box(path: str | os.PathLike[str]) -> xr.Dataset:
    """Read the first area of a VPA-2BOX data file. Natural mortality is not in that file.

    Returns
    -------
    Dataset
        `catch` and `stock_weight` (the fecundity block) by year and age; `maturity`; and by `fleet`
        and year `index` and `index_cv`, with `partial_catch` and `index_weight` by age. Each fleet's
        `used`, `in_biomass`, `first_age`, `last_age` and `month` (-1 for the whole year) are
        coordinates. Negative values are NaN.

    Notes
    -----
    Checked on ICCAT's 2008 yellowfin assessment.
    """
    lines = _lines(Path(path))
    with lines.blame():
        years, ages = lines.span(FIRST_YEAR, LAST_YEAR, "years"), lines.span(0, 250, "ages")
        plus = lines.lines[lines.position - 1][1].replace(",", " ").split()[2:3]
        fleets = np.arange(1, int(lines.numbers(1)[0]) + 1)
        spawning, maturity = lines.numbers(1)[0], lines.numbers(len(ages))
        title = re.search(r"'(.*)'|$", lines.text())[1] or ""  # type: ignore[index]
        catch = _placed(_block(lines, 1 + len(ages)), years)
        if catch.shape[1] != len(ages):
            raise ValueError("there are no rows of catch")
        kinds = _block(lines, 7) if fleets.size else []
        if [numbers[0] for numbers, _ in kinds] != fleets.tolist():
            raise ValueError(
                f"{len(fleets)} indices are declared, but not all are described in order"
            )
        widths = (4, 2 + len(ages), 2 + len(ages)) if fleets.size else ()
        blocks = [_placed(_block(lines, width), fleets, years) for width in widths]
        weights = _placed(_block(lines, 1 + len(ages)), years)
    if lines:
        warn(f"{lines.name} goes on after its first area, which alone was read.")
    both, three = ("year", "age"), ("fleet", "year", "age")
    found: dict[str, Any] = {
        "catch": (both, catch, "fish", "catch at age"),
        "maturity": ("age", maturity, "1", "proportion mature"),
        "stock_weight": (both, weights + np.zeros(len(ages)), "kg", "weight of one spawner"),
    }
    coords: dict[str, Any] = {"year": years, "age": ages}
    if kinds:
        index, partial, weighed = blocks
        found |= {
            "index": (three[:2], index[..., 0], "1", "abundance index"),
            "index_cv": (three[:2], index[..., -1], "1", "its coefficient of variation"),
            "partial_catch": (
                three,
                partial + np.zeros(len(ages)),
                "fish",
                "catch or selectivity of the fleet",
            ),
            "index_weight": (
                three,
                weighed + np.zeros(len(ages)),
                "kg",
                "weight of one fish in the index",
            ),
        }
        names = [(re.findall(r"'(.*?)'", text) or ["index"])[0] for _, text in kinds]
        table = np.array([numbers for numbers, _ in kinds])
        coords["fleet"] = [
            name if names.count(name) == 1 else f"{name} ({i})" for i, name in enumerate(names, 1)
        ]
        described = {"used": table[:, 1] > 0, "in_biomass": table[:, 2] == 2, "month": table[:, 4]}
        described |= {"first_age": table[:, 5], "last_age": table[:, 6]}
        coords |= {name: ("fleet", values) for name, values in described.items()}
    variables = {
        name: (dims, v, {"units": u, "long_name": text})
        for name, (dims, v, u, text) in found.items()
    }
    attrs = {"title": title, "spawning_month": spawning}
    attrs |= {"plus_age": int(plus[0])} if plus and plus[0].isdecimal() else {}
    data = xr.Dataset(variables, coords, attrs)
    if is_listening():
        _tell(lines.name, data)
    return data


def _tell(name: str, data: xr.Dataset) -> None:
    sources = {"catch": "the catch block", "stock_weight": "the fecundity block"}
    sources["maturity"] = "the opening lines"
    lines = quantity_lines(sources, {key: data[key] for key in sources}) + fleet_lines(
        _fleets(data)
    )
    if "fleet" in data.dims and (off := data["fleet"].values[~data["used"].values].tolist()):
        lines.append(f"Left out: the indices that are switched off, {listing(off)}.")
    tell(f"{name}: a stock, read as VPA-2BOX", lines)


def _read(path: Path, options: Mapping[str, Any]) -> Filed:
    data = read_vpa2box(path)
    month = int(data.attrs["spawning_month"])  # the program too drops any fraction
    if month < 0:
        warn(f"{path.name} averages spawning biomass over the year; here it is that of mid-year.")
    elapsed = xr.DataArray(month / 12 if month >= 0 else 0.5)
    biology = {name: data[name] for name in ("maturity", "stock_weight") if data[name].count()}
    biology |= {"f_before_spawning": elapsed, "m_before_spawning": elapsed}
    plus_age = data.attrs.get("plus_age", -1)
    plus_age = plus_age if data["age"][0] < plus_age <= data["age"][-1] else None
    return Filed(data["catch"], 1, biology, None, lambda: _fleets(data), True, plus_age)


def _fleets(data: xr.Dataset) -> list[Fleet]:
    used = data["fleet"].values[data["used"].values] if "fleet" in data.dims else []
    return [_fleet(data.sel(fleet=name)) for name in used]


def _fleet(data: xr.Dataset) -> Fleet:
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


def _find(path: Path) -> Path | None:
    found = list(filter(_starts_as_vpa2box, visible_files(path) if path.is_dir() else [path]))
    if len(found) > 1:
        names = listing(each.name for each in found)
        raise WorkbenchError(f"{path} has several VPA-2BOX data files: {names}. Give one.")
    return found[0] if found else None


STOCK_FORMAT = StockFormat(
    "vpa2box",
    "a VPA-2BOX data file",
    "A VPA-2BOX data file, with biology and indices",
    _find,
    _read,
    remark="Only the data file was read, and not the control or the parameter file.",
)
