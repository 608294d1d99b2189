"""The tunings of Mesnil (1980), and that of Laurec and Shepherd (1983)."""

from typing import Any

import xarray as xr

from workbench import cohorts
from workbench._core.errors import OLDEST_AGE, WorkbenchError, listing, warn
from workbench._core.population import within
from workbench.assessment.data import need
from workbench.assessment.models._record import Model, Uses, indices_at_age
from workbench.assessment.models._taper import TaperKeys
from workbench.assessment.models._terminal import terminal_f, warn_if_oldest_f_is_replaced
from workbench.assessment.settings import Section, Settings, kinds, optional, setting


class ClassicalKeys(Section, table="tuning"):
    years = optional(
        kinds.SPAN, "The first and last year to calibrate on", otherwise="the zone of convergence"
    )
    oldest_ages = setting(
        kinds.count(1, OLDEST_AGE),
        2,
        "F at the last true age is the mean of so many below it",
        "ages",
    )
    oldest_ratio = optional(
        kinds.RATIO,
        'Multiplies that mean; `"estimate"` finds it from the plus group',
        otherwise="1, with a warning if the data disagree",
    )


class LaurecShepherdKeys(ClassicalKeys, TaperKeys):
    pass


class LevelKeys(ClassicalKeys):
    ages = optional(
        kinds.SPAN,
        "The ages whose mean F sets the level",
        otherwise="all true ages but the youngest",
    )


class SeriesKeys(ClassicalKeys):
    intercept = setting(kinds.FLAG, False, "Fit a straight line, and not a proportion")


class EffortKeys(SeriesKeys, LevelKeys):
    pass


class BiomassKeys(SeriesKeys):
    timing = optional(
        kinds.NUMBER, "When the index applies", "fraction of the year", otherwise="its season"
    )
    index_ages = optional(kinds.SPAN, "The first and last age that it counts", otherwise="its ages")


def _shared(stock: xr.Dataset, settings: Settings, trace: bool) -> dict[str, Any]:
    options = ClassicalKeys(settings).arguments("years", "oldest_ages", "oldest_ratio")
    if "years" in options and stock.attrs.get("peel"):
        first, last = options["years"]
        options["years"] = first, min(last, stock.attrs["last_catch_year"] - 1)
    start = "last_year_f" if settings.cohorts.states("last_year_f") else "terminal_f"
    if settings.cohorts.states(start):
        options["terminal_f"] = terminal_f(stock, settings)
        if settings.tuning.method != "pattern":
            warn(f"{start} was not used but to start the tuning, which estimates it.")
    warn_if_oldest_f_is_replaced(settings)
    if settings.cohorts.states("method") and settings.cohorts.method != "exact":
        warn("method under [cohorts] was not used: this tuning solves the catch equation exactly.")
    return options | {
        "m": stock["m"],
        "plus_group": bool(stock.attrs["plus_group"]),
        "carry_plus_group": True,
        "max_iterations": settings.tuning.max_iterations,
        "trace": trace,
    }


def _pattern(stock: xr.Dataset, settings: Settings, trace: bool) -> xr.Dataset:
    options = _shared(stock, settings, trace) | LevelKeys(settings).arguments("ages")
    options["terminal_f"] = terminal_f(stock, settings)
    return cohorts.tune_to_pattern(stock["catch"], **options)


def _numbers(stock: xr.Dataset, settings: Settings, trace: bool) -> xr.Dataset:
    options = _shared(stock, settings, trace)
    return cohorts.tune_to_numbers(stock["catch"], indices_at_age(stock), **options)


def _laurec_shepherd(stock: xr.Dataset, settings: Settings, trace: bool) -> xr.Dataset:
    options = _shared(stock, settings, trace) | LaurecShepherdKeys(settings).taper()
    return cohorts.laurec_shepherd(stock["catch"], indices_at_age(stock), **options)


