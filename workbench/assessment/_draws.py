"""The random inputs of each replicate. They depend on the seed and its number, and nothing else."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, warn
from workbench._core.labels import Array
from workbench.assessment._ageing import curve_of
from workbench.assessment._biology import by_age
from workbench.assessment._indices import index_of
from workbench.assessment._methods import FROM_AGED, MODAL
from workbench.assessment._resampling import length_resampler
from workbench.assessment._schema import SCHEMA
from workbench.assessment._stock import Stock
from workbench.growth._curves import evaluate

# Each cause of error, in the order of the chain, with the first stage that it moves.
CAUSES = {
    "length samples": "ageing",
    "aged fish": "ageing",
    "growth": "ageing",
    "spread": "ageing",
    "indices": "cohorts",
    "M": "cohorts",
    "terminal F": "cohorts",
    "recruitment": "advice",
}
SAMPLED = ("length samples", "aged fish", "indices")
_STATED = {
    "growth": ("length", "linf", "k"),
    "spread": tuple(SCHEMA["growth"]["spread"]),
    "M": ("m",),
    "terminal F": ("terminal_f",),
    "recruitment": ("recruitment",),
}


class Draws:
    """Changes a stock and its stages along `replicate`."""

    def __init__(self, stock: Stock, stages: dict[str, Any]):
        self.stock, self.seed = stock, stock.get("uncertainty.seed", 1)
        self.stated = {
            cause: keys
            for cause, names in _STATED.items()
            if (keys := list(stock.given("uncertainty", *names)))
        }
        method = stock.get("ageing.method", "gascuel")
        self._check(stages, method)
        self.lengths = length_resampler(stock, stages) if "lengths" in stages else None
        if "lengths" not in stages:
            warn("The catch came at age, so the intervals take it as exact.")
        present = {
            "length samples": self.lengths is not None,
            "aged fish": "aged" in stages and method in FROM_AGED,
            "indices": "indices" in stages and stock.get("tuning.method") != "pattern",
        }
        self.causes = [name for name in CAUSES if present.get(name, name in self.stated)]
        if not self.causes:
            raise WorkbenchError("Nothing is uncertain. State an error, such as m = { cv = 0.2 }.")
        if "tuning" not in stock and "terminal F" not in self.causes:
            warn("Terminal F is taken as exact. State its error, as terminal_f = { cv = 0.3 }.")
        heavy = ("records", "raising", "fit", "details", "search", "retrospective", "leave_one_out")
        self.stages = {name: each for name, each in stages.items() if name not in heavy}

    def _check(self, stages: dict[str, Any], method: str) -> None:
        stock, from_growth = self.stock, "lengths" in stages and method not in (*FROM_AGED, *MODAL)
        usable = {key: from_growth and f"growth.spread.{key}" in stock for key in _STATED["spread"]}
        usable |= {key: "lengths" in stages and f"growth.{key}" in stock for key in ("linf", "k")}
        usable["length"] = "lengths" in stages and "growth.curve" in stock
        usable["terminal_f"] = "tuning" not in stock or stock.get("tuning.method") == "pattern"
        usable |= {"index": "indices" in stages, "effective_size": "lengths" in stages}
        for key in stock.given("uncertainty", *usable):
            if not usable[key]:
                raise WorkbenchError(f"This assessment does not rest on {key}. Remove that key.")

    def _each(self, name: str, numbers: Sequence[int], draw: Callable[[Any], Any]) -> Array:
        stream = zlib.crc32(name.encode())
        return np.stack([draw(np.random.default_rng([self.seed, stream, i])) for i in numbers])

    def _like(self, like: xr.DataArray, values: Array) -> xr.DataArray:
        values = values.reshape(-1, *like.shape)
        return xr.DataArray(values, like.coords, ("replicate", *like.dims), attrs=like.attrs)

    def apply(
        self, causes: Sequence[str], numbers: Sequence[int], alone: bool
    ) -> tuple[Stock, dict[str, Any], Any]:
        """The stock, its stages, and a factor on recruitment. `alone` drops the dimension."""
        stock, stages = self.stock.changed({}), dict(self.stages)
        settings = stock.settings

        def shaped(array: xr.DataArray) -> xr.DataArray:
            return array.isel(replicate=0) if alone else array

        factors = {}
        for key in (key for cause in causes for key in self.stated.get(cause, ())):
            values = self._each(key, numbers, _distribution(stock[f"uncertainty.{key}"]))
            factors[key] = shaped(xr.DataArray(values, dims="replicate"))
        for key in factors.keys() & {"linf", "k", *_STATED["spread"]}:
            table = settings["growth"] if key in ("linf", "k") else settings["growth"]["spread"]
            table[key] = table[key] * factors[key]
        if "length" in factors:
            curve = curve_of(stock)
            settings["growth"]["curve"] = lambda age: evaluate(curve, age) * factors["length"]
        if "m" in factors:
            settings.setdefault("biology", {}).pop("m_factor", None)
            settings["biology"]["m"] = stages["stock"]["m"] * factors["m"]
        if "terminal_f" in factors:
            start = by_age(stock, "cohorts.terminal_f", stages["catch"])
            settings["cohorts"]["terminal_f"] = start * factors["terminal_f"]
        for cause, name, draw in (
            ("length samples", "lengths", self.lengths),
            ("aged fish", "aged", self._aged),
            ("indices", "indices", self._indices),
        ):
            if cause in causes and draw:
                stages[name] = shaped(self._like(stages[name], self._each(name, numbers, draw)))
        return replace(stock, settings=settings), stages, factors.get("recruitment", 1)

    def _aged(self, rng: np.random.Generator) -> Array:
        """Fish are picked for ageing within length classes, and so they are drawn again."""
        counts = self.stages["aged"].values
        total = counts.sum(-1, keepdims=True)
        shares = counts / np.where(total > 0, total, 1) * (1 - 1e-12)
        return rng.multinomial(np.ceil(total[..., 0]).astype(int), shares) * 1.0

    def _indices(self, rng: np.random.Generator) -> Array:
        indices = self.stages["indices"]
        if "uncertainty.index" in self.stock:
            error = _distribution(self.stock["uncertainty.index"], indices.shape)(rng)
        else:
            tuned = self.stages["tuning"]
            residual = (
                tuned["residual"]
                if "residual" in tuned
                else np.log(tuned["tuned"] / tuned["predicted"])
            )
            sd = np.sqrt((residual**2).mean("year")).reset_coords(drop=True)
            sd = sd.reindex_like(indices).fillna(0).broadcast_like(indices).transpose(*indices.dims)
            error = rng.lognormal(0, sd.values)
        drawn = indices * error
        if "logbooks" in self.stages:
            table = self.stages["logbooks"]
            trips = table.groupby("year").sample(frac=1, replace=True, random_state=rng)
            index = index_of(self.stock, trips.reset_index(drop=True))
            fleet = drawn.sel(fleet="CPUE")
            drawn.loc[{"fleet": "CPUE"}] = index.reindex_like(fleet).transpose(*fleet.dims).values
        return drawn.values


def _distribution(stated: dict[str, float], size: Any = None) -> Callable[[Any], Any]:
    """A factor: lognormal with a median of 1, or even between two limits."""
    if "cv" in stated:
        return lambda rng: rng.lognormal(0, np.sqrt(np.log1p(stated["cv"] ** 2)), size)
    return lambda rng: rng.uniform(stated["low"], stated["high"], size)
