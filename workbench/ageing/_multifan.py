"""Growth and ages from many length samples at once (Fournier et al. 1990)."""

from collections.abc import Iterable
from itertools import product
from typing import TypeAlias

import numpy as np
import xarray as xr
from scipy.special import chdtri, softmax
from tqdm import tqdm

from workbench._core.classes import class_edges, length_classes
from workbench._core.errors import (
    MOST_REPLICATES,
    OLDEST_AGE,
    WorkbenchError,
    check_whole,
    listing,
    warn,
)
from workbench._core.labels import (
    MOST_FISH,
    PERIODS,
    Array,
    Frame,
    Out,
    Values,
    as_array,
    check_range,
)
from workbench.ageing._adjusted import key_of, key_outputs
from workbench.ageing._cohort_model import (
    BIAS,
    COSINE,
    FIRST,
    LAST,
    OPTIONS,
    SHARED,
    SINE,
    SPREAD,
    TREND,
    VARIANCE,
    Fit,
    K,
    Samples,
)
from workbench.ageing._groups import slopes
from workbench.ageing._mixture import check_counts, reach_every_class
from workbench.ageing._straying import Straying, measure_straying
from workbench.growth import PARAMETERS

_MOST_COUNTED = 1000
_STEEP, _LOOSE_K = 1.5, 0.08  # last spread over first; and the error of K, over K
_SETTLED = 0.25  # standard error of linf, over linf
_STRAYS = 0.05  # the p-value under which the means are said to stray

Model: TypeAlias = tuple[int, ...]  # the number of groups, then whether each option is on