def _biomass(stock: xr.Dataset, settings: Settings, trace: bool) -> xr.Dataset:
    keys, (fleet, series) = BiomassKeys(settings), _only_fleet("biomass", stock)
    ages, season = _ages_of(fleet), (float(fleet["start"]), float(fleet["end"]))
    if keys.index_ages is not None:
        within("index_ages", keys.index_ages, "age", stock["age"].values)
        ages = keys.index_ages
    if keys.timing is not None and season not in ((0, 0), (0, 1), (keys.timing,) * 2):
        warn(
            f"The season of {fleet['fleet'].item()} was not used: timing under [tuning] replaces it."
        )
    return cohorts.tune_to_biomass(
        stock["catch"],
        series,
        weight=_weight(stock, fleet, "stock_weight", ages),
        timing=season if keys.timing is None else keys.timing,
        intercept=keys.intercept,
        **_shared(stock, settings, trace),
    )


def _effort(stock: xr.Dataset, settings: Settings, trace: bool) -> xr.Dataset:
    fleet, cpue = _only_fleet("effort", stock)
    weight = _weight(stock, fleet, "catch_weight", _ages_of(fleet))
    effort = cohorts.catch_in_weight(stock["catch"], weight) / cpue.where(cpue > 0)
    options = _shared(stock, settings, trace) | EffortKeys(settings).arguments("ages", "intercept")
    return cohorts.tune_to_effort(stock["catch"], effort, **options)


def _only_fleet(method: str, stock: xr.Dataset) -> tuple[xr.Dataset, xr.DataArray]:
    """The one index that pools its ages, and its values by year."""
    if stock.sizes["fleet"] != 1:
        raise WorkbenchError(
            f"The tuning {method!r} takes one index with no ages, and there are "
            f"{listing(stock['fleet'].values)}. Choose one with `fleets` under [tuning]."
        )
    fleet = stock.isel(fleet=0)
    return fleet, fleet["index"].sel(age=int(fleet["first_age"])).reset_coords(drop=True)


def _ages_of(fleet: xr.Dataset) -> list[int]:
    return [int(fleet["first_age"]), int(fleet["last_age"])]


def _weight(stock: xr.Dataset, fleet: xr.Dataset, name: str, ages: list[int]) -> xr.DataArray:
    kind = fleet["kind"].item()
    weight = stock["catch"] if kind == "numbers" else need(stock, name)
    maturity = need(stock, "maturity") if kind == "ssb" else None
    return cohorts.weight_in_index(kind, ages, weight, maturity)


_AT_AGE = Uses.INDEX_AT_AGE | Uses.SEASON
_CURE = (
    "Check that the index follows the stock, choose other `years` under [tuning], or try another "
    "method."
)
MODELS = [
    Model(
        "laurec-shepherd",
        _laurec_shepherd,
        LaurecShepherdKeys,
        _AT_AGE,
        "Each fleet's catchability in the last year is taken to be its mean over the earlier years "
        "(Laurec and Shepherd 1983).",
        _CURE,
    ),
    Model(
        "numbers",
        _numbers,
        ClassicalKeys,
        _AT_AGE,
        "The last year's numbers follow the indices at age (Mesnil 1980).",
        _CURE,
    ),
    Model(
        "biomass",
        _biomass,
        BiomassKeys,
        Uses.POOLED_INDEX | Uses.SEASON,
        "The last year's biomass follows its index (Mesnil 1980).",
        _CURE,
    ),
    Model(
        "effort",
        _effort,
        EffortKeys,
        Uses.POOLED_INDEX,
        "The last year's mean F follows its effort, which is landings over CPUE (Mesnil 1980).",
        _CURE,
    ),
    Model(
        "pattern",
        _pattern,
        LevelKeys,
        Uses.NOTHING,
        "The last year's F has the shape by age of the zone of convergence (Mesnil 1980).",
        "Choose other `years` under [tuning], or another terminal_f or last_year_f.",
        guesses_terminal_f=True,
    ),
]
