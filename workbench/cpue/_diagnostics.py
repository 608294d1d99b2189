"""What a fit leaves over, and what moves its index."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import chdtrc

from workbench._core.errors import MOST_YEARS, WorkbenchError, check_whole, collected_warnings
from workbench._core.labels import PERIODS, Array
from workbench._core.squares import square_centre
from workbench.cpue._contrasts import variable
from workbench.cpue._curves import curve
from workbench.cpue._logbook import column, model_of
from workbench.cpue._normal import Additive
from workbench.cpue._rows import log_cpue, read_rows
from workbench.cpue._trips import trip_rows


def _refit(fit: xr.Dataset, table: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Array]]:
    """For the rows that were fitted: `residual`, `weight` and `fitted` catch, and each term's effect."""
    model = model_of(fit)
    with collected_warnings():  # the fit has given them
        rows, values, added = log_cpue(read_rows(table, model)[0], model)
        if len(values) != fit["rows_used"]:
            raise WorkbenchError("This is not the table that was fitted. Give that one.")
        shapes, factors = model["covariates"], rows.factors
        bases = [curve(name, rows.covariates[name], n).basis for name, n in shapes.items()]
    # Solved again, since residuals are known even where the design leaves effects open.
    additive = Additive(
        [each.codes for each in factors], [len(each.labels) for each in factors], rows.weight, bases
    )
    effects = additive.fit(values)
    expected = additive.predict(effects)
    found = {
        "residual": values - expected,
        "weight": 1.0 if rows.weight is None else rows.weight,
        "fitted": (np.exp(expected) - added) * rows.effort,
    }
    by_row = {
        each.name: fit[f"{each.name}_effect"].sel({each.name: each.labels}).values[each.codes]
        for each in factors
    }
    for name, heights, basis in zip(shapes, effects[len(factors) :], bases, strict=True):
        by_row[name] = heights @ basis
    return pd.DataFrame(found, np.flatnonzero(rows.chosen)), by_row


def _rows(fit: xr.Dataset, table: pd.DataFrame) -> pd.DataFrame:
    """Of either model, with the table's index."""
    of_trips = "trip_model" in getattr(fit, "attrs", ())
    rows = trip_rows(fit, table) if of_trips else _refit(fit, table)[0]
    return rows.reindex(range(len(table))).set_axis(table.index)


def residuals(fit: xr.Dataset, table: pd.DataFrame) -> pd.Series:
    """Observed less fitted log CPUE, times the root of its weight, over sigma.

    For a trip model with `log=False`, it is of the catch itself.

    Parameters
    ----------
    fit : Dataset
        From `standardise` or `fit_trips`.
    table : DataFrame
        The one that was fitted.

    Returns
    -------
    Series with the table's index: about standard normal if the model holds, and NaN if left out.
    """
    rows = _rows(fit, table)
    return (rows["residual"] * rows["weight"] ** 0.5 / float(fit["sigma"])).rename("residual")


def fitted(fit: xr.Dataset, table: pd.DataFrame) -> pd.Series:
    """The catch that a model gives each row: effort × exp(fitted log CPUE), or a trip's P Σ A T.

    For a fit in logarithms it is a median. For a delta model it is the catch if there is one, and
    an added constant is taken off again.

    Parameters
    ----------
    fit : Dataset
        From `standardise` or `fit_trips`.
    table : DataFrame
        The one that was fitted.

    Returns
    -------
    Series with the table's index, in the unit of its catch, and NaN if the row was left out.
    `plots.cpue_residuals` takes it as `against`.

    Examples
    --------
    >>> import workbench as wb
    >>> trips = pd.DataFrame({"boat": ["a", "a", "b", "b"], "days": 1, "kg": [1, 4, 2, 8]})
    >>> fit = wb.cpue.standardise(trips, catch="kg", effort="days", factors=["boat"])
    >>> fitted(fit, trips).round(6).tolist()
    [2.0, 2.0, 4.0, 4.0]
    """
    return _rows(fit, table)["fitted"].rename("fitted catch")


