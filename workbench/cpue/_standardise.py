"""log CPUE as a sum of factors and curves."""

import json
from collections.abc import Mapping
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from workbench._core.errors import (
    WorkbenchError,
    check_choice,
    collected_warnings,
    counted,
    listing,
    warn,
)
from workbench._core.labels import Array
from workbench.cpue._cells import Areas, of_areas, of_years, sizes_of
from workbench.cpue._contrasts import effect_variables, variable
from workbench.cpue._curves import (
    POINTS,
    Covariates,
    curve,
    curve_variables,
    refuse_confounded,
    shapes_of,
)
from workbench.cpue._groups import fit_each
from workbench.cpue._index import Rates, index_variables
from workbench.cpue._logbook import Factors, Model, terms_of
from workbench.cpue._normal import Additive
from workbench.cpue._rows import Rows, log_cpue, read_rows
from workbench.cpue._strays import warn_of_lost_years, warn_of_strays
from workbench.cpue._zeros import warn_of_constant, warn_of_dropped_trend


def standardise(
    table: pd.DataFrame,
    *,
    catch: str,
    effort: str,
    factors: Factors,
    covariates: Covariates | None = None,
    areas: Areas | None = None,
    weights: str | None = None,
    reference: Mapping[str, object] | None = None,
    errors: str = "se",
    zeros: str = "drop",
    constant: float | None = None,
    chance: str = "binomial",
    by: str | None = None,
) -> xr.Dataset:
    """Fit log(catch / effort) = vessel + stratum + year + f(depth), or any such sum.

    The fit is by weighted least squares. The index is exp(year effect), times the chance of a catch
    with `zeros="delta"`. With `areas` it is Σ size × chance × exp(effect of that year and area).

    Parameters
    ----------
    table : DataFrame
    catch, effort, weights : str
        Column names. Rows with no effort or a missing value are left out, with a warning.
    factors : list
        Column names. `("square", "month")` or `"square:month"` is an interaction, `square_month`.
    covariates : dict or list, optional
        Columns of numbers, each with its shape: "linear", "spline", or a spline's degrees of freedom
        ("spline" has 4). Those in a list are linear. Splines are natural and cubic, with knots at
        quantiles. The index is rid of their effect, as of the vessel's.
    areas : dict, optional
        One column and the size of each of its areas, in any unit: `{"zone": {"north": 3, "south": 1}}`.
        It gives an index where the year is in an interaction, such as "year:zone". Other columns that
        are crossed with the year or the area are averaged evenly. A size of 0 leaves an area out, and
        a year in which another area was not fished is NaN.
    reference : dict, optional
        For a factor, what is 0: a level, a list of levels, "mean", or a dict of levels' weights. By
        default its first level in sorted order. For a covariate, a value; by default its effect
        averages 0 over the rows.
    errors : {"se", "none", "full"}
        Standard errors; estimates alone; or also the `covariance` of all the factors' effects.
    zeros : {"drop", "constant", "delta"}
        Leave zero catches out; add `constant` (by default a tenth of the mean) to every CPUE; or
        multiply the index by the fitted chance of a catch. The first two warn where they bend its
        trend by over 5 %; "constant" needs standard errors for that.
    constant : float, optional
        In the unit of catch over effort.
    chance : {"binomial", "smoothed"}
        For "delta". The logit of the chance is a sum of the same factors and covariates, without
        weights; each year's chance is its mean over the same rows, those of all years that had both
        catches and failures. "smoothed" is the method of version 0.1.0, which is wrong where catches
        are rare, and leaves out a year with none.
    by : str, optional
        Fit each value of this column apart, along that dimension: "age" gives an index for tuning.
        A group that cannot be fitted is NaN, and is named in a warning.

    Returns
    -------
    Dataset
        For each factor, along its own dimension: `<factor>_effect` (natural log), `_se`, `_rows`,
        `_weight`, `_group`, and `_log_cpue` with its `_se`. An effect that the design leaves open is
        NaN, with a warning that names the groups. `_own_error` and `_shared_error` hold the covariance
        of its levels for `regress_power`; a very large fit has them only with `errors="full"`.

        For each covariate, at 101 values: `_effect`, `_se` and `_rows`; its `_knots`; and for a line,
        `_slope` and `_slope_se`. Also `intercept`, `sigma`, `r_squared`, `degrees_of_freedom` and the
        counts `rows_*`.

        If "year" is a factor, or with `areas`: `nominal` CPUE, the `index` scaled to the same
        geometric mean, `index_se` (log), its 95 % `index_lower` and `index_upper`, and
        `standard_effort`, which is catch over index.

        With "delta": `positive`, the chance of a catch, with `converged` and `iterations`. A year with
        no catch has an index of 0, and no effect or standard error. Its upper limit is the highest
        chance that its failures allow, times the usual size of a catch; with `areas` it has none.

    Examples
    --------
    >>> import workbench as wb
    >>> trips = wb.simulate.creeping_fleet()
    >>> fit = standardise(trips, catch="catch", effort="days", factors=["vessel", "year"])
    >>> bool(fit["index"][-1] < fit["index"][0] / 2)
    True

    Notes
    -----
    Laurec and Pérodou (1987), with the normal equations derived afresh. Checked to 1e-9 against R's
    `lm`; covariates, areas and the chance of a catch against statsmodels. So that a level that always
    or never caught has a finite logit, it has a normal prior with a standard deviation of 2.5. That
    of other levels is 10, and of years and covariates 100, which leaves them as if they had none. The
    interval allows for the errors of both parts of a delta model.
    """
    check_choice("errors", errors, ["se", "none", "full"])
    check_choice("zeros", zeros, ["drop", "constant", "delta"])
    check_choice("chance", chance, ["binomial", "smoothed"])
    if constant is not None and not (zeros == "constant" and 0 < constant < np.inf):
        raise WorkbenchError(
            "constant must be above 0, and goes with zeros='constant'. Correct it."
        )
    if chance == "smoothed" and (zeros != "delta" or covariates or areas):
        raise WorkbenchError(
            "chance='smoothed' goes with zeros='delta', and takes no covariates or areas. Leave it out."
        )
    terms = terms_of(table, factors)
    model = Model(
        catch=catch,
        effort=effort,
        factors=terms,
        covariates=shapes_of(covariates, terms),
        areas=sizes_of(areas, terms),
        weights=weights,
        zeros=zeros,
        constant=constant,
        chance=chance,
    )
    reference = dict(reference or {})
    for name in reference:
        known = [*map("_".join, terms), *model["covariates"]]
        check_choice("In `reference`, the factor", name, known)
    if by is None:
        return _fit(table, model, reference, errors, {})
    with collected_warnings():  # a bad cell is the table's fault, and not one group's
        rows = read_rows(table, model)[0]
    points = {
        name: np.linspace(each.min(), each.max(), POINTS) for name, each in rows.covariates.items()
    }
    one = partial(_fit, model=model, reference=reference, errors=errors, points=points)
    return fit_each(table, by, one).assign_attrs(model=json.dumps(model))


