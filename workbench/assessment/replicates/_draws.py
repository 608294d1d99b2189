"""The random inputs of each replicate. They depend on the seed and its number, and nothing else."""

import zlib
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import xarray as xr

from workbench import ageing, cohorts, growth, lengths, sampling
from workbench._core.errors import WorkbenchError, warn
from workbench._core.labels import Array
from workbench.assessment._run import Run
from workbench.assessment.data import CPUE, catch_years, curve_of, joined, labelled, logbook_index
from workbench.assessment.models import terminal_f
from workbench.io import fleets_of

Draw = Callable[[np.random.Generator], Array]

_SPREAD = ("alpha", "beta", "gamma", "alpha_prime", "gamma_prime")
_BY_AGE = "terminal_f_by_age"
# Each cause of error, in the order of the chain, with the keys of [uncertainty] that state it.
CAUSES = {
    "length samples": (),
    "aged fish": (),
    "growth": ("length", "linf", "k"),
    "spread": _SPREAD,
    "indices": (),
    "M": ("m",),
    "terminal F": ("terminal_f", _BY_AGE),
    "recruitment": ("recruitment",),
}
SAMPLED = ("length samples", "aged fish", "indices")


class Draws:
    """Makes the run of some replicates from that of the best estimate."""

    def __init__(self, best: Run):
        section = best.settings.uncertainty
        self.seed, self.errors = section.seed, section.arguments(*_uncertain_keys(best))
        self.lengths = _length_resampler(best)
        tuned_to_indices = "fleet" in best.fit().fitted_to.dims
        self.index_error = section.index if tuned_to_indices else None
        sampled = {
            "length samples": self.lengths is not None,
            "aged fish": best.lengths() is not None and best.aged() is not None,
            "indices": tuned_to_indices,
        }
        self.causes = [
            cause
            for cause, keys in CAUSES.items()
            if sampled.get(cause) or self.errors.keys() & keys
        ]
        if not self.causes:
            raise WorkbenchError("Nothing is uncertain. State an error, such as m = { cv = 0.2 }.")
        if not best.fit().model.tuned and "terminal F" not in self.causes:
            warn("Terminal F is taken as exact. State its error, as terminal_f = { cv = 0.3 }.")
        self.cv_by_age = None
        if _BY_AGE in self.errors:
            stock = best.stock()
            as_read = tuple(stock.attrs["ages_as_read"])
            cv = labelled(f"The cv of {_BY_AGE}", self.errors[_BY_AGE]["cv"], stock["age"], as_read)
            self.cv_by_age = cv.sel(age=stock["age"].values)
        self.residual_sd = None
        if (tuning := best.fit().tuning) is not None and tuned_to_indices and not self.index_error:
            self.residual_sd = cohorts.residual_sd(tuning)
        self.best = best.without("catch", "details", "retrospective", "without_each_fleet")

    def run(self, causes: Sequence[str], numbers: Sequence[int], alone: bool) -> Run:
        """The chain with these `causes` drawn, along `replicate`; or for one replicate `alone`."""
        best = self.best.varied({})

        def drawn(name: str, draw: Draw, like: xr.DataArray) -> xr.DataArray:
            stream = zlib.crc32(name.encode())
            values = np.stack(
                [draw(np.random.default_rng([self.seed, stream, i])) for i in numbers]
            )
            values = values.reshape(-1, *like.shape)
            array = xr.DataArray(values, like.coords, ("replicate", *like.dims), attrs=like.attrs)
            return array.isel(replicate=0) if alone else array

        keys = [key for cause in causes for key in CAUSES[cause] if key in self.errors]
        factors = {
            key: drawn(key, partial(sampling.draw_factor, self.errors[key]), xr.DataArray(1.0))
            for key in keys
            if key != _BY_AGE
        }
        if self.cv_by_age is not None and _BY_AGE in keys:
            cv, correlation = self.cv_by_age, self.errors[_BY_AGE].get("correlation", 0)
            draw = partial(sampling.draw_factors_by_age, cv.values, correlation)
            factors[_BY_AGE] = drawn(_BY_AGE, draw, cv)
        given = {"recruitment_factor": factors.get("recruitment"), "is_replicate": True}
        if "length samples" in causes and self.lengths and (measured := best.lengths()) is not None:
            given["lengths"] = drawn("lengths", self.lengths, measured).where(measured.notnull())
        if "aged fish" in causes and (aged := best.aged()) is not None:
            given["aged"] = drawn("aged", partial(ageing.redraw_aged, aged.values), aged)
        if "indices" in causes and (values := best.index_values()) is not None:
            given["index_values"] = drawn("indices", self._index_resampler(best, values), values)
        return self.best.varied(_scaled_settings(best, factors), **given)

    def _index_resampler(self, best: Run, values: xr.DataArray) -> Draw:
        sd = None
        if self.residual_sd is not None:
            sd = self.residual_sd.reindex_like(values).fillna(0).broadcast_like(values)
            sd = sd.transpose(*values.dims)
        # Trips can be drawn again only if the fleet is still the index that they give.
        amended = [each for each in best.settings.indices if each.name == CPUE]
        recast = any(each.states(key) for each in amended for key in ("file", "kind", "ages"))
        logbooks = None if recast else best.logbooks()

        def draw(rng: np.random.Generator) -> Array:
            if sd is None:
                noisy = values * sampling.draw_factor(self.index_error or {}, rng, values.shape)
            else:
                noisy = values * rng.lognormal(0, sd.values)
            if logbooks is not None:
                trips = logbooks.groupby("year").sample(frac=1, replace=True, random_state=rng)
                again = logbook_index(best.settings, trips.reset_index(drop=True))
                fleet, own = joined(fleets_of(again, CPUE)).sel(fleet=CPUE), values.sel(fleet=CPUE)
                noisy.loc[{"fleet": CPUE}] = fleet.reindex_like(own).values
            return noisy.values

        return draw


