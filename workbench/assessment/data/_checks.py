"""What is checked once, where the stock is made: units, slips between files, and gaps."""

import numpy as np
import xarray as xr

from workbench import cohorts
from workbench._core.errors import listing, warn
from workbench._core.labels import places
from workbench.assessment.data._stock import catch_years

_AGREEING = 0.2  # the share by which a year's sum of products may miss its landings
_LOSES = {
    "catch": "Numbers and F are missing from there back along the cohorts",
    "m": "Numbers and F are missing from there back along the cohorts",
    "catch_weight": "The weight of the catch is missing in those years",
    "stock_weight": "Biomass is missing in those years",
    "maturity": "Spawning biomass is missing in those years",
    "f_before_spawning": "Spawning biomass is missing in those years",
    "m_before_spawning": "Spawning biomass is missing in those years",
}


def check_stock(whole: xr.Dataset) -> None:
    stock = catch_years(whole)
    _check_gaps(stock)
    _check_weights(stock)
    if "reported_landings" in stock and "catch_weight" in stock:
        _check_landings(stock)
    _check_maturity(stock)
    if names := repeating_fleets(whole):
        warn(repeats_message(names))


def _check_gaps(stock: xr.Dataset) -> None:
    for name, loss in _LOSES.items():
        if name not in stock or not np.isnan(stock[name].values).any():
            continue
        missing = stock[name].isnull()
        if name == "catch_weight":
            missing = missing & (stock["catch"] > 0)
        whole = missing.all(set(missing.dims) - {"year"})
        cells = missing & ~whole
        where = [f"in {listing(stock['year'][whole].values)}"] if whole.any() else []
        where += [f"at {places(cells, cells.values)}"] if cells.any() else []
        if where:
            name = "The catch" if name == "catch" else name
            warn(f"{name} is missing {' and '.join(where)}. {loss}. Fill it in if you can.")


def _check_weights(stock: xr.Dataset) -> None:
    heaviest = {
        name: float(np.nanmax(stock[name].values, initial=0))
        for name in ("catch_weight", "stock_weight")
        if name in stock
    }
    for name, kg in heaviest.items():
        if cohorts.looks_like_grams(stock[name].values, 0):
            warn(
                f"{name} reaches {kg:,.0f} kg for one fish, so it is probably in grams, and all "
                f'tonnages 1,000 times too high. If so, add unit = "g": {name} = {{ file = "...", '
                'unit = "g" }.'
            )
        elif cohorts.looks_like_grams(stock[name].values, min(heaviest.values())):
            warn(
                f"{name} reaches {kg:.3g} kg, and the other weights only {min(heaviest.values()):.3g}. "
                "One of the two is probably in grams and taken for kg, or the reverse. Check their `unit`."
            )
    if "catch_weight" in stock and (stock["catch_weight"].values == 0).any():
        weightless = (stock["catch_weight"] == 0) & (stock["catch"] > 0)
        if (ages := weightless.any(set(weightless.dims) - {"age"})).any():
            warn(
                f"catch_weight is 0 at age {listing(stock['age'][ages].values)}, so the fish caught "
                "there add nothing to the catch or to the advice."
            )


def _check_landings(stock: xr.Dataset) -> None:
    catch, weight, landings = stock["catch"], stock["catch_weight"], stock["reported_landings"]
    ratio = cohorts.landings_ratio(catch, weight, landings)
    if not ratio.size:
        return
    usual = float(ratio.median())
    if not 1 / 3 < usual < 3:
        warn(
            f"Catch at age times weight at age is {usual:.3g} times the landings, so the advice may "
            "be off by as much. Check the units: `scale` under [catch] is the fish in one unit of "
            'the catch; weights in grams need unit = "g"; and landings that are not in tonnes need '
            "`unit` under [landings]."
        )
        return
    off = abs(ratio - 1) > _AGREEING
    if "landed_share" in stock:  # the figure may be that of the landed part alone
        landed = cohorts.landings_ratio(catch * stock["landed_share"], weight, landings)
        off &= ~(abs(landed.reindex_like(ratio) - 1) <= _AGREEING)
    if (years := off.any(set(off.dims) - {"year"})).any():
        warn(
            f"Catch at age times weight at age is over {_AGREEING:.0%} from the landings in "
            f"{listing(years['year'][years].values)}. Unless discards explain it, check those years."
        )


def _check_maturity(stock: xr.Dataset) -> None:
    if "maturity" in stock and cohorts.looks_like_m(stock["maturity"]):
        warn(
            "The maturity looks like M: it does not rise with age toward 1. If two files have "
            "changed places, all results are wrong. Check which file is which."
        )
    if "m" in stock and cohorts.looks_like_maturity(stock["m"]):
        warn(
            "M looks like a maturity: it rises with age from 0, or to 1. If two files have changed "
            "places, all results are wrong. Check which file is which."
        )


def repeating_fleets(stock: xr.Dataset) -> list[str]:
    """Those that claim to be at age, and have one value for all ages."""
    if "index" not in stock:
        return []
    repeats = cohorts.repeats_one_value(stock["index"])
    return stock["fleet"].values[repeats.all(set(repeats.dims) - {"fleet"}).values].tolist()


def repeats_message(names: list[str]) -> str:
    return (
        f"{'Each of ' * (len(names) > 1)}{listing(names)} repeats the same value at all ages, so it is an "
        "index of the whole stock, and tells nothing of any one cohort. Say so in a table [[index]] "
        f'with name = "{names[0]}" and kind = "biomass"; and under [tuning], set method = "biomass" '
        f'and fleets = ["{names[0]}"].'
    )