def multifan(
    lengths: xr.DataArray,
    *,
    groups: int | Iterable[int] = range(1, 9),
    first_month: int | None = None,
    youngest_age: int = 0,
    spread_trend: bool | None = None,
    selectivity: bool | None = None,
    seasonal: bool | None = None,
    sample_size: Values | None = None,
    starts: int = 3,
    variance_floor: float = 1.0,
    tail: float = 0.01,
    straying: bool = True,
    progress: bool = True,
) -> xr.Dataset:
    """Follow the modes through many samples, to fit a growth curve and each sample's ages.

    With x the years since the first group appeared and ρ = e^−K, a group's mean is
    m₁ + (m_J − m₁) h with h = (1 − ρ^x) / (1 − ρ^(J−1)), and its spread is λ₁ exp(λ₂ (2h − 1)).

    Parameters
    ----------
    lengths : DataArray (..., length)
        Every histogram is a sample of the one fit. A coordinate `month` or `quarter` dates them.
    groups : int or iterable of int
        The number of age groups in a sample, or those to choose from. At most 250.
    first_month : int, optional
        When the first group appears. By default the month with the smallest fish.
    youngest_age : int
        Its age group then. Lengths cannot tell this, and `t0` depends on it. At most 250.
    spread_trend, selectivity, seasonal : bool, optional
        Fit λ₂; a bias b (12 − m)/12 in the first group's mean in its month m, since gear takes its
        larger fish; and a yearly wave in growth. By default each is kept if it passes its test.
    sample_size : float or DataArray, optional
        The number of fish measured, if `lengths` has been raised, up to 10¹⁵. At most 1,000 count.
    starts : int
        How many values of K, the best of a grid of 144 curves, each number of groups starts from.
        At most 100,000.
    variance_floor, tail : float
        The constants of the robust likelihood, on which sources disagree. The floor is that of
        MULTIFAN-CL; the 0.1 credited to 1990 lets stray fish in small samples pass for extra ages.
    straying : bool
        Test whether the groups' mean lengths stray from the curve, warn if they do, and widen the
        standard errors to match. With False the errors are those of sampling alone, which hold
        only if every mean lies on the curve. The estimates are the same either way.
    progress : bool

    Returns
    -------
    Dataset
        `key`, `proportion`, `se`, `observed`, `fitted`, `mean_length` and `sd_length`. Ages follow
        the calendar, so before `first_month` they are one higher. `linf`, `k` and `t0` with `*_se`,
        which `growth.fitted_curve` turns into a curve for `adjust_keys`; `groups`, the options'
        parameters, `loglik`, `converged` and `iterations`; and along `candidate`, every model tried.
        `straying_sd` in cm and `straying_p_value` are NaN if the test was not asked for, or if the
        curve can pass through every mean, as with three groups in one sample.

    Notes
    -----
    The paper was not at hand; the forms are those of its successor's guide (MULTIFAN-CL) with the
    1990 likelihood as it is usually given. With v = Q (1 − Q) + variance_floor / classes and
    τ² = c / min(n, 1000), it is Σ ln(exp(−(O − Q)² / (2 v τ²)) + tail) − ln(2π v τ²) / 2, and we hold
    c ≥ 1. One more group must pass χ² at 0.90 with one degree of freedom for each sample, and an
    option at 0.95. These tests are only a guide. Checked on simulated stocks.

    The straying is ours, not the paper's. Each mean may be off the curve by normal effects of its
    age group, its year class (given a coordinate `year`), its sample, and itself. Their variances
    come from the residuals by REML, are tested by likelihood ratio at 5 %, and are carried to the
    results to first order. The errors include Student's factor, so ± 1.96 of them is a 95 %
    interval. Straying that itself looks like a growth curve cannot be seen.
    """
    check_whole("starts", starts, 1, MOST_REPLICATES)
    check_whole("youngest_age", youngest_age, 0, OLDEST_AGE)
    numbers = _numbers_of(groups)
    if not (variance_floor > 0 and tail >= 0):
        raise WorkbenchError("variance_floor must be above 0 and tail at least 0. Correct them.")
    lengths = as_array("lengths", lengths)
    period = next((dim for dim in PERIODS if dim in lengths.coords), None)
    when = 6.5 if period is None else (lengths[period] - 0.5) * 12 / PERIODS[period] + 0.5
    size = (
        lengths.sum("length") if sample_size is None and "length" in lengths.dims else sample_size
    )
    frame = Frame(("length",), lengths=lengths, month=when, sample_size=size)
    check_counts("lengths", frame.arrays["lengths"])
    counts = frame.values("lengths", "length", full=True)
    used = counts.sum(-1) > 0
    if not used.any() or (counts[used] > 0).any(0).sum() < 5:
        raise WorkbenchError("lengths needs fish in five classes or more. Use narrower classes.")
    if not used.all():
        warn(
            f"The samples at {frame.where(~used)} have no fish or missing counts, and were left out."
        )
    check_range(
        "sample_size",
        frame.label(np.where(used, frame.values("sample_size"), 1)),
        high=MOST_FISH,
        above=True,
    )
    observed, months = (
        counts[used] / counts[used].sum(1, keepdims=True),
        frame.values("month", full=True)[used],
    )
    edges = class_edges(length_classes(frame.arrays["lengths"]["length"])).astype(float)
    if first_month is not None and first_month not in range(1, 13):
        raise WorkbenchError(f"first_month is {first_month}. Give a month from 1 to 12.")
    first = _first_month(observed, months) if first_month is None else first_month
    sizes = np.minimum(frame.values("sample_size", full=True)[used], _MOST_COUNTED)
    samples = Samples(
        observed, sizes, (months - first) % 12, (months - 1) / 12, edges, variance_floor, tail
    )

    distinct = len(set(months))
    possible = {"spread_trend": True, "selectivity": distinct > 2, "seasonal": distinct > 3}
    asked = {"spread_trend": spread_trend, "selectivity": selectivity, "seasonal": seasonal}
    if impossible := [name for name in asked if asked[name] and not possible[name]]:
        raise WorkbenchError(f"{listing(impossible)} needs samples from more months. Leave it out.")
    choices = [
        [False, True][: 1 + possible[name]] if value is None else [value]
        for name, value in asked.items()
    ]
    fits = _search(samples, numbers, list(product(*choices)), starts, progress)
    cost = np.array(
        [chdtri(len(observed), 0.1), *(chdtri(len(each), 0.05) for each in OPTIONS.values())]
    )
    scores = {model: cost @ model - 2 * fit.loglik for model, fit in fits.items()}
    chosen = min(scores, key=scores.__getitem__)
    if len(numbers) > 1 and chosen[0] == numbers[-1]:
        warn(f"The most groups tried, {chosen[0]}, fitted best. Try more with `groups`.")
    result = _labelled(frame, samples, used, fits[chosen], chosen, first, youngest_age, straying)
    columns: dict[str, Iterable[float]] = dict(
        zip(["groups", *OPTIONS], zip(*fits, strict=True), strict=True)
    )
    columns |= {"loglik": [fit.loglik for fit in fits.values()], "score": list(scores.values())}
    texts = {"loglik": "log-likelihood", "score": "critical values less twice the log-likelihood"}
    for name, values in columns.items():
        result[f"candidate_{name}"] = (
            "candidate",
            list(values),
            {"units": "1", "long_name": texts.get(name, name)},
        )
    return result.assign_attrs(method="multifan", curve="von-bertalanffy")


def _numbers_of(groups: int | Iterable[int]) -> list[int]:
    """The numbers of groups to try. Each is checked as it comes, so a huge range is never listed."""
    numbers = set()
    for number in groups if isinstance(groups, Iterable) else [groups]:
        check_whole("groups", number, 1, OLDEST_AGE)
        numbers.add(number)
    if not numbers:
        raise WorkbenchError(
            "groups must be a whole number, 1 or more, or a list of them, not empty."
        )
    return sorted(numbers)


