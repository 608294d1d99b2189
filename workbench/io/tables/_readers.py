"""The readers of tables."""

from collections.abc import Mapping, Sequence
from typing import Unpack

import xarray as xr

from workbench._core.accounts import amount, collected_accounts, span, tell
from workbench._core.errors import WorkbenchError
from workbench.io.tables._layouts import AGED, CATCH_AT_AGE, LANDINGS, LENGTHS
from workbench.io.tables._options import Options
from workbench.io.tables._pipeline import read_records
from workbench.io.tables._sheet import Source


def read_lengths(
    path: Source,
    *,
    columns: Mapping[str, str | None] | None = None,
    select: Mapping[str, object] | None = None,
    by: Sequence[str] | None = None,
    **options: Unpack[Options],
) -> xr.DataArray:
    """Read numbers of fish by length class.

    The table may be long or wide, with one row per class or per fish, and with headings in
    English, French or Spanish. Rows with the same labels add up, and an absent row is zero.
    `io.explain` says how a file is understood.

    Parameters
    ----------
    path : path or DataFrame
        A CSV, TSV or Excel file, zipped or not; an ICCAT Task 2 or IOTC size file; a DATRAS exchange
        file; a table of LBSPR's or TropFishR's; or a Stock Synthesis data file.
    columns : dict, optional
        Our names to the file's: `{"length": "LF", "n": "Nb"}`. None ignores a column.
    select : dict, optional
        Keep the rows with these values, by our name or the file's: `{"gear": ["PS", "BB"]}`.
    by : list of str, optional
        The dimensions to keep beside length; the rest are summed. By default all of year, month or
        quarter, species, fleet, gear and square. Any column of the file can be named, and "date"
        keeps each day of sampling apart.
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
    missing : list or dict, optional
        Codes for a value that is not known: `[-9]`, or by column, `{"age": [99]}`.
    sum_over : list of str, optional
        Columns whose rows may be added up. One that is not known and splits the rows warns.
    repeats : {"add", "drop"}, optional
        What to do with a row that is an exact copy of another, which otherwise may warn.
    merge_ages_from : int, optional
        Where there are ages: merge the older ones into this.
    headings : str, optional
        What the headings of a wide table are, such as "gear", if not lengths, ages or times.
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
    first_year : int, optional
        The calendar year in which a Stock Synthesis model starts, if its years are quarters.

    Returns
    -------
    DataArray (..., length)
        `length` is the lower limit in cm, with `length_width`. Empty classes and periods are filled
        in. Squares given as CWP codes have the `lat` and `lon` of their centre. Fish sorted by
        weight come by `weight` in kg instead, with a warning.
    """
    return read_records(path, LENGTHS, columns, select, by, options).dense()


def read_catch_at_age(
    path: Source,
    *,
    columns: Mapping[str, str | None] | None = None,
    select: Mapping[str, object] | None = None,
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


def read_aged(
    path: Source,
    *,
    columns: Mapping[str, str | None] | None = None,
    select: Mapping[str, object] | None = None,
    by: Sequence[str] | None = None,
    **options: Unpack[Options],
) -> xr.DataArray:
    """Read numbers of aged fish by length class and age: one row per fish, per cell, or per class.

    Fish with no age are left out. Their classes stay, so that `read_lengths` on the same file gives
    all fish on the same classes.

    Parameters
    ----------
    path, columns, select, by, **options
        As for `read_lengths`.

    Returns
    -------
    DataArray (..., length, age)
    """
    return read_records(path, AGED, columns, select, by, options).dense()


def read_landings(
    path: Source,
    *,
    columns: Mapping[str, str | None] | None = None,
    select: Mapping[str, object] | None = None,
    by: Sequence[str] | None = None,
    **options: Unpack[Options],
) -> xr.DataArray:
    """Read the total catch of each stratum, ICCAT's Task 2 catch-effort files included.

    Parameters
    ----------
    path, columns, select, by, **options
        As for `read_lengths`. The catch is the column `weight`, or else `n`. Unless its heading or
        a column of units says, give `unit`: "t", "kg", "g", "lb" or "fish".

    Returns
    -------
    DataArray by stratum, whose `units` are "kg" or "fish".
    """
    return read_records(path, LANDINGS, columns, select, by, options).dense(name="landings")


def read_conversion(
    path: Source,
    *,
    source: str,
    length: str,
    share: str,
    select: Mapping[str, object] | None = None,
    **options: Unpack[Options],
) -> xr.DataArray:
    """Read a table that converts one measure to another, for `lengths.convert`.

    Parameters
    ----------
    path, select, **options
        As for `read_lengths`.
    source, length, share : str
        The headings of the class measured (such as first-dorsal length), of the standard class, and
        of the share or the number of fish that go from one to the other.

    Returns
    -------
    DataArray (source, length)
    """
    columns = {"sample": source, "length": length, "n": share}
    with collected_accounts():  # that account would speak of samples
        records = read_records(path, LENGTHS, columns, select, ["sample"], options)
    table = records.dense(name="share")
    try:
        classes = [float(str(label).replace(",", ".")) for label in table["sample"].values]
    except ValueError as error:
        raise WorkbenchError(
            f"The column {source!r} must hold lengths ({error}). Correct it."
        ) from None
    table = table.assign_coords(sample=classes).rename(sample="source").sortby("source")
    lines = [
        f"Class measured: from {source!r}, as lower limits in cm or kg; {span(table['source'].values)}.",
        f"Standard class: from {length!r}; lower limits of {span(table['length'].values)} cm.",
        f"Shared as under {share!r}, which adds up to {amount(float(table.sum()))}.",
    ]
    tell(f"{records.name}: conversion between measures", lines)
    return table.assign_attrs(units="1", long_name="conversion between measures")
