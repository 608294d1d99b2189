"""The result of an assessment, in words."""

import json
import tomllib
from typing import Any, SupportsFloat

import xarray as xr

from workbench._core.labels import need_variables
from workbench.assessment.models import MODELS


def settings_of(results: xr.Dataset) -> dict[str, Any]:
    return tomllib.loads(results.attrs["settings"])


def rounded(value: SupportsFloat) -> str:
    """Three significant figures, which is already more than an assessment knows."""
    number = float(f"{float(value):.3g}")
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:.3g}"


def summary(results: xr.Dataset) -> list[str]:
    """The advice and the state of the stock, as a few plain sentences.

    Parameters
    ----------
    results : Dataset
        From `assess`.

    Returns
    -------
    list of str, the advice first; or why there is none.
    """
    need_variables("results", results, "assess", "allowable_catch", "ssb")
    if "no_advice" in results.attrs:
        return _no_advice(results)
    sentences = [_advice(results), _fishing(results)]
    if "allowable_catch_interval" in results:
        sentences.insert(1, _range(results))
    if results["ssb"].fillna(0).any():
        sentences.append(_spawners(results))
    year = results.attrs["advice_year"]
    interim = f" F stays as it is until {year}." if year > results["year"][-1] + 1 else ""
    return [
        *sentences,
        f"The forecast takes {rounded(results['recruitment'])} recruits a year.{interim}",
        _basis(results),
    ]


def _no_advice(results: xr.Dataset) -> list[str]:
    settled = "tuning_converged" not in results or results["tuning_converged"].all()
    return [
        f"No advice is given. {results.attrs['no_advice']}",
        ("" if settled else "As the tuning did not converge, its numbers are arbitrary. ")
        + "The figures and tables that follow are there to help you find the fault.",
    ]


def _advice(results: xr.Dataset) -> str:
    target = settings_of(results).get("advice", {}).get("target", "F0.1")
    level = f"a mean F of {float(results['target_f']):.2f}"
    text = (
        f"Fishing at {f'{target} ({level})' if isinstance(target, str) else level} gives an allowable "
        f"catch of {rounded(results['allowable_catch'] / 1000)} t in {results.attrs['advice_year']}"
    )
    caught = results["landings"].isel(year=-1)
    if not caught > 0:
        return f"{text}."
    change = float(results["allowable_catch"] / caught - 1)
    return (
        f"{text}, {abs(change):.0%} {'more' if change > 0 else 'less'} than the "
        f"{rounded(caught / 1000)} t caught in {int(caught['year'])}."
    )


def _fishing(results: xr.Dataset) -> str:
    level = results["status_quo_f"]
    ratio = float(level / results["target_f"].where(results["target_f"] > 0))
    text = f"In {int(results['year'][-1])}, {results['mean_f'].attrs['long_name']}, was {float(level):.2f}"
    return text + (f", which is {ratio:.2f} times the target." if ratio > 0 else ".")


def _spawners(results: xr.Dataset) -> str:
    known = results["ssb"].dropna("year")
    first, last = known["year"].values[[0, -1]]
    return (
        f"Spawning biomass was {rounded(known[-1] / 1000)} t in {last}, "
        f"{float(known[-1] / known.mean()):.0%} of its mean since {first}. Under the advice it would "
        f"be {rounded(results['ssb_after'] / 1000)} t in {results.attrs['advice_year'] + 1}."
    )


def _range(results: xr.Dataset) -> str:
    low, _, high = results["allowable_catch_interval"].values / 1000
    text = (
        f"In {float(results['quantile'][-1] - results['quantile'][0]):.0%} of "
        f"{results.sizes['replicate'] - int(results['failed']):,} replicates, that catch lies from "
        f"{rounded(low)} to {rounded(high)} t."
    )
    if "variance_share" in results:
        share = results["variance_share"].to_series()
        text += (
            f" The main cause is {share.idxmax()}, with {share.max():.0%} of the variance. Twice the "
            f"sampling would narrow the range by {float(results['doubling_gain']):.1%}."
        )
    return text


def _basis(results: xr.Dataset) -> str:
    if MODELS[results.attrs.get("tuning", "vpa")].guesses_terminal_f:
        return (
            "The last years, and so the advice, rest on the terminal F of the stock file, which is "
            "an assumption and not an estimate."
        )
    if not results["tuning_converged"]:  # in results that an earlier release stored
        return "The tuning did not converge, so this advice is arbitrary. Do not use it."
    text = "The last years, and so the advice, rest on the abundance indices."
    if "source" in results.dims:
        shrunk = results["tuning_weight"].sel(source=["F shrinkage", "P shrinkage"])
        if shrunk.sum("source", min_count=1).mean() > 0.5:
            text = "The last years, and so the advice, rest more on shrinkage than on the indices."
    if "retrospective_rho_ssb" in results and results["retrospective_rho_ssb"].notnull():
        rho = float(results["retrospective_rho_ssb"])
        text += f" Mohn's rho of spawning biomass is {rho:+.2f}."
    return text


def warnings_of(results: xr.Dataset) -> list[str]:
    """The warnings that were given while `results` was computed."""
    return json.loads(results.attrs.get("warnings", "[]"))
