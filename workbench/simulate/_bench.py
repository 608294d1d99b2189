"""A test bench for ways from length to age (ICCAT manual, section 4.3.9)."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from tqdm import tqdm

from workbench import ageing, growth
from workbench._core.errors import (
    MOST_REPLICATES,
    WorkbenchError,
    check_choice,
    check_whole,
    collected_warnings,
    listing,
)
from workbench._core.labels import MOST_FISH, Array, Frame, check_range, described, need_variables

SCENARIOS = ["average year", "strong year class", "wrong growth"]
_MOST_DRAWN = 500_000_000  # cells for each scenario, while the fish to age are chosen


class _Trial(NamedTuple):
    """This year's samples, those of an average year before, and the growth that is believed."""

    lengths: xr.DataArray
    aged: xr.DataArray
    old_lengths: xr.DataArray
    old_aged: xr.DataArray
    mean: xr.DataArray
    model: xr.DataArray

    def inverse(self, method: str) -> xr.Dataset:
        return ageing.inverse_key(
            self.lengths, self.old_aged, drawn_from=self.old_lengths, method=method, starts=0
        )

    def both_years(self) -> xr.DataArray:
        return xr.concat([self.old_lengths, self.lengths], "year").assign_coords(year=[0, 1])

    def multifan(self) -> xr.Dataset:
        ages, both = (
            self.mean["age"].values,
            self.both_years().stack(case=["scenario", "replicate"]),
        )
        fits = [
            ageing.multifan(
                both.isel(case=i, drop=True),
                groups=len(ages),
                youngest_age=int(ages[0]),
                progress=False,
            )[["key"]]
            for i in range(both.sizes["case"])
        ]
        return (
            xr.concat(fits, "case").assign_coords(both["case"].coords).unstack("case").sel(year=1)
        )


_METHODS: dict[str, Callable[[_Trial], xr.Dataset]] = {
    "slicing": lambda t: ageing.slice_ages(t.lengths, t.mean),
    "gascuel": lambda t: ageing.adjust_keys(t.lengths, t.model),
    "ml": lambda t: ageing.adjust_keys(t.lengths, t.model, method="ml"),
    "forward": lambda t: ageing.forward_key(t.lengths, t.aged),
    "forward, old key": lambda t: ageing.forward_key(t.lengths, t.old_aged),
    "kimura-chikuni": lambda t: t.inverse("kimura-chikuni"),
    "hoenig-heisey": lambda t: t.inverse("hoenig-heisey"),
    "combined": lambda t: ageing.combined_key(
        t.both_years(), t.old_aged.expand_dims(year=[0]), starts=0
    ).sel(year=1),
    "schnute-fournier": lambda t: ageing.schnute_fournier(
        t.lengths, t.mean["age"].values, spread="linear-mean", start_mean=t.mean, starts=0
    ),
    "multifan": _Trial.multifan,
}


