"""Histograms and a model of length at age, checked and ready for a solver."""

from collections.abc import Iterable, Mapping
from math import prod
from typing import TypeAlias

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, check_choice, check_whole, listing, warn
from workbench._core.labels import (
    MOST_FISH,
    PERIODS,
    Array,
    Frame,
    Values,
    as_array,
    check_range,
    need_dims,
)
from workbench._core.records import MOST_CELLS
from workbench.ageing._solvers import Solution, chi2_per_fish, iterate, maximise, solve

Absent: TypeAlias = Mapping[int, Iterable[int]]

_METHODS = {"gascuel": (iterate, 2e-4), "ml": (maximise, 1e-11)}
_TINY = 1e-200


def check_counts(name: str, counts: xr.DataArray) -> None:
    check_range(
        name, counts, missing=True, fix="Correct the count, or mark it as missing with NaN."
    )


def check_fits(frame: Frame, counts: str, other: str, dims: Iterable[str] = PERIODS) -> None:
    """Refuse a model or key whose periods or classes are not those of the fish."""
    fish, array = frame.arrays[counts], frame.arrays[other]
    for dim in dims:
        if dim in array.dims and dim not in fish.dims:
            raise WorkbenchError(
                f"{other} is by {dim} and {counts} is not, so each fish would count once in every "
                f"{dim}. Give both the same strata; age_in_years takes period='month', 'quarter' "
                "or 'year'."
            )
    if "length_width" in fish.coords and "length_width" in array.coords:
        differ = ~np.isclose(fish["length_width"].values, array["length_width"].values)
        if differ.any():
            raise WorkbenchError(
                f"{counts} and {other} have different class widths at length "
                f"{listing(fish['length'].values[differ])}. Build both on the same classes."
            )


class Mixture:
    """`observed` shares (..., length) and the `model` (..., age, length) to explain them."""

    def __init__(
        self, lengths: xr.DataArray, model: xr.DataArray, absent: Absent | None, sample_size: Values
    ):
        need_dims("model", as_array("model", model), "age", "length")
        frame = Frame(("length",), ("age",), lengths=lengths, model=model, sample_size=sample_size)
        check_fits(frame, "lengths", "model")
        check_counts("lengths", frame.arrays["lengths"])
        check_range("model", frame.arrays["model"], 0, 1 + 1e-9, fix="It holds probabilities.")
        counts, shares = frame.values("lengths", "length"), frame.values("model", "age", "length")
        wrong = np.abs(shares.sum(-1) - 1) > 1e-6
        if wrong.any():
            raise WorkbenchError(
                f"model must sum to 1 over length, but does not at {frame.where(wrong, 'age')}. "
                "Build it with growth.length_distribution on the classes of the catch."
            )
        self.frame = frame
        self.total = counts.sum(-1)
        self.usable = self.total > 0
        self.sample_size = frame.values("sample_size")
        check_range(
            "sample_size",
            frame.label(np.where(self.usable, self.sample_size, 1)),
            high=MOST_FISH,
            above=True,
        )
        self.present = _present(frame, absent)
        self.model = reach_every_class(shares, self.present)
        with np.errstate(invalid="ignore"):
            self.observed = counts / self.total[..., None]

    def solve(
        self, method: str, tolerance: float | None, max_iterations: int, trace: bool = False
    ) -> Solution:
        """Fit every histogram. One that is empty or has a missing count gives NaN."""
        check_choice("method", method, _METHODS)
        check_whole("max_iterations", max_iterations, 0)
        solver, default = _METHODS[method]
        tolerance = default if tolerance is None else tolerance
        if not 0 <= tolerance < 1:
            raise WorkbenchError(f"tolerance must be from 0 to under 1, not {tolerance}.")
        if trace and tolerance == 0:  # nothing stops it early, and every step is kept
            cells = int(max_iterations) * prod(self.frame.shape) * self.observed.shape[-1]
            check_whole("max_iterations × histograms × length classes", cells, 0, MOST_CELLS)
        usable = self.usable[..., None]
        observed = self.observed
        if not usable.all():
            # A stand-in that any solver fits at once; its result is blanked below.
            equal = self.model.sum(-2)
            observed = np.where(usable, observed, equal / equal.sum(-1, keepdims=True))
        fit = solve(solver, observed, self.model, tolerance, max_iterations, trace)
        return Solution(
            np.where(usable, fit.proportion, np.nan),
            fit.iterations * self.usable,
            np.where(self.usable, fit.converged, self.total == 0),
            None if fit.trace is None else np.where(usable[..., None], fit.trace, np.nan),
        )

    def misfit(self, proportion: Array) -> tuple[Array, Array, Array]:
        """The fitted shares by length, χ², and Kolmogorov-Smirnov's D."""
        expected = (proportion[..., None, :] @ self.model)[..., 0, :]
        distance = np.abs(np.cumsum(self.observed - expected, axis=-1)).max(-1)
        return expected, self.sample_size * chi2_per_fish(self.observed, expected), distance

    def warn_unusable(self) -> None:
        if (self.total == 0).any():
            warn(
                f"There are no fish at {self.frame.where(self.total == 0)}, so no key was fitted "
                "there (NaN), and the catch at age is zero. If fish were caught, add their lengths."
            )
        if np.isnan(self.total).any():
            warn(
                f"Counts are missing (NaN) at {self.frame.where(np.isnan(self.total))}, so the key "
                "and the catch at age are missing there too. Fill in those lengths."
            )


def _present(frame: Frame, absent: Absent | None) -> Array:
    """Which ages may have fish, as (..., age)."""
    ages = frame.labels("age")
    shape = [1] * len(frame.batch) + [len(ages)]
    if not absent:
        return np.ones(shape, bool)
    period = next((dim for dim in PERIODS if dim in frame.coords), None)
    if period is None or not isinstance(absent, Mapping):
        raise WorkbenchError(
            "absent maps an age to the months (or quarters) in which it has no fish, such as "
            "{0: [1, 2, 3]}, and needs lengths by month or quarter."
        )
    labels = np.atleast_1d(frame.labels(period))
    present = np.ones((len(labels), len(ages)), bool)
    for age, periods in absent.items():
        chosen = list(periods) if isinstance(periods, Iterable) else [periods]
        if age not in ages or not set(chosen) <= set(range(1, PERIODS[period] + 1)):
            raise WorkbenchError(
                f"absent names age {age} in {period}s {listing(chosen)}. The ages are "
                f"{listing(ages, 20)}, and {period}s run from 1 to {PERIODS[period]}."
            )
        present[np.ix_(np.isin(labels, chosen), ages == age)] = False
    if not present.any(-1).all():
        raise WorkbenchError(
            f"absent leaves no age in {period} {listing(labels[~present.any(-1)])}. Free one."
        )
    if period in frame.batch:
        shape[frame.batch.index(period)] = len(labels)
    return present.reshape(shape)


def reach_every_class(model: Array, present: Array) -> Array:
    """Blank the absent ages, and open a class that no age reaches to the nearest age."""
    if not present.all():
        model = model * present[..., None]
    unreached = model.max(-2, keepdims=True) < _TINY
    if not unreached.any():
        return model
    position = np.arange(model.shape[-1])
    distance = np.where(
        present[..., None], np.abs((model @ position)[..., None] - position), np.inf
    )
    return np.where(unreached, _TINY * (distance == distance.min(-2, keepdims=True)), model)
