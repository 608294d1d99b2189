"""A simulated fleet that grows more powerful while its stock falls."""

import numpy as np
import pandas as pd

from workbench._core.errors import MOST_YEARS, WorkbenchError, check_whole
from workbench._core.records import MOST_CELLS
from workbench._core.squares import square_code

_MOST_TRIPS = 10_000_000  # of the fleet in a year; the table has up to seven times as many rows


def creeping_fleet(
    *,
    seed: int | np.random.Generator = 1987,
    years: int = 15,
    vessels: int = 60,
    trips: int = 25,
    creep: float = 0.06,
    decline: float = 0.06,
    sd: float = 0.5,
    failures: float = 0.0,
) -> pd.DataFrame:
    """Simulate the logbooks of a fleet in which each new vessel is stronger than the one it replaces.

    Each vessel fishes for seven years, and keeps its power. Creep within a vessel would be a year
    effect, which no model of logbooks alone can tell from abundance.

    Parameters
    ----------
    seed : int or Generator
    years, vessels : int
        At most 1,000 and a million, and 250 million years × vessels.
    trips : int
        Of a vessel in a year. At most a million, and 10 million vessels × trips.
    creep, decline : float
        The yearly rise in the log power of new vessels, and the fall in log abundance.
    sd : float
        Of log CPUE about its expectation.
    failures : float
        The share of trips with no catch in the first year. It grows as the stock falls.

    Returns
    -------
    DataFrame
        One row per trip: `year`, `month`, `square`, `vessel`, its `horsepower`, `days` and `catch` in
        tonnes; and the truth, `true_power` and `true_abundance`.
    """
    check_whole("years", years, 2, MOST_YEARS)
    check_whole("vessels", vessels, 2)
    check_whole("trips", trips, 2)
    check_whole("years × vessels", int(years) * int(vessels), 1, MOST_CELLS)
    check_whole("vessels × trips", int(vessels) * int(trips), 1, _MOST_TRIPS)
    if not (sd >= 0 and 0 <= failures < 1):
        raise WorkbenchError("sd must be 0 or more, and failures a share from 0 to under 1.")
    rng = np.random.default_rng(seed)
    launch = np.linspace(-6, years - 1, vessels).round().astype(int)
    power = creep * launch + rng.normal(0, 0.12, vessels)
    horsepower = np.round(900 * np.exp(power / 0.6 + rng.normal(0, 0.1, vessels)), -1)
    service = np.arange(years) - launch[:, None]
    vessel, year = (np.repeat(each, trips) for each in np.nonzero((service >= 0) & (service < 7)))
    lat, lon = (each.ravel() for each in np.meshgrid([-7.5, -2.5, 2.5], [-17.5, -12.5, -7.5, -2.5]))
    place, month = rng.integers(len(lat), size=len(year)), rng.integers(1, 13, len(year))
    abundance = np.exp(-decline * np.arange(years) + rng.normal(0, 0.05, years))[year]
    grounds = (lon / 30 - np.abs(lat) / 15)[place] + 0.2 * np.cos(np.pi * (month - 3) / 6)
    odds = failures / (1 - failures) / abundance
    days = rng.integers(3, 20, len(year))
    # Mean CPUE follows abundance, whether through failed trips or through smaller catches.
    rate = (
        12 * abundance * (1 + odds) * np.exp(power[vessel] + grounds + rng.normal(0, sd, len(year)))
    )
    return pd.DataFrame(
        {
            "year": 2001 + year,
            "month": month,
            "square": square_code(lat, lon, 5)[place],
            "vessel": [f"V{number + 1:03}" for number in vessel],
            "horsepower": horsepower[vessel],
            "days": days,
            "catch": days * rate * (rng.random(len(year)) > odds / (1 + odds)),
            "true_power": np.exp(power[vessel]),
            "true_abundance": abundance,
        }
    )
