"""Splitting one histogram into age groups (Schnute and Fournier 1980)."""

from collections.abc import Iterable, Mapping
from itertools import islice

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.special import chdtrc, xlogy

from workbench._core.classes import class_edges, length_classes
from workbench._core.errors import (
    MOST_REPLICATES,
    OLDEST_AGE,
    WorkbenchError,
    check_choice,
    check_whole,
    listing,
    warn,
)
from workbench._core.labels import (
    MOST_FISH,
    Array,
    Frame,
    Out,
    Values,
    check_consecutive,
    check_range,
)
from workbench.ageing._adjusted import key_outputs
from workbench.ageing._aged import on_own_classes, on_same_classes
from workbench.ageing._groups import LEAST_K, SPREADS, Groups, climb, polish, slopes
from workbench.ageing._imprecision import warn_of_loose_shares
from workbench.growth import PARAMETERS

_BY_AGE = {
    "se": ("1", "standard error of the share at age"),
    "mean_length": ("cm", "mean length at age"),
    "mean_length_se": ("cm", "standard error of the mean length"),
    "sd_length": ("cm", "standard deviation of length at age"),
    "sd_length_se": ("cm", "standard error of that standard deviation"),
}
_SCALARS = {
    "loglik": ("1", "log-likelihood"),
    "deviance": ("1", "separation statistic"),
    "degrees_of_freedom": ("1", "degrees of freedom of the deviance"),
    "p_value": ("1", "chance of so large a deviance if the model holds"),
    "pearson_chi2": ("1", "Pearson's χ² of the histogram"),
    "converged": ("1", "whether the fit converged"),
    "iterations": ("1", "steps taken"),
}
_CURVE = {name: PARAMETERS[name] for name in ("linf", "k", "t0")}


