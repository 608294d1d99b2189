"""The stock file that the controls would save: what it lacks, and a trial run before it is written."""

from pathlib import Path

from workbench import assessment, io
from workbench._core.errors import WorkbenchError, collected_warnings
from workbench.assessment import Draft
from workbench.widgets.own_file._choices import Choices, answers_of
from workbench.widgets.own_file._fields import FISH, HOLDS, LABELS, quoted
from workbench.widgets.own_file._reading import Reading
from workbench.widgets.own_file._typed import text_of
from workbench.widgets.own_file._wording import controls_in, reworded

# The controls behind the keys that have other names.
_CONTROLS = {
    "length_weight": ("a", "b"),
    "spread": ("alpha", "beta"),
    "scale": ("count_unit",),
    "at_length": ("sampled",),
    "file": ("landings",),
}


def draft_of(reading: Reading, choices: Choices, folder: Path) -> Draft:
    answers = answers_of(choices, folder)
    if reading.imported:
        return assessment.answered_draft(reading.imported, answers)
    if reading.holds not in FISH:
        raise WorkbenchError(
            f"A stock file starts from fish by length or by age, and this table was read as "
            f"{HOLDS[str(reading.holds)]}. If that is wrong, change {quoted('holds')}."
        )
    states_unit = "count_unit" in choices or reading.look.count_factor != 1
    table = assessment.OwnTable(
        reading.path,
        reading.holds,
        reading.options,
        reading.result,
        reading.look.single_fish,
        states_unit,
    )
    return assessment.table_draft(table, answers)


def guesses_in(draft: Draft) -> dict[str, str]:
    """What would be written for each control that is left open, as it would be typed."""
    guesses = draft.guesses()
    if isinstance(spread := guesses.get("spread"), dict):
        guesses |= {"alpha": spread["alpha"], "beta": 100 * spread["beta"]}
    return {
        name: text_of(value)
        for name, value in guesses.items()
        if name in LABELS and name != "file" and not isinstance(value, dict)
    }


def asked_by(draft: Draft) -> list[str]:
    """The controls for what an imported stock lacks."""
    return [key for key in draft.wanted() if key in LABELS and key != "file"]


def outlook(draft: Draft, imported: bool) -> str:
    """How far the stock file will run, and what it takes to go further."""
    guessed, until = list(draft.guesses()), draft.content().get("until")
    if imported:
        lacking, guessed = asked_by(draft), [key for key in guessed if key in ("scale", "plus_age")]
    else:
        lacking = [key for key in ("linf", "k") if key in guessed] + draft.wanted()
    text = "The stock file will run as far as advice."
    if until:
        stage = "the catch at age" if until == "ageing" else "stock numbers and F"
        text = (
            f"The stock file will stop at {stage}. For advice and a report, give {_named(lacking)}."
        )
    others = [key for key in guessed if key not in lacking]
    return text + (f" Guessed, and marked so in it: {_named(others)}." if others else "")


def _named(keys: list[str]) -> str:
    names = [name for key in keys for name in _CONTROLS.get(key, (key,))]
    return ", ".join(quoted(name) for name in dict.fromkeys(names) if name in LABELS)


def try_out(draft: Draft, holds: str | None) -> list[str]:
    """Run it, so that no file is saved that fails. Gives the warnings of that run."""
    content = draft.runnable()
    if isinstance(landings := content.get("landings"), dict):
        _try_landings(landings["file"], landings.get("unit"))
    try:
        with collected_warnings() as warnings:
            results = assessment.assess(content)
    except WorkbenchError as error:
        message = reworded(str(error), holds)
        if holds != "stock" or controls_in(message):
            raise WorkbenchError(message) from None
        # No control can cure it, and the imported file is where the cure must be written.
        return [f"The stock file does not run yet, and must be edited. {error}"]
    if "until" in content:  # the panel has said where it stops
        warnings = [each for each in warnings if "This run stops at" not in each]
    if reason := results.attrs.get("no_advice"):
        warnings += [] if any(reason in each for each in warnings) else [reason]
    name = landings["file"].name if isinstance(landings, dict) else None
    return [
        f"{each} For this table, set that in the stock file, under [landings]."
        if name and each.startswith(name) and "=" in each
        else reworded(each, holds)
        for each in warnings
    ]


def _try_landings(path: Path, unit: str | None) -> None:
    """Its refusal would otherwise lead to the controls of the table that is open."""
    try:
        with collected_warnings():
            io.read_landings(path, unit=unit) if unit else io.read_landings(path)
    except WorkbenchError as error:
        cure = f"Open it under {quoted('file')} to see why, and correct it in your spreadsheet."
        if "unit=" in str(error):
            cure = f"It does not say its unit: choose that under {quoted('landings_unit')}."
        raise WorkbenchError(
            f"The {quoted('landings')}, {path.name}, cannot be read as it stands. {cure}"
        ) from None
