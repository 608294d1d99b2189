"""A stock file for one table of the user's own."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from workbench._core.errors import WorkbenchError, listing
from workbench._core.labels import PERIODS
from workbench.assessment.importing._answers import Answers, state_answers, stop, stop_where_needed
from workbench.assessment.importing._draft import Draft, Table
from workbench.assessment.importing._guesses import guess_plus_age
from workbench.assessment.importing._own_growth import state_growth
from workbench.assessment.settings import FORMAT

_BY_AGE = "Give a number, a list by age, or a table by year and age."
_UNRAISED = ("siz", "os", "composition")  # how agencies mark samples
# The weight of a fish of 30 cm, in kg: from under that of a pipefish to over that of a sunfish.
_LIGHTEST, _HEAVIEST = 0.003, 5


class OwnTable(NamedTuple):
    path: Path
    holds: str  # "lengths", "aged" or "catch_at_age"
    options: Mapping[str, Any]  # of its reader
    fish: xr.DataArray  # what that reader gave
    single_fish: bool  # whether each row or cell is one fish
    states_unit: bool  # whether the unit of its counts is known


def table_draft(table: OwnTable, answers: Answers) -> Draft:
    """It runs as it stands. What is not known is either marked as a guess, or stops the run early."""
    draft = Draft(table.path.name, maker="the file panel")
    draft[""].state("format", FORMAT)
    draft[""].state("name", table.path.name.partition(".")[0])
    draft["biology"].ask("m", 0.2, _BY_AGE)
    draft["biology"].ask("maturity", [0, 0.5, 1], _BY_AGE)
    draft["cohorts"].ask("terminal_f", 0.5, "Give a number, or a list by age.")
    if table.holds == "catch_at_age":
        _at_age(draft, table)
    else:
        _at_length(draft, table, answers)
    state_answers(draft, answers)
    stop_where_needed(draft)
    if table.holds == "catch_at_age" and draft.content().get("until") != "ageing":
        guess_plus_age(draft, _summed(table.fish, "year", "age"))
    if guessed := [key for key in draft.guesses() if key != "plus_age"]:
        # A report shows no comments, but it shows this under its title.
        draft[""].state("note", f"Guessed, and still to be checked: {listing(guessed, 20)}.")
    return draft


def _at_age(draft: Draft, table: OwnTable) -> None:
    _name(draft["catch"], "at_age", table.path, table.options)
    if not table.states_unit:
        draft["catch"].state(
            "scale", 1, "The table does not say. Write 1000 if it is in thousands."
        )
    for key in ("catch_weight", "stock_weight"):
        draft["biology"].ask(key, "weights.csv", _BY_AGE)


def _at_length(draft: Draft, table: OwnTable, answers: Answers) -> None:
    if "length" not in table.fish.dims:
        raise WorkbenchError(
            f"The classes of {table.path.name} are weights. A stock file turns those into lengths with "
            "a [[conversion]], which you must write by hand."
        )
    sampled = answers.sampled
    if sampled is None:
        sampled = _looks_sampled(table) or answers.landings is not None
    raised = sampled and answers.landings is not None
    key = "samples" if raised else "at_length"
    whole = (
        "The table was taken for the whole catch. If it is a sample, the stock is far too small."
    )
    guess = whole if answers.sampled is None and not sampled else ""
    _name_fish(draft, key, table, answers.sample_year, guess)
    if raised:
        draft["landings"].state("file", answers.landings)
        if answers.landings_unit:
            draft["landings"].state("unit", answers.landings_unit)
    elif sampled:
        wanted = (
            "These fish are a sample. To raise them, give the landings, remove the # before "
            "[landings] too, and rename at_length to samples."
        )
        draft["landings"].ask("file", "landings.csv", wanted)
        stop(draft, "ageing")
    if table.holds == "aged":
        draft["ageing"].state("method", "forward")
        if answers.oldest_age is not None:
            draft["ageing"].state("oldest_age", answers.oldest_age)
    else:
        state_growth(draft, _summed(table.fish.fillna(0), "length"), answers)
        if {"linf", "k"} & set(draft.guesses()):
            stop(draft, "ageing")  # no advice may rest on a curve that was made up
    _length_weight(draft, answers)


def _looks_sampled(table: OwnTable) -> bool:
    marked = str(table.fish.attrs.get("kind", "")).lower().startswith(_UNRAISED)
    return marked or table.single_fish or table.holds == "aged"


def _name_fish(draft: Draft, key: str, table: OwnTable, year: int | None, guess: str) -> None:
    path, options = table.path, dict(table.options)
    if "year" not in table.fish.dims:
        if year is None:
            raise WorkbenchError(
                f"A stock needs years, and none were found in {path.name}. Say which column has them "
                "with columns={'year': ...}; or if all its fish are of one year, give `sample_year`."
            )
        path, options = Path(f"{path.name.partition('.')[0]}-{year}.csv"), {}
        draft.made[path] = _summed(table.fish, *PERIODS, "length", "age").expand_dims(year=[year])
        draft.remarks.append(f"{table.path.name} has no years, so its fish were written out again.")
    if table.holds == "aged":
        _name(draft["aged"], "file", path, options)
        options.pop("merge_ages_from", None)
    _name(draft["catch"], key, path, options, guess)


def _name(
    section: Table, key: str, path: Path, options: Mapping[str, Any], guess: str = ""
) -> None:
    section.state(key, path, guess)
    for option, value in options.items():
        if option == "columns":  # TOML has no None
            value = {ours: theirs or "" for ours, theirs in value.items()}
        section.state(option, value)


def _length_weight(draft: Draft, answers: Answers) -> None:
    a, b = answers.a, answers.b
    if a is None or b is None:
        if "landings" in draft.content() and answers.landings_unit != "fish":
            raise WorkbenchError("To raise the sample to the landings, give `a` and `b`.")
        example = {"a": a or 1e-5, "b": b or 3}
        draft["biology"].ask(
            "length_weight", example, "A published a for grams is divided by 1000."
        )
        return
    if not _LIGHTEST < (kg := a * 30 ** min(b, 10)) < _HEAVIEST:
        raise WorkbenchError(
            f"With this `a` and `b`, a fish of 30 cm weighs {kg:.3g} kg. They are for kg and cm: if "
            "yours are for grams, divide the first by 1000."
        )
    draft["biology"].state("length_weight", {"a": a, "b": b})


def _summed(fish: xr.DataArray, *kept: str) -> xr.DataArray:
    return fish.sum([dim for dim in fish.dims if dim not in kept], skipna=False, keep_attrs=True)
