"""log CPUE as a sum of factors."""

import json
from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import expit, stdtrit

from workbench._core.errors import WorkbenchError, check_choice, counted, listing, warn
from workbench._core.labels import Array
from workbench.cpue._contrasts import Variables, against, effect_variables, groups_of, variable
from workbench.cpue._logbook import (
    Factor,
    Factors,
    Model,
    amounts,
    column,
    factor,
    terms_of,
    usable_rows,
)
from workbench.cpue._normal import Additive, Loads


def standardise(
    table: pd.DataFrame,
    *,
    catch: str,
    effort: str,
    factors: Factors,
    weights: str | None = None,
    reference: Mapping[str, object] | None = None,
    errors: str = "se",
    zeros: str = "drop",
    constant: float | None = None,
    by: str | None = None,
) -> xr.Dataset:
    """Fit log(catch / effort) = vessel + stratum + year (or any factors) by weighted least squares.

    Parameters
    ----------
    table : DataFrame
    catch, effort, weights : str
        Column names. Rows with no effort or a missing value are left out, with a warning.
    factors : list
        Column names. `("square", "month")` or `"square:month"` is an interaction, `square_month`.
    reference : dict, optional
        For a factor, what is 0: a level, a list of levels, "mean", or a dict of levels' weights. By
        default its first level in sorted order.
    errors : {"se", "none", "full"}
        Standard errors; estimates alone; or also the `covariance` of all effects.
    zeros : {"drop", "constant", "delta"}
        Leave zero catches out; add `constant` (by default a tenth of the mean) to every CPUE; or
        multiply the index by the fitted chance of a catch.
    by : str, optional
        Fit each value of this column apart, along that dimension: "age" gives an index for tuning.

    Returns
    -------
    Dataset
        For each factor, along its own dimension: `<factor>_effect` (natural log), `_se`, `_rows`,
        `_weight`, `_group`, and `_log_cpue` with its `_se`. An effect that the design leaves open is
        NaN, with a warning that names the groups. Also `intercept`, `sigma`, `r_squared`,
        `degrees_of_freedom` and the counts `rows_*`. If "year" is a factor: `nominal` CPUE, the
        `index` scaled to the same geometric mean, `index_se` (log), its 95 % `index_lower` and
        `index_upper`, and `standard_effort`, which is catch over index.

    Notes
    -----
    Laurec and Pérodou (1987), with the normal equations derived afresh. Checked to 1e-9 against R's
    `lm`. The delta model's logits are steadied by one pseudo-row for each parameter, and its interval
    allows only for the error of the year effects.
    """
    check_choice("errors", errors, ["se", "none", "full"])
    check_choice("zeros", zeros, ["drop", "constant", "delta"])
    if constant is not None and not (zeros == "constant" and 0 < constant < np.inf):
        raise WorkbenchError(
            "constant must be above 0, and goes with zeros='constant'. Correct it."
        )
    terms = terms_of(table, factors)
    model = Model(
        catch=catch, effort=effort, factors=terms, weights=weights, zeros=zeros, constant=constant
    )
    if by is not None:
        if column(table, by).isna().any():
            raise WorkbenchError(
                f"The column {by!r} has missing values. Fill them in, or drop them."
            )
        fits = {
            label: standardise(part, **model, reference=reference, errors=errors)
            for label, part in table.groupby(by, observed=True)
        }
        return xr.concat(
            list(fits.values()),
            pd.Index(list(fits), name=by),
            join="outer",
            coords="minimal",
            compat="no_conflicts",
        )

    caught, worked = amounts(table, catch), amounts(table, effort)
    weight = None if weights is None else amounts(table, weights)
    found = [factor(table, term) for term in terms]
    missing = np.isnan(caught + worked + (0 if weight is None else weight))
    for each in found:
        missing |= each.codes < 0
    idle = worked == 0 if weight is None else (worked == 0) | (weight == 0)
    rows, counts = usable_rows(
        table, missing, idle, "effort" if weight is None else "effort or weight"
    )
    if not rows.all():
        caught, worked, weight = (
            caught[rows],
            worked[rows],
            None if weight is None else weight[rows],
        )
        found = [each.subset(rows) for each in found]
    rate, positive = caught / worked, caught > 0
    if not positive.any():
        raise WorkbenchError(
            "No row has both a catch and effort. Check the columns that were named."
        )
    counts["rows_zero_catch"] = int(positive.size - np.count_nonzero(positive))
    fitted, used = found, weight
    if zeros == "constant":
        added = model["constant"] = float(rate.mean() / 10) if constant is None else constant
        rate += added
    elif counts["rows_zero_catch"]:
        fitted, rate = [each.subset(positive) for each in found], rate[positive]
        used = None if weight is None else weight[positive]
        _warn_of_zeros(found, fitted, counts["rows_zero_catch"], len(positive), zeros)

    values = np.log(rate, out=rate)
    additive = Additive(
        [each.codes for each in fitted], [len(each.labels) for each in fitted], used
    )
    effects = additive.fit(values)
    left = values - additive.predict(effects)
    values -= np.average(values, weights=used)
    squares, total = (
        float(each @ (each if used is None else each * used)) for each in (left, values)
    )
    freedom = len(values) - additive.normal.rank
    if not freedom:
        warn(
            "There are as many parameters as rows, so there is no standard error. Use fewer factors."
        )
    sigma = np.sqrt(squares / freedom) if freedom else np.nan
    loads = additive.loads(errors != "none")
    variables, coords = effect_variables(fitted, effects, loads, reference, sigma, errors)
    for each, weighed in zip(fitted, additive.totals, strict=True):
        variables[f"{each.name}_weight"] = variable(each.name, weighed, "1", "sum of the weights")
        if (once := each.labels[variables[f"{each.name}_rows"][1] == 1]).size:
            warn(
                f"{counted(once.size, 'level')} of {each.name} ({listing(once, 5)}) seen only once: such "
                "an effect is just that row's luck, and tells nothing of the others."
            )
    variables |= {
        "sigma": variable((), sigma, "log", "residual standard deviation at unit weight"),
        "r_squared": variable(
            (), 1 - squares / total if total else np.nan, "1", "share of the variance explained"
        ),
        "degrees_of_freedom": variable((), freedom, "1", "residual degrees of freedom"),
        **{
            name: variable((), n, "1", name.replace("_", " "))
            for name, n in (counts | {"rows_used": len(values)}).items()
        },
    }
    names = [each.name for each in fitted]
    if "year" in names:
        at = names.index("year")
        kept = np.isin(found[at].labels, fitted[at].labels)
        landed, spent = (np.bincount(found[at].codes, each)[kept] for each in (caught, worked))
        centre = _largest_group(loads[at])
        effect, variance = against(effects[at], loads[at], centre)
        variance = variance * sigma**2
        if zeros == "constant":
            mean = np.average(additive.predict(effects), weights=used) + squares / len(
                values
            ) / 2 * (used is None)
            effect, variance = _less_constant(
                effect, variance, mean - effect[fitted[at].codes].mean(), added
            )
        elif zeros == "delta" and counts["rows_zero_catch"]:
            chance, spread = _chance_of_a_catch(found, positive, at)
            variables["positive"] = variable("year", chance[kept], "1", "fitted chance of a catch")
            effect, variance = effect + np.log(chance[kept]), variance + spread[kept]
        variables |= _index(
            effect,
            None if errors == "none" else variance,
            landed,
            spent,
            freedom,
            f"{catch} per {effort}",
        )
    return xr.Dataset(variables, coords, {"model": json.dumps(model)})