def _first_month(observed: Array, months: Array) -> float:
    cumulated = {month: observed[months == month].mean(0).cumsum() for month in np.unique(months)}
    return min(
        cumulated,
        key=lambda month: np.interp(
            0.03, np.append(0, cumulated[month]), range(observed.shape[1] + 1)
        ),
    )


def _free(options: tuple[int, ...]) -> Array:
    free = np.ones(SHARED, bool)
    for on, positions in zip(options, OPTIONS.values(), strict=True):
        free[positions] = on
    return free


def _search(
    samples: Samples,
    numbers: list[int],
    options: list[tuple[bool, ...]],
    starts: int,
    progress: bool,
) -> dict[Model, Fit]:
    fits: dict[Model, Fit] = {}
    models = [(number, *option) for number in numbers for option in options]
    for model in tqdm(
        models, "MULTIFAN", unit="model", disable=not progress or len(models) == 1, leave=False
    ):
        number, free = model[0], _free(model[1:])
        # The smooth multinomial likelihood finds the hill; the robust one then climbs it.
        fresh = samples.starts(number, starts) if model[1:] in (options[0], options[-1]) else []
        if younger := fits.get((number - 1, *model[1:])):
            shared = younger.shared.copy()
            if number > 2:
                shared[LAST] = shared[FIRST] + (shared[LAST] - shared[FIRST]) * np.expm1(
                    -shared[K] * (number - 1)
                ) / np.expm1(-shared[K] * (number - 2))
            fresh.append(
                Fit(
                    np.clip(shared, *samples.bounds().T),
                    np.hstack([younger.logits, younger.logits[:, -1:] - 1]),
                )
            )
        tries = [samples.climb(fit, free, False, 1e-2) for fit in fresh]
        simpler = [
            fit
            for other, fit in fits.items()
            if other[0] == number and np.less_equal(other, model).all()
        ]
        tries += sorted(simpler, key=lambda fit: fit.loglik)[-1:]
        tries = [samples.climb(_with_variance(samples, fit), free, True, 1e-2) for fit in tries]
        fits[model] = samples.climb(max(tries, key=lambda fit: fit.loglik), free, True)
    return fits


def _with_variance(samples: Samples, fit: Fit) -> Fit:
    """With whichever overall variance suits it, so that real classes do not all start as outliers."""
    tries = [
        fit._replace(shared=np.append(fit.shared[:VARIANCE], level))
        for level in (fit.shared[VARIANCE], 1, 2, 4)
    ]
    return max(tries, key=lambda each: samples.evaluate(each, True, False)[0])


def _curve(
    samples: Samples, fit: Fit, model: Model, first_age: float
) -> tuple[Array, Array, Array]:
    """linf, k and t0, their slopes in all parameters, and the covariance of those from sampling."""

    def curve(x: Array) -> Array:
        first, k = x[..., FIRST], x[..., K]
        linf = first - (x[..., LAST] - first) / np.expm1(-k * max(model[0] - 1, 1))
        return np.stack([linf, k, first_age + np.log(np.maximum(1 - first / linf, 1e-300)) / k], -1)

    free = np.append(_free(model[1:]), np.ones(fit.logits.size, bool))
    information = samples.evaluate(fit, True)[2][np.ix_(free, free)]
    covariance = np.zeros((len(free), len(free)))
    # The slight ridge fixes the logits' common level, and lets what the data leave open show as huge.
    covariance[np.ix_(free, free)] = np.linalg.inv(information + 1e-7 * np.eye(free.sum()))
    jacobian = np.vstack([slopes(curve, fit.shared), np.zeros((fit.logits.size, 3))])
    return curve(fit.shared), jacobian, covariance


def _errors(jacobian: Array, covariance: Array, strays: Straying | None) -> Array:
    """Standard errors of the results whose slopes (parameter, result) are given."""
    variance = np.abs((jacobian * (covariance @ jacobian)).sum(0))
    return np.sqrt(variance) if strays is None else strays.widen(variance, jacobian)


def _years(frame: Frame, used: Array) -> Array:
    """The calendar year of each sample, or 0 if they have none."""
    year = frame.coords.get("year")
    if year is None or year.dtype.kind not in "fiu":
        return np.zeros(used.sum())
    return year.set_dims(dict(zip(frame.batch, frame.shape, strict=True))).values[used]


