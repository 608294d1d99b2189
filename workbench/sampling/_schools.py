"""How schools differ, and how to share the work between schools and fish."""

import numpy as np
import xarray as xr
from scipy.special import stdtrit

from workbench._core.errors import WorkbenchError, check_whole, warn
from workbench._core.labels import Array, Frame, Out, Values, as_axis, check_range
from workbench.sampling._estimates import school_frame
from workbench.sampling._sizes import check_fish, tail_of

_MOST_FISH, _MOST_SCHOOLS = 1000, 2**30
_MOST_DRAWS = 100_000_000  # they are made 500 at a time, so they cost time and not memory


def _sound(frame: Frame, dim: str, schools: Array, fault: Array, what: str, cure: str) -> Array:
    """The groups that have two schools and not the `fault`. The rest are named, or refused if all."""
    faults = [
        (
            schools < 2,
            f"There is only one {dim} with fish or none",
            "Comparing schools takes two: merge strata, or sample another.",
        ),
        (fault & (schools >= 2), what, cure),
    ]
    reasons = " ".join(
        f"{text}{f' at {frame.where(bad)}' if frame.batch else ''}. {fix}"
        for bad, text, fix in faults
        if bad.any()
    )
    sound = (schools >= 2) & ~fault
    if not sound.any():
        raise WorkbenchError(reasons)
    if reasons:
        warn(f"{reasons} The results there are missing (NaN).")
    return sound


def variance_components(counts: xr.DataArray, *, dim: str = "sample") -> xr.Dataset:
    """The variance of length or age between schools and within them, by analysis of variance.

    Parameters
    ----------
    counts : DataArray (..., dim, length or age)
        For the share of one age, give two classes: 1 for that age and 0 for the rest.

    Returns
    -------
    Dataset with `between` (0 if its estimate is negative), `within`, and the intraclass `correlation`.
    A group along another dimension that has too few schools or fish is NaN, with a warning.
    """
    frame, classes, values, unit = school_frame(counts, [dim])
    seen = frame.values("counts", dim, classes)
    fish = seen.sum(-1)
    schools, total = np.count_nonzero(fish, axis=-1), fish.sum(-1)
    fault = "Each school has one fish at most", "Give numbers of fish, not shares."
    total = np.where(_sound(frame, dim, schools, total <= schools, *fault), total, np.nan)
    means = seen @ values / np.where(fish > 0, fish, 1)
    within = (seen * (values - means[..., None]) ** 2).sum((-2, -1)) / (total - schools)
    squares = (fish * (means - ((fish * means).sum(-1) / total)[..., None]) ** 2).sum(-1)
    between = np.maximum(squares - (schools - 1) * within, 0) / (total - (fish**2).sum(-1) / total)
    return frame.dataset(
        between=Out(between, (), f"{unit}2", "variance between schools"),
        within=Out(within, (), f"{unit}2", "variance within schools"),
        correlation=Out(
            between / np.maximum(between + within, 1e-300), (), "1", "intraclass correlation"
        ),
    )