def ageing_bench(
    stock: xr.Dataset,
    *,
    methods: Sequence[str] = tuple(_METHODS)[:6],
    measured: int = 1000,
    aged: int = 200,
    strong_age: int | None = None,
    strength: float = 3.0,
    growth_error: float = 0.05,
    replicates: int = 100,
    seed: int | np.random.Generator = 0,
    progress: bool = True,
) -> xr.Dataset:
    """Simulate a stock like yours, sample it, and see how each method fares.

    In "strong year class", one age is `strength` times as abundant. In "wrong growth", the curve
    that is believed, and the fish of the year that lends its key, are `growth_error` too long.

    Parameters
    ----------
    stock : Dataset
        `proportion`, `mean_length` and `sd_length` by age, with the coordinate `length`: one period
        of any fit, such as `results.sel(year=2005, month=10)`.
    methods : list of str
        Of "slicing", "gascuel", "ml", "forward", "forward, old key" and "kimura-chikuni" (the
        default), and the slower "hoenig-heisey", "combined", "schnute-fournier" and "multifan".
    measured, aged : int
        Fish a year, at most 10¹⁵. The aged ones are spread evenly over the length classes.
    strong_age : int, optional
        By default the second age.
    replicates : int
        At most 100,000, and 500 million replicates × aged × length classes.
    strength, growth_error, seed, progress

    Returns
    -------
    Dataset
        `bias` and `error` (root mean square) by scenario, `ageing` method and age, in percent of the `truth`.
        `smearing`, the percentage of the strong class's extra fish that each age is given: ideally
        100 at `strong_age` and 0 elsewhere. `warnings`, what each method said.
    """
    need_variables(
        "stock", stock, "an ageing method", "proportion", "mean_length", "sd_length", "length"
    )
    for name in methods:
        check_choice("method", name, _METHODS)
    check_whole("measured", measured, 2, MOST_FISH)
    check_whole("aged", aged, 2, MOST_FISH)
    check_whole("replicates", replicates, 2, MOST_REPLICATES)
    cells = int(replicates) * int(min(aged, measured)) * stock["length"].size
    check_whole("replicates × aged × length classes", cells, 0, _MOST_DRAWN)
    stock = stock.drop_dims("age").rename(fitted_age="age") if "fitted_age" in stock.dims else stock
    stock = stock.reset_coords(drop=True).assign_coords(
        stock["length"].coords if "length" in stock.dims else {}
    )
    stock = stock.drop_vars([name for name, coord in stock.coords.items() if not coord.ndim])
    frame = Frame(
        ("age",), **{name: stock[name] for name in ("proportion", "mean_length", "sd_length")}
    )
    if frame.batch:
        raise WorkbenchError(
            f"The bench takes one period. Choose one {listing(frame.batch)} with .sel()."
        )
    p, mean, sd = frame.arrays.values()
    check_range("proportion", p, above=True, fix="Leave out the ages that have no fish.")
    strong_age = int(p["age"][min(1, p.size - 1)]) if strong_age is None else strong_age
    if strong_age not in p["age"] or not strength > 1 or not growth_error > -1:
        raise WorkbenchError(
            "strong_age must be one of the ages, strength above 1, growth_error above -1."
        )

    boost = xr.DataArray([1, strength, 1], {"scenario": SCENARIOS})
    numbers = (p / p.sum() * boost.where(p["age"] == strong_age, 1)).transpose("scenario", "age")
    truth = numbers / numbers.sum("age")
    believed = mean * boost.copy(data=[1, 1, 1 + growth_error])
    real, model = (
        growth.length_distribution(each, sd, stock["length"]) for each in (mean, believed)
    )
    rng = np.random.default_rng(seed)
    trial = _Trial(
        *_sample(rng, truth * real, measured, aged, replicates),
        *_sample(rng, truth.isel(scenario=0, drop=True) * model, measured, aged, replicates),
        believed,
        model,
    )
    estimates, messages = [], []
    for name in tqdm(methods, "Methods", disable=not progress, leave=False):
        with collected_warnings() as said:
            key = _METHODS[name](trial)["key"].drop_vars("year", errors="ignore")
            estimates.append(ageing.apply_key(trial.lengths, key) / measured)
        messages.append(said[0] if said else "")
    estimate = xr.concat(estimates, "ageing").assign_coords(ageing=list(methods))
    miss = (100 * (estimate / truth - 1)).transpose("scenario", "ageing", ...)
    # In numbers of fish, so that the other ages' shares falling is not taken for smearing.
    fish = estimate.mean("replicate") * numbers.sum("age")
    extra = (
        fish.sel(scenario=SCENARIOS[1], drop=True) - fish.sel(scenario=SCENARIOS[0], drop=True)
    ).reset_coords(drop=True)
    found = [
        described(miss.mean("replicate", skipna=False), "bias", "%", "bias of the share at age"),
        described(
            (miss**2).mean("replicate", skipna=False) ** 0.5,
            "error",
            "%",
            "error of the share at age",
        ),
        described(
            100 * extra / extra.sum("age"),
            "smearing",
            "%",
            "where the strong class's extra fish go",
        ),
        described(truth, "truth", "1", "true share at age"),
        described(
            estimate["ageing"].copy(data=messages), "warnings", "1", "first warning of the method"
        ),
    ]
    return xr.Dataset({each.name: each for each in found}, attrs={"strong_age": strong_age})


def _sample(
    rng: np.random.Generator, joint: xr.DataArray, measured: int, aged: int, replicates: int
) -> tuple[xr.DataArray, xr.DataArray]:
    """All fish by length, and those aged by length and age."""
    joint = joint.transpose("scenario", "length", "age")
    by_length: Array = joint.values.sum(-1)
    counts = rng.multinomial(measured, by_length * (1 - 1e-12), (replicates, len(by_length)))
    quotas = np.arange(1, min(aged, measured) + 1)
    taken = np.minimum(counts[..., None], quotas).sum(-2)
    quota = quotas[np.minimum((taken < aged).sum(-1), len(quotas) - 1)]
    key = joint.values / np.maximum(by_length, 1e-300)[..., None]
    table = rng.multinomial(np.minimum(counts, quota[..., None]), key * (1 - 1e-12))
    both = joint.expand_dims(replicate=np.arange(replicates))
    return both.isel(age=0, drop=True).copy(data=counts), both.copy(data=table)
