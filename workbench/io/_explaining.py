"""Saying how a file is understood, so that its owner can catch a misreading."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from workbench._core.accounts import Explanation, as_text, collected_accounts, tell
from workbench._core.errors import WorkbenchError, check_choice, collected_warnings, listing
from workbench.io._finding import find_stock, read_indices
from workbench.io.formats._lowestoft._data import is_lowestoft_data, read_lowestoft_file
from workbench.io.formats._taf import taf_files
from workbench.io.tables._by_age import read_table_by_age
from workbench.io.tables._frames import LOGBOOK_NAMES, read_fish, read_logbooks
from workbench.io.tables._layouts import LENGTHS
from workbench.io.tables._names import is_plus_group
from workbench.io.tables._numbers import loose_number
from workbench.io.tables._options import Options
from workbench.io.tables._readers import read_aged, read_catch_at_age, read_landings, read_lengths
from workbench.io.tables._sheet import Source
from workbench.io.tables._table import UNNAMED, Table
from workbench.io.tables._tidying import drop_clutter
from workbench.io.tables._wide import class_headings, time_headings

_OLDEST_HEADING = 40  # numbers over a wide table that go higher are lengths


def _read_values(path: Source, **options: Any) -> object:
    column, columns, select = (options.pop(key, None) for key in ("column", "columns", "select"))
    return read_table_by_age(path, column, columns, select, cast(Options, options), "")


READERS: dict[str, Callable[..., object]] = {
    "lengths": read_lengths,
    "aged": read_aged,
    "catch_at_age": read_catch_at_age,
    "landings": read_landings,
    "fish": read_fish,
    "logbooks": read_logbooks,
    "values": _read_values,
}


def explain(path: Source, holds: str | None = None, **options: Any) -> Explanation:
    """Say what a reader takes a file to hold, what it sums and leaves out, and give totals to compare.

    Parameters
    ----------
    path : path or DataFrame
        Any table; a Lowestoft, VPA-2BOX or FLR file; or the folder of a stock.
    holds : str, optional
        Which reader of tables: "lengths", "aged", "catch_at_age", "landings", "fish", "logbooks", or
        "values" for biology or an index by year and age. By default it is guessed from the headings.
    **options
        Those of that reader, such as `columns`, `select` and `unit`.

    Returns
    -------
    str
        A few lines, then any warnings. `workbench check FILE` prints the same.

    Examples
    --------
    >>> import pandas as pd, workbench as wb
    >>> table = pd.DataFrame({"FL (mm)": [300, 320], "count": [4, 6]})
    >>> wb.io.explain(table)
    the table: numbers at length
      Length: from 'FL (mm)', in mm, as lower limits; 2 classes of 2 cm, from 30 to 34 cm.
      Count: from 'count', as the numbers stand.
      Total: 10 fish, in 2 rows; mean length 32.2 cm.
    """
    with collected_warnings() as messages, collected_accounts() as accounts:
        read_anything(path, holds, options)
    return as_text(accounts, messages)


def read_anything(source: Source, holds: str | None, options: Mapping[str, Any]) -> None:
    """Read a file for the sake of the accounts and warnings that this gives."""
    if holds is not None:
        holds = holds.replace("-", "_")
        check_choice("holds", holds, READERS)
        READERS[holds](source, **options)
        return
    if not isinstance(source, pd.DataFrame) and _read_format(Path(source).expanduser(), options):
        return
    kinds = _guess(source, options)
    for kind in kinds:
        try:
            READERS[kind](source, **options)
        except WorkbenchError as error:
            raise WorkbenchError(
                f"{error} (It was taken to hold {kind.replace('_', ' ')}. If it does not, say what it "
                "holds with `holds`, or with --as in the command.)"
            ) from None


def guess_holds(path: Path, options: Mapping[str, Any]) -> str:
    """The reader that `explain` would try first for a table."""
    return _guess(path, options)[0]


def stock_around(path: Path) -> Path | None:
    """The whole stock, in some program's format, that a file or a folder is or belongs to."""
    with collected_warnings():
        if found := find_stock(path):
            return found[1]
        is_part = path.is_file() and (
            is_lowestoft_data(path)
            or read_indices(path) is not None
            or path in taf_files(path.parent).values()
        )
        found = find_stock(path.parent) if is_part else None
        if found is None:
            return None
        # A folder may hold several stocks, and a lone catage.csv is only a table.
        files = [each.resolve() for each in found[0].files(found[1])]
        return found[1] if len(files) > 1 and path.resolve() in files else None


