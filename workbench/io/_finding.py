"""Files whose format is not stated: whichever of the known ones they turn out to have."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import xarray as xr

from workbench.io.formats import STOCK_FORMATS
from workbench.io.formats._lowestoft._data import is_lowestoft_data, read_lowestoft_file
from workbench.io.formats._stock import Fleet, StockFormat
from workbench.io.tables._by_age import read_table_by_age
from workbench.io.tables._options import Options
from workbench.io.tables._sheet import Source
from workbench.io.tables._text import read_bytes

# Where TAF and stockassessment.org keep the data within a stock's folder.
_WITHIN = ("data", "boot/data", "bootstrap/data", "boot/initial/data", "bootstrap/initial/data")


def find_stock(source: Path) -> tuple[StockFormat, Path] | None:
    """The format and the place of the stock in a file or a folder."""
    if not source.exists():
        read_bytes(source)  # for its message
    # A TAF folder may also hold the files that its tables were made from.
    formats = sorted(
        STOCK_FORMATS.values(), key=lambda each: (each.key != "taf", each.key == "flr")
    )
    for place in [source, *(source / each for each in _WITHIN if (source / each).is_dir())]:
        for known in formats:
            if found := known.find(place):
                return known, found
    return None


def read_indices(path: Path) -> list[Fleet] | None:
    """The fleets of a file that a format knows as one of indices. None for any other table."""
    found = (each.indices(path) for each in STOCK_FORMATS.values())
    return next((fleets for fleets in found if fleets is not None), None)


def read_by_age(
    source: Source,
    column: str | None,
    columns: Mapping[str, str | None] | None,
    select: Mapping[str, object] | None,
    options: Options,
    effort: str | None,
    meaning: str,
) -> xr.DataArray:
    """Values by year, by age or by both, from a table or from a Lowestoft data file."""
    if not isinstance(source, pd.DataFrame) and is_lowestoft_data(Path(source)):
        return read_lowestoft_file(source).drop_attrs()
    return read_table_by_age(source, column, columns, select, options, effort, meaning)
