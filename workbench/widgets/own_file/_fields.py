"""Each control, declared once: its label, its tooltip, its page, and the tables that it is for."""

from collections.abc import Mapping
from typing import NamedTuple

UNSET = ""  # the value of a menu or a box that leaves the matter open
NO_COLUMN = "(none)"

HOLDS = {
    "lengths": "fish by length",
    "catch_at_age": "catch at age",
    "aged": "aged fish",
    "landings": "landings",
    "logbooks": "catch and effort",
    "values": "biology or an index",
    "stock": "another program's stock",
}
PAGES = ("Columns", "Rows", "Format", "Growth", "Stock")

SIZED = ("lengths", "aged")
FISH = (*SIZED, "catch_at_age")
_SUMMED = (*FISH, "landings")
_TABLES = (*_SUMMED, "logbooks", "values")
_AT_AGE = ("catch_at_age", "stock")


class Field(NamedTuple):
    label: str
    tooltip: str
    page: str
    holds: tuple[str, ...]
    kind: str = (
        "menu"  # or "column", "picks", or what is typed: "number", "whole", "by_age", "codes"
    )
    choices: Mapping[object, str] = {}  # of a menu, with the words for each
    unset: str = "not said"  # the words for UNSET


# Our name for a column, its label, what it holds, and the tables that always have its menu.
_COLUMNS: list[tuple[str, str, str, tuple[str, ...]]] = [
    ("length", "Length", "the length of a fish, or its length class", SIZED),
    ("age", "Age", "the age in years", ("aged", "catch_at_age", "values")),
    ("n", "Count", "the number of fish; choose (none) if each row is one fish", FISH),
    ("weight", "Weight", "the weight landed", ("landings",)),
    ("catch", "Catch", "the catch of a trip or a stratum", ("logbooks",)),
    ("effort", "Effort", "the fishing effort", ("logbooks",)),
    ("value", "Value", "the values", ("values",)),
    ("year", "Year", "the year", _TABLES),
    ("month", "Month", "the month", (*_SUMMED, "logbooks")),
    ("quarter", "Quarter", "the quarter", (*_SUMMED, "logbooks")),
    ("date", "Date", "the date, which gives year and month", (*SIZED, "landings", "logbooks")),
    ("gear", "Gear", "the fishing gear", (*SIZED, "landings")),
    ("species", "Species", "the species", SIZED),
    ("fleet", "Fleet", "the fleet or the flag", ()),
    ("vessel", "Vessel", "the vessel", ()),
    ("sample", "Sample", "the name of the sample", ()),
    ("sex", "Sex", "the sex", ()),
    ("day", "Day", "the day of the month", ()),
    ("month_end", "Last month", "the last month of the period", ()),
    ("square", "Square", "the CWP code of the square", ()),
    ("square_size", "Square size", "the size of the square", ()),
    ("lat", "Latitude", "the latitude in degrees", ()),
    ("lon", "Longitude", "the longitude in degrees", ()),
    ("length_high", "Upper limit", "the upper limit of the length class", ()),
    ("width", "Width", "the width of the length class", ()),
    ("class_limit", "Limit", "a code for which limit of its class a length is", ()),
    ("measure", "Measure", "the way the fish was measured, such as fork length", ()),
    ("kind", "Raising", "a code that tells samples from raised catches", ()),
    ("unit", "Unit", "the unit of each row", ()),
    ("effort_unit", "Effort unit", "the unit of effort", ()),
]
COLUMN_MENUS = {ours: f"{'count' if ours == 'n' else ours}_column" for ours, *_ in _COLUMNS}
USUAL = {COLUMN_MENUS[ours]: holds for ours, _, _, holds in _COLUMNS}


def _same(*words: str) -> dict[object, str]:
    return {word: word for word in words}


def _menu(
    page: str,
    label: str,
    holds: tuple[str, ...],
    choices: Mapping[object, str],
    tooltip: str,
    unset: str = "not said",
) -> Field:
    return Field(label, tooltip, page, holds, "menu", choices, unset)


def _box(
    page: str, label: str, holds: tuple[str, ...], kind: str, tooltip: str, unset: str = "not known"
) -> Field:
    return Field(label, tooltip, page, holds, kind, unset=unset)


_AUTOMATIC = "automatic"
_LIST = "One number, or one for each age, youngest first, with spaces between"
_WEIGHTS: dict[object, str] = {"t": "tonnes", "kg": "kg", "lb": "pounds", "fish": "fish"}

