"""Abundance indices, fishing powers and residuals."""

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from workbench._core.errors import WorkbenchError
from workbench.plots._keys import stacked
from workbench.plots._style import (
    BLUE,
    GREY,
    INK,
    PALE,
    RED,
    axes,
    finish,
    legend,
    only,
    part,
    sentence,
)

_MOST_DOTS = 5000


def cpue_index(fit: xr.Dataset, *, truth: pd.Series | None = None, ax: Axes | None = None) -> Axes:
    """The standardised index with its interval, beside nominal CPUE. `truth` is scaled to match."""
    ax = axes(ax)
    index, nominal = (
        only(each, "year") for each in part(fit, "cpue.standardise by year", "index", "nominal")
    )
    years = index["year"].values
    ax.plot(years, nominal.values, "o-", color=GREY, ms=4, lw=1, label="nominal")
    ax.plot(years, index.values, color=BLUE, lw=2.2, label="standardised")
    if "index_lower" in fit:
        lower, upper = (only(fit[name], "year").values for name in ("index_lower", "index_upper"))
        ax.fill_between(years, lower, upper, color=BLUE, alpha=0.2, lw=0)
    if truth is not None:
        true = truth.reindex(years).to_numpy()
        ax.plot(
            years,
            true * np.exp(np.nanmean(np.log(index.where(index > 0).values / true))),
            "--",
            color=RED,
            label="truth",
        )
    legend(ax, loc="best")
    return finish(
        ax,
        "Year",
        f"CPUE ({index.attrs['units'].replace(' per ', ' / ')})",
        "Abundance index",
        whole="x",
    )


def cpue_covariate(fit: xr.Dataset, covariate: str, *, ax: Axes | None = None) -> Axes:
    """The fitted curve of a covariate of `cpue.standardise`, as a multiplier of CPUE.

    The band is its 95 % interval, and the bars below show where the rows are. For a delta model it is
    the curve of the catches that are not zero.
    """
    source = f"cpue.standardise with the covariate {covariate!r}"
    effect, rows, _ = part(
        fit, source, *(f"{covariate}_{end}" for end in ("effect", "rows", "knots"))
    )
    effect, rows, ax = only(effect, covariate), only(rows, covariate), axes(ax)
    x, curve = effect[covariate].values, np.exp(effect.values)
    ax.plot(x, curve, color=BLUE, lw=2.2, label="fitted")
    ax.axhline(1, color=GREY, lw=0.8)
    if f"{covariate}_se" in fit:
        factor = np.exp(1.96 * only(fit[f"{covariate}_se"], covariate).values)
        ax.fill_between(
            x, curve / factor, curve * factor, color=BLUE, alpha=0.2, lw=0, label="95 % interval"
        )
    heights = 0.12 * np.nanmax(curve) * (rows / rows.max()).values
    ax.fill_between(x, heights, step="mid", color=PALE, lw=0, zorder=0, label="rows")
    legend(ax, loc="best")
    name = covariate.replace("_", " ")
    return finish(ax, sentence(name), "Multiplier of CPUE", f"Effect of {name}")