def plan_schools(
    between: Values,
    within: Values,
    *,
    school_cost: Values,
    fish_cost: Values,
    budget: Values | None = None,
    half_width: Values | None = None,
    fish: Values | None = None,
    confidence: float = 0.95,
) -> xr.Dataset:
    """How many schools to sample for a mean, and how many fish from each.

    With n schools of m fish, the mean has the variance (between + within / m) / n, and costs
    n (school_cost + m fish_cost). The best m is near √(within school_cost / (between fish_cost));
    this tries each whole number up to 1,000, with Student's t for the few schools.

    Parameters
    ----------
    between, within : float or DataArray
        From `variance_components`.
    school_cost, fish_cost, budget : float, list or DataArray
        In one currency.
    half_width : float, list or DataArray
        The precision wanted, for the cheapest plan that gives it. Without it, the budget is spent.
    fish : int, list or DataArray, optional
        Fix the number of fish per school, at most 10¹⁵.

    Returns
    -------
    Dataset with `schools`, `fish_per_school`, `cost`, `precision` (a half-width) and `design_effect`.
    """
    if budget is None and half_width is None:
        raise WorkbenchError("Give a budget, or the half_width that you want.")
    given = {"between": between, "within": within, "school_cost": school_cost}
    given |= {"fish_cost": fish_cost}
    optional = {"budget": budget, "half_width": half_width, "fish": fish}
    given |= {name: value for name, value in optional.items() if value is not None}
    frame = Frame((), **{name: as_axis(name, value) for name, value in given.items()})
    for name, array in frame.arrays.items():
        check_range(name, array, above=name not in ("between", "school_cost"))
    check_fish(frame, "fish")
    v = {name: frame.values(name, full=True)[..., None] for name in given}
    m = np.ceil(v.get("fish", np.arange(1, _MOST_FISH + 1)))
    variance, price = v["between"] + v["within"] / m, v["school_cost"] + m * v["fish_cost"]

    def width(schools: Array) -> Array:
        t = stdtrit(np.maximum(schools - 1, 1), tail_of(confidence))
        return np.where(schools >= 2, t * np.sqrt(variance / np.maximum(schools, 1)), np.inf)

    n = np.floor(v.get("budget", 0) / price + 1e-9)
    score = width(n)
    if budget is not None and np.isinf(score.min(-1)).any():
        raise WorkbenchError(
            f"The budget does not buy two schools, which cost {2 * price.min(-1).max():,.6g}. Raise it."
        )
    if half_width is not None:
        best = score.min(-1)
        low, n = np.ones(price.shape), np.full(price.shape, float(_MOST_SCHOOLS))
        while (n - low > 1).any():
            middle = np.ceil((low + n) / 2)
            enough = width(middle) <= v["half_width"]
            low, n = np.where(enough, low, middle), np.where(enough, middle, n)
        score = n * price
        if (short := score.min(-1) > v.get("budget", np.full(1, np.inf))[..., 0]).any():
            raise WorkbenchError(
                f"That precision costs {score.min(-1)[short].flat[0]:,.6g}; the budget buys "
                f"± {best[short].flat[0]:.3g} at best. Raise the budget, or ask for less."
            )

    def chosen(values: Array) -> Array:
        at = score.argmin(-1)[..., None]
        return np.take_along_axis(np.broadcast_to(values, score.shape), at, -1)[..., 0]

    effect = m * variance / (v["between"] + v["within"])
    return frame.dataset(
        schools=Out(chosen(n).astype(int), (), "1", "schools to sample"),
        fish_per_school=Out(chosen(m).astype(int), (), "fish", "fish from each school"),
        cost=Out(chosen(n * price), (), "1", "cost of the plan"),
        precision=Out(chosen(width(n)), (), "as the mean", "half-width of the mean"),
        design_effect=Out(chosen(effect), (), "1", "design effect"),
    )


def homogeneity(
    counts: xr.DataArray, *, dim: str = "sample", draws: int = 9999, seed: int = 1985
) -> xr.Dataset:
    """Test whether schools share one composition, as in table 3 of Fréon (1985).

    Counts are often small, so Pearson's χ² is compared with that of random tables with the same
    margins. A high p from few fish does not show that schools are alike.

    Parameters
    ----------
    counts : DataArray (..., dim, age or length)
        Whole numbers of fish.
    draws : int
        Random tables, from 99 to 100 million.

    Returns
    -------
    Dataset with `chi2`, `degrees_of_freedom` and `p_value`. A group along another dimension that
    cannot be tested is NaN, with 0 degrees of freedom and a warning.
    """
    from scipy.stats import random_table

    check_whole("draws", draws, 99, _MOST_DRAWS)
    frame, classes, _, _ = school_frame(counts, [dim])
    seen = frame.values("counts", dim, classes)
    fault = (
        "There are parts of fish",
        "The test needs the whole numbers that were read, not raised.",
    )
    parts = np.asarray((seen % 1).any((-2, -1)))
    sound = _sound(frame, dim, seen.any(-1).sum(-1), parts, *fault)
    found = np.full((3, *frame.shape), np.nan)
    for cell in filter(sound.__getitem__, np.ndindex(frame.shape)):
        table = seen[cell][seen[cell].any(1)][:, seen[cell].any(0)].astype(int)
        null = random_table(table.sum(1), table.sum(0), seed=seed)
        expected = null.mean()
        chi2 = ((table - expected) ** 2 / expected).sum()
        freedom, higher = (len(table) - 1) * (table.shape[1] - 1), 0
        for start in range(0, draws if freedom else 0, 500):
            others = null.rvs(min(500, draws - start))
            higher += (((others - expected) ** 2 / expected).sum((1, 2)) >= chi2 - 1e-9).sum()
        found[(slice(None), *cell)] = chi2, freedom, (higher + 1) / (draws + 1) if freedom else 1
    return frame.dataset(
        chi2=Out(found[0], (), "1", "Pearson's χ²"),
        degrees_of_freedom=Out(np.nan_to_num(found[1]).astype(int), (), "1", "degrees of freedom"),
        p_value=Out(found[2], (), "1", "chance of so large a χ² in like schools"),
    )
