"""The square of each row."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from workbench._core.errors import WorkbenchError, counted, listing
from workbench._core.labels import Array
from workbench._core.squares import SIDES, square_centre, square_code
from workbench.io.tables._dates import parse_whole
from workbench.io.tables._names import plain, text_of
from workbench.io.tables._table import Table


def has_squares(table: Table) -> bool:
    placed = "square_size" in table or "square_size" in table.options
    return "square" in table or (placed and "lat" in table and "lon" in table)


def read_squares(table: Table, select: Callable[[str], None], kept: bool) -> None:
    """Set `square` to CWP codes of one size, or to the file's own names for its areas."""
    squares = _as_written(table) if "square" in table else _from_positions(table)
    labels = squares.categories
    codes = np.array([each if isinstance(each, int) else 0 for each in labels])
    sizes = [_size(code, label) for code, label in zip(codes, labels, strict=True)]
    table.data = table.data.assign(square=squares, square_size=pd.Categorical(sizes)[squares.codes])
    select("square_size")
    select("square")
    if not kept:
        return
    wanted = table.options.get("square_size")
    counts = table.data["square_size"].value_counts()
    counts = counts[counts > 0]
    if wanted is None and len(counts) == 1:
        return
    lat, lon, side = square_centre(codes)
    position = table.data["square"].cat.codes.to_numpy()
    if wanted is None or not (side <= wanted)[position].all():
        held = listing(f"{size} ({counted(n, 'row')})" for size, n in counts.items())
        raise WorkbenchError(
            f"{table.name} holds squares of these sizes: {held}. Keep some with "
            "select={'square_size': ['1x1', '5x5']} and merge those with square_size=5, or leave "
            "square out of `by`."
        )
    table.data["square"] = square_code(np.nan_to_num(lat), np.nan_to_num(lon), wanted)[position]


def _as_written(table: Table) -> pd.Categorical:
    def code(cell: object) -> object:
        text = text_of(cell)
        digits = re.fullmatch(r"(\d)[ ,.']?(\d{3})[ ,.']?(\d{3})([.,]0+)?", text)
        if not text:
            raise ValueError(cell)
        return "".join(digits.groups()[:3]) if digits else text

    codes, values = pd.factorize(table.data["square"], use_na_sentinel=False)
    if not table.blank("square").any():
        table.data["square"] = pd.Categorical([code(value) for value in values])[codes]
    names = table.labels("square")
    return names.rename_categories(
        [int(each) if re.fullmatch(r"\d{7}", str(each)) else each for each in names.categories]
    )


def _size(code: int, label: object) -> str:
    side = square_centre(code)[2]
    if np.isfinite(side):
        return f"{side:g}x{side:g}"
    if 10**6 <= code < 10**7:
        return f"code {code // 10**6}"
    size = re.match(r"\d+x\d+", str(label))
    return size[0] if size else "area"


def sides_of(cell: object) -> tuple[float, float]:
    """Degrees of latitude and longitude in a square type such as "5x10"; NaN for an area."""
    match = re.fullmatch(r"(\d+)(?:x(\d+))?", plain(cell))
    if match:
        return parse_whole(match[1], 1, 90), parse_whole(match[2] or match[1], 1, 180)
    return (0, 0) if plain(cell) == "latlon" else (np.nan, np.nan)


def _from_positions(table: Table) -> pd.Categorical:
    """Squares from a signed position inside each, as `lat` and `lon`."""
    lat, lon = table.numbers("lat"), table.numbers("lon")
    sides: Array = np.zeros((len(lat), 2))
    if "square_size" in table:
        sides = table.parse("square_size", sides_of, "is not a square size", "Write 1x1 or 5x5.")
    sides = np.where(sides == 0, table.options.get("square_size", 1), sides)
    area = np.isnan(sides[:, 0])
    for key, values, most in (("lat", lat, 90), ("lon", lon, 180)):
        if (bad := ~area & ~(np.abs(values) <= most)).any():
            table.fail(key, bad, f"is not from -{most} to {most} degrees")
    names = np.empty(len(lat), object)
    names[area] = np.asarray(table.data["area"])[area] if "area" in table else "unplaced"
    for height, width in np.unique(sides[~area], axis=0):
        rows = (sides == (height, width)).all(1)
        if height == width and height in SIDES.values():
            names[rows] = square_code(lat[rows], lon[rows], height).tolist()
        else:
            points = zip(lat[rows], lon[rows], strict=True)
            names[rows] = [f"{height:g}x{width:g} at {y:g}, {x:g}" for y, x in points]
    return pd.Categorical.from_codes(*pd.factorize(names))
