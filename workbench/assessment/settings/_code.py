"""Settings written out as Python."""

import os

import pandas as pd
import xarray as xr

from workbench.assessment.settings._backslashes import with_forward_slashes
from workbench.assessment.settings._file import Changes, Settings
from workbench.io import example_stock


def as_code(settings: Settings, changes: Changes) -> str:
    """The call of `assess` that runs `settings` with `changes`."""
    if settings.path is None:
        content = with_forward_slashes(settings.changed(changes).content)
        return f"results = wb.assess({_literal(content, 'stock')})"
    changes = with_forward_slashes(dict(changes))
    source = "" if settings.path == example_stock() else f"{settings.path.as_posix()!r}, "
    return f"results = wb.assess({source}changes={_literal(changes, 'changes')})"


def _literal(value: object, name: str, depth: int = 0) -> str:
    """Arrays and functions appear as a variable named after their key."""
    if isinstance(value, dict) and value:
        items = [f"{key!r}: {_literal(each, key, depth + 1)}" for key, each in value.items()]
        inside = ", ".join(items) if depth else "".join(f"\n    {i}," for i in items) + "\n"
        return "{" + inside + "}"
    if isinstance(value, list):
        return f"[{', '.join(_literal(each, name, depth + 1) for each in value)}]"
    if isinstance(value, xr.DataArray | xr.Dataset | pd.DataFrame) or callable(value):
        return name.rpartition(".")[2]
    return repr(os.fspath(value) if isinstance(value, os.PathLike) else value)
