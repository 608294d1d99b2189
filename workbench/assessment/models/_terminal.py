"""Terminal F, from whichever of its three keys the stock file states."""

import xarray as xr

from workbench import cohorts
from workbench._core.errors import WorkbenchError, warn
from workbench._core.labels import Array, as_array, need_dims
from workbench._core.population import check_terminal_f
from workbench.assessment.data import catch_years, labelled
from workbench.assessment.settings import Settings, kinds

_MEANINGS = {
    "last_year_f": "F in the last year",
    "oldest_age_f": "F at the oldest age in the earlier years",
}


def terminal_f(stock: xr.Dataset, settings: Settings) -> xr.DataArray:
    """That of the stock file, on the years and ages of the stock.

    `last_year_f` and `oldest_age_f` each take the place of their part of `terminal_f`. The result
    is by age, and also by year if those two are joined.
    """
    section = settings.cohorts
    if _what_finds_oldest_f(settings):
        return _last_year(stock, settings)
    if not section.states("last_year_f") and not section.states("oldest_age_f"):
        return _on_stock("terminal_f", section.terminal_f, stock)
    stock = catch_years(stock)
    return cohorts.join_terminal_f(
        stock["year"].values,
        stock["age"].values,
        last_year_f=_last_year(stock, settings),
        oldest_age_f=_oldest_age(stock, settings),
    )


def warn_if_oldest_f_is_replaced(settings: Settings) -> None:
    finder = _what_finds_oldest_f(settings)
    if finder and settings.cohorts.oldest_age_f is not None:
        warn(f"oldest_age_f was not used: {finder}.")


def _what_finds_oldest_f(settings: Settings) -> str:
    """Why the model has no need of F at the oldest age; or nothing, if it has."""
    section = settings.cohorts
    if settings.tuning.states():
        return "the tuning takes F at the oldest age from the ages below it"
    if section.states("f_ratio") and section.method != "seasonal":
        return "with f_ratio, F at the oldest ages is fitted to the plus group"
    return ""


def _last_year(stock: xr.Dataset, settings: Settings) -> xr.DataArray:
    stated = settings.cohorts.last_year_f
    if stated is None:
        return _in_place_of("last_year_f", stock, settings)
    rates = _on_stock("last_year_f", stated, stock)
    check_terminal_f(rates, "last_year_f")
    return rates


def _oldest_age(stock: xr.Dataset, settings: Settings) -> xr.DataArray:
    stated = settings.cohorts.oldest_age_f
    if stated is None:
        return _in_place_of("oldest_age_f", stock, settings)
    years = stock["year"].values
    if isinstance(stated, list):
        stated = _by_year(stated, stock.attrs.get("first_catch_year", years[0]), years[-1])
    rates = as_array("oldest_age_f", stated)
    if "age" in rates.dims:
        raise WorkbenchError("oldest_age_f cannot vary by age. Give one number, or one by year.")
    if "year" not in rates.dims:
        check_terminal_f(rates, "oldest_age_f")
        return rates
    check_terminal_f(_in_years(rates, years[:-1]), "oldest_age_f")
    return _in_years(rates, years)


def _by_year(values: list[float], first: int, last: int) -> xr.DataArray:
    if len(values) != last - first:
        raise WorkbenchError(
            f"oldest_age_f has {len(values)} values. Give one number, or one for each of the "
            f"{last - first} years from {first} to {last - 1}; last_year_f gives that of {last}."
        )
    return xr.DataArray(values, {"year": range(first, last)})


def _in_years(rates: xr.DataArray, years: Array) -> xr.DataArray:
    need_dims("oldest_age_f", rates, "year")
    if not rates.get_index("year").is_unique:
        raise WorkbenchError("oldest_age_f has a year twice. Give one value for each year.")
    return rates.reindex(year=years)


def _in_place_of(key: str, stock: xr.Dataset, settings: Settings) -> xr.DataArray:
    """`terminal_f`, for the part that has no key of its own."""
    section = settings.cohorts
    if section.states_terminal_f() and not section.states("terminal_f"):
        (other,) = set(_MEANINGS) - {key}
        raise WorkbenchError(
            f"{other} gives only {_MEANINGS[other]}. Under [cohorts], add {key}, which is "
            f"{_MEANINGS[key]}."
        )
    return _on_stock("terminal_f", section.terminal_f, stock)


def _on_stock(key: str, stated: kinds.ByAge, stock: xr.Dataset) -> xr.DataArray:
    youngest, oldest = stock.attrs["ages_as_read"]
    rates = labelled(key, stated, stock["age"], (youngest, oldest))
    for dim in ("year", "age"):
        if dim in rates.dims and set(stock[dim].values) < set(rates[dim].values):
            rates = rates.sel({dim: stock[dim].values})
    return rates