def fishing_power(power: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Vessels from the weakest to the strongest, with 95 % intervals, from `cpue.fishing_power`."""
    ax = axes(ax)
    value, lower, upper = part(power, "cpue.fishing_power", "power", "lower", "upper")
    order = np.argsort(only(value, str(value.dims[0])).values)
    ranks = np.arange(1, len(order) + 1)
    ends = np.stack([lower.values[order], upper.values[order], np.nan * ranks], 1)
    ax.plot(np.repeat(ranks, 3), ends.ravel(), color=GREY, lw=1)
    ax.plot(ranks, value.values[order], "o", color=BLUE, ms=3)
    dim = str(value.dims[0])
    finish(ax, f"{sentence(dim)}, by rank", "Times the reference", "Fishing power", whole="x")
    if len(order) <= 12:
        ax.set_xticks(ranks, map(str, value[dim].values[order]))
    return ax


def power_bias(power: xr.Dataset, variable: str = "bias", *, ax: Axes | None = None) -> Axes:
    """Each vessel's "bias" or "se" against its number of rows (Laurec and Pérodou's figures 1 and 2)."""
    ax, (values, rows) = axes(ax), part(power, "cpue.fishing_power", variable, "rows")
    ax.plot(rows.values, values.values, "o", color=BLUE, ms=4)
    label = "Bias (%)" if variable == "bias" else "Standard error of log power"
    return finish(ax, "Rows of the vessel", label, sentence(values.attrs["long_name"]))


def cpue_residuals(
    residuals: pd.Series, *, against: pd.Series | None = None, ax: Axes | None = None
) -> Axes:
    """The histogram of `cpue.residuals`, with the normal curve that they should follow.

    With `against`, such as `cpue.fitted` or a column of the table, they are drawn against that, with
    their running mean and spread. Both should be level: a funnel calls for logarithms or weights.
    """
    if against is not None:
        return _residuals_against(residuals, against, ax)
    ax = axes(ax)
    density, edges = np.histogram(residuals.dropna(), 40, density=True)
    stacked(ax, edges, density[None], [PALE], ["residuals"])
    x = np.linspace(min(edges[0], -3), max(edges[-1], 3), 100)
    ax.plot(x, np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi), color=INK, label="normal")
    legend(ax, loc="upper left")
    return finish(ax, "Standardised residual", "Density", "Residuals")


def _residuals_against(residuals: pd.Series, against: pd.Series, ax: Axes | None) -> Axes:
    alike = isinstance(against, pd.Series) and against.index.equals(residuals.index)
    if not alike or against.dtype.kind not in "fiu":
        raise WorkbenchError(
            "against must be numbers with the rows of the residuals, such as cpue.fitted(fit, table)."
        )
    ax = axes(ax)
    pairs = pd.DataFrame({"x": against.to_numpy(float), "y": residuals.to_numpy(float)}).dropna()
    drawn = pairs.iloc[:: len(pairs) // _MOST_DOTS + 1]
    ax.plot(drawn["x"], drawn["y"], "o", color=GREY, ms=3, mew=0, alpha=0.5)
    ax.axhline(0, color=INK, lw=0.8)
    parts = pairs.groupby(pairs["x"].rank() * min(len(pairs) // 20 + 1, 10) // (len(pairs) + 1))
    x, mean, sd = parts["x"].median(), parts["y"].mean(), parts["y"].std()
    ax.plot(x, mean, "o-", color=BLUE, ms=4, lw=2, label="mean")
    ax.plot(x, mean + 2 * sd, "--", color=RED, label="± 2 standard deviations")
    ax.plot(x, mean - 2 * sd, "--", color=RED)
    ax.update_datalim([(x.iloc[0], 1.3 * max(pairs["y"].max(), 3))])  # room for the legend
    legend(ax, loc="upper left", ncols=2)
    label = sentence(str(against.name or "").replace("_", " "))
    return finish(ax, label, "Standardised residual", "Residuals", floor=None)


def residual_variance(summary: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Each level's variance of residuals against its rows, with the range that chance gives."""
    from scipy.special import chdtri

    ax, (variance, rows) = axes(ax), part(summary, "cpue.residual_summary", "variance", "rows")
    freedom = np.geomspace(max(int(rows.min()) - 1, 2), max(int(rows.max()), 3), 50)
    limits = (chdtri(freedom, chance) / freedom for chance in (0.025, 0.975))
    ax.fill_between(freedom + 1, *limits, color=PALE, lw=0, label="95 % range")
    ax.plot(rows.values, variance.values, "o", color=BLUE, ms=4)
    legend(ax, loc="lower right")
    return finish(ax, "Rows", "Variance", f"Residuals by {variance.dims[0]}")


def residual_correlation(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The correlation of residuals in time and in space, from `cpue.residual_correlation`."""
    ax, (time, space) = axes(ax), part(result, "cpue.residual_correlation", "in_time", "in_space")
    ax.axhline(0, color=GREY, lw=0.8)
    ax.plot(time["lag"].values, time.values, "o-", color=BLUE, label="periods apart")
    ax.plot(space["ring"].values, space.values, "s--", color=RED, label="squares apart")
    ax.update_datalim([(1, -0.3), (1, 0.3)])
    legend(ax, loc="upper right")
    return finish(
        ax, "Distance", "Correlation", "Residuals in time and space", whole="x", floor=None
    )
