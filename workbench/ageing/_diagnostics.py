"""How well, and how evenly over time, adjusted keys fit (Gascuel 1994)."""

import numpy as np
import xarray as xr
from scipy.special import chdtrc, fdtrc

from workbench._core.errors import WorkbenchError, check_whole
from workbench._core.labels import PERIODS, Array, Frame, Out, described, need_variables


def gain_by_iteration(fit: xr.Dataset) -> xr.Dataset:
    """The fall in χ² from one step to the next, averaged over histograms (the paper's figure 4).

    Parameters
    ----------
    fit : Dataset
        From `adjust_keys(..., trace=True)`. A fit that has stopped gains nothing.

    Returns
    -------
    Dataset along `iteration`: the mean `gain` over years and periods in percent, and the `lower`
    and `upper` limits of its 95 % interval.
    """
    need_variables("fit", fit, "adjust_keys(..., trace=True)", "chi2_trace")
    chi2 = fit["chi2_trace"]
    before = chi2.shift(iteration=1)
    gain = (100 * (1 - chi2 / before.where(before > 0))).isel(iteration=slice(1, None))
    over = [dim for dim in ("year", *PERIODS) if dim in gain.dims]
    mean, count = gain.mean(over), gain.count(over)
    error = (((gain - mean) ** 2).sum(over) / (count * (count - 1)).where(count > 1)) ** 0.5
    return xr.Dataset(
        {
            "gain": described(mean, "gain", "%", "mean fall in χ² at this step"),
            "lower": described(mean - 1.96 * error, "lower", "%", "lower 95 % limit of the gain"),
            "upper": described(mean + 1.96 * error, "upper", "%", "upper 95 % limit of the gain"),
        }
    )


def diagnose_fit(fit: xr.Dataset, *, level: float = 0.05, lags: int = 12) -> xr.Dataset:
    """Count significant misfits, and look for a pattern in χ² over time.

    Misfits that are scattered are sampling accidents. An effect of month or year, or a lasting
    autocorrelation, suggests that growth or selection departs from the model.

    Parameters
    ----------
    fit : Dataset
        From `adjust_keys`, by year, and by month or quarter if the data are. The tests of misfit
        are only as good as its `sample_size`.
    level : float
        The significance level.
    lags : int
        The longest lag of the autocorrelation, in periods. At most a million.

    Returns
    -------
    Dataset
        `p_value` of each histogram; the numbers of `histograms` and of `misfits`; `chi2_mean` and
        `d_mean`; `anova_f` and `anova_p` of each `factor`, after allowing for the other (NaN with
        only one); `autocorrelation` by `lag`, with its 95 % `autocorrelation_limit`.

    Notes
    -----
    Checked against a balanced analysis of variance, and for its false-alarm rate by simulation.
    """
    need_variables("fit", fit, "adjust_keys", "chi2", "d", "degrees_of_freedom")
    check_whole("lags", lags, 0)
    if not 0 < level < 1:
        raise WorkbenchError(f"level must be between 0 and 1, such as 0.05, not {level}.")
    time = tuple(dim for dim in ("year", *PERIODS) if dim in fit["chi2"].dims)
    if not time:
        raise WorkbenchError("diagnose_fit compares fits over time: give one by year or month.")
    frame = Frame(time, chi2=fit["chi2"], d=fit["d"], freedom=fit["degrees_of_freedom"])
    chi2, freedom = frame.values("chi2", *time), frame.values("freedom", *time)
    p_value = chdtrc(np.where(freedom > 0, freedom, np.nan), chi2)
    series = chi2.reshape(*frame.shape, -1)
    count = np.isfinite(series).sum(-1)
    steps = np.arange(1, min(lags, series.shape[-1] - 1) + 1)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = np.nansum(series, -1) / count
        d_mean = np.nansum(frame.values("d", *time).reshape(series.shape), -1) / count
        ratio, chance = _anova(series, [frame.sizes[dim] for dim in time])
        correlation = _autocorrelation(_on_calendar(frame, time, chi2) - mean[..., None], steps)
        limit = 1.96 / np.sqrt(count)
    misfits = (p_value < level).reshape(series.shape).sum(-1)
    return frame.dataset(
        {"factor": list(time), "lag": steps},
        p_value=Out(p_value, time, "1", "chance of so large a χ² if the model holds"),
        histograms=Out(count, (), "1", "histograms fitted"),
        misfits=Out(misfits, (), "1", f"histograms that misfit at the {level:.0%} level"),
        chi2_mean=Out(mean, (), "1", "mean χ²"),
        d_mean=Out(d_mean, (), "1", "mean Kolmogorov-Smirnov distance"),
        anova_f=Out(ratio, ("factor",), "1", "F ratio of the effect on χ²"),
        anova_p=Out(chance, ("factor",), "1", "p-value of the effect on χ²"),
        autocorrelation=Out(correlation, ("lag",), "1", "autocorrelation of χ²"),
        autocorrelation_limit=Out(limit, (), "1", "95 % limit of no autocorrelation"),
    )


def _anova(series: Array, sizes: list[int]) -> tuple[Array, Array]:
    """Additive analysis of variance by least squares, which allows for empty periods."""
    seen = np.isfinite(series)[..., None]
    values = np.where(seen, series[..., None], 0)
    levels = np.unravel_index(np.arange(series.shape[-1]), sizes)
    columns = [np.eye(size)[level] for size, level in zip(sizes, levels, strict=True)]

    def residual(factors: list[Array]) -> tuple[Array, Array]:
        design = np.hstack([np.ones((series.shape[-1], 1)), *factors]) * seen
        left = values - design @ (np.linalg.pinv(design, rcond=1e-10) @ values)
        return (left**2).sum((-2, -1)), seen.sum((-2, -1)) - np.linalg.matrix_rank(design)

    squares, freedom = residual(columns)
    freedom = np.where(freedom > 0, freedom, np.nan)
    ratios, chances = [], []
    for left_out in range(len(columns)):
        more, looser = residual(columns[:left_out] + columns[left_out + 1 :])
        lost = np.where(looser > freedom, looser - freedom, np.nan)
        ratios.append((more - squares) / lost / (squares / freedom))
        chances.append(fdtrc(lost, freedom, ratios[-1]))
    return np.stack(ratios, -1), np.stack(chances, -1)


def _on_calendar(frame: Frame, time: tuple[str, ...], values: Array) -> Array:
    """One series with NaN in the periods left out, so that a lag is a true distance in time."""
    position = np.zeros(1, int)
    for dim in time:
        labels = frame.labels(dim).astype(int)
        position = (position[:, None] * PERIODS.get(dim, 0) + labels - labels[0]).ravel()
    series = np.full((*frame.shape, position[-1] + 1), np.nan)
    series[..., position] = values.reshape(*frame.shape, -1)
    return series


def _autocorrelation(centred: Array, lags: Array) -> Array:
    values = np.nan_to_num(centred)
    result = np.empty((*values.shape[:-1], len(lags)))
    for i, lag in enumerate(lags):
        result[..., i] = (values[..., lag:] * values[..., :-lag]).sum(-1)
    return result / (values**2).sum(-1, keepdims=True)
