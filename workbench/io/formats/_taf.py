"""The data folder of ICES's Transparent Assessment Framework: one CSV table for each quantity.

TAF fixes no names. These are those of its repositories of 2015 and 2016, such as 2015_had-iceg and
2016_cod-347d, which later ones copy. Numbers are in thousands by convention.
"""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np
import xarray as xr

from workbench._core.accounts import collected_accounts, tell
from workbench._core.errors import WorkbenchError, collected_warnings, listing
from workbench._core.records import Records
from workbench.io.formats._stock import Filed, Fleet, StockFormat, fleet_lines, weighed
from workbench.io.tables._by_age import is_effort, read_table_by_age, value_columns
from workbench.io.tables._layouts import BY_AGE, CATCH_AT_AGE
from workbench.io.tables._options import Options
from workbench.io.tables._pipeline import read_records
from workbench.io.tables._table import Table
from workbench.io.tables._text import visible_files

_ERRORS = ("cv", "se", "sd", "lo", "hi", "low", "high", "lower", "upper")  # how such headings end
# For each quantity its tables, the best first.
_NAMES = {
    "catch": ("catage", "latage"),
    "catch_weight": ("wcatch", "wlandings"),
    "stock_weight": ("wstock",),
    "m": ("natmort",),
    "maturity": ("maturity",),
    "f_before_spawning": ("propf",),
    "m_before_spawning": ("propm",),
    "landed_share": ("landfrac",),
    "seasons": ("surveytime",),
}
_NO_SURVEYS = (
    "datage",
    "wdiscards",
    "natage",
    "fatage",
    "catch",
    "discard",
    "landing",
    "weight",
    "summary",
)


def _tables(folder: Path) -> dict[str, Path]:
    """Every table of the folder, by its name in lower case."""
    tables = [each for each in visible_files(folder) if each.suffix.casefold() == ".csv"]
    return {each.stem.casefold(): each for each in tables}


def taf_files(folder: Path) -> dict[str, Path]:
    """The tables that TAF's convention names, by their quantity."""
    tables, files = _tables(folder), dict[str, Path]()
    for quantity, names in _NAMES.items():
        found = [
            tables[each] for name in names for each in (name, f"{name}_full") if each in tables
        ]
        files |= {quantity: found[0]} if found else {}
    return files


class Survey(NamedTuple):
    """One index, and where in its table it is."""

    name: str
    file: Path
    named: bool  # whether its file is called a survey, and does not only have the shape of one
    column: str | None  # if it has no ages
    effort: str | None
    cv: str | None
    season: tuple[float, float] | None
    ages: list[int] | None  # those to keep, if it has fish younger than the catch


def taf_surveys(folder: Path) -> tuple[list[Survey], list[str]]:
    """The indices, and the names of the tables that are neither those nor a known quantity."""
    files, surveys, idle = taf_files(folder), [], []
    seasons = _seasons(files["seasons"]) if "seasons" in files else {}
    with collected_warnings(), collected_accounts():  # they come when each is read in earnest
        catch = _catch(files["catch"], {}).dense(["year", "age"])
        for name, path in _tables(folder).items():
            found = _surveys_in(path, seasons, catch) if _may_be_survey(name) else []
            surveys += found
            idle += [] if found or path in files.values() else [path.name]
    return surveys, idle


def _may_be_survey(name: str) -> bool:
    """Surveys are named freely, so they are whatever is not known to be something else."""
    known = [each for names in _NAMES.values() for each in names]
    return not name.startswith((*known, *_NO_SURVEYS, "res_")) and not name.endswith("summary")


def _seasons(path: Path) -> dict[str, tuple[float, float]]:
    """`surveytime.csv`: a column for each survey, with its start and its end as two rows."""
    table = Table(path, BY_AGE, None, None, {}, {})
    seasons = {}
    for key, heading in table.headings.items():
        times = table.numbers(key)
        if not (
            len(times) in (1, 2) and 0 <= times[0] <= times[-1] <= 1 and np.isfinite(times).all()
        ):
            raise WorkbenchError(
                f"{path.name}, column {heading!r}: a season is two fractions of the year, its "
                "start above its end. Correct it."
            )
        seasons[heading.casefold()] = float(times[0]), float(times[-1])
    return seasons


