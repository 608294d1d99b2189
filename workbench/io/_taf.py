"""The data folder of ICES's Transparent Assessment Framework: one CSV table for each quantity.

The names are those of the TAF repositories of 2015 and 2016.
"""

from pathlib import Path

import numpy as np

from workbench._core.errors import WorkbenchError
from workbench.io._table import Table

# For each quantity its tables, the best first.
_NAMES = {
    "catch": ("catage", "latage"),
    "catch_weight": ("wcatch", "wlandings"),
    "stock_weight": ("wstock",),
    "m": ("natmort",),
    "maturity": ("maturity",),
    "f_before_spawning": ("propf",),
    "m_before_spawning": ("propm",),
    "landed_share": ("landfrac",),
    "seasons": ("surveytime",),
}
_NO_SURVEYS = (
    "datage",
    "wdiscards",
    "natage",
    "fatage",
    "catch",
    "discard",
    "landing",
    "weight",
    "summary",
)


def taf_tables(folder: Path) -> dict[str, Path]:
    """Every table of the folder, by its name in lower case."""
    tables = [each for each in sorted(folder.iterdir()) if each.suffix.casefold() == ".csv"]
    return {each.stem.casefold(): each for each in tables if not each.name.startswith(".")}


def taf_files(folder: Path) -> dict[str, Path]:
    """The tables that TAF's convention names, by their quantity."""
    tables, files = taf_tables(folder), dict[str, Path]()
    for quantity, names in _NAMES.items():
        found = [
            tables[each] for name in names for each in (name, f"{name}_full") if each in tables
        ]
        files |= {quantity: found[0]} if found else {}
    return files


def may_be_taf_survey(name: str) -> bool:
    """Surveys are named freely, so they are whatever is not known to be something else."""
    known = [each for names in _NAMES.values() for each in names]
    return not name.startswith((*known, *_NO_SURVEYS, "res_")) and not name.endswith("summary")


def read_taf_seasons(path: Path) -> dict[str, tuple[float, float]]:
    """`surveytime.csv`: a column for each survey, with its start and its end as two rows."""
    table = Table(path, None, {}, {})
    seasons = {}
    for key, heading in table.headings.items():
        times = table.numbers(key)
        if not (
            len(times) in (1, 2) and 0 <= times[0] <= times[-1] <= 1 and np.isfinite(times).all()
        ):
            raise WorkbenchError(
                f"{path.name}, column {heading!r}: a season is two fractions of the year, its "
                "start above its end. Correct it."
            )
        seasons[heading.casefold()] = float(times[0]), float(times[-1])
    return seasons
