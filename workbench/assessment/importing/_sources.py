"""What each kind of source says of itself: which file holds what."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from workbench import io
from workbench._core.errors import WorkbenchError, collected_warnings, listing
from workbench._core.population import BIOLOGY
from workbench.assessment.importing._draft import Draft

_THOUSANDS = "The files do not say, and by convention the catch is in thousands of fish."
_ERRORS = ("cv", "se", "sd", "lo", "hi", "low", "high", "lower", "upper")  # how such headings end
# Where TAF and stockassessment.org keep the data within a stock's folder.
_WITHIN = ("", "data", "boot/data", "bootstrap/data", "boot/initial/data", "bootstrap/initial/data")


def draft_of(source: Path) -> Draft:
    if not source.exists():
        io.read_bytes(source)  # for its message
    if source.is_dir():
        for folder in (source / each for each in _WITHIN if (source / each).is_dir()):
            if "catch" in io.taf_files(folder):
                return _taf(folder)
            if "catch" in io.lowestoft_files(folder):
                return _lowestoft(folder)
        boxes = [each for each in sorted(source.iterdir()) if _is_vpa2box(each)]
        if len(boxes) == 1:
            return _vpa2box(boxes[0])
        if boxes:
            names = listing(each.name for each in boxes)
            raise WorkbenchError(f"{source} has several VPA-2BOX data files: {names}. Give one.")
    elif source.suffix.casefold() != ".csv" and io.is_lowestoft_index(source):
        return _lowestoft(source)
    elif _is_vpa2box(source):
        return _vpa2box(source)
    raise WorkbenchError(
        f"{source} holds no stock that is known. Give a Lowestoft or SAM folder (with cn.dat or an "
        "index file), a TAF folder (with catage.csv), or the data file of VPA-2BOX. For tables of "
        "your own, write the stock file by hand."
    )


def _lowestoft(path: Path) -> Draft:
    files, draft = io.lowestoft_files(path), Draft("Lowestoft files")
    draft["catch"].state("lowestoft", path)
    draft["catch"].state("scale", 1000, _THOUSANDS)
    folder = path if path.is_dir() else path.parent
    tunings = [
        each for each in sorted(folder.iterdir()) if each.is_file() and io.is_lowestoft_tuning(each)
    ]
    if "tuning" not in files and tunings:
        names = listing(each.name for each in tunings)
        draft["tuning"].ask("file", tunings[0], f"Several files could be the tuning file: {names}.")
    return draft


def _is_vpa2box(path: Path) -> bool:
    if not path.is_file() or path.stat().st_size > 20_000_000:
        return False
    return io.starts_as_vpa2box(path)


def _vpa2box(path: Path) -> Draft:
    draft = Draft("a VPA-2BOX data file")
    draft["catch"].state("vpa2box", path)
    with collected_warnings():  # the stock will give them
        data = io.read_vpa2box(path)
    if data["age"][0] < data.attrs.get("plus_age", -1) <= data["age"][-1]:
        draft["cohorts"].state("plus_age", data.attrs["plus_age"])
    draft.remarks.append("Only the data file was read, and not the control or the parameter file.")
    return draft


def _taf(folder: Path) -> Draft:
    files, draft = io.taf_files(folder), Draft("TAF tables")
    draft["catch"].state("at_age", files["catch"])
    draft["catch"].state("scale", 1000, _THOUSANDS)
    if "landed_share" in files:
        draft["catch"].state("landed_share", files["landed_share"])
    for name in BIOLOGY:
        if name in files:
            draft["biology"].state(name, files[name])
    tables = io.taf_tables(folder)
    if files["catch"].stem.casefold().startswith("latage"):
        draft.remarks.append(
            "There is no catage.csv, so the catch is the landings alone, and discards are left out."
        )
    seasons = io.read_taf_seasons(files["seasons"]) if "seasons" in files else {}
    catch = io.read_by_age(files["catch"])
    left = []
    for name, path in tables.items():
        is_survey = io.may_be_taf_survey(name) and _add_surveys(draft, path, seasons, catch)
        if not is_survey and path not in files.values():
            left.append(path.name)
    if left:
        draft.remarks.append(f"These tables were not used: {listing(left, 30)}.")
    return draft


def _add_surveys(
    draft: Draft, path: Path, seasons: dict[str, tuple[float, float]], catch: xr.DataArray
) -> bool:
    """Add the indices of a table, if that is what it holds."""
    stem = path.stem.casefold()
    name = path.stem[len("survey_") :] if stem.startswith("survey_") else path.stem
    named = stem.startswith(("survey", "index", "cpue")) or stem in seasons
    try:
        with collected_warnings():
            values, columns, effort, cv = _survey_table(path)
    except WorkbenchError:
        if named:
            raise
        return False
    # Under a free name, a table of the catch's own years and ages is more likely some other quantity.
    like_catch = all(
        dim in values.dims and np.isin(catch[dim], values[dim]).all() for dim in catch.dims
    )
    if "year" not in values.dims or (not named and (like_catch or columns)):
        return False
    for column in columns or [""]:
        index = draft.add_index()
        index.state("name", column if len(columns) > 1 else name)
        index.state(
            "file", path, "" if named else "This table was taken for a survey by its shape."
        )
        if effort:
            index.state(
                "effort", effort, 'The values were taken as not yet divided by it; "" if they are.'
            )
        if cv:
            index.state("cv", {"column": cv})
        if column:
            index.state("column", column)
            index.state(
                "kind", "biomass", "It has no ages, so it was taken for an index of biomass."
            )
        elif values["age"][0] < catch["age"][0] <= values["age"][-1]:
            ages = [int(catch["age"][0]), int(values["age"][-1])]
            index.state("ages", ages, f"The catch has no fish younger than {ages[0]}.")
        season = seasons.get((column or stem).casefold(), seasons.get(name.casefold()))
        if season:
            index.state("season", list(season))
        else:
            index.ask("season", [0.25, 0.5], "Without it, the survey is taken to last all year.")
    return True


class _Survey(NamedTuple):
    values: xr.DataArray
    series: list[str]  # if it has no ages, the columns that are each an index
    effort: str | None
    cv: str | None


def _survey_table(path: Path) -> _Survey:
    headings = io.value_columns(path)
    effort = next(filter(io.is_effort, headings), None)
    columns = [each for each in headings if each != effort]
    try:
        values = io.read_by_age(path, effort="")
    except WorkbenchError:
        if len(columns) < 2 or any(each[0].isdigit() for each in columns):
            raise
        values = io.read_by_age(path, columns[0])
    if "age" in values.dims:
        return _Survey(values, [], effort, None)
    endings = {each: re.split(r"[_. ]", each.casefold())[-1] for each in columns}
    series = [each for each in columns if endings[each] not in _ERRORS]
    cvs = [each for each in columns if endings[each] == "cv"]
    return _Survey(values, series, None, cvs[0] if len(cvs) == len(series) == 1 else None)