def schnute_fournier(
    lengths: xr.DataArray,
    ages: Iterable[int],
    *,
    means: str = "von-bertalanffy",
    spread: str = "cv",
    distribution: str = "normal",
    aged: xr.DataArray | None = None,
    start_mean: Values | None = None,
    start_sd: Values | None = None,
    fixed_mean: Mapping[int, float] | None = None,
    sample_size: Values | None = None,
    starts: int = 8,
    seed: int = 0,
) -> xr.Dataset:
    """Fit the proportion, the mean and the spread of each age group to a length histogram.

    It minimises the separation statistic 2 Σ o ln(o / e), which is the multinomial deviance.

    Parameters
    ----------
    lengths : DataArray (..., length)
        Each histogram is fitted on its own, with open end classes.
    ages : iterable of int
        The age groups present, such as `range(1, 6)`. At most 250 of them.
    means : {"von-bertalanffy", "free"}
        On a curve, μ_i = l + (L − l)(1 − k^(i−1)) / (1 − k^(M−1)) with k = e^−K and K > 0.
    spread : {"cv", "constant", "linear-mean", "linear-age", "free"}
        "cv" is proportional to the mean. A linear spread runs from the first age's to the last's.
    distribution : {"normal", "lognormal", "gamma"}
    aged : DataArray (..., length, age), optional
        An aged subsample of the same fish, which may be chosen by length.
    start_mean, start_sd : list by age or DataArray, optional
        First guesses in cm.
    fixed_mean : dict, optional
        Means that are known, by age. On a curve, only the first and the last can be.
    sample_size : float or DataArray, optional
        The number of fish measured, if `lengths` has been raised. At most 10¹⁵.
    starts, seed : int
        Further starts to try, at most 100,000; the likeliest stands.

    Returns
    -------
    Dataset
        `key`, `proportion`, `observed` and `fitted`; `mean_length` and `sd_length`; their standard
        errors `se`, `mean_length_se` and `sd_length_se`; `loglik`, `deviance`, `degrees_of_freedom`,
        `p_value`, `pearson_chi2`, `converged` and `iterations`. On a curve also `linf`, `k` and `t0`,
        for ages as labelled. A fit that the data do not settle warns.

    Notes
    -----
    The paper was not at hand: the linear spreads and the statistic are the forms usually credited
    to it. Checked against mixdist on Macdonald and Pitcher's (1979) pike.
    """
    check_choice("means", means, ["von-bertalanffy", "free"])
    check_choice("spread", spread, SPREADS)
    check_choice("distribution", distribution, ["normal", "lognormal", "gamma"])
    check_whole("starts", starts, 0, MOST_REPLICATES)
    labels = np.sort(list(islice(ages, OLDEST_AGE + 1)) if isinstance(ages, Iterable) else [])
    if len(labels) > OLDEST_AGE:
        raise WorkbenchError(f"ages has too many groups: the limit is {OLDEST_AGE}. Give fewer.")
    if len(labels) < (1 if means == "free" else 3):
        raise WorkbenchError("Give ages such as range(1, 6). With under three, set means='free'.")
    check_consecutive("the mixture", "age", labels)
    allowed = labels if means == "free" else labels[[0, -1]]
    if not set(fixed_mean or {}) <= set(allowed):
        raise WorkbenchError(
            f"fixed_mean can hold only ages {listing(allowed)}. Remove the others."
        )
    arrays = on_same_classes(lengths=lengths, **({} if aged is None else {"aged": aged}))
    if aged is not None and np.isin(aged["age"], labels).all():
        arrays["aged"] = arrays["aged"].reindex(age=labels, fill_value=0)
    given = {"start_mean": start_mean, "start_sd": start_sd, "sample_size": sample_size}
    frame = Frame(
        ("length",),
        ("age",),
        lengths=arrays["lengths"],
        ages=xr.DataArray(labels, coords={"age": labels}),
        aged=arrays.get("aged", 0.0),
        **{name: np.nan if value is None else value for name, value in given.items()},
    )
    for name in given:
        most = MOST_FISH if name == "sample_size" else np.inf
        check_range(name, frame.arrays[name], high=most, above=True, missing=True)
    edges = class_edges(length_classes(frame.arrays["lengths"]["length"]))
    width = float(np.median(np.diff(edges)))
    counts, table = (
        frame.values("lengths", "length", full=True),
        frame.values("aged", "length", "age", full=True),
    )
    usable = counts.sum(-1) > 0
    if not usable.any():
        raise WorkbenchError("lengths holds no complete histogram with fish. Check its selection.")
    fixed = {int(age - labels[0]): value / width for age, value in (fixed_mean or {}).items()}
    fits = {}
    for at in filter(usable.__getitem__, np.ndindex(frame.shape)):
        size = frame.values("sample_size", full=True)[at]
        fish = counts[at] * (1 if np.isnan(size) else size / counts[at].sum())
        if np.isnan(size) and (table[at].sum(1) > fish).any():
            raise WorkbenchError(
                "More fish were aged than measured. Include the aged fish in lengths."
            )
        groups = Groups(
            np.maximum(fish, table[at].sum(1)),
            table[at],
            edges / width,
            means,
            spread,
            distribution,
            fixed,
        )
        guess = (
            frame.values(name, "age", full=True)[at] / width for name in ("start_mean", "start_sd")
        )
        fits[at] = _fit(groups, *guess, starts=starts, seed=seed, width=width, youngest=labels[0])

    def each(name: str) -> Array:
        first = np.asarray(next(iter(fits.values()))[name])
        found = np.full(
            frame.shape + first.shape, np.nan if first.dtype.kind == "f" else 0, first.dtype
        )
        for at, fit in fits.items():
            found[at] = fit[name]
        return found

    if not usable.all():
        warn(
            f"There are no fish, or missing counts, at {frame.where(~usable)}, so the key there is NaN."
        )
    for number, problem in enumerate(_PROBLEMS):
        if (where := each("problems")[..., number]).any():
            at_text = f" at {frame.where(where)}" if frame.batch else ""
            warn(
                f"The mixture{at_text} {problem} Constrain the means or the spread, fit "
                "fewer ages, or add aged fish."
            )
    unsettled = each("problems").any(-1, keepdims=True)  # and so warned of already
    warn_of_loose_shares(each("proportion"), np.where(unsettled, np.nan, each("se")), labels)
    scalars = _SCALARS | (_CURVE if means != "free" else {})
    result = frame.dataset(
        **key_outputs(*map(each, ("key", "proportion", "observed", "fitted"))),
        **{name: Out(each(name), ("age",), *text) for name, text in _BY_AGE.items()},
        **{name: Out(each(name), (), *text) for name, text in scalars.items()},
    )
    return on_own_classes(result, lengths).assign_attrs(
        method="schnute-fournier", curve="von-bertalanffy"
    )


