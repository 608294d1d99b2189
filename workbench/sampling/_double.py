"""Measuring many fish and ageing a few."""

import numpy as np
import xarray as xr
from scipy.special import ndtri

from workbench._core.errors import WorkbenchError, check_choice, warn
from workbench._core.labels import Array, Frame, Out, Values, as_axis, check_range, need_dims
from workbench.sampling._sizes import check_fish, rounded_up, tail_of


def _parts(
    lengths: xr.DataArray, aged: xr.DataArray, allocation: str, **given: Values | None
) -> tuple[Frame, Array, Array, Array, Array]:
    """By age: p, the variances between and within length classes, and each class's part of ageing."""
    check_choice("allocation", allocation, ["proportional", "fixed", "optimal"])
    numbers = {name: as_axis(name, value) for name, value in given.items() if value is not None}
    frame = Frame(("length",), ("age",), lengths=lengths, aged=aged, **numbers)
    need_dims("aged", frame.arrays["aged"], "length", "age")
    for name, array in frame.arrays.items():
        check_range(name, array, above=name in numbers)
    check_fish(frame, "to_measure", "to_age")
    w, q = frame.values("lengths", "age", "length"), frame.values("aged", "age", "length")
    if not w.any(-1).all():
        raise WorkbenchError("A length distribution has no fish. Leave it out.")
    if (gap := (w > 0) & ~q.any(-2, keepdims=True)).any():
        raise WorkbenchError(
            f"No fish was aged at {frame.where(gap[..., 0, :], 'length')}, where some were "
            "measured. Merge those classes, or guess their ages."
        )
    w, q = w / w.sum(-1, keepdims=True), q / np.maximum(q.sum(-2, keepdims=True), 1e-300)
    p, spread = (w * q).sum(-1), w * np.sqrt(q * (1 - q))
    shares = {"proportional": w, "fixed": (w > 0) * 1.0, "optimal": spread + 1e-12 * w}[allocation]
    shares = shares / shares.sum(-1, keepdims=True)
    within = (spread**2 / np.maximum(shares, 1e-300)).sum(-1)
    if (certain := p * (1 - p) < 1e-12).any():
        warn(
            f"The proportion is 0 or 1 at {frame.where(certain, 'age')}, so nothing can be planned "
            "for it, and its results are 0. If that age may be present, add some fish to `aged`."
        )
    return frame, p, (w * (q - p[..., None]) ** 2).sum(-1), within, shares