def residual_summary(fit: xr.Dataset, table: pd.DataFrame, *, by: str) -> xr.Dataset:
    """The mean and the variance of `residuals` by vessel, stratum or any other column.

    Returns
    -------
    Dataset with `mean`, `variance` and `rows`, and Bartlett's `p_value` for equal variances.
    """
    groups = residuals(fit, table).groupby(column(table, by).to_numpy())
    rows, variance = groups.count(), groups.var()
    freedom = (rows - 1)[variance > 1e-20]
    pooled = (freedom * variance).sum() / freedom.sum()
    statistic = (freedom * np.log(pooled / variance[freedom.index])).sum()
    correction = 1 + ((1 / freedom).sum() - 1 / freedom.sum()) / (3 * max(len(freedom) - 1, 1))
    variables = {
        "mean": variable(by, groups.mean().to_numpy(), "1", "mean residual"),
        "variance": variable(by, variance.to_numpy(), "1", "variance of the residuals"),
        "rows": variable(by, rows.to_numpy(), "1", "rows fitted"),
        "p_value": variable(
            (), chdtrc(len(freedom) - 1, statistic / correction), "1", "p-value of equal variances"
        ),
    }
    return xr.Dataset(variables, {by: rows.index.to_numpy()})


def residual_correlation(
    fit: xr.Dataset, table: pd.DataFrame, *, square: str = "square", lags: int = 6, rings: int = 4
) -> xr.Dataset:
    """How alike the mean residuals of squares and periods are, when near in time or in space.

    Correlated residuals make the standard errors too small: `resample` by a larger unit then.

    Parameters
    ----------
    fit, table
        As for `residuals`. The table needs `year`, and may have `month` or `quarter`.
    square : str
        The column of CWP codes.
    lags, rings : int
        How many periods apart, and how many squares apart, to go: at most a million and 1,000.

    Returns
    -------
    Dataset with `in_time` by `lag` and `in_space` by `ring`, each with its number of `*_pairs`.
    """
    check_whole("lags", lags, 1)
    check_whole("rings", rings, 1, MOST_YEARS)
    time = column(table, "year").to_numpy(float)
    for period in [name for name in PERIODS if name in table][:1]:
        time = time * PERIODS[period] + table[period].to_numpy(float)
    cells = residuals(fit, table).groupby([time, column(table, square).to_numpy()]).mean().unstack()
    cells = cells.reindex(np.arange(cells.index.min(), cells.index.max() + 1))
    seen, values = cells.notna().to_numpy(float), cells.fillna(0).to_numpy()
    lat, lon, side = square_centre(
        [int(each) if str(each).isdecimal() else 0 for each in cells.columns]
    )
    apart = (
        np.maximum(np.abs(lat[:, None] - lat), np.abs((lon[:, None] - lon + 180) % 360 - 180))
        / side
    )
    products = [
        first.T @ second for first, second in ((values, values), (values**2, seen), (seen, seen))
    ]
    found: dict[str, list[tuple[float, float]]] = {"in_space": [], "in_time": []}
    for ring in range(1, rings + 1):
        both, squares, pairs = (each[np.round(apart) == ring].sum() for each in products)
        found["in_space"].append((both / squares if squares else np.nan, pairs / 2))
    for lag in range(1, lags + 1):
        paired = seen[lag:] * seen[:-lag]
        first, second = values[lag:] * paired, values[:-lag] * paired
        scale = np.sqrt((first**2).sum() * (second**2).sum())
        found["in_time"].append(((first * second).sum() / scale if scale else np.nan, paired.sum()))
    variables = {}
    for name, dim in (("in_time", "lag"), ("in_space", "ring")):
        correlation, pairs = np.transpose(found[name])
        variables[name] = variable(
            dim, correlation, "1", f"correlation of residuals {name.replace('_', ' ')}"
        )
        variables[f"{name}_pairs"] = variable(dim, pairs.astype(int), "1", "pairs compared")
    return xr.Dataset(variables, {"lag": np.arange(1, lags + 1), "ring": np.arange(1, rings + 1)})


def influence(fit: xr.Dataset, table: pd.DataFrame) -> xr.DataArray:
    """How much each factor raised or lowered each year's CPUE, and so what standardising takes out.

    It is the exponential of the factor's mean effect in that year's rows, less that in all rows. The
    year's geometric mean CPUE is the index times all the influences, where the year is a factor of its
    own and no catch is zero. Covariates count as factors here.

    Returns
    -------
    DataArray (factor, year): 1.2 means that the year's vessels, say, were 20 % better than usual.
    """
    rows, effects = _refit(fit, table)
    year, weight = column(table, "year").to_numpy()[rows.index], rows["weight"]
    effects.pop("year", None)
    weighted = pd.DataFrame(effects, rows.index).mul(weight, axis=0)
    means = (
        weighted.groupby(year).sum().div(weight.groupby(year).sum(), axis=0)
        - weighted.sum(skipna=False) / weight.sum()
    )
    coords = {"factor": list(effects), "year": means.index.to_numpy()}
    attrs = {"units": "1", "long_name": "influence on CPUE"}
    return xr.DataArray(np.exp(means.to_numpy(float).T), coords, name="influence", attrs=attrs)
