"""Raising samples to the catch that they came from (ICCAT manual, section 4.3.4)."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, warn
from workbench._core.labels import Frame, Out, as_array, check_range, described, need_dims
from workbench._core.lazy import blockwise
from workbench.lengths._strata import FishWeight, check_unit, on_same_strata, weight_at_length


@blockwise("length")
def raise_samples(
    samples: xr.DataArray,
    landings: xr.DataArray | float,
    *,
    length_weight: FishWeight | None = None,
    sample_weight: xr.DataArray | float | None = None,
    over: str | Sequence[str] = (),
) -> xr.DataArray:
    """Multiply each sample by its catch over its own size: C_l = n_l × landings / sampled.

    Parameters
    ----------
    samples : DataArray (..., length)
        Fish measured.
    landings : DataArray or float
        The catch of each stratum: in kg if a weight is given below, and in numbers otherwise.
    length_weight : dict or DataArray, optional
        `{"a": ..., "b": ...}`, applied at the middle of each class; or kg per fish by length.
    sample_weight : DataArray or float, optional
        In its place, the kg that each sample weighed.
    over : str or list of str, optional
        Dimensions to add up afterwards. To raise in two levels, first raise the sub-samples of
        wells or size categories to their own catch with `over="category"`, then raise the result.

    Returns
    -------
    DataArray (..., length)
        A stratum with landings and no sample is NaN, with a warning: see `substitute`.

    Notes
    -----
    Checked to the fish against the manual's example.
    """
    raised = _raised(samples, landings, length_weight, sample_weight, ("length",))["n"]
    over = [over] if isinstance(over, str) else list(over)
    need_dims("samples", raised, *(dim for dim in over if dim not in raised.dims))
    return described(
        raised.sum(over, skipna=False) if over else raised, "n", "fish", "catch at length"
    )


def split_catch(
    samples: xr.DataArray,
    landings: xr.DataArray | float,
    *,
    length_weight: FishWeight | None = None,
) -> xr.Dataset:
    """Share a mixed catch among species and sizes together, in the proportions of its samples.

    Parameters
    ----------
    samples : DataArray (..., species, length)
        Fish taken at random from the mixed catch.
    landings : DataArray or float
        Its total for all species, in kg with `length_weight` and in numbers without.
    length_weight : dict or DataArray, optional
        As for `raise_samples`; `a` and `b` may be DataArrays by species.

    Returns
    -------
    Dataset with `n` by species and length, and `landings` by species.
    """
    need_dims("samples", as_array("samples", samples), "species")
    if "species" in as_array("landings", landings).dims:
        raise WorkbenchError("The landings are already by species. Use raise_samples, or sum them.")
    return _raised(samples, landings, length_weight, None, ("species", "length"))


def _raised(
    samples: xr.DataArray,
    landings: xr.DataArray | float,
    length_weight: FishWeight | None,
    sample_weight: xr.DataArray | float | None,
    core: tuple[str, ...],
) -> xr.Dataset:
    if length_weight is not None and sample_weight is not None:
        raise WorkbenchError("Give length_weight or sample_weight, not both.")
    samples, catch = on_same_strata(samples, as_array("landings", landings), "species" in core)
    weighed = length_weight is not None or sample_weight is not None
    check_unit(catch, weighed)
    whole = as_array("sample_weight", 1.0 if sample_weight is None else sample_weight)
    frame = Frame(
        core,
        samples=samples,
        landings=catch,
        each=1.0 if length_weight is None else weight_at_length(samples["length"], length_weight),
        sample_weight=whole.reindex(
            {dim: samples[dim] for dim in whole.xindexes if dim in samples.dims}
        ),
    )
    counts, landed = frame.values("samples", *core), frame.values("landings")
    axes = tuple(range(-len(core), 0))
    amounts = np.einsum("...l,...l->...", counts, frame.values("each", *core))
    sampled = amounts.sum(axes[1:])
    if sample_weight is not None:
        given = frame.values("sample_weight")
        check_range("sample_weight", frame.label(np.where(sampled > 0, given, 1)), above=True)
        sampled = np.where(sampled > 0, given, sampled)
    factor = np.where(landed == 0, 0, landed / np.where(sampled > 0, sampled, np.nan))
    _warn_of_gaps(frame, landed, sampled, factor, "kg" if weighed else "fish")
    wide = np.expand_dims(factor, axes)
    raised = np.where(wide == 0, 0, counts * wide)
    shares = np.where(wide[..., 0] == 0, 0, amounts * wide[..., 0])
    return frame.dataset(
        n=Out(raised, core, "fish", "catch at length"),
        landings=Out(shares, core[:-1], "kg" if weighed else "fish", "total catch"),
    )


def _warn_of_gaps(
    frame: Frame, landed: np.ndarray, sampled: np.ndarray, factor: np.ndarray, unit: str
) -> None:
    if np.isnan(factor).any():
        gaps = np.isnan(factor)
        warn(
            f"{np.nansum(landed * gaps):,.0f} {unit} of the landings have no usable sample or are "
            f"missing, at {frame.where(gaps)}. The catch at length there is missing (NaN). Fill "
            "unsampled strata with lengths.substitute first."
        )
    if ((landed == 0) & (sampled > 0)).any():
        warn(
            f"There are samples but no landings at {frame.where((landed == 0) & (sampled > 0))}, so "
            "those fish count for nothing. Check the strata of both."
        )
    if ((factor > 0) & (factor < 0.9)).any():
        warn(
            f"The sample is larger than the landings at {frame.where((factor > 0) & (factor < 0.9))}. "
            f"Check that the landings are in {unit}."
        )
