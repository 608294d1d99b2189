"""One file, read as the controls say."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import xarray as xr

from workbench import assessment, io
from workbench._core.accounts import Account, as_text, collected_accounts
from workbench._core.errors import WorkbenchError, collected_warnings, listing
from workbench.widgets.own_file._choices import SCALES, Choices, reader_options
from workbench.widgets.own_file._fields import FISH, SIZED, quoted

_LAYOUTS = {
    "lengths": io.LENGTHS,
    "aged": io.AGED,
    "catch_at_age": io.CATCH_AT_AGE,
    "landings": io.LANDINGS,
    "logbooks": io.LOGBOOKS,
    "values": io.BY_AGE,
}
_OPENING = ("sheet", "encoding", "decimal")


@dataclass
class Reading:
    """Its messages are still in the reader's words."""

    path: Path
    holds: str | None = None
    options: dict[str, Any] = field(default_factory=dict)
    look: io.Look = field(default_factory=io.Look)
    result: Any = None
    imported: assessment.Draft | None = None  # of another program's stock
    accounts: list[Account] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str | None = None

    @property
    def fish(self) -> xr.DataArray | None:
        """The fish by length or by age, if that is what was read."""
        if self.error or self.holds not in (*FISH, "stock"):
            return None
        if self.holds != "stock":
            return self.result
        return self.result["catch"].sel(year=slice(self.result.attrs["last_catch_year"]))


def read(path: Path, choices: Choices) -> Reading:
    """It never raises: a refusal comes with all that is known of the file, to help in curing it."""
    reading = Reading(path, choices.get("holds"))
    opening = {key: choices[key] for key in _OPENING if key in choices}
    try:
        reading.holds = reading.holds or _guess(path, opening)
        reading.options = reader_options(choices)
    except Exception as error:
        reading.error = message_of(error)
    try:
        if reading.holds != "stock":
            layout = _LAYOUTS[reading.holds or "lengths"]
            reading.look = io.look_at(path, layout, reading.options or opening)
        if not reading.error:
            with collected_warnings() as reading.warnings, collected_accounts() as reading.accounts:
                (_read_stock if reading.holds == "stock" else _read_table)(reading, choices)
    except Exception as error:
        reading.error = reading.error or message_of(error)
    return reading


def message_of(error: Exception) -> str:
    """JupyterLab hides what a callback raises, so even a fault of ours must show in the panel."""
    return str(error) if isinstance(error, WorkbenchError) else f"{type(error).__name__}: {error}"


def _guess(path: Path, opening: dict[str, Any]) -> str:
    if io.stock_around(path):
        return "stock"
    try:
        return io.guess_holds(path, opening)
    except WorkbenchError as error:
        if not str(error).startswith(("No heading of", f"{path.name} has several columns")):
            raise
    raise WorkbenchError(
        f"The headings of {path.name} do not show what it holds. Choose that under {quoted('holds')}, "
        "and then its columns."
    )


def _read_table(reading: Reading, choices: Choices) -> None:
    assert reading.holds
    reading.result = io.READERS[reading.holds](reading.path, **reading.options)
    if reading.holds == "values":  # which has no public reader
        reading.result = as_text(reading.accounts, reading.warnings)
    if reading.holds in SIZED:
        _check_both_units(reading, choices)
    if reading.holds in FISH and reading.result.sizes.get("species", 1) > 1:
        raise WorkbenchError(
            f"{reading.path.name} holds several species: {listing(reading.result['species'].values)}. "
            f"Choose one under {quoted('select')}."
        )


def _check_both_units(reading: Reading, choices: Choices) -> None:
    lengths, counts, look = choices.get("length_unit"), choices.get("count_unit"), reading.look
    if lengths and counts and (lengths, SCALES[counts]) != (look.length_unit, look.count_factor):
        raise WorkbenchError(
            f"Only one of {quoted('length_unit')} and {quoted('count_unit')} can differ from what the "
            "file says. Write the other unit in its heading, as in 'length (mm)' or 'n (thousands)'."
        )


def _read_stock(reading: Reading, choices: Choices) -> None:
    if (source := io.stock_around(reading.path)) is None:
        raise WorkbenchError(
            f"{reading.path.name} is no part of a Lowestoft, SAM, TAF, FLR or VPA-2BOX stock. Choose "
            f"something else under {quoted('holds')}, or upload all the stock's files together."
        )
    with collected_accounts():  # those of the trials behind its guesses
        reading.imported = assessment.imported_draft(source)
    scale = SCALES.get(choices.get("count_unit", ""))
    content = assessment.answered_draft(reading.imported, assessment.Answers(scale=scale)).content()
    reading.options = {key: each for key, each in content.items() if key not in ("until", "format")}
    assessment.read_inputs(reading.options, None)
    reading.result = assessment.read_stock(reading.options)