def _uncertain_keys(best: Run) -> list[str]:
    """The keys of [uncertainty] whose values this assessment rests on."""
    read, settings = best.keys_read, best.settings
    keys = ["m", "recruitment", *(key for key in ("linf", "k") if f"growth.{key}" in read)]
    keys += ["length"] if "growth.curve" in read else []
    keys += list(settings.growth.spread) if "growth.spread" in read else []
    return keys + (["terminal_f", _BY_AGE] if best.fit().model.guesses_terminal_f else [])


def _length_resampler(best: Run) -> Draw | None:
    measured, catch, settings = best.lengths(), best.catch(), best.settings
    if measured is None:
        warn("The catch came at age, so the intervals take it as exact.")
        return None
    if settings.conversions:
        warn(
            "The intervals take each [[conversion]] as exact. They resample the fish that were "
            "measured, but leave out any error of its formula or table."
        )
    raising = catch.raised.raising if catch.raised else None
    relation, size = settings.biology.length_weight, settings.uncertainty.effective_size
    return lengths.length_resampler(measured, catch.records, raising, relation, size)


def _scaled_settings(best: Run, factors: dict[str, xr.DataArray]) -> dict[str, object]:
    settings = best.settings
    changes: dict[str, object] = {}
    for key, factor in factors.items():
        if key in ("linf", "k", *_SPREAD):
            dotted = f"growth.spread.{key}" if key in _SPREAD else f"growth.{key}"
            changes[dotted] = settings.peek(dotted) * factor
    if "length" in factors:
        curve = curve_of(settings.changed(changes, checked=False))
        changes["growth.curve"] = lambda age: growth.evaluate(curve, age) * factors["length"]
    if "m" in factors:
        changes["biology.m_factor"] = settings.biology.m_factor * factors["m"]
    if factors.keys() & {"terminal_f", _BY_AGE}:
        stock = catch_years(best.stock())
        start = terminal_f(stock, settings) * factors.get("terminal_f", 1)
        if _BY_AGE in factors:
            start = start * factors[_BY_AGE].where(stock["year"] == stock["year"].values[-1], 1)
        changes["cohorts.terminal_f"] = start
        # These are part of `start` now, and would override it.
        changes |= {"cohorts.last_year_f": None, "cohorts.oldest_age_f": None}
    return changes
