"""All that the panel has to say of one setting of its controls, in terms of those controls."""

from pathlib import Path
from typing import NamedTuple

from workbench._core.errors import WorkbenchError, collected_warnings
from workbench.assessment import Draft
from workbench.widgets.own_file._choices import Choices, answers_of
from workbench.widgets.own_file._fields import quoted
from workbench.widgets.own_file._reading import Reading, message_of
from workbench.widgets.own_file._stock import draft_of, outlook
from workbench.widgets.own_file._wording import reworded


class State(NamedTuple):
    reading: Reading
    error: str | None
    warnings: list[str]
    questions: list[str]  # what only the user can say; if there is no draft, the last tells why
    draft: Draft | None = None
    outlook: str = ""  # how far its stock file will run


def state_of(reading: Reading, choices: Choices, folder: Path) -> State:
    holds = reading.holds
    warnings = [reworded(each, holds) for each in reading.warnings]
    if reading.error:
        return State(reading, reworded(reading.error, holds), warnings, [])
    try:
        answers_of(choices, folder)
    except WorkbenchError as error:  # a slip in one of the boxes
        return State(reading, str(error), warnings, [])
    questions = _questions(reading, choices)
    try:
        with collected_warnings():  # the trial run gives them
            draft = draft_of(reading, choices, folder)
    except Exception as error:
        why = f"No stock file can be saved yet. {reworded(message_of(error), holds)}"
        return State(reading, None, warnings, [*questions, why])
    warnings += [reworded(each, holds) for each in draft.doubts]
    return State(reading, None, warnings, questions, draft, outlook(draft, holds == "stock"))


def _questions(reading: Reading, choices: Choices) -> list[str]:
    if reading.look.assumes_cm and "length_unit" not in choices:
        return [f"The lengths were taken to be in cm: check {quoted('length_unit')}."]
    if "count_unit" in choices:
        return []
    if reading.holds == "catch_at_age" and reading.look.count_factor == 1:
        return [f"Catches at age are often in thousands: check {quoted('count_unit')}."]
    if reading.imported and "scale" in reading.imported.guesses():
        weighed = [each for each in reading.imported.remarks if each.startswith("With these units")]
        return [
            *weighed,
            f"The files do not give the unit of the catch: check {quoted('count_unit')}.",
        ]
    return []
