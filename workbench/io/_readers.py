"""The readers of tables."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import xarray as xr

from workbench.io._options import Options
from workbench.io._pipeline import Layout, read_records
from workbench.io._sheets import Source

LENGTHS = Layout(("length",), "numbers at length", single_fish=True)
CATCH_AT_AGE = Layout(("year", "age"), "catch at age")


def read_lengths(
    path: Source,
    *,
    columns: Mapping[str, str | None] | None = None,
    select: Mapping[str, Any] | None = None,
    by: Sequence[str] | None = None,
    **options: Unpack[Options],
) -> xr.DataArray:
    """Read numbers of fish by length class.

    The table may be long or wide, with one row per class or per fish, and with headings in
    English, French or Spanish. Rows with the same labels add up, and an absent row is zero.

    Parameters
    ----------
    path : path or DataFrame
        A CSV, TSV or Excel file.
    columns : dict, optional
        Our names to the file's: `{"length": "LF", "n": "Nb"}`. None ignores a column.
    select : dict, optional
        Keep the rows with these values, by our name or the file's: `{"gear": ["PS", "BB"]}`.
    by : list of str, optional
        The dimensions to keep beside length; the rest are summed. By default all of year, month or
        quarter, species, fleet, gear and square. Any column of the file can be named.
    sheet, encoding : str, optional
        Which sheet of a workbook; the code page of a text file.
    decimal : {".", ","}, optional
    day_first : bool, optional
        For dates such as 01/02/2024.
    fill_down : bool, optional
        An empty label repeats the one above it.
    blank : {"zero", "missing"}, optional
        What an empty count means. By default zero in a wide table and missing in a long one, with
        a warning.
    unit : str, optional
        Of the lengths, if the heading does not say: "cm" (the default), "mm", "m" or "in".
    class_limit : {"lower", "middle", "upper"}, optional
        What the labels are; lower limits by default. Lengths rounded to the nearest are "middle".
    width : float, optional
        Group the lengths into classes of so many cm.
    period : {"month", "quarter", "year"}, optional
        Sum shorter periods into these.
    square_size : {1, 5}, optional
        Group positions or smaller squares into squares of so many degrees.

    Returns
    -------
    DataArray (..., length)
        `length` is the lower limit in cm, with `length_width`. Empty classes and periods are filled
        in. Squares given as CWP codes have the `lat` and `lon` of their centre.
    """
    return read_records(path, LENGTHS, columns, select, by, options).dense()


def read_catch_at_age(
    path: Source,
    *,
    columns: Mapping[str, str | None] | None = None,
    select: Mapping[str, Any] | None = None,
    by: Sequence[str] | None = None,
    **options: Unpack[Options],
) -> xr.DataArray:
    """Read numbers caught by year and age: long, or wide with ages or years as headings.

    Parameters
    ----------
    path, columns, select, by, **options
        As for `read_lengths`.

    Returns
    -------
    DataArray (year, ..., age). A plus group written "5+" has the label 5.
    """
    return read_records(path, CATCH_AT_AGE, columns, select, by, options).dense(name="catch")
