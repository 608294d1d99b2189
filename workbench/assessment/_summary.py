"""The result of an assessment, in words."""

import json
import tomllib
from typing import Any

import xarray as xr

from workbench._core.labels import need_variables


def settings_of(results: xr.Dataset) -> dict[str, Any]:
    return tomllib.loads(results.attrs["settings"])


def rounded(value: Any) -> str:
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
    list of str, the advice first.
    """
    need_variables("results", results, "assess", "allowable_catch", "ssb")
    advice, last = settings_of(results).get("advice", {}), results.isel(year=-1)
    first_year, last_year = results["year"].values[[0, -1]]
    target, year = advice.get("target", "F0.1"), results.attrs["advice_year"]
    named = f"{target} (a mean F of {float(results['target_f']):.2f})"
    change = float(results["allowable_catch"] / last["landings"] - 1)
    ratio = float(results["status_quo_f"] / results["target_f"].where(results["target_f"] > 0))
    sentences = [
        f"Fishing at {named if isinstance(target, str) else f'a mean F of {target:.2f}'} gives an "
        f"allowable catch of {rounded(results['allowable_catch'] / 1000)} t in {year}, "
        f"{abs(change):.0%} {'more' if change > 0 else 'less'} than the "
        f"{rounded(last['landings'] / 1000)} t caught in {last_year}.",
        f"In {last_year}, {results['mean_f'].attrs['long_name']}, was {float(last['mean_f']):.2f}"
        + (f", which is {ratio:.2f} times the target." if ratio > 0 else "."),
    ]
    if results["ssb"].any():
        sentences.append(
            f"Spawning biomass was {rounded(last['ssb'] / 1000)} t in {last_year}, "
            f"{float(last['ssb'] / results['ssb'].mean()):.0%} of its mean since {first_year}. Under "
            f"the advice it would be {rounded(results['ssb_after'] / 1000)} t in {year + 1}."
        )
    if "allowable_catch_interval" in results:
        sentences.insert(1, _range(results))
    interim = f" F stays as it is until {year}." if year > last_year + 1 else ""
    return [
        *sentences,
        f"The forecast takes {rounded(results['recruitment'])} recruits a year.{interim}",
        _basis(results),
    ]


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
    if results.attrs.get("tuning", "pattern") == "pattern":
        return (
            "The last years, and so the advice, rest on the terminal F of the stock file, which is "
            "an assumption and not an estimate."
        )
    if not results["tuning_converged"]:
        return "The tuning did not converge, so this advice is arbitrary. Do not use it."
    text = "The last years, and so the advice, rest on the abundance indices."
    if "retrospective_rho_ssb" in results and results["retrospective_rho_ssb"].notnull():
        rho = float(results["retrospective_rho_ssb"])
        text += f" Mohn's rho of spawning biomass is {rho:+.2f}."
    return text


def warnings_of(results: xr.Dataset) -> list[str]:
    """The warnings that were given while `results` was computed."""
    return json.loads(results.attrs.get("warnings", "[]"))