def _read_format(path: Path, options: Mapping[str, Any]) -> bool:
    """Whether it is a stock, or a part of one, in some program's format."""
    if found := find_stock(path):
        known, place = found
        if not set(options) <= set(known.options) or (known.key == "flr" and _names_slot(options)):
            if path.is_dir() or known.key != "flr":
                idle = listing(set(options) - set(known.options))
                raise WorkbenchError(f"{idle} cannot be set for {known.title}. Leave that out.")
            return False
        filed = known.read(place, options)
        filed.fleets()
        why = "as the files state" if filed.states_scale else "by this format's convention"
        tell("The catch", [f"One unit of the file's numbers is {filed.scale:,.10g} fish, {why}."])
        return True
    if path.is_dir():
        raise WorkbenchError(f"{path} holds no stock that is known. Give one of its files.")
    with collected_warnings():
        is_data = is_lowestoft_data(path)
    if is_data:
        read_lowestoft_file(path)
    return is_data or (not options and read_indices(path) is not None)


def _names_slot(options: Mapping[str, Any]) -> bool:
    return bool({"slot", "qname", "units"} & set(options.get("select") or ()))


def _guess(source: Source, options: Mapping[str, Any]) -> list[str]:
    """The readers that suit a table's headings."""
    opening = {key: options[key] for key in ("sheet", "encoding", "decimal") if key in options}
    with collected_warnings():
        columns, select = options.get("columns"), options.get("select")
        table = Table(
            source,
            LENGTHS,
            columns,
            select,
            cast(Options, opening),
            LOGBOOK_NAMES | {"value": "value"},
        )
        drop_clutter(table)
    named = {*table.data.columns, *table.rivals}
    if table.dialect.title == "DATRAS":
        beside = any("CA" in each for each in table.left_out) and "length" in named
        return ["aged"] if "age" in named else ["lengths", "aged"][: 1 + beside]
    if "length" in named or table.find("FirstClassLow"):
        ages = "age" in named or class_headings(table, "age")
        return ["aged" if ages and not time_headings(table) else "lengths"]
    if "effort" in named and not class_headings(table, "age"):
        return ["logbooks"]
    if "age" in named or _has_ages_over_it(table):
        return ["catch_at_age" if _is_catch(table, source, named) else "values"]
    if table.dialect.by_shape:
        unnamed = table.in_file[0] in UNNAMED and not table.headless
        first = table.data.iloc[:, 0].tolist()
        young = unnamed and str(first[0]) in ("0", "1", "2", "3") and len(first) <= _OLDEST_HEADING
        return ["catch_at_age" if young else "lengths"]
    if {"weight", "catch", "n"} & named or (time_headings(table) and "year" not in named):
        return ["landings"]
    if class_headings(table, "length"):
        return ["lengths"]
    if "year" in named and (len(table.unknown()) == 1 or "column" in options):
        return ["values"]
    raise WorkbenchError(
        f"No heading of {table.name} says what it holds: {listing(table.in_file, 15)}. Name its "
        "columns, as in columns={'length': ..., 'n': ...}; or for one index by year, column=..."
    )


def _has_ages_over_it(table: Table) -> bool:
    labels = [str(each) for each in class_headings(table, "age").values()]
    labels = [each.strip("+> ") for each in labels if not is_plus_group(each)]
    try:
        ages = [loose_number(each) for each in labels]
    except ValueError:
        return False
    by_one = bool((np.diff(ages) <= 1).all())
    return bool(ages) and by_one and ages[0] <= 5 and ages[-1] <= _OLDEST_HEADING


def _is_catch(table: Table, source: Source, named: set[str]) -> bool:
    """And not weights, maturity, M or a survey, which TAF's names or small values give away."""
    if {"n", "catch"} & named or table.dialect.title == "FLR":
        return table.dialect.title != "FLR" or not _names_slot({"select": table.select})
    if isinstance(source, str | Path):
        path = Path(source)
        quantity = [key for key, each in taf_files(path.parent).items() if each.name == path.name]
        if quantity or path.stem.casefold().startswith(("survey", "index", "cpue")):
            return quantity == ["catch"]
    keys = [key for key in table.unknown() if not table.is_row_name(key)]
    if "age" in named and not time_headings(table):
        return False  # its values have a heading, and that is no count
    try:
        values = np.concatenate([table.numbers(key) for key in keys])
    except ValueError:
        return True
    values = values[np.isfinite(values)]
    titled = re.search("catch|captur", table.title, re.I) and "weight" not in table.title.casefold()
    return bool(
        titled
        or values.max(initial=0) > 20
        or (not (values % 1).any() and values.max(initial=0) > 1)
    )
