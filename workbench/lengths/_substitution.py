"""Lending samples to strata that have landings and none of their own."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr
from scipy import sparse

from workbench._core.classes import class_edges, length_classes
from workbench._core.errors import WorkbenchError, listing, show, warn
from workbench._core.labels import STRATA, Array, described, need_dims, need_variables, places
from workbench.growth import Curve
from workbench.lengths._conversion import overlap_shares
from workbench.lengths._donors import ACROSS_YEARS, MANUAL, Loans, Rules, find_donors
from workbench.lengths._strata import on_same_strata

PREFIX = "substitution_"


def substitute(
    samples: xr.DataArray,
    landings: xr.DataArray,
    *,
    rules: Sequence[str] = MANUAL,
    min_fish: int = 1,
    rings: int = 1,
    periods_away: int = 1,
    years_back: int = 5,
    curve: Curve | None = None,
) -> xr.Dataset:
    """Give each stratum with landings and too few fish the samples of others, and record it.

    The rules are tried in turn, and the first that finds enough fish stands. Gears never mix.

    =================  ========================================================================
    "other-fleet"      The other fleets in the same stratum.
    "neighbours"       The squares around, in the same period: the nearest ring that suffices.
    "adjacent-period"  The periods before and after, in the same square.
    "earlier-year"     The same stratum in the latest earlier year that suffices.
    "recent-years"     The same stratum in all of the last `years_back` years together.
    "whole-gear"       All squares and fleets of the gear in the period; failing that the
                       periods around; failing that the year. A last resort, not in the manual.
    =================  ========================================================================

    Parameters
    ----------
    samples : DataArray (..., length)
    landings : DataArray
        By the same strata. For a mixed catch the samples may also be by species.
    rules : list of str
        By default the first five, in the order above.
    min_fish : int
        A stratum with fewer fish borrows, and keeps its own too. If no rule finds enough, it makes
        do with its own. At most 10⁹.
    rings, periods_away, years_back : int
        How far the rules reach. Each at most 1,000.
    curve : function of age, optional
        Grow or shrink the fish of an adjacent period along this curve.

    Returns
    -------
    Dataset
        `samples`, filled, for `raise_samples`; and along `substitution` the record that
        `substitution_table` shows. A stratum that no rule fills stays empty, with a warning.

    Notes
    -----
    ICCAT manual, section 4.3.4. Borrowing across years blurs cohorts, and warns.
    """
    settings = Rules(rules, min_fish, rings, periods_away, years_back)
    samples, landings = on_same_strata(samples, landings, mixed=True)
    need_dims("samples", samples, *map(str, landings.dims))
    order = [dim for dim in STRATA if dim in landings.dims]
    landings = landings.transpose(*order, ...)
    samples = samples.sortby("length").transpose(*landings.dims, ..., "length")
    counts = np.array(samples.values, dtype=float).reshape(landings.size, -1)
    counts[np.isnan(counts).any(1)] = 0  # a sample with a missing count cannot stand for a stratum
    fish = counts.sum(1)
    loans = find_donors(
        landings, fish, (landings.values.ravel() != 0) & (fish < min_fish), settings
    )
    edges = class_edges(length_classes(samples["length"]))
    counts[loans.needy] += borrowed(counts, loans.donor, loans, edges, curve)
    filled = samples.copy(data=counts.reshape(samples.shape))
    record = record_of(landings, fish, loans, settings)
    return record.assign(samples=described(filled, "_", "fish", "fish measured or borrowed"))


def borrowed(
    counts: Array,
    rows: Array,
    loans: Loans,
    edges: Array,
    curve: Curve | None,
    each: Array | None = None,
) -> Array:
    """The fish that each needy stratum borrows; `rows` says where in `counts` each donor is.

    With `each`, what one fish of each class adds to the landings, `counts` ends in amounts.
    """
    lags = loans.lag if curve is not None else 0 * loans.lag
    total = np.zeros((len(loans.needy), counts.shape[1]))
    for lag in np.unique(lags):
        chosen = lags == lag
        pairs = np.ones(chosen.sum()), (loans.taker[chosen], rows[chosen])
        part = sparse.csr_array(pairs, (len(total), len(counts))) @ counts
        if lag and curve is not None and each is not None:
            fish = part[:, : len(each)]
            grown, before = fish @ _growth(edges, curve, lag), fish @ each
            # All the amounts gain alike, so that growth leaves the share of the species as it was.
            gain = np.divide(grown @ each, before, out=np.ones(len(part)), where=before > 0)
            part = np.hstack([grown, part[:, len(each) :] * gain[:, None]])
        elif lag and curve is not None:
            part = (part.reshape(-1, len(edges) - 1) @ _growth(edges, curve, lag)).reshape(
                total.shape
            )
        total += part
    return total


def _growth(edges: Array, curve: Curve, years: float) -> Array:
    """Where the fish of each class are `years` later. The end classes keep those that pass them."""
    ages = np.linspace(0, 60, 6001)
    now, later = (np.vectorize(curve, otypes=[float])(ages + shift) for shift in (0, years))
    rising = np.isfinite(later) & (now > np.maximum.accumulate(np.append(-np.inf, now[:-1])))
    moved = edges + np.interp(edges, now[rising], (later - now)[rising])
    if not (np.diff(moved) > 0).all():
        raise WorkbenchError("The curve cannot shift these lengths. Check that it rises with age.")
    return overlap_shares(moved, np.concatenate([[-np.inf], edges[1:-1], [np.inf]]))


def record_of(landings: xr.DataArray, fish: Array, loans: Loans, settings: Rules) -> xr.Dataset:
    """One entry for each stratum that needed fish, with the warnings that they call for."""
    own, landed = fish[loans.needy], landings.values.ravel()[loans.needy]
    rule = np.array([*settings.rules, "unfilled"])[loans.rule]
    rule = np.where((loans.rule < 0) & (own > 0), "own sample", rule)
    unit = landings.attrs.get("units", "")
    for names, message in (
        (["unfilled"], "have no sample, and no rule finds one, at {}. Raising leaves them missing (NaN). "
         "Let the rules reach further, or add the rule 'whole-gear'."),
        (["own sample"], "rest on fewer fish than min_fish, and no rule finds enough, at {}."),
        (ACROSS_YEARS, "take their lengths from other years, at {}. That blurs strong and weak "
         "cohorts: put those rules last, or leave them out."),
    ):  # fmt: skip
        chosen = np.isin(rule, names)
        if chosen.any():
            cells = np.isin(np.arange(landings.size), loans.needy[chosen]).reshape(landings.shape)
            amount = np.nansum(landed[chosen])
            warn(
                f"Landings of {amount:,.0f} {unit} ({amount / np.nansum(landings.values):.1%}) "
                + message.format(places(landings, cells))
            )
    position = np.unravel_index(loans.needy, landings.shape)
    columns = {
        str(dim): (landings[dim].values[at], "1", f"{dim} of the stratum")
        for dim, at in zip(landings.dims, position, strict=True)
    } | {
        "landings": (landed, unit or "1", "landings of the stratum"),
        "own_fish": (own, "fish", "fish measured in the stratum"),
        "rule": (rule, "1", "rule that filled the stratum"),
        "borrowed_fish": (
            np.bincount(loans.taker, fish[loans.donor], len(own)),
            "fish",
            "fish lent",
        ),
        "donors": (_donor_names(landings, loans), "1", "how the strata that lent differ from it"),
    }
    return xr.Dataset(
        {
            PREFIX + name: ("substitution", values, {"units": units, "long_name": text})
            for name, (values, units, text) in columns.items()
        }
    )


def _donor_names(landings: xr.DataArray, loans: Loans) -> Array:
    takers = np.unravel_index(loans.needy[loans.taker], landings.shape)
    donors = np.unravel_index(loans.donor, landings.shape)
    parts = []
    for dim, own, other in zip(landings.dims, takers, donors, strict=True):
        names = np.array([f"{dim} {show(label)}" for label in landings[dim].values] + [""], object)
        parts.append(names[np.where(own == other, -1, other)])
    lists: list[list[str]] = [[] for _ in loans.needy]
    for taker, *words in zip(loans.taker, *parts, strict=True):
        lists[taker].append(", ".join(filter(None, words)))
    return np.array([listing(names, len(names), "; ") for names in lists], object)


def substitution_table(result: xr.Dataset) -> pd.DataFrame:
    """One row for each stratum that needed fish: its landings, the rule, and who lent how many.

    Parameters
    ----------
    result : Dataset
        From `substitute`, or from `assess` on samples and landings.
    """
    need_variables("result", result, "lengths.substitute", f"{PREFIX}rule")
    names = [str(name) for name in result.data_vars if str(name).startswith(PREFIX)]
    return pd.DataFrame({name.removeprefix(PREFIX): result[name].values for name in names})