def _surveys_in(
    path: Path, seasons: dict[str, tuple[float, float]], catch: xr.DataArray
) -> list[Survey]:
    stem = path.stem.casefold()
    name = path.stem[len("survey_") :] if stem.startswith("survey_") else path.stem
    named = stem.startswith(("survey", "index", "cpue")) or stem in seasons
    try:
        values, columns, effort, cv = _shape(path)
    except WorkbenchError:
        if named:
            raise
        return []
    # Under a free name, a table of the catch's own years and ages is more likely some other quantity.
    like_catch = all(
        dim in values.dims and np.isin(catch[dim], values[dim]).all() for dim in catch.dims
    )
    if "year" not in values.dims or (not named and (like_catch or columns)):
        return []
    ages = None
    if not columns and values["age"][0] < catch["age"][0] <= values["age"][-1]:
        ages = [int(catch["age"][0]), int(values["age"][-1])]
    surveys = []
    for column in columns or [""]:
        season = seasons.get((column or stem).casefold(), seasons.get(name.casefold()))
        label = column if len(columns) > 1 else name
        surveys.append(Survey(label, path, named, column or None, effort, cv, season, ages))
    return surveys


class _Shape(NamedTuple):
    values: xr.DataArray
    series: list[str]  # if it has no ages, the columns that are each an index
    effort: str | None
    cv: str | None


def _shape(path: Path) -> _Shape:
    headings = value_columns(path)
    effort = next(filter(is_effort, headings), None)
    columns = [each for each in headings if each != effort]
    try:
        values = read_table_by_age(path, effort="")
    except WorkbenchError:
        if len(columns) < 2 or any(each[0].isdigit() for each in columns):
            raise
        values = read_table_by_age(path, columns[0])
    if "age" in values.dims:
        return _Shape(values, [], effort, None)
    endings = {each: re.split(r"[_. ]", each.casefold())[-1] for each in columns}
    series = [each for each in columns if endings[each] not in _ERRORS]
    cvs = [each for each in columns if endings[each] == "cv"]
    return _Shape(values, series, None, cvs[0] if len(cvs) == len(series) == 1 else None)


def _find(path: Path) -> Path | None:
    return path if path.is_dir() and "catch" in taf_files(path) else None


def _data_folder(path: Path) -> Path:
    found = _find(path) or _find(path / "data")
    if found is None:
        raise WorkbenchError(
            f"{path} is no folder with a catage.csv. Give the folder of TAF's tables."
        )
    return found


def _catch(path: Path, options: Mapping[str, Any]) -> Records:
    return read_records(path, CATCH_AT_AGE, None, None, None, cast(Options, options))


def _read(path: Path, options: Mapping[str, Any]) -> Filed:
    folder = _data_folder(path)
    files = taf_files(folder)
    catch = _catch(files["catch"], options)
    biology = {}
    for name in [name for name in files if name not in ("catch", "seasons")]:
        values = read_table_by_age(files[name], meaning=name)
        biology[name] = weighed(files[name].name, values, values.attrs.get("units"))

    def fleets() -> list[Fleet]:
        surveys, idle = taf_surveys(folder)
        found = [_fleet(each) for each in surveys]
        young = [f"the ages of {each.name} under {each.ages[0]}" for each in surveys if each.ages]
        idle = [*young, *idle]
        lines = fleet_lines(found) + [f"Left out: {listing(idle, 30)}."] * bool(idle)
        tell(f"{folder.absolute().name}: the surveys of a TAF folder", lines or ["There are none."])
        return found

    stated = catch.factor != 1
    return Filed(
        catch.dense() / catch.factor,
        catch.factor if stated else 1000,
        biology,
        None,
        fleets,
        stated,
    )


def _fleet(survey: Survey) -> Fleet:
    with collected_accounts():
        index = read_table_by_age(survey.file, survey.column, effort=survey.effort)
        cv = read_table_by_age(survey.file, survey.cv).drop_attrs() if survey.cv else None
    plus_age = int(index["age"].max()) if "oldest_age" in index.attrs else None
    index = index.sel(age=slice(*survey.ages)) if survey.ages else index
    return Fleet(
        survey.name,
        index.where(index >= 0).drop_attrs(),
        "biomass" if survey.column else "numbers",
        survey.season or (0.0, 1.0),
        has_season=survey.season is not None,
        plus_age=plus_age,
        cv=cv,
    )


STOCK_FORMAT = StockFormat(
    "taf",
    "TAF tables",
    "A TAF folder of tables, with biology and indices",
    _find,
    _read,
    files=lambda path: list(_tables(_data_folder(path)).values()),
    options=("missing", "sum_over", "repeats", "merge_ages_from"),  # for the catch
)
