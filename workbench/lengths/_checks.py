"""How well a catch is sampled, and whether its lengths and weights can be believed."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, listing, show, warn
from workbench._core.labels import (
    MOST_FISH,
    STRATA,
    Frame,
    Out,
    as_array,
    check_range,
    described,
    need_dims,
)
from workbench.lengths._strata import FishWeight, check_unit, on_same_strata, weight_at_length


def coverage(
    samples: xr.DataArray,
    landings: xr.DataArray,
    *,
    by: Sequence[str] | None = None,
    enough: int = 200,
) -> xr.Dataset:
    """How much of the catch was sampled.

    Parameters
    ----------
    samples : DataArray (..., length)
    landings : DataArray
    by : list of str, optional
        The dimensions to keep; by default every stratum. `.to_dataframe()` makes a table, and
        `by=["square"]` suits `plots.square_map`.
    enough : int
        Fish per stratum. The ICCAT manual asks for about 500, or 200 where boats differ little.
        At most 10¹⁵.

    Returns
    -------
    Dataset
        `landings`, `fish` measured, the numbers of `strata` fished and of `sampled_strata`, and the
        percentages of the landings whose stratum is `sampled` and `well_sampled`.
    """
    check_range("enough", as_array("enough", enough), high=MOST_FISH)
    samples, landings = on_same_strata(samples, landings, mixed=True)
    need_dims("samples", samples, *map(str, landings.dims))
    mixed = [dim for dim in ("species",) if dim in samples.dims and dim not in landings.dims]
    return coverage_of(
        samples.sum(["length", *mixed], skipna=False).fillna(0), landings, by, enough
    )


def coverage_of(
    fish: xr.DataArray, landings: xr.DataArray, by: Sequence[str] | None, enough: int = 200
) -> xr.Dataset:
    by = [by] if isinstance(by, str) else by
    need_dims("landings", landings, *by or ())
    over = [] if by is None else [dim for dim in landings.dims if dim not in by]

    def total(array: xr.DataArray) -> xr.DataArray:
        return array.sum(over, skipna=False)

    landed = total(landings)
    variables = [
        described(landed, "landings", landings.attrs.get("units", "1"), "landings"),
        described(total(fish), "fish", "fish", "fish measured"),
        described(total(landings > 0), "strata", "1", "strata with landings"),
        described(total((landings > 0) & (fish > 0)), "sampled_strata", "1", "strata sampled"),
    ]
    for name, sampled, text in (
        ("sampled", fish > 0, "landings in sampled strata"),
        ("well_sampled", fish >= enough, f"landings in strata with {enough} fish or more"),
    ):
        share = 100 * total(landings * sampled) / landed.where(landed > 0)
        variables.append(described(share, name, "%", text))
    return xr.Dataset({each.name: each for each in variables})


def implausible(counts: xr.DataArray, *, limits: Sequence[float] | None = None) -> xr.DataArray:
    """Flag the fish whose length is hard to believe, with a warning. Nothing is removed.

    Parameters
    ----------
    counts : DataArray (..., length)
    limits : (shortest, longest), optional
        In cm. By default from half the length that 1 % of the fish are under to 1.5 times the length
        that 1 % are over, which catches only gross slips.

    Returns
    -------
    DataArray like `counts`, with only the flagged fish: `counts - implausible(counts)` drops them.
    """
    counts = as_array("counts", counts)
    need_dims("counts", counts, "length")
    check_range("counts", counts, missing=True)
    total = counts.sum([dim for dim in counts.dims if dim != "length"]).sortby("length")
    lower = total["length"].values
    if limits is None:
        low, high = lower[
            np.searchsorted(total.values.cumsum(), np.array([0.01, 0.99]) * float(total.sum()))
        ]
        limits = low / 2, 1.5 * (high + np.diff(lower).max(initial=1))
    if np.shape(limits) != (2,) or not limits[0] < limits[1]:
        raise WorkbenchError(f"limits is {limits}. Give the shortest and the longest length in cm.")
    flagged = counts.where((counts["length"] < limits[0]) | (counts["length"] > limits[1]), 0)
    classes = lower[((lower < limits[0]) | (lower > limits[1])) & (total.values > 0)]
    if classes.size:
        warn(
            f"{float(flagged.sum()):,.0f} fish are outside {show(limits[0])} to {show(limits[1])} cm, "
            f"in the classes at {listing(classes)}. Check their unit, measure and species."
        )
    return described(flagged, "implausible", "fish", "fish of implausible length")


def sum_of_products(
    catch: xr.DataArray,
    landings: xr.DataArray,
    *,
    length_weight: FishWeight,
    tolerance: float = 0.05,
) -> xr.Dataset:
    """Weigh a catch at length, and compare it with the landings.

    Parameters
    ----------
    catch : DataArray (..., length)
        Strata that the landings lack are summed.
    landings : DataArray
        In kg.
    length_weight : dict or DataArray
        As for `raise_samples`.
    tolerance : float
        The relative difference that warns.

    Returns
    -------
    Dataset with `weight` (Σ n W, in kg), `landings`, their `ratio`, and whether it `agrees`.
    """
    landings = as_array("landings", landings)
    need_dims("catch", as_array("catch", catch), "length")
    finer = [dim for dim in STRATA if dim in catch.dims and dim not in (*landings.dims, "species")]
    catch, landings = on_same_strata(catch.sum(finer, skipna=False), landings)
    check_unit(landings, weighed=True)
    need_dims("catch", catch, *(dim for dim in STRATA if dim in landings.dims))
    each = weight_at_length(catch["length"], length_weight)
    frame = Frame(("length",), catch=catch, landings=landings, length_weight=each)
    weight = np.einsum(
        "...l,...l->...", *(frame.values(name, "length") for name in ("catch", "length_weight"))
    )
    landed = frame.values("landings")
    agrees = np.abs(weight - landed) <= tolerance * landed
    if not agrees.all():
        warn(
            f"The catch at length weighs {np.nansum(weight):,.0f} kg in all against {np.nansum(landed):,.0f} "
            f"kg landed, and is over {tolerance:.0%} off at {frame.where(~agrees)}. Check the units, "
            "the length-weight relation, and whether those strata were raised."
        )
    return frame.dataset(
        weight=Out(weight, (), "kg", "weight of the catch at length"),
        landings=Out(landed, (), "kg", "landings"),
        ratio=Out(weight / np.where(landed > 0, landed, np.nan), (), "1", "weight over landings"),
        agrees=Out(agrees, (), "1", "whether the two agree"),
    )