_PROBLEMS = (
    "did not converge.",
    "has a group narrower than a quarter of a class, which fits a spike and not an age.",
    "leaves some proportion, mean or spread open: the data cannot separate those ages.",
    "depends on the start: another fits about as well, with other proportions.",
    "has means that do not level off, so linf and k mean nothing.",
)


def _fit(
    groups: Groups, mean: Array, sd: Array, *, starts: int, seed: int, width: float, youngest: int
) -> dict[str, ArrayLike]:
    rng, ages, counts = np.random.default_rng(seed), groups.ages, groups.counts
    cumulated, tries = np.append(0, counts.cumsum() / counts.sum()), []
    for attempt in range(starts + 1):
        shares = [0.05, 0.98] if attempt == 0 else rng.uniform([0.01, 0.9], [0.3, 0.999])
        low, high = np.interp(shares, cumulated, groups.edges)
        bend = 0.1 if attempt == 0 else rng.uniform(0.02, 0.6)
        guess = low + (high - low + 1e-3) * np.expm1(-bend * np.arange(ages)) / np.expm1(
            -bend * max(ages - 1, 1)
        )
        guess = mean if attempt == 0 and (np.diff(mean, prepend=0) > 0).all() else guess
        spread = (
            sd.mean()
            if attempt == 0 and np.isfinite(sd).all()
            else max(np.ptp(guess) / ages / 2.5, 0.5)
        )
        start, bounds = groups.pack(guess, spread)
        x, steps = climb(groups, start, bounds)
        in_order = bool((np.diff(groups.unpack(x)[1]) > 0).all())
        tries.append((in_order, float(groups.loglik(x)), steps, x))
    in_order, top, steps, x = max(tries, key=lambda each: each[:2])
    x, covariance, converged = polish(groups, x, bounds)
    p, mean, sd = groups.unpack(x)
    jacobian = slopes(lambda x: np.concatenate(groups.unpack(x), -1), x)
    errors = np.sqrt(np.abs(np.einsum("ia,ij,ja->a", jacobian, covariance, jacobian))).reshape(
        3, ages
    )
    rivals = [
        groups.unpack(other)[0]
        for ordered, height, _, other in tries
        if ordered and height > top - 1
    ]
    joint, fish = groups.joint(x) + 1e-300, counts.sum()
    fitted = joint.sum(0)
    key, aged = joint / fitted, groups.aged.T
    deviance = 2 * (
        xlogy(counts, counts / fish / fitted).sum()
        + xlogy(aged, aged / np.maximum(key * aged.sum(0), 1e-300)).sum()
    )
    cells = (fitted > 5e-6).sum() + (key * aged.sum(0) > 5e-6).sum() - aged.any(0).sum()
    freedom = cells - 1 - np.count_nonzero(np.diff(bounds))
    k = x[ages + 1] if groups.means != "free" else 1.0
    linf = mean[0] - (mean[-1] - mean[0]) / np.expm1(-k * max(ages - 1, 1))
    return {
        **{
            "key": key,
            "proportion": p,
            "observed": counts / fish,
            "fitted": fitted,
            "se": errors[0],
        },
        **{"mean_length": mean * width, "mean_length_se": errors[1] * width},
        **{"sd_length": sd * width, "sd_length_se": errors[2] * width},
        **{"loglik": groups.loglik(x), "deviance": deviance, "degrees_of_freedom": float(freedom)},
        "p_value": chdtrc(freedom, deviance) if freedom > 0 else np.nan,
        "pearson_chi2": ((counts - fish * fitted) ** 2 / (fish * fitted)).sum(),
        **{"converged": converged and in_order, "iterations": steps, "linf": linf * width, "k": k},
        "t0": youngest + np.log(max(1 - mean[0] / linf, 1e-300)) / k,
        "problems": [
            not (converged and in_order),
            sd.min() < 0.25,
            not ((errors[0] < 0.25) & (errors[2] < sd) & (p > 1e-6)).all() or freedom <= 0,
            any(np.abs(other - p).max() > 0.05 for other in rivals),
            k < 10 * LEAST_K,
        ],
    }