def double_sampling(
    lengths: xr.DataArray,
    aged: xr.DataArray,
    *,
    cost_ratio: Values,
    relative_half_width: Values | None = None,
    budget: Values | None = None,
    allocation: str = "proportional",
    confidence: float = 0.95,
) -> xr.Dataset:
    """The cheapest numbers to measure and to age for a precision, or the best ones for a budget.

    With length shares w and key q, the share p of an age has the variance B / measured + W / aged,
    where B = Σ w (q − p)² and, for ageing in proportion, W = Σ w q (1 − q). The best ratio of aged to
    measured is √(W / (B × cost_ratio)), and at most 1. Each age gets a plan of its own.

    Parameters
    ----------
    lengths : DataArray (..., length)
    aged : DataArray (..., length, age)
        Numbers or shares, from a pilot sample or an earlier year.
    cost_ratio : float, list or DataArray
        The cost of ageing one fish over that of measuring one.
    relative_half_width, budget : float, list or DataArray
        The precision wanted as a part of p (0.05 for ± 5 %), or the budget in fish measured. With
        both, the plan is for the precision, and an age that the budget cannot buy gives a warning.
    allocation : {"proportional", "fixed", "optimal"}
        Age each class in proportion to w, the same number in each, or by w √(q (1 − q)).

    Returns
    -------
    Dataset by age
        `proportion`, `to_measure`, `to_age`, `to_age_by_length`, `cost`, `half_width`; and what
        ageing at random would need for that precision, `to_age_at_random` and `cost_at_random`.

    Notes
    -----
    Checked against table 4 of Fréon (1985), and by simulation. Fish are taken as independent: for
    schools, multiply by the design effect of `estimate`.
    """
    if relative_half_width is None and budget is None:
        raise WorkbenchError("Give relative_half_width (such as 0.05), or a budget.")
    wanted = {"relative_half_width": relative_half_width, "budget": budget}
    frame, p, between, within, shares = _parts(
        lengths, aged, allocation, cost_ratio=cost_ratio, **wanted
    )
    given = {name: frame.values(name)[..., None] for name in list(frame.arrays)[2:]}
    z, price, real = ndtri(tail_of(confidence)), given["cost_ratio"], p * (1 - p) >= 1e-12
    part = np.clip(np.sqrt(within / np.maximum(between * price, 1e-300)), 1e-9, 1)
    unit_variance, unit_cost = between + within / part, 1 + price * part
    if relative_half_width is None:
        measured = np.floor(given["budget"] / unit_cost)
        to_age = np.floor(np.maximum(measured * part, within > 0))
        measured = np.floor(given["budget"] - price * to_age)
        if (real & (measured < np.maximum(to_age, 2))).any():
            raise WorkbenchError("The budget does not buy a sample. Give it in fish measured.")
    else:
        variance = np.where(real, given["relative_half_width"] * p / z, np.inf) ** 2
        measured, to_age = (rounded_up(each * unit_variance / variance) for each in (1, part))
    measured, to_age = (np.where(real, each, 0).astype(np.int64) for each in (measured, to_age))
    cost = measured + price * to_age
    reached = real * (between / np.maximum(measured, 1) + within / np.maximum(to_age, 1))
    if (dear := cost > given.get("budget", np.inf)).any():
        best = z * np.sqrt(unit_variance * unit_cost / given["budget"]) / np.where(real, p, 1)
        warn(
            f"The budget cannot buy that precision at {frame.where(dear, 'age')}; the worst of them "
            f"gets ± {np.where(dear, best, 0).max():.0%}. Raise the budget, or ask for less."
        )
    at_random = rounded_up(real * p * (1 - p) / np.maximum(reached, 1e-300))
    age, unit = ("age",), "fish measured"
    return frame.dataset(
        proportion=Out(p, age, "1", "proportion at age"),
        to_measure=Out(measured, age, "fish", "fish to measure"),
        to_age=Out(to_age, age, "fish", "fish to age"),
        to_age_by_length=Out(to_age[..., None] * shares, (*age, "length"), "fish", "fish to age"),
        cost=Out(cost, age, unit, "cost of double sampling"),
        half_width=Out(z * np.sqrt(reached), age, "1", "half-width of the proportion"),
        to_age_at_random=Out(at_random, age, "fish", "fish to age without measuring"),
        cost_at_random=Out(price * at_random, age, unit, "cost of ageing at random"),
    )


def double_sampling_precision(
    lengths: xr.DataArray,
    aged: xr.DataArray,
    *,
    to_measure: Values,
    to_age: Values,
    allocation: str = "proportional",
    confidence: float = 0.95,
) -> xr.DataArray:
    """The half-width at each age that one sample buys: the reverse of `double_sampling`.

    `to_measure` and `to_age` are at most 10¹⁵.
    """
    frame, _, between, within, _ = _parts(
        lengths, aged, allocation, to_measure=to_measure, to_age=to_age
    )
    measured, read = (frame.values(name, "age") for name in ("to_measure", "to_age"))
    if (read > measured).any():
        raise WorkbenchError("to_age is more than to_measure. Aged fish are among those measured.")
    width = ndtri(tail_of(confidence)) * np.sqrt(between / measured + within / read)
    out = Out(width, ("age",), "1", "half-width of the proportion")
    return frame.dataset(half_width=out)["half_width"]
