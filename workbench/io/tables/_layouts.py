"""What each reader looks for in a table."""

from typing import NamedTuple


class Layout(NamedTuple):
    needed: tuple[str, ...]
    long_name: str
    value: str = "n"
    single_fish: bool = False  # whether a row with no count can be one fish
    by_sample: bool = False  # whether to keep samples apart within their strata
    as_rows: bool = False  # whether the rows stay as they are, and nothing is added up
    by_measure: bool = False  # whether the rows of each measure get classes of their own


LENGTHS = Layout(("length",), "numbers at length", single_fish=True)
AGED = Layout(("length", "age"), "aged fish", single_fish=True)
LANDINGS = Layout((), "landings", "weight")
CATCH_AT_AGE = Layout(("year", "age"), "catch at age")
FISH = Layout(("length",), "one row for each fish", "length", single_fish=True, as_rows=True)
LOGBOOKS = Layout((), "logbooks", "effort", as_rows=True)
BY_AGE = Layout(("year", "age"), "values by year or age", "value", as_rows=True)
