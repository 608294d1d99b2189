"""The reading of a file as Python."""

from pathlib import Path

from workbench import io
from workbench._core.writing_code import Code, call
from workbench.widgets.own_file._folder import shown
from workbench.widgets.own_file._reading import Reading

_VARIABLES = {"catch_at_age": "catch"}


def code_of(reading: Reading, folder: Path) -> str:
    path = _as_typed(reading.path, folder)
    options = {key: _as_typed(each, folder) for key, each in reading.options.items()}
    if reading.holds == "stock":
        line = call("stock = wb.assessment.read_stock", options)
    elif reading.holds == "values":
        line = call("account = wb.io.explain", path, "values", **options)
    else:
        variable = _VARIABLES.get(str(reading.holds), reading.holds)
        line = call(f"{variable} = wb.io.read_{reading.holds}", path, **options)
    return f"import workbench as wb\n\n{line}\n"


def _as_typed(value: object, folder: Path) -> object:
    """With each path as it is seen from the notebook."""
    if isinstance(value, dict):
        return {key: _as_typed(each, folder) for key, each in value.items()}
    if isinstance(value, list):
        return [_as_typed(each, folder) for each in value]
    if not isinstance(value, Path):
        return value
    if value.parent == io.example_stock().parent:
        return Code(call("wb.io.example_stock().with_name", value.name))
    return shown(value, folder)
