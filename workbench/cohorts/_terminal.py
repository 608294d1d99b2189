"""What the classical tunings share: an exact VPA whose terminal F is revised until it settles."""

from collections.abc import Callable, Sequence
from numbers import Real
from typing import TypedDict

import numpy as np
import xarray as xr

from workbench._core.errors import OLDEST_AGE, WorkbenchError, check_choice, check_whole, warn
from workbench._core.labels import Array, Frame, Out
from workbench._core.population import MOST_MORTALITY, check_terminal_f, within
from workbench.cohorts._fixed_point import convergence_outputs, settle, trace_outputs
from workbench.cohorts._oldest import plus_group_gap, warn_if_contradicted
from workbench.cohorts._plus_group import with_empty_plus_group
from workbench.cohorts._steps import back_calculate, cumulate, exact_f, terminal_cells
from workbench.cohorts._vpa import stock_dataset, warn_of_extreme_f

_LEAST_F = 1e-5
_MOST_RATIO = 10


class Options(TypedDict, total=False):
    years: Sequence[int]
    ages: Sequence[int]
    oldest_ages: int | None
    oldest_ratio: float | str
    plus_group: bool
    carry_plus_group: bool
    tolerance: float
    max_iterations: int
    trace: bool


class Terminal:
    """The unknowns are log F at the true ages of the last year, then at the last true age before.

    If `oldest_ratio` is estimated, its log comes last.
    """

    def __init__(self, frame: Frame, options: Options):
        for name in options:
            check_choice("The option", name, Options.__annotations__)
        self.frame, self.options, self.plus_group = frame, options, options.get("plus_group", True)
        self.catch, self.m, self.first = (
            frame.values(name, "year", "age", full=True) for name in ("catch", "m", "terminal_f")
        )
        years, ages = frame.labels("year"), frame.labels("age")
        self.true, self.oldest = len(ages) - self.plus_group, options.get("oldest_ages", 2)
        if self.true < 2 or len(years) < 4:
            raise WorkbenchError(
                "Tuning needs at least four years, and two ages below the plus group."
            )
        if self.oldest is not None:
            check_whole("oldest_ages", self.oldest, 1, OLDEST_AGE)
        self.ratio = self._given_ratio()  # None if it is estimated
        ends = terminal_cells(len(years), len(ages), self.plus_group)
        check_terminal_f(frame.label(np.where(ends, self.first, 1.0), "year", "age"))
        ends[:, self.true :] = False
        if (zero := ends & (self.catch == 0)).any():
            raise WorkbenchError(
                f"A cohort cannot start from a zero catch, as at {frame.where(zero, 'year', 'age')}. "
                "Merge the old ages, leave out the youngest or the last year, or use xsa."
            )
        self.start = np.log(
            np.concatenate(
                [self.first[..., -1, : self.true], self.first[..., :-1, self.true - 1]], -1
            )
        )
        if self.ratio is None:
            self.start = np.concatenate([self.start, np.zeros_like(self.start[..., :1])], -1)
        self.earlier = slice(self.true, self.true + len(years) - 1)
        default = ages[min(1, self.true - 1)], ages[self.true - 1]
        self.ages = within("ages", options.get("ages", default), "age", ages)[: self.true]

    def _given_ratio(self) -> float | None:
        ratio = self.options.get("oldest_ratio", 1.0)
        if "oldest_ratio" in self.options and self.oldest is None:
            raise WorkbenchError("oldest_ratio needs `oldest_ages`, which is None. Leave one out.")
        if isinstance(ratio, str) and ratio == "estimate":
            if not self.plus_group or ((self.catch[..., :-1, -1] > 0).sum(-1) < 4).any():
                raise WorkbenchError(
                    "oldest_ratio is estimated from the plus group, which needs a catch in four years "
                    "before the last. Merge the old ages into one, or give the ratio as a number."
                )
            return None
        if not (isinstance(ratio, Real) and 1 / _MOST_RATIO <= float(ratio) <= _MOST_RATIO):
            raise WorkbenchError(
                f'oldest_ratio must be "estimate", or a number from {1 / _MOST_RATIO:g} to '
                f"{_MOST_RATIO}, not {ratio!r}."
            )
        return float(ratio)

    def stock(self, x: Array) -> tuple[Array, Array]:
        rates, start = np.exp(x), np.ones(x.shape[:-1] + self.catch.shape[-2:])
        start[..., -1, : self.true], start[..., :-1, self.true - 1] = (
            rates[..., : self.true],
            rates[..., self.earlier],
        )
        start[..., self.true :] = start[..., self.true - 1 : self.true]
        return back_calculate(self.catch, self.m, start, self.plus_group, exact_f)

    def zone(self) -> Array:
        """Weights (..., year) of the years to calibrate on."""
        labels = self.frame.labels("year")
        if "years" in self.options:
            chosen = within("years", self.options["years"], "year", labels[:-1])
            return np.append(chosen, False) * np.ones(self.catch.shape[:-1])
        converged = cumulate(self.stock(self.start)[1], self.plus_group)[..., 0] >= 2
        few = converged.sum(-1, keepdims=True) < 3
        if few.any():
            warn(
                "Fewer than three years lie in the zone of convergence, so all but the last three "
                "calibrate the tuning, and it is weak. Choose them with `years`."
            )
        return np.where(few, np.arange(len(labels)) < max(len(labels) - 3, 2), converged) * 1.0

    def pattern(self, f: Array, zone: Array) -> Array:
        """The zone's mean F at each true age, over its mean across `ages`."""
        mean = (f[..., : self.true] * zone[..., None]).sum(-2)
        return mean / mean[..., self.ages].mean(-1, keepdims=True)

    def level(self, f: Array) -> Array:
        return f[..., : self.true][..., self.ages].mean(-1)

    def tune(
        self,
        name: str,
        last_year: Callable[[Array, Array], Array],
        extra: Callable[[Array, Array], dict[str, Out]],
    ) -> xr.Dataset:
        """`last_year` gives the last year's F at the true ages from the present N and F."""
        averaged = slice(max(self.true - 1 - (self.oldest or 0), 0), self.true - 1)

        def update(x: Array, _: int) -> Array:
            n, f = self.stock(x)
            earlier, estimated = np.exp(x[..., self.earlier]), []
            ratio = np.exp(x[..., -1:]) if self.ratio is None else self.ratio
            if self.oldest is not None:
                earlier = ratio * f[..., :-1, averaged].mean(-1)
            if self.ratio is None:
                # Half a step, since the younger ages' F follows and would overshoot.
                gap = np.clip(plus_group_gap(n, f, self.m)[0], -0.5, 0.5)[..., None]
                estimated = [np.clip(ratio * (1 + gap / 2), 1 / _MOST_RATIO, _MOST_RATIO)]
            rates = np.concatenate([last_year(n, f), earlier], -1)
            return np.log(
                np.concatenate([np.clip(rates, _LEAST_F, MOST_MORTALITY), *estimated], -1)
            )

        tolerance = self.options.get("tolerance", 1e-11)
        found = settle(update, self.start, tolerance, self.options.get("max_iterations", 2000))
        n, f = self.stock(found.x)
        pinned = (found.x < np.log(_LEAST_F) + 1e-6) | (found.x > np.log(MOST_MORTALITY) - 1e-6)
        failed = pinned[..., : self.true].any(-1)
        ratio = (
            np.exp(found.x[..., -1]) if self.ratio is None else np.full(failed.shape, self.ratio)
        )
        if self.ratio is None:
            failed = failed | (np.abs(np.log(ratio)) > np.log(_MOST_RATIO) - 1e-6)
        found = found._replace(converged=found.converged & ~failed)
        if self.oldest is not None and "oldest_ratio" not in self.options and found.converged.any():
            warn_if_contradicted(self.frame, n, f, self.m, averaged, self.plus_group)
        warn_of_extreme_f(self.frame, f)
        fix = "F may have run to zero or without bound: check that the series follows the stock."
        outputs = extra(n, f) | convergence_outputs(self.frame, f"The tuning to {name}", found, fix)
        if self.oldest is not None:
            text = "F at the last true age over the mean of the ages below it"
            outputs["oldest_ratio"] = Out(ratio, (), "1", text)
        new = {}
        if self.options.get("trace"):
            last = np.exp(
                np.stack(found.path)[..., np.minimum(np.arange(f.shape[-1]), self.true - 1)]
            )
            outputs, new = (
                outputs | trace_outputs(found, last),
                {"iteration": np.arange(1, len(last) + 1)},
            )
        if self.plus_group:
            carry = self.options.get("carry_plus_group", False)
            n, f = with_empty_plus_group(self.frame, n, f, carry)
        result = stock_dataset(self.frame, n, f).assign(self.frame.dataset(new, **outputs))
        return result.assign_attrs(plus_group=int(self.plus_group), method=name)


def zone_output(zone: Array) -> dict[str, Out]:
    return {"calibrated": Out(zone > 0, ("year",), "1", "whether the year calibrates the tuning")}
