"""What the owner of some data knows beyond them, and how far a run can go with that."""

import copy
from pathlib import Path
from typing import NamedTuple

from workbench.assessment.importing._draft import Draft

ByAge = float | list[float]
_BIOLOGY = ("m", "maturity", "catch_weight", "stock_weight")
_FOR_COHORTS = {"m", "terminal_f"}
_FOR_ADVICE = {"maturity", "catch_weight", "stock_weight", "length_weight"}


class Answers(NamedTuple):
    """None is for what is not known. The units are those of the stock file."""

    sampled: bool | None = None  # whether the fish are only a sample of the catch
    landings: Path | None = None
    landings_unit: str | None = None
    sample_year: int | None = None  # for a table that has no years
    scale: float | None = None
    curve: str = "von-bertalanffy"
    linf: float | None = None
    k: float | None = None
    t0: float | None = None
    shape: float | None = None
    alpha: float | None = None
    beta: float | None = None
    youngest_age: int | None = None
    oldest_age: int | None = None
    plus_age: int | None = None
    m: ByAge | None = None
    terminal_f: ByAge | None = None
    maturity: ByAge | None = None
    catch_weight: ByAge | None = None
    stock_weight: ByAge | None = None
    a: float | None = None
    b: float | None = None


def answered_draft(imported: Draft, answers: Answers) -> Draft:
    """The draft of an import, with the answers to what it asks."""
    draft = copy.deepcopy(imported)
    if answers.scale is not None:
        draft["catch"].state("scale", answers.scale)
        # That remark weighs the catch with the scale that was guessed.
        draft.remarks = [each for each in draft.remarks if not each.startswith("With these units")]
    state_answers(draft, answers)
    if "vpa2box" in draft["catch"].content():
        stop_where_needed(draft, spared={"catch_weight"})  # the spawners' weights serve
    else:
        stop_where_needed(draft)
    return draft


def state_answers(draft: Draft, answers: Answers) -> None:
    for table, keys in {"biology": _BIOLOGY, "cohorts": ("plus_age", "terminal_f")}.items():
        for key in keys:
            if (value := getattr(answers, key)) is not None:
                draft[table].state(key, value)
    if answers.catch_weight is not None and "stock_weight" in draft.wanted():
        reason = "Those of the catch. Fish are lighter on 1 January, so biomass comes out too high."
        draft["biology"].state("stock_weight", answers.catch_weight, reason)


def stop_where_needed(draft: Draft, spared: set[str] | None = None) -> None:
    """Set `until` before the first stage that lacks something, so that the file runs as it is."""
    wanted = set(draft.wanted()) - (spared or set())
    if wanted & _FOR_COHORTS:
        stop(draft, "ageing")
    elif wanted & _FOR_ADVICE:
        stop(draft, "cohorts")


def stop(draft: Draft, stage: str) -> None:
    if "until" not in draft[""].content():
        draft[""].state("until", stage)
        draft.remarks.append(
            "The run stops early, and gives no advice or report. Once you have stated what it lacks, "
            "remove the key until."
        )
