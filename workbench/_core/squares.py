"""CWP grid codes: one digit of size, one of quadrant, two of latitude and three of longitude."""

import numpy as np
from numpy.typing import ArrayLike

from workbench._core.labels import Array

# Providers disagree on the other size digits.
SIDES = {5: 1.0, 6: 5.0}


def square_code(lat: ArrayLike, lon: ArrayLike, side: float) -> Array:
    """The code of the 1- or 5-degree square that holds each point."""
    lat, lon = np.asarray(lat, dtype=float), np.asarray(lon, dtype=float)
    digit = next(digit for digit, size in SIDES.items() if size == side)
    quadrant = np.where(lon >= 0, np.where(lat >= 0, 1, 2), np.where(lat >= 0, 4, 3))
    # A square is named by its corner nearest to 0°, 0°.
    row = np.minimum(np.abs(lat) // side * side, 90 - side)
    column = np.minimum(np.abs(lon) // side * side, 180 - side)
    return (digit * 10**6 + quadrant * 10**5 + row * 1000 + column).astype(np.int64)


def square_centre(code: ArrayLike) -> tuple[Array, Array, Array]:
    """Latitude and longitude of the centre, and the side, in degrees; NaN for any other code."""
    code = np.asarray(code, dtype=np.int64)
    quadrant, row, column = code // 10**5 % 10, code // 1000 % 100, code % 1000
    side = np.select([code // 10**6 == digit for digit in SIDES], list(SIDES.values()), np.nan)
    side = np.where((quadrant >= 1) & (quadrant <= 4) & (row < 90) & (column < 180), side, np.nan)
    lat = np.where((quadrant == 1) | (quadrant == 4), 1, -1) * (row + side / 2)
    return lat, np.where(quadrant <= 2, 1, -1) * (column + side / 2), side


def square_coords(codes: Array) -> dict[str, object]:
    """The coordinate `square`, with `lat` and `lon` where the codes tell them."""
    coords: dict[str, object] = {"square": codes}
    if codes.dtype.kind in "iu":
        lat, lon, _ = square_centre(codes)
        if np.isfinite(lat).any():
            coords["lat"] = ("square", lat, {"units": "degrees_north", "long_name": "latitude"})
            coords["lon"] = ("square", lon, {"units": "degrees_east", "long_name": "longitude"})
    return coords
