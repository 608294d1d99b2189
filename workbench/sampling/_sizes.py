"""Sample size and precision, for fish drawn at random from one school."""

import numpy as np
import xarray as xr
from scipy.special import ndtri

from workbench._core.errors import WorkbenchError, check_choice, check_confidence, warn
from workbench._core.labels import MOST_FISH, Array, Frame, Out, Values, as_axis, check_range

_FORMULAS = ("normal", "continuity", "wilson", "wilson-continuity", "farther-bound")
_RARE = 0.1


def tail_of(confidence: float) -> float:
    check_confidence(confidence)
    return (1 + confidence) / 2


def _axis(name: str, value: Values) -> xr.DataArray:
    """A column of a table may repeat its values, which then cannot label it."""
    array = as_axis(name, value)
    return (
        array.drop_vars(name)
        if name in array.indexes and not array.indexes[name].is_unique
        else array
    )


def positive(**inputs: Values) -> Frame:
    """Numbers above 0. A plain list becomes a dimension of its own."""
    frame = Frame((), **{name: _axis(name, value) for name, value in inputs.items()})
    for name, array in frame.arrays.items():
        check_range(name, array, above=True)
    return frame


def check_fish(frame: Frame, *names: str) -> None:
    """Refuse more fish than any catch holds, in those of `names` that were given."""
    for name in names:
        if name in frame.arrays:
            check_range(name, frame.arrays[name], high=MOST_FISH, fix="Lower it.")


def rounded_up(values: Array) -> Array:
    return np.ceil(values - 1e-7).astype(np.int64)


def _size(frame: Frame, values: Array) -> xr.DataArray:
    return frame.dataset(n=Out(np.maximum(rounded_up(values), 1), (), "fish", "sample size"))["n"]


def size_for_mean(sd: Values, half_width: Values, *, confidence: float = 0.95) -> xr.DataArray:
    """How many fish to measure for a mean length: n = z² σ² / i², rounded up.

    Parameters
    ----------
    sd, half_width : float, list or DataArray
        The standard deviation of length in the school, and the precision wanted, both in cm.
    confidence : float

    Notes
    -----
    Equation 1 of Fréon (1985), checked against his table 1. For a catch of many schools, use
    `plan_schools`.
    """
    frame = positive(sd=sd, half_width=half_width)
    spread, width = map(frame.values, frame.arrays)
    return _size(frame, (ndtri(tail_of(confidence)) * spread / width) ** 2)


def precision_of_mean(sd: Values, n: Values, *, confidence: float = 0.95) -> xr.DataArray:
    """The half-width z σ / √n, in cm, that `n` fish buy: the reverse of `size_for_mean`.

    `n` is at most 10¹⁵.
    """
    frame = positive(sd=sd, n=n)
    check_fish(frame, "n")
    width = ndtri(tail_of(confidence)) * frame.values("sd") / np.sqrt(frame.values("n"))
    return frame.dataset(half_width=Out(width, (), "cm", "half-width of the mean"))["half_width"]


def _proportions(proportion: Values, rare: bool = False, **others: Values) -> Frame:
    shares = as_axis("proportion", proportion)
    fix = "No sample size follows from 0 or 1: give the nearest share that matters, such as 0.05."
    check_range("proportion", shares, 0, 1 - 1e-12, above=True, fix=f"{fix} 5 % is 0.05.")
    if not rare and (np.minimum(shares, 1 - shares) < _RARE - 1e-9).any():
        warn("These formulas are rough for a share under 0.1 or over 0.9. See inverse_sampling.")
    return positive(proportion=shares, **others)


def _half_width(p: Array, n: Array, z: float, formula: str) -> Array:
    if formula in ("normal", "continuity"):
        return z * np.sqrt(p * (1 - p) / n) + (formula == "continuity") / (2 * n)

    def bound(sign: int) -> Array:
        centre = np.clip(p + sign * (formula != "wilson") / (2 * n), 0, 1)
        root = z * np.sqrt(4 * n * centre * (1 - centre) + z**2)
        return (2 * n * centre + z**2 + sign * root) / (2 * (n + z**2))

    low, high = bound(-1), bound(1)
    return np.maximum(p - low, high - p) if formula == "farther-bound" else (high - low) / 2


