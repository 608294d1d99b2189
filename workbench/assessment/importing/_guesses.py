"""What the files leave unsaid: guessed from their numbers where that can be done, or else asked."""

import numpy as np
import xarray as xr

from workbench import cohorts
from workbench._core.errors import collected_warnings, listing
from workbench._core.labels import Array
from workbench.assessment._run import Run
from workbench.assessment.data import (
    WEIGHTS,
    catch_years,
    check_stock,
)
from workbench.assessment.importing._draft import Draft
from workbench.assessment.settings import Settings

_MOST_TONNES = 1.5e7  # a year; no fishery has landed as much


def complete(draft: Draft) -> None:
    whole = _read(draft)
    stock = catch_years(whole)
    _guess_units(draft, stock)
    stock = _guess_years(draft, stock)
    guess_plus_age(draft, stock["catch"])
    _ask_for_biology(draft, stock)
    _choose_model(draft, whole)
    inner = stock["age"].values[1:-1].tolist() or stock["age"].values.tolist()
    draft["cohorts"].ask(
        "mean_f_ages",
        [inner[0], inner[min(3, len(inner) - 1)]],
        "Those of the working group. Without them, mean F is over all but the youngest and oldest age.",
    )
    draft["advice"].offer("target", "F0.1")
    later = whole.sel(year=slice(whole.attrs["last_catch_year"] + 1, None))
    if any(name in later and later[name].count() for name in WEIGHTS):
        draft["advice"].offer("biology", "stated")
    with collected_warnings() as doubts:
        check_stock(_read(draft))
    draft.remarks += doubts


def _read(draft: Draft) -> xr.Dataset:
    with collected_warnings():  # the user will meet those that the guesses do not cure
        return Run(Settings.load(draft.content())).stock()


def _guess_units(draft: Draft, stock: xr.Dataset) -> None:
    weights = {name: stock[name].values for name in WEIGHTS if name in stock}
    if not weights:
        return
    weight = stock["catch_weight" if "catch_weight" in weights else "stock_weight"]
    scale = draft["catch"].content().get("scale")
    ratio = np.nan
    if "reported_landings" in stock:
        ratios = cohorts.landings_ratio(stock["catch"], weight, stock["reported_landings"])
        ratio = float(ratios.median()) if ratios.size else np.nan

    too_heavy = float(cohorts.catch_in_weight(stock["catch"], weight).max()) / 1000 > _MOST_TONNES
    if too_heavy and np.isnan(ratio) and scale and weight.max() < 5:  # no catch is of 5 g fish
        draft["catch"].state("scale", 1, "In thousands, the catch would outweigh any fishery's.")
        stock, too_heavy = stock.assign(catch=stock["catch"] / 1000), False
    lightest = min(np.nanmax(each, initial=0) for each in weights.values())
    in_grams = [
        name
        for name, values in weights.items()
        if cohorts.looks_like_grams(values, lightest)
        or (_all_whole(values) and not 1 / 3 < ratio < 3 and scale is not None)
        or (too_heavy and np.isnan(ratio) and scale is not None)
    ]
    for name in in_grams:
        file = draft["biology"].content().get(name)
        reason = f"Its values reach {np.nanmax(weights[name]):,.0f}, so they were taken for grams."
        draft["biology"].state(name, ({"file": file} if file else {}) | {"unit": "g"}, reason)
    ratio /= 1000 if weight.name in in_grams else 1

    if scale is None or np.isnan(ratio):
        kg = cohorts.catch_in_weight(
            stock["catch"], weight / (1000 if weight.name in in_grams else 1)
        )
        draft.remarks.append(
            f"With these units, the catch of {int(stock['year'][-1])} weighs {float(kg[-1]) / 1000:,.0f} "
            "t. Check that figure"
            + (": no file of landings confirms it." if np.isnan(ratio) else ".")
        )
        return
    for candidate in (1000, 1, 1_000_000):
        if 1 / 3 < ratio * candidate / 1000 < 3:
            reason = "With this scale, catch times weight gives the landings file, read as tonnes."
            draft["catch"].state("scale", candidate, reason)
            return
    draft.remarks.append(
        f"Catch times weight is {ratio:.3g} times the landings file. Check the units."
    )


def _all_whole(values: Array) -> bool:
    """Weights in kg have decimals."""
    values = values[np.isfinite(values)]
    return bool(
        values.size and values.max() >= 20 and np.allclose(values, values.round(), rtol=1e-9)
    )


def _guess_years(draft: Draft, stock: xr.Dataset) -> xr.Dataset:
    blank = stock["year"].values[stock["catch"].isnull().all("age").values]
    last = int(stock["year"][-1])
    if not blank.size or last - blank[-1] < 10:
        return stock
    years = [int(blank[-1]) + 1, last]
    draft["catch"].state("years", years, f"The catch of {listing(blank)} is missing.")
    return stock.sel(year=slice(*years))


def guess_plus_age(draft: Draft, catch: xr.DataArray) -> None:
    if "plus_age" in draft["cohorts"].content():
        return
    age = cohorts.sound_plus_age(catch)
    reason = "The oldest age was taken for a plus group."
    if age < catch["age"][-1]:
        reason = "Older ages have no catch in some years. Use the working group's, if you know it."
    draft["cohorts"].state("plus_age", age, reason)


def _ask_for_biology(draft: Draft, stock: xr.Dataset) -> None:
    examples = {
        "m": 0.2,
        "maturity": "maturity.csv",
        "catch_weight": "weights.csv",
        "stock_weight": "weights.csv",
    }
    for name, example in examples.items():
        if name not in stock:
            wanted = "The files lack it. Give a number, a list by age, or a table by year and age."
            draft["biology"].ask(name, example, wanted)
    if "vpa2box" in draft["catch"].content() and "stock_weight" in stock:
        wanted = "The file lacks it, and without it the spawners' weights serve."
        draft["biology"].ask("catch_weight", "weights.csv", wanted)


def _choose_model(draft: Draft, stock: xr.Dataset) -> None:
    pooled = stock["fleet"].values[stock["pooled"].values].tolist() if "fleet" in stock.dims else []
    if stock.sizes.get("fleet", 0) > len(pooled):
        draft["tuning"].state(
            "method", "xsa", "There are indices at age. Its settings are the defaults."
        )
        draft["tuning"].offer("q_plateau_age", int(stock["age"].median()))
        draft["tuning"].offer("shrinkage_se", 1.5)
        if pooled:
            draft.remarks.append(f"XSA cannot use {listing(pooled)}, which has no ages.")
        return
    wanted = "There is no index at age to estimate it from."
    if pooled:
        wanted += " Or tune to one of the other indices, under [tuning]."
        draft["tuning"].offer("method", "biomass")
        draft["tuning"].offer("fleets", pooled[:1])
    draft["cohorts"].ask("terminal_f", 0.5, wanted)