def _fit(
    table: pd.DataFrame,
    model: Model,
    reference: dict[str, object],
    errors: str,
    points: dict[str, Array],
) -> xr.Dataset:
    rows, counts = read_rows(table, model)
    warn_of_strays(table, rows)
    used, values, added = log_cpue(rows, model)
    if used is not rows:
        _warn_of_zeros(rows, used, model)
    fitted, weight, count = used.factors, used.weight, len(used.factors)
    curves = [
        curve(name, used.covariates[name], freedom, reference.get(name))
        for name, freedom in model["covariates"].items()
    ]
    additive = Additive(
        [each.codes for each in fitted],
        [len(each.labels) for each in fitted],
        weight,
        [each.basis for each in curves],
    )
    effects, loads = additive.fit(values), additive.loads(errors != "none")
    refuse_confounded(curves, loads[count:], fitted)
    left = values - additive.predict(effects)
    values -= np.average(values, weights=weight)
    squares, total = (
        float(each @ (each if weight is None else each * weight)) for each in (left, values)
    )
    freedom = len(values) - additive.normal.rank
    if not freedom:
        warn(
            "There are as many parameters as rows, so there is no standard error. Use fewer factors."
        )
    sigma = np.sqrt(squares / freedom) if freedom else np.nan
    of_factors = {name: each for name, each in reference.items() if name not in used.covariates}
    variables, coords = effect_variables(
        fitted, effects[:count], loads[:count], of_factors, sigma, errors
    )
    for each, weighed in zip(fitted, additive.totals, strict=True):
        variables[f"{each.name}_weight"] = variable(each.name, weighed, "1", "sum of the weights")
        if (once := each.labels[variables[f"{each.name}_rows"][1] == 1]).size:
            warn(
                f"{counted(once.size, 'level')} of {each.name} ({listing(once, 5)}) seen only once: such "
                "an effect is just that row's luck, and tells nothing of the others."
            )
    for line, heights, load in zip(curves, effects[count:], loads[count:], strict=True):
        found, along = curve_variables(
            line, heights, load, None if errors == "none" else sigma, points.get(line.name)
        )
        variables, coords = variables | found, coords | along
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
    attrs = {"model": json.dumps({**model, "constant": added or None})}
    if model["areas"] is not None:
        cells = of_areas(table, rows, model["factors"], model["areas"])
    elif ["year"] in model["factors"]:
        cells = of_years(rows, model["factors"].index(["year"]))
    else:
        return xr.Dataset(variables, coords, attrs)
    warn_of_lost_years(table, rows)
    rates = Rates(used, additive, effects, loads, squares, freedom, sigma, added)
    index, years = index_variables(rows, rates, cells, model, errors != "none")
    if model["zeros"] == "drop" and used is not rows:
        warn_of_dropped_trend(rows, cells)
    if "year_rows" in variables and len(variables["year_rows"][1]) < len(years):
        blank = {"year_rows": 0, "year_weight": 0, "year_group": -1}  # of a year with no catch
        fit = xr.Dataset(variables, coords, attrs).reindex(year=years, fill_value=blank)
        return fit.assign(index)
    fit = xr.Dataset(variables | index, coords | {"year": years}, attrs)
    if model["zeros"] == "constant" and errors != "none" and not rows.catch.all():
        as_delta = model.copy()
        as_delta["zeros"], as_delta["constant"] = "delta", None
        with suppress(WorkbenchError):  # the rows that caught may be too few for that model
            with collected_warnings():
                delta = _fit(table, as_delta, {}, "se", points)
            warn_of_constant(fit, delta)
    return fit


def _warn_of_zeros(rows: Rows, used: Rows, model: Model) -> None:
    count = len(rows.catch) - len(used.catch)
    if model["zeros"] == "drop":
        warn(
            f"{counted(count, 'row')} with zero catch ({count / len(rows.catch):.1%}) left out. If such "
            "rows grow common as the stock falls, the index hides the fall: try zeros='delta' or "
            "'constant'."
        )
    shows_zero = model["zeros"] == "delta" and model["chance"] == "binomial"
    for before, after in zip(rows.factors, used.factors, strict=True):
        lost = np.setdiff1d(before.labels, after.labels)
        if lost.size and not (shows_zero and before.name == "year"):
            warn(
                f"Nothing was ever caught in {before.name} {listing(lost)}, which so has no effect."
            )
