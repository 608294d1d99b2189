"""Schools that sort by length, and three ways to sample them (Fréon 1985, figure 2)."""

import numpy as np
import xarray as xr

from workbench import ageing, growth
from workbench._core.classes import class_middles, length_coords
from workbench._core.errors import WorkbenchError, check_choice, check_whole, collected_warnings
from workbench._core.labels import MOST_FISH, described

_AGES = np.arange(4)
_BIRTHDAY = 0.75  # the age in years of group 0
_CURVE = {"linf": 32.0, "k": 0.7, "t0": 0.0}
_SD = np.array([2.6, 2.4, 1.9, 1.6])
_ABUNDANCE = np.exp(-0.7 * _AGES) / np.exp(-0.7 * _AGES).sum()
_LOWER = np.arange(2, 40)
_MARKETED = 16.0  # cm: the fleet passes over schools of smaller fish


def schools(
    design: str = "B",
    *,
    samples: int = 40,
    fish: int = 50,
    school_sd: float = 1.2,
    seed: int | np.random.Generator = 1985,
) -> xr.Dataset:
    """Simulate samples of a sardinella-like fish that schools by length, whatever its age.

    Parameters
    ----------
    design : {"A", "B", "C"}
        Schools come from the commercial catch, which lacks small fish; in proportion to their
        abundance in the sea; or evenly over the range of lengths.
    samples, fish : int
        The schools sampled (at most a million), and the fish measured and aged from each (10¹⁵).
    school_sd : float
        The standard deviation of length in a school, in cm. That of a cohort is 1.6 to 2.6.

    Returns
    -------
    Dataset
        `counts` by sample, length and age. For the whole population, `true_lengths`, and by age
        `true_proportion`, `true_mean_length` and `true_sd`.
    """
    check_choice("design", design, ["A", "B", "C"])
    check_whole("samples", samples, 1)
    check_whole("fish", fish, 1, MOST_FISH)
    if not 0 < school_sd < _SD.min():
        raise WorkbenchError(f"school_sd must be above 0 and under {_SD.min()}, not {school_sd}.")
    rng, age = np.random.default_rng(seed), xr.DataArray(_AGES, {"age": _AGES})
    mean, sd = growth.von_bertalanffy(**_CURVE)(age + _BIRTHDAY), age.copy(data=_SD)
    joint = growth.length_distribution(mean, sd, _LOWER) * age.copy(data=_ABUNDANCE)
    # Centres vary by what the schools' own spread leaves, so that all schools make the population.
    group = rng.choice(_AGES, 20 * samples + 100, p=_ABUNDANCE)
    centre = rng.normal(mean.values[group], np.sqrt(_SD**2 - school_sd**2)[group])
    if design == "C":
        centre = rng.uniform(6, 34, samples)
    centre = (centre[centre > _MARKETED] if design == "A" else centre)[:samples]
    in_school = growth.length_distribution(xr.DataArray(centre, dims="sample"), school_sd, _LOWER)
    cells = (in_school * joint / joint.sum("age")).transpose("sample", "length", "age").values
    counts = rng.multinomial(fish, cells.reshape(samples, -1) * (1 - 1e-12)).reshape(cells.shape)
    coords = {"sample": np.arange(1, samples + 1), **length_coords(_LOWER, 1), "age": _AGES}
    found = [
        described(
            xr.DataArray(counts, coords, ("sample", "length", "age")), "counts", "fish", "fish aged"
        ),
        described(joint.sum("age"), "true_lengths", "1", "true proportion at length"),
        described(joint.sum("length"), "true_proportion", "1", "true proportion at age"),
        described(mean, "true_mean_length", "cm", "true mean length at age"),
        described(sd, "true_sd", "cm", "true standard deviation of length"),
    ]
    return xr.Dataset({each.name: each for each in found}, attrs={"title": "Simulated schools"})


def design_bias(*, samples: int = 2000, school_sd: float = 1.2, seed: int = 1985) -> xr.Dataset:
    """What each design of `schools` makes of growth and of keys, beside the truth.

    Sorting by length leaves the share of each age at a length as it is, and so the forward key. It
    distorts the lengths at each age, and so growth and every key that rests on them.

    Parameters
    ----------
    samples, school_sd, seed
        As for `schools`: at most a million samples.

    Returns
    -------
    Dataset along `design` ("truth", "A", "B", "C")
        `mean_length` and `sd` at age; `linf` and `k` through those means; and `proportion`, the
        population's ages by a key adjusted from those lengths at age.
    """
    found = {}
    for design in "ABC":
        run = schools(design, samples=samples, fish=20, school_sd=school_sd, seed=seed)
        counts, middle = run["counts"].sum("sample"), class_middles(run["length"])
        found[design] = (
            middle.weighted(counts).mean("length"),
            middle.weighted(counts).std("length"),
        )
    found = {"truth": (run["true_mean_length"], run["true_sd"])} | found
    results = []
    for mean, sd in found.values():
        curve = growth.fit_curve(np.tile(_AGES + _BIRTHDAY, 2), np.tile(mean.values, 2))
        model = growth.length_distribution(mean, sd, run["length"])
        with collected_warnings():  # these models are wrong on purpose
            fit = ageing.adjust_keys(1e6 * run["true_lengths"], model, method="ml")
        variables = {
            "mean_length": described(mean, "_", "cm", "mean length"),
            "sd": described(sd, "_", "cm", "standard deviation of length"),
            "proportion": fit["proportion"],
        }
        results.append(curve[["linf", "k"]].assign(variables))
    return xr.concat(results, "design").assign_coords(design=list(found))