FIELDS = {
    COLUMN_MENUS[ours]: Field(
        f"{label} column", f"The column that holds {what}", "Columns", _TABLES, "column"
    )
    for ours, label, what, _ in _COLUMNS
} | {
    "length_unit": _menu(
        "Columns", "Length unit", SIZED, _same("cm", "mm", "m") | {"in": "inches"},
        "The unit of the lengths in the file. They are turned into cm",
    ),
    "class_limit": _menu(
        "Columns", "Lengths are", SIZED,
        {"lower": "lower limits", "middle": "middles of classes", "upper": "upper limits"},
        "Where a length stands in its class. Lengths rounded to the nearest are middles", _AUTOMATIC,
    ),
    "count_unit": _menu(
        "Columns", "Counts are in", (*FISH, "stock"),
        {"fish": "single fish"} | _same("thousands", "millions"),
        "How many fish one unit of the file's numbers stands for",
    ),
    "catch_unit": _menu(
        "Columns", "Catches are in", ("landings",), _WEIGHTS, "The unit of the landings in the file"
    ),
    "select": Field(
        "Keep only", "Keep the rows with this value. Choose again to keep more", "Rows", _TABLES,
        "picks", unset="choose rows to keep",
    ),
    "sum_over": Field(
        "Add up over", "Confirm that rows which differ in this column may be added up", "Rows",
        _SUMMED, "picks", unset="choose a column",
    ),
    "repeats": _menu(
        "Rows", "Repeated rows", _SUMMED, {"add": "add them up", "drop": "count them once"},
        "What to do with a row that is an exact copy of another",
    ),
    "blank": _menu(
        "Rows", "Empty counts", _SUMMED, {"zero": "no fish", "missing": "not known"},
        "What an empty cell among the numbers means",
    ),
    "fill_down": _menu(
        "Rows", "Empty labels", _TABLES, {True: "same as above"},
        "Whether an empty year, gear or other label repeats the one above, as merged cells do",
        "are refused",
    ),
    "missing": _box(
        "Rows", "Missing codes", _TABLES, "codes",
        "Codes for a value that is not known: -9 999; or for one column, age: 99; or the word none",
        "such as -9",
    ),
    "merge_ages_from": _box(
        "Rows", "Merge from age", ("aged", "catch_at_age"), "whole",
        "Merge all older fish into this age as the table is read", "no merging",
    ),
    "decimal": _menu(
        "Format", "Decimal mark", _TABLES, {".": "point (1.5)", ",": "comma (1,5)"},
        "How the file writes numbers", _AUTOMATIC,
    ),
    "day_first": _menu(
        "Format", "Order of dates", _TABLES, {True: "day first", False: "month first"},
        "Whether 01/02/2024 is in February (day first) or in January", _AUTOMATIC,
    ),
    "encoding": _menu(
        "Format", "Alphabet", _TABLES,
        {
            "utf-8": "UTF-8", "utf-16": "UTF-16", "cp1252": "Western Europe",
            "cp1250": "Central Europe", "cp1251": "Cyrillic", "cp1253": "Greek", "cp1254": "Turkish",
            "cp1256": "Arabic", "cp1257": "Baltic", "cp1258": "Vietnamese", "cp874": "Thai",
            "cp932": "Japanese", "gb18030": "Chinese, simplified", "big5": "Chinese, traditional",
            "cp949": "Korean", "mac-roman": "old Macintosh", "cp850": "MS-DOS",
        },
        "How a text file encodes its letters. Change it if accents look wrong", _AUTOMATIC,
    ),
    "headings": _menu(
        "Format", "Headings are", _SUMMED,
        {each: f"{each}s" for each in ("year", "quarter", "month", "fleet", "gear", "square", "sample")}
        | {"species": "species", "sex": "sexes"},
        "What the headings stand for, if the counts are spread over several columns", _AUTOMATIC,
    ),
    "width": _box(
        "Format", "Class width (cm)", SIZED, "number", "Group the lengths into classes this wide",
        "as in the file",
    ),
    "period": _menu(
        "Format", "Sum into", (*_SUMMED, "logbooks"),
        {"month": "months", "quarter": "quarters", "year": "years"},
        "Sum shorter periods into these", "the file's periods",
    ),
    "square_size": _menu(
        "Format", "Squares (degrees)", (*_SUMMED, "logbooks"), {1: "1", 5: "5"},
        "Group positions or smaller squares into squares of this size", "as in the file",
    ),
    "by": _menu(
        "Format", "Keep apart", _SUMMED,
        {"year": "years only", "year quarter": "years and quarters", "year month": "years and months"},
        "Sum over gears, fleets and squares, and keep only these apart", "all strata",
    ),
    "first_year": _box(
        "Format", "Model's first year", ("lengths",), "whole",
        "For a Stock Synthesis file whose years are quarters: the year in which it starts", "not needed",
    ),
    "curve": _menu(
        "Growth", "Growth curve", ("lengths",),
        {"gompertz": "Gompertz", "richards": "Richards", "yellowfin": "Atlantic yellowfin"},
        "The curve of mean length at age, by which lengths are turned into ages", "von Bertalanffy",
    ),
    "linf": _box("Growth", "L∞ (cm)", ("lengths",), "number", "The mean length of very old fish"),
    "k": _box("Growth", "K (per year)", ("lengths",), "number", "How fast fish approach L∞"),
    "t0": _box(
        "Growth", "t₀ (years)", ("lengths",), "number",
        "The age at length 0; for Gompertz, that of fastest growth",
    ),
    "shape": _box("Growth", "Shape (no unit)", ("lengths",), "number", "The exponent of Richards's curve"),
    "alpha": _box(
        "Growth", "Spread (cm)", ("lengths",), "number",
        "The standard deviation of length at one age: the part that is the same at all ages",
    ),
    "beta": _box(
        "Growth", "Spread (%)", ("lengths",), "number",
        "The standard deviation of length at one age: a further part, in % of the mean length",
    ),
    "youngest_age": _box(
        "Growth", "Youngest age (yr)", ("lengths",), "whole", "The youngest age in the catch", "0"
    ),
    "oldest_age": _box(
        "Growth", "Oldest age (yr)", SIZED, "whole", "The last age to tell apart; it holds all older fish"
    ),
    "sampled": _menu(
        "Stock", "These fish are", SIZED, {False: "the whole catch", True: "a sample"},
        "A sample must be raised to the landings, or the stock comes out far too small",
    ),
    "landings": _menu(
        "Stock", "Landings table", SIZED, {}, "The total catches to which the sample is raised", "none"
    ),
    "landings_unit": _menu(
        "Stock", "Landings are in", SIZED, _WEIGHTS, "The unit of the table of landings",
        "what its heading says",
    ),
    "sample_year": _box(
        "Stock", "Year of all fish", SIZED, "whole", "The year, for a table that does not give one"
    ),
    "m": _box("Stock", "M (per year)", (*FISH, "stock"), "by_age", f"Natural mortality. {_LIST}"),
    "terminal_f": _box(
        "Stock", "Terminal F (per yr)", (*FISH, "stock"), "by_age",
        f"Fishing mortality in the last year and at the oldest age. {_LIST}",
    ),
    "plus_age": _box(
        "Stock", "Plus group (yr)", _AT_AGE, "whole", "Older fish are merged into this age", "the oldest"
    ),
    "maturity": _box(
        "Stock", "Maturity (0 to 1)", (*FISH, "stock"), "by_age", f"The share that is mature. {_LIST}"
    ),
    "catch_weight": _box(
        "Stock", "Catch weights (kg)", _AT_AGE, "by_age", f"The weight of one fish in the catch. {_LIST}"
    ),
    "stock_weight": _box(
        "Stock", "Stock weights (kg)", _AT_AGE, "by_age", f"The weight of one fish on 1 January. {_LIST}"
    ),
    "a": _box(
        "Stock", "Weight a (kg, cm)", SIZED, "number",
        "a of W = a L^b, in kg and cm, such as 0.00001. Divide a published a for grams by 1000",
    ),
    "b": _box("Stock", "Weight b (no unit)", SIZED, "number", "b of W = a L^b, which is near 3"),
}  # fmt: skip

# Those above and below the pages.
LABELS = {"file": "File", "sheet": "Sheet", "holds": "It holds", "stock_file": "Save as"}
LABELS |= {name: field.label for name, field in FIELDS.items()}


def quoted(name: str) -> str:
    """A control, as a message names it."""
    return f"“{LABELS[name]}”"
