"""Age-length keys adjusted to each histogram (Gascuel 1994)."""

import numpy as np
import xarray as xr

from workbench._core.errors import warn
from workbench._core.labels import Array, Out, Values
from workbench._core.lazy import blockwise
from workbench.ageing._identifiability import (
    overlap,
    warn_shifted,
    warn_unexplained,
    warn_unidentified,
)
from workbench.ageing._mixture import Absent, Mixture
from workbench.ageing._solvers import EXPECTED_FLOOR, chi2_per_fish


@blockwise("length", "age")
def adjust_keys(
    lengths: xr.DataArray,
    model: xr.DataArray,
    *,
    method: str = "gascuel",
    absent: Absent | None = None,
    sample_size: Values = 100,
    tolerance: float | None = None,
    max_iterations: int = 500,
    trace: bool = False,
) -> xr.Dataset:
    """Fit the proportions at age to each length histogram, and derive its age-length key.

    From equal proportions P_a, each step forms the expected histogram P_l = Σ_a P_a PA_l, and
    shares the observed fish of each class by the key P_a PA_l / P_l to get new proportions.

    Parameters
    ----------
    lengths : DataArray (..., length)
        Numbers of fish. Each histogram is fitted on its own, so sum over gears and squares first.
    model : DataArray (..., age, length)
        PA_l, from `growth.length_distribution`. It warns if the fish of an age are clearly longer or
        shorter than this says, as when the gear selects by length.
    method : {"gascuel", "ml"}
        "gascuel" stops when χ² changes by under 0.02 % either way, and leaves every age some
        fish. "ml" reaches the maximum likelihood, where an age may have exactly none.
    absent : dict, optional
        Ages held at zero in some months (or quarters): `{0: [1, 2, 3]}`.
    sample_size : float or DataArray
        The effective number of fish behind each histogram. It scales χ² and nothing else; 100
        gives χ² on percentages. At most 10¹⁵.
    tolerance : float, optional
        The relative change of χ² (default 0.0002), or for "ml" the gradient (1e-11), that stops.
    max_iterations : int
        At most a million. With `trace` and a tolerance of 0, at most 250 million steps ×
        histograms × length classes.
    trace : bool
        Also give `proportion_trace` and `chi2_trace` along `iteration`. Step 0 is the start, and
        a fit that has stopped repeats its last value.

    Returns
    -------
    Dataset
        `key` P(age | length); `proportion` P_a; `observed` and `fitted` shares by length; `chi2`,
        its `degrees_of_freedom`, and Kolmogorov-Smirnov's `d`; `overlap`, the share of an age's
        lengths in common with a neighbour; `converged` and `iterations`. A histogram that is empty
        or has a missing count gives NaN, with a warning.

    Notes
    -----
    χ² = n Σ (observed − P_l)² / max(P_l, 0.001). A class under that floor adds only its fraction
    of a degree of freedom. "ml" is checked to 1e-8 against an independent Newton solution on 180
    histograms, and "gascuel" against the paper's steps written as a loop and on simulated truth.
    """
    mixture = Mixture(lengths, model, absent, sample_size)
    fit = mixture.solve(method, tolerance, max_iterations, trace)
    expected, chi2, distance = mixture.misfit(fit.proportion)
    freedom = np.minimum(expected / EXPECTED_FLOOR, 1).sum(-1) - mixture.present.sum(-1)
    shared = overlap(mixture.model)

    mixture.warn_unusable()
    warn_unexplained(mixture)
    warn_shifted(mixture, fit.proportion, expected)
    warn_unidentified(mixture, fit.proportion, shared, method)
    unfinished = mixture.usable & ~fit.converged
    if unfinished.any():
        warn(
            f"The fit did not converge in {max_iterations} steps at "
            f"{mixture.frame.where(unfinished)}. Raise max_iterations, or check the growth model."
        )

    key = key_of(fit.proportion, mixture.model, expected)
    outputs = key_outputs(key, fit.proportion, mixture.observed, expected) | {
        "chi2": Out(chi2, (), "1", "χ² of the fit"),
        "degrees_of_freedom": Out(freedom, (), "1", "degrees of freedom of χ²"),
        "d": Out(distance, (), "1", "Kolmogorov-Smirnov distance"),
        "overlap": Out(shared, ("age",), "1", "share of lengths in common with a neighbouring age"),
        "converged": Out(fit.converged, (), "1", "whether the fit converged"),
        "iterations": Out(fit.iterations, (), "1", "steps taken"),
    }
    new = {}
    if fit.trace is not None:
        path = chi2_per_fish(mixture.observed[..., None, :], fit.trace @ mixture.model)
        path = path * mixture.sample_size[..., None]
        new["iteration"] = np.arange(path.shape[-1])
        outputs["proportion_trace"] = Out(fit.trace, ("iteration", "age"), "1", "share at age")
        outputs["chi2_trace"] = Out(path, ("iteration",), "1", "χ² at each step")
    return mixture.frame.dataset(new, **outputs).assign_attrs(method=method)


def key_outputs(key: Array, proportion: Array, observed: Array, fitted: Array) -> dict[str, Out]:
    """The variables that every way from length to age gives."""
    return {
        "key": Out(key, ("age", "length"), "1", "share of the length class by age"),
        "proportion": Out(proportion, ("age",), "1", "share of the fish by age"),
        "observed": Out(observed, ("length",), "1", "observed share of the fish"),
        "fitted": Out(fitted, ("length",), "1", "fitted share of the fish"),
    }


def key_of(proportion: Array, model: Array, expected: Array) -> Array:
    """P(age | length) from P(age), P(length | age) and P(length)."""
    joint = proportion[..., None] * model
    total = expected[..., None, :]
    # An empty class that only absent ages reach still gets a key, for use on other samples.
    vacant = total < 1e-290
    if vacant.any():
        joint = np.where(vacant, model, joint)
        total = np.maximum(joint.sum(-2, keepdims=True), 1e-300)
    joint /= total
    return joint
