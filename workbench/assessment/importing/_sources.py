"""What each kind of source says of itself: which file holds what."""

from pathlib import Path

from workbench import io
from workbench._core.errors import WorkbenchError, collected_warnings, listing
from workbench._core.population import BIOLOGY
from workbench.assessment.importing._draft import Draft, Table

_THOUSANDS = "The files do not say, and by convention the catch is in thousands of fish."


def draft_of(source: Path) -> Draft:
    if (found := io.find_stock(source)) is None:
        raise WorkbenchError(
            f"{source} holds no stock that is known. Give a Lowestoft or SAM folder (with cn.dat or "
            "an index file), a TAF folder (with catage.csv), the long table of an FLR stock, or the "
            "data file of VPA-2BOX. For tables of your own, write the stock file by hand."
        )
    known, path = found
    draft = Draft(known.title)
    if known.key == "taf":  # each table is named, so that the user can change any
        _name_tables(draft, path)
        return draft
    draft["catch"].state(known.key, path)
    with collected_warnings():  # the stock will give them
        filed = known.read(path, {})
        fleets = filed.fleets()
    if not filed.states_scale:
        draft["catch"].state("scale", int(filed.scale), _THOUSANDS)
    if filed.plus_age is not None:
        draft["cohorts"].state("plus_age", filed.plus_age)
    for fleet in fleets:
        if not fleet.has_season:
            index = draft.add_index()
            index.state("name", fleet.name)
            _ask_for_season(index)
    if known.key == "lowestoft" and not fleets:
        _ask_for_tuning(draft, path if path.is_dir() else path.parent)
    draft.remarks += [known.remark] if known.remark else []
    return draft


def _ask_for_season(index: Table) -> None:
    index.ask("season", [0.25, 0.5], "Without it, the survey is taken to last all year.")


def _ask_for_tuning(draft: Draft, folder: Path) -> None:
    if tunings := list(filter(io.is_lowestoft_tuning, io.visible_files(folder))):
        names = listing(each.name for each in tunings)
        draft["tuning"].ask("file", tunings[0], f"Several files could be the tuning file: {names}.")


def _name_tables(draft: Draft, folder: Path) -> None:
    files = io.taf_files(folder)
    draft["catch"].state("at_age", files["catch"])
    draft["catch"].state("scale", 1000, _THOUSANDS)
    if "landed_share" in files:
        draft["catch"].state("landed_share", files["landed_share"])
    for name in BIOLOGY:
        if name in files:
            draft["biology"].state(name, files[name])
    if files["catch"].stem.casefold().startswith("latage"):
        draft.remarks.append(
            "There is no catage.csv, so the catch is the landings alone, and discards are left out."
        )
    surveys, idle = io.taf_surveys(folder)
    for survey in surveys:
        _name_survey(draft.add_index(), survey)
    if idle:
        draft.remarks.append(f"These tables were not used: {listing(idle, 30)}.")


def _name_survey(index: Table, survey: io.Survey) -> None:
    index.state("name", survey.name)
    by_shape = "" if survey.named else "This table was taken for a survey by its shape."
    index.state("file", survey.file, by_shape)
    if survey.effort:
        undivided = 'The values were taken as not yet divided by it; "" if they are.'
        index.state("effort", survey.effort, undivided)
    if survey.cv:
        index.state("cv", {"column": survey.cv})
    if survey.column:
        index.state("column", survey.column)
        index.state("kind", "biomass", "It has no ages, so it was taken for an index of biomass.")
    if survey.ages:
        index.state("ages", survey.ages, f"The catch has no fish younger than {survey.ages[0]}.")
    if survey.season:
        index.state("season", list(survey.season))
    else:
        _ask_for_season(index)