def _warn_of_zeros(
    found: list[Factor], fitted: list[Factor], count: int, rows: int, zeros: str
) -> None:
    if zeros == "drop":
        warn(
            f"{counted(count, 'row')} with zero catch ({count / rows:.1%}) left out. If such rows grow "
            "common as the stock falls, the index hides the fall: try zeros='delta' or 'constant'."
        )
    for before, after in zip(found, fitted, strict=True):
        if (lost := np.setdiff1d(before.labels, after.labels)).size:
            warn(
                f"Nothing was ever caught in {before.name} {listing(lost)}, which so has no effect."
            )


def _largest_group(loads: Loads) -> Array:
    groups = groups_of(loads)
    chosen = groups == np.bincount(groups).argmax()
    return chosen / chosen.sum()


def _less_constant(
    effect: Array, variance: Array, level: float, constant: float
) -> tuple[Array, Array]:
    """The constant damps every change, so it comes off again on the scale of the catch rate."""
    rate = np.exp(effect + level)
    if (rate <= constant).any():
        warn("The constant is as large as some years' CPUE, whose index is missing. Lower it.")
    net = np.where(rate > constant, rate - constant, np.nan)
    return np.log(net), variance * (rate / net) ** 2


def _chance_of_a_catch(factors: list[Factor], positive: Array, year: int) -> tuple[Array, Array]:
    """Each year's chance if it had all years' vessels and strata, and the variance of its log."""
    codes, sizes = [each.codes for each in factors], [len(each.labels) for each in factors]
    # Without pseudo-rows, a vessel that never failed would have an infinite logit.
    pseudo = sum(sizes) / len(positive)
    seen = (positive + pseudo * positive.mean()) / (1 + pseudo)
    logit = np.zeros(len(positive))
    for _ in range(100):
        chance = expit(logit)
        additive = Additive(codes, sizes, chance * (1 - chance) * (1 + pseudo))
        effects = additive.fit(logit + np.clip((seen - chance) / (chance * (1 - chance)), -30, 30))
        before, logit = logit, additive.predict(effects)
        if np.abs(logit - before).max() < 1e-8:
            break
    else:
        warn("The model of the chance of a catch did not converge. Use fewer factors.")
    loads = additive.loads(True)[year]
    others = np.quantile(logit - effects[year][codes[year]], (np.arange(400) + 0.5) / 400)
    chances = expit(effects[year][:, None] + others)
    chance, slope = chances.mean(1), (chances * (1 - chances)).mean(1)
    variance = against(effects[year], loads, _largest_group(loads))[1] * (1 + pseudo) ** -1
    unshrunk = np.clip(chance * (1 + pseudo) - pseudo * positive.mean(), chance / 2, 1)
    return unshrunk, variance * (slope * (1 + pseudo) / unshrunk) ** 2


def _index(
    effect: Array, variance: Array | None, catch: Array, effort: Array, freedom: int, units: str
) -> Variables:
    nominal = catch / effort
    known = np.isfinite(effect) & (nominal > 0)
    index = np.exp(effect + np.mean(np.log(nominal[known]) - effect[known]))
    found = {
        "nominal": variable("year", nominal, units, "nominal CPUE"),
        "index": variable("year", index, units, "standardised CPUE"),
        "standard_effort": variable(
            "year", catch / index, units.partition(" per ")[2], "standardised effort"
        ),
    }
    if variance is not None:
        half = stdtrit(max(freedom, 1), 0.975) * np.sqrt(variance)
        found["index_se"] = variable(
            "year", np.sqrt(variance), "log", "standard error of the index"
        )
        found["index_lower"] = variable("year", index * np.exp(-half), units, "lower 95 % limit")
        found["index_upper"] = variable("year", index * np.exp(half), units, "upper 95 % limit")
    return found
