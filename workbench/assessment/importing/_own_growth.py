"""The growth that ages a table of lengths: as its owner gives it, or else a marked guess."""

import xarray as xr

from workbench import growth
from workbench._core.errors import WorkbenchError, listing
from workbench.assessment.importing._answers import Answers
from workbench.assessment.importing._draft import Draft

_OLDEST = 6
_REPLACE = "Replace it with a published value."


def state_growth(draft: Draft, lengths: xr.DataArray, answers: Answers) -> None:
    """`lengths` are the fish of all strata, by length alone."""
    caught = lengths["length"][lengths > 0]
    if not caught.size:
        raise WorkbenchError("The table has no fish. Check `columns` and `select`.")
    longest = float((caught + caught["length_width"]).max())
    oldest = _state_ages(draft, answers)
    table = draft["growth"]
    table.state("curve", answers.curve)
    guesses = {
        "linf": (
            _rounded(longest / 0.95),
            f"The longest fish was taken for 95 % of it. {_REPLACE}",
        ),
        "k": (_rounded(3 / oldest), f"It gives the oldest age 95 % of linf. {_REPLACE}"),
        "t0": (0, f"Fish were taken to grow from length 0 at age 0. {_REPLACE}"),
    }
    needed = growth.parameters_of(answers.curve)
    lacking = [key for key in needed if getattr(answers, key) is None]
    if lacking and answers.curve != "von-bertalanffy":
        raise WorkbenchError(f"This growth curve needs {listing(f'`{key}`' for key in lacking)}.")
    for key in needed:
        value, reason = guesses[key] if key in lacking else (getattr(answers, key), "")
        table.state(key, value, reason)
    if "linf" in needed and answers.linf and not longest / 3 < answers.linf < 3 * longest:
        draft.doubts.append(
            f"`linf` is {answers.linf:g} cm, but the longest fish is {longest:g} cm. One of them may "
            "be in mm. Check it, and `unit`."
        )
    spread = {key: getattr(answers, key) for key in ("alpha", "beta")}
    spread = {key: value for key, value in spread.items() if value is not None}
    if spread:
        table.state("spread", spread)
    else:
        reason = "The lengths at one age were taken to vary by about a tenth of their mean."
        table.state("spread", {"alpha": _rounded(longest / 100), "beta": 0.08}, reason)


def _state_ages(draft: Draft, answers: Answers) -> int:
    oldest, reason = answers.oldest_age, ""
    if oldest is None and answers.k and answers.curve != "yellowfin":
        oldest, reason = min(max(round(2 / answers.k), 2), 20), "Growth is slow beyond it."
    elif oldest is None:
        oldest, reason = _OLDEST, "Nothing in the table tells of it."
    if oldest <= (youngest := answers.youngest_age or 0):
        raise WorkbenchError(
            f"`oldest_age` is {oldest}. It must be above the youngest, {youngest}."
        )
    if answers.youngest_age is not None:
        draft["ageing"].state("youngest_age", answers.youngest_age)
    draft["ageing"].state("oldest_age", oldest, reason)
    return oldest


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