def _labelled(
    frame: Frame,
    samples: Samples,
    used: Array,
    fit: Fit,
    model: Model,
    first_month: float,
    youngest: int,
    straying: bool,
) -> xr.Dataset:
    count, shared = model[0], fit.shared
    mean, log_sd = samples.lengths(shared, count)[:2]
    p = softmax(fit.logits, axis=1)
    q = reach_every_class(samples.shares(mean, log_sd)[0], np.ones(count, bool))
    expected = np.einsum("sa,sal->sl", p, q)

    later = np.round(samples.time * 12 + 1, 9) < first_month  # past 1 January, so a year older
    values, by_curve, covariance = _curve(samples, fit, model, youngest + (first_month - 1) / 12)
    strays = None
    if straying:
        strays = measure_straying(samples, fit, covariance, _years(frame, used) - later)
    own = np.arange(p.size).reshape(p.shape)
    by_share = np.zeros((len(covariance), p.size))
    by_share[SHARED + own[:, None], own[..., None]] = p[..., None] * (np.eye(count) - p[:, None])
    errors = _errors(by_curve, covariance, strays)
    se = _errors(by_share, covariance, strays).reshape(p.shape)
    stray_sd = np.nan if strays is None else np.sqrt(strays.variances.sum())
    if strays is not None and strays.p_value < _STRAYS:
        warn(
            f"The mean lengths stray from MULTIFAN's curve by about {stray_sd:.2g} cm, more than "
            "sampling explains. The standard errors are widened for that, but may still be too "
            "small, and a group or an option may be fitting the straying. Compare `observed` with "
            "`fitted`, and check the curve against aged or tagged fish."
        )
    if not fit.converged:
        warn("MULTIFAN did not converge. Fix the number of groups, or leave out an option.")
    if not errors[0] < _SETTLED * values[0] or se.max() > 0.25:
        warn(
            "The samples do not settle MULTIFAN's curve or its oldest groups: see the standard errors. "
            "Merge the old ages, fix the number of groups, or bring aged fish."
        )
    elif np.exp(2 * shared[TREND]) > _STEEP and errors[1] > _LOOSE_K * values[1]:
        warn(
            "The spread grows with age and the old groups are hard to separate, so the fit leans on "
            "MULTIFAN's form for that spread. If it is really in proportion to length, k and the "
            "oldest share are too high. Compare with schnute_fournier, or bring aged fish."
        )

    ages = youngest + np.arange(count + later.any())
    frame.sizes["age"], frame.coords["age"] = len(ages), xr.Variable("age", ages)

    def placed(values: Array, fill: float | None = None) -> Array:
        if fill is not None:
            spread = np.full((len(values), len(ages), *values.shape[2:]), fill)
            spread[np.arange(len(values))[:, None], later[:, None] + np.arange(count)] = values
            values = spread
        whole = np.full(frame.shape + values.shape[1:], np.nan)
        whole[used] = values
        return whole

    names = {name: PARAMETERS[name] for name in ("linf", "k", "t0")}
    scalars = {name: (value, *names[name]) for name, value in zip(names, values, strict=True)}
    for name, error in zip(names, errors, strict=True):
        scalars[f"{name}_se"] = error, names[name][0], f"standard error of {name}"
    scalars |= {
        "groups": (count, "1", "age groups in a sample"),
        "first_month": (first_month, "1", "month in which the first group appears"),
        "spread": (np.exp(shared[SPREAD]), "cm", "standard deviation in mid-growth, λ₁"),
        "spread_trend": (shared[TREND], "1", "trend of the spread with length, λ₂"),
        "selectivity_bias": (shared[BIAS], "cm", "bias of the first group's mean, b"),
        "amplitude": (np.hypot(shared[SINE], shared[COSINE]), "1", "amplitude of seasonal growth"),
        "phase": (
            np.arctan2(shared[COSINE], shared[SINE]) / (2 * np.pi) % 1,
            "year",
            "years after 15 January of fastest growth",
        ),
        "overdispersion": (
            np.exp(shared[VARIANCE]),
            "1",
            "variance over that of a random sample, c",
        ),
        "straying_sd": (stray_sd, "cm", "standard deviation of the mean lengths about the curve"),
        "straying_p_value": (
            np.nan if strays is None else strays.p_value,
            "1",
            "chance of so much straying if the means lie on the curve",
        ),
        "loglik": (fit.loglik, "1", "robust log-likelihood"),
        "converged": (fit.converged, "1", "whether the fit converged"),
        "iterations": (fit.iterations, "1", "steps of the last climb"),
    }
    result = frame.dataset(
        **key_outputs(
            placed(key_of(p, q, expected), 0.0),
            placed(p, 0.0),
            placed(samples.observed),
            placed(expected),
        ),
        se=Out(placed(se, 0.0), ("age",), "1", "standard error of the share at age"),
        mean_length=Out(placed(mean, np.nan), ("age",), "cm", "mean length at age"),
        sd_length=Out(
            placed(np.exp(log_sd), np.nan), ("age",), "cm", "standard deviation of length at age"
        ),
    )
    return result.assign(
        {
            name: ((), value, {"units": units, "long_name": text})
            for name, (value, units, text) in scalars.items()
        }
    )
