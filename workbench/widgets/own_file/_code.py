"""The reading of a file as Python."""

import json
from pathlib import Path

from workbench import io
from workbench.widgets.own_file._folder import shown
from workbench.widgets.own_file._reading import Reading

_VARIABLES = {"catch_at_age": "catch"}
_LONGEST_LINE = 88


def code_of(reading: Reading, folder: Path) -> str:
    arguments = [_literal(reading.path, folder)]
    arguments += [f"{key}={_literal(each, folder)}" for key, each in reading.options.items()]
    if reading.holds == "stock":
        items = [
            f"        {_literal(key, folder)}: {_literal(each, folder)},\n"
            for key, each in reading.options.items()
        ]
        call = f"stock = wb.assessment.read_stock(\n    {{\n{''.join(items)}    }}\n)"
    elif reading.holds == "values":
        call = _call("account = wb.io.explain", [arguments[0], '"values"', *arguments[1:]])
    else:
        variable = _VARIABLES.get(str(reading.holds), reading.holds)
        call = _call(f"{variable} = wb.io.read_{reading.holds}", arguments)
    return f"import workbench as wb\n\n{call}\n"


def _call(start: str, arguments: list[str]) -> str:
    line = f"{start}({', '.join(arguments)})"
    if len(line) <= _LONGEST_LINE:
        return line
    return "\n".join([f"{start}(", *(f"    {each}," for each in arguments), ")"])


def _literal(value: object, folder: Path) -> str:
    if isinstance(value, dict):
        items = (
            f"{_literal(key, folder)}: {_literal(each, folder)}" for key, each in value.items()
        )
        return f"{{{', '.join(items)}}}"
    if isinstance(value, list):
        return f"[{', '.join(_literal(each, folder) for each in value)}]"
    if isinstance(value, Path):
        if value.parent == io.example_stock().parent:
            return f'wb.io.example_stock().with_name("{value.name}")'
        value = shown(value, folder)
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)