def size_for_proportion(
    proportion: Values,
    half_width: Values,
    *,
    formula: str = "wilson-continuity",
    confidence: float = 0.95,
) -> xr.DataArray:
    """How many fish to age for the share of one age group, rounded up.

    Parameters
    ----------
    proportion, half_width : float, list or DataArray
        The share expected, and the absolute precision wanted: 0.03 for ± 3 points.
    formula : str
        By the equations of Fréon (1985): "normal" (2), n = z² p q / i²; "continuity" (6), which
        adds 1 / 2n to the interval; "wilson" (11) and "wilson-continuity" (16), for half the width
        of the asymmetric interval; "farther-bound" (14 and 15), for both of its ends within i.
    confidence : float

    Notes
    -----
    Checked against all of his table 2, within two fish.
    """
    check_choice("formula", formula, _FORMULAS)
    frame = _proportions(proportion, half_width=half_width)
    check_range("half_width", frame.arrays["half_width"], 1e-6, 0.5, fix="± 3 points is 0.03.")
    p, wanted, z = *map(frame.values, frame.arrays), ndtri(tail_of(confidence))
    low, high = np.zeros(frame.shape), np.full(frame.shape, 32.0)
    for _ in range(60):  # every formula narrows as log n grows, so one bisection solves them all
        middle = (low + high) / 2
        wide = _half_width(p, np.exp(middle), z, formula) > wanted
        low, high = np.where(wide, middle, low), np.where(wide, high, middle)
    return _size(frame, np.exp(low))


def precision_of_proportion(
    proportion: Values, n: Values, *, formula: str = "wilson-continuity", confidence: float = 0.95
) -> xr.DataArray:
    """The half-width that `n` aged fish buy: the reverse of `size_for_proportion`.

    `n` is at most 10¹⁵.
    """
    check_choice("formula", formula, _FORMULAS)
    frame = _proportions(proportion, n=n)
    check_fish(frame, "n")
    p, size = map(frame.values, frame.arrays)
    width = _half_width(p, size, ndtri(tail_of(confidence)), formula)
    return frame.dataset(half_width=Out(width, (), "1", "half-width of the share"))["half_width"]


def inverse_sampling(
    proportion: Values, relative_half_width: Values, *, confidence: float = 0.95
) -> xr.Dataset:
    """For a rare age, go on ageing until a set number of its fish are found (Haldane 1945).

    With k found, the squared coefficient of variation is about (1 − p) / (k − 2).

    Parameters
    ----------
    proportion, relative_half_width : float, list or DataArray
        The share expected, and the precision wanted as a part of it: 0.3 for ± 30 %.

    Returns
    -------
    Dataset with `to_find`, and `to_age`, the number that this takes on average.
    """
    frame = _proportions(proportion, True, relative_half_width=relative_half_width)
    p, relative = map(frame.values, frame.arrays)
    found = rounded_up(2 + (1 - p) * (ndtri(tail_of(confidence)) / relative) ** 2)
    return frame.dataset(
        to_find=Out(found, (), "fish", "fish of the rare age to find"),
        to_age=Out(rounded_up(found / p), (), "fish", "fish to age, on average"),
    )


def inverse_estimate(found: Values, examined: Values) -> xr.Dataset:
    """The unbiased `proportion` (k − 1) / (n − 1) after inverse sampling, and its `se`.

    `found` and `examined` are at most 10¹⁵.
    """
    frame = positive(found=found, examined=examined)
    check_fish(frame, "found", "examined")
    k, n = map(frame.values, frame.arrays)
    if not ((k >= 3) & (n >= k)).all():
        raise WorkbenchError("found must be at least 3, and no more than examined. Age more fish.")
    p = (k - 1) / (n - 1)
    return frame.dataset(
        proportion=Out(p, (), "1", "share of the rare age"),
        se=Out(np.sqrt(p * (1 - p) / (n - 2)), (), "1", "its standard error"),
    )
