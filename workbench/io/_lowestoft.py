"""Reading the Lowestoft (ICES) text files: data, index and tuning."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, listing, warn
from workbench._core.labels import Array
from workbench._core.population import AS_FILED
from workbench.io._dates import FIRST_YEAR, LAST_YEAR
from workbench.io._names import is_missing
from workbench.io._numbers import is_number
from workbench.io._text import read_bytes, to_utf8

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
_SUFFIXES = (".dat", ".txt", ".idx", ".ind", ".tun", ".low", "")


class Lines:
    """The filled lines of a file, without comments. The first line is its title, even if empty."""

    def __init__(self, path: Path, comment: str = "#", titled: bool = True):
        self.name, self.number, self.position = path.name, 1, 0
        lines = to_utf8(read_bytes(path), path.name).decode().splitlines()
        self.title = " ".join(lines[0].split()).strip("\"'") if lines else ""
        numbered = list(enumerate(lines, 1))[titled:]
        self.lines = [
            (n, line.strip())
            for n, line in numbered
            if line.strip(" \t,;") and line.strip()[0] not in comment
        ]

    def __bool__(self) -> bool:
        return self.position < len(self.lines)

    def text(self) -> str:
        if not self:
            raise ValueError("the file ends too soon")
        self.number, line = self.lines[self.position]
        self.position += 1
        return line

    def words(self) -> list[str]:
        line = self.text().partition("#")[0]
        # Commas part values where nothing else does; among spaces or semicolons they are decimal.
        parted = re.search(r";|\d\s+[\d.-]", line) and not re.search(r",\s", line)
        return re.split(r"[\s;]+" if parted else r"[\s,]+", line.strip(" \t,;"))

    def numbers(self, count: int, wraps: bool = False) -> list[float]:
        """The first `count` values of the next line, or of as many lines as they take."""
        words = self.words()
        while wraps and len(words) < count and self:
            words += self.words()
            if len(words) > count:
                raise ValueError(f"the row before has too few values; {count} are expected")
        if len(words) < count:
            raise ValueError(f"there are {len(words)} values, and {count} are expected")
        return [_number(word) for word in words[:count]]

    def span(self, low: int, high: int, what: str) -> Array:
        first, last = self.numbers(2)
        if not low <= first <= last <= high or first % 1 or last % 1:
            raise ValueError(f"the first and last {what} are expected, from {low} to {high}")
        return np.arange(int(first), int(last) + 1)

    @contextmanager
    def blame(self) -> Iterator[None]:
        try:
            yield
        except WorkbenchError:
            raise
        except ValueError as error:
            raise WorkbenchError(
                f"{self.name}, line {self.number}: {error}. Correct the file."
            ) from None


def _number(word: str) -> float:
    if is_missing(word):
        return np.nan
    try:
        value = float(word.replace(",", ".").upper().replace("D", "E"))
    except ValueError:
        value = np.inf
    if np.isinf(value):
        raise ValueError(f"{word!r} is not a number")
    return value


def missing_if_negative(values: object) -> Array:
    array = np.array(values, dtype=float)
    return np.where(array < 0, np.nan, array)


def read_lowestoft_file(path: str | os.PathLike[str]) -> xr.DataArray:
    """Read one Lowestoft data file, over all its own years.

    Returns
    -------
    DataArray by year and age, or by year alone for format code 5. Negative values and NA are NaN.
    """
    lines = Lines(Path(path))
    with lines.blame():
        lines.text()  # the type code, which cannot be trusted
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


def is_lowestoft_index(path: Path) -> bool:
    names = [line for _, line in Lines(path).lines[1:9]]
    return len(names) > 1 and all(re.fullmatch(r"\*+|[^\t]*\.[A-Za-z]\w*", name) for name in names)


def is_lowestoft_data(path: Path) -> bool:
    """Whether a file starts as a Lowestoft data file does: codes, years, ages and a format code."""
    if path.suffix.casefold() not in _SUFFIXES:
        return False
    lines = [
        re.split(r"[\s,;]+", line.partition("#")[0].strip(" \t,;"))
        for _, line in Lines(path).lines[:4]
    ]
    return [len(each) for each in lines[1:]] == [2, 2, 1] and all(map(is_number, lines[1]))


def is_lowestoft_tuning(path: Path) -> bool:
    """Whether `read_tuning` would take it, and not a reader of tables."""
    return path.is_dir() or (path.suffix.casefold() in _SUFFIXES and _is_tuning(path))


def _is_tuning(path: Path) -> bool:
    lines = [line.split() for _, line in Lines(path).lines[:5]]
    return len(lines) == 5 and len(lines[0]) == 1 and lines[0][0].isdigit() and len(lines[3]) >= 4


def lowestoft_files(path: str | os.PathLike[str]) -> dict[str, Path]:
    """The files of a stock by quantity, with its "index" and "tuning" files if it has them."""
    path = Path(path)
    folder = path if path.is_dir() else path.parent
    beside = {each.name.casefold(): each for each in sorted(folder.glob("*")) if each.is_file()}
    texts = [each for each in beside.values() if each.suffix.casefold() in _SUFFIXES]
    indexes = list(filter(is_lowestoft_index, texts)) if path.is_dir() else [path]
    if len(indexes) > 1 or (indexes and not is_lowestoft_index(indexes[0])):
        raise WorkbenchError(
            f"Give a folder with one stock, or its index file; found "
            f"{listing(each.name for each in indexes)}."
        )
    if indexes:
        names = [line.replace("\\", "/") for _, line in Lines(indexes[0]).lines[1:]]
        # Index files come from systems that ignore the case of names.
        paths = [beside.get(name.casefold(), folder / name) for name in names]
        files = {
            key: each for key, each in zip(QUANTITIES, paths, strict=False) if each.name.strip("*")
        }
        texts = [each for each in paths[8:] if each.is_file() and _is_tuning(each)] or texts
        files["index"] = indexes[0]
    else:
        files = {}
        for key, (_, _, endings) in QUANTITIES.items():
            found = [
                each
                for each in texts
                if _kind(each.stem.casefold()) in endings.split() and not _is_tuning(each)
            ]
            if len(found) > 1:
                raise WorkbenchError(
                    f"{listing(each.name for each in found)} could each be {key}. Write an index file."
                )
            files |= {key: found[0]} if found else {}
    files |= {"landed_share": beside["lf.dat"]} if "lf.dat" in beside else {}  # SAM's
    tuning = list(filter(_is_tuning, texts))
    return files | ({"tuning": tuning[0]} if len(tuning) == 1 else {})


def _kind(stem: str) -> str:
    endings = [ending for _, _, each in QUANTITIES.values() for ending in each.split()]
    return max(filter(stem.endswith, endings), key=len, default="")


def read_lowestoft(path: str | os.PathLike[str], *, scale: float | None = None) -> xr.Dataset:
    """Read a stock in Lowestoft format.

    Files are told apart by their place in the index file, or else by how their names end (cn, cw,
    sw, nm, mo, pf, pm; canum, weca and so on), since type codes are often wrong.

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
    arrays = read_quantities(path, files)
    catch, stock = arrays["catch"], xr.Dataset()
    for key, array in arrays.items():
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


def read_quantities(
    path: str | os.PathLike[str], files: dict[str, Path]
) -> dict[str, xr.DataArray]:
    """The data among the `files` of the stock at `path`, each over its own years and ages."""
    if "catch" not in files:
        raise WorkbenchError(
            f"{path} has no file of catch numbers. Call it cn.dat, or write an index file."
        )
    arrays = {key: read_lowestoft_file(files[key]) for key in QUANTITIES if key in files}
    if "age" not in arrays["catch"].dims:
        raise WorkbenchError(
            f"{files['catch'].name} has no ages, so it cannot be the catch at age."
        )
    if "landings" in arrays:
        arrays["landings"] = arrays["landings"].isel(age=0, drop=True, missing_dims="ignore")
    return arrays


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
    return (
        joined.assign_coords(fleet=list(fleets))
        .rename("index")
        .assign_attrs(units="1", long_name="abundance index")
    )
