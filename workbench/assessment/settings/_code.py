"""Settings written out as Python."""

from pathlib import Path

import pandas as pd
import xarray as xr

from workbench._core.bundled import bundled
from workbench._core.writing_code import Code, call
from workbench.assessment.settings._backslashes import with_forward_slashes
from workbench.assessment.settings._file import Changes, Settings
from workbench.io import example_stock


def as_code(settings: Settings, changes: Changes, function: str = "wb.assess") -> str:
    """The call that runs `settings` with `changes`.

    Arrays and functions appear as a variable named after their key, which a comment lists. An array
    with the attribute `times` is that multiple of the variable.
    """
    own: dict[str, object] = {}
    arguments, options = [], {}
    if settings.path is None:
        content = with_forward_slashes(settings.changed(changes).content)
        arguments.append(_named(content, "stock", own))
    else:
        arguments += _stock_file(settings.path)
        if changes := {k: v for k, v in changes.items() if v is not None or settings.states(k)}:
            options["changes"] = _named(with_forward_slashes(changes), "changes", own)
    comment = f"# From your own notebook: {', '.join(own)}\n" if own else ""
    return comment + call(f"results = {function}", *arguments, **options)


def _stock_file(path: Path) -> list[object]:
    if path == example_stock():
        return []
    if path.parent.parent == bundled("data"):  # its path holds on this computer only
        name = [] if path.parent == example_stock().parent else [path.parent.name]
        other = "" if path.name == "stock.toml" else call(".with_name", path.name)
        return [Code(call("wb.io.example_stock", *name) + other)]
    here = Path.cwd()
    return [(path.relative_to(here) if path.is_relative_to(here) else path).as_posix()]


def _named(value: object, key: str, own: dict[str, object]) -> object:
    if isinstance(value, dict):
        return {name: _named(each, name, own) for name, each in value.items()}
    if isinstance(value, list):
        return [_named(each, key, own) for each in value]
    if not (isinstance(value, xr.DataArray | xr.Dataset | pd.DataFrame) or callable(value)):
        return value
    name = first = key.rpartition(".")[2]
    count = 1
    while own.setdefault(name, value) is not value:
        count += 1
        name = f"{first}_{count}"
    times = value.attrs.get("times") if isinstance(value, xr.DataArray) else None
    return Code(name if times is None else f"{name} * {times!r}")
