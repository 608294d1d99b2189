"""Means and proportions of a catch that was sampled by strata and by schools."""

from collections.abc import Sequence
from math import prod

import numpy as np
import xarray as xr
from scipy.special import stdtrit

from workbench._core.classes import class_middles
from workbench._core.errors import WorkbenchError, warn
from workbench._core.labels import Array, Frame, Out, Values, as_array, check_range
from workbench.sampling._sizes import tail_of

_FEW = 20  # schools; with fewer, 95 % intervals of a share cover under 90 %


def school_frame(
    counts: xr.DataArray, dims: Sequence[str], **others: Values
) -> tuple[Frame, str, Array, str]:
    """The frame, the dimension of its classes, the value of each class, and their unit."""
    counts = as_array("counts", counts)
    classes = [dim for dim in ("length", "age") if dim in counts.dims]
    if len(classes) != 1:
        raise WorkbenchError("counts must be by length or by age. If by both, sum over one.")
    bare = {
        dim: range(counts.sizes[dim])
        for dim in dims
        if dim in set(counts.dims) - set(counts.coords)
    }
    frame = Frame((*dims, classes[0]), counts=counts.assign_coords(bare), **others)
    for name, array in frame.arrays.items():
        check_range(name, array)
    if classes == ["age"]:
        return frame, "age", frame.labels("age") * 1.0, "year"
    return frame, "length", class_middles(frame.arrays["counts"]["length"]).values, "cm"


def _ratio(top: Array, bottom: Array) -> Array:
    return top / np.where(bottom > 0, bottom, np.inf)


def estimate(
    counts: xr.DataArray,
    *,
    strata: Sequence[str] = (),
    stages: Sequence[str] = ("sample",),
    catch: Values = 1.0,
    stratum_catch: Values | None = None,
    confidence: float = 0.95,
) -> xr.Dataset:
    """The mean and the composition of a catch, with errors that take the school as the unit.

    Each stratum's composition is that of its schools, weighted by their catch. Its variance comes
    from leaving out each first-stage unit in turn, which holds the error of all later stages too
    (Cochran 1977). Strata are then weighted by their catch. Few schools are taken to be sampled.

    Parameters
    ----------
    counts : DataArray (..., *strata, *stages, length or age)
        Fish measured, as from `io.read_lengths(by=["month", "sample"])`. Empty samples are skipped.
    strata, stages : list of str
        Dimensions, such as `["month", "zone"]` and `["concentration", "sample"]`.
    catch : float or DataArray
        The number of fish that each sample stands for. By default all count alike.
    stratum_catch : DataArray, optional
        The fish caught in each stratum; by default those of its sampled schools.

    Returns
    -------
    Dataset
        `mean` and `proportion`, each with `_se`, `_lower` and `_upper`; `independent_se`, that of the
        mean if fish were independent, and `design_effect`, the ratio of the two variances;
        `effective_size` of the composition, for `ageing.adjust_keys(sample_size=...)`; `fish`.

    Notes
    -----
    Checked on simulated schools, for which its intervals cover about 95 %. Those of a scarce class are
    too narrow with under 20 schools in all, which gives a warning.
    """
    strata, stages = ([each] if isinstance(each, str) else list(each) for each in (strata, stages))
    total = {} if stratum_catch is None else {"stratum_catch": stratum_catch}
    frame, dim, values, unit = school_frame(counts, [*strata, *stages], catch=catch, **total)
    layers = prod(frame.sizes[each] for each in strata)
    shape = (*frame.shape, layers, frame.sizes[stages[0]], -1)
    seen = frame.values("counts", *strata, *stages, dim, full=True).reshape(*shape, len(values))
    fish = seen.sum(-1, keepdims=True)
    raised = frame.values("catch", *strata, *stages, full=True).reshape(*shape, 1) * (fish > 0)
    shares = _ratio(seen, fish)
    x = raised.sum(-2)
    y = (raised * np.concatenate([shares, shares @ values[:, None]], -1)).sum(-2)
    units, whole = np.count_nonzero(x, axis=-2), x.sum(-2)
    weight = whole
    if total:
        weight = frame.values("stratum_catch", *strata, full=True).reshape(whole.shape)
    if (few := (weight > 0) & (units < 2)).any() or not weight.any(-2).all():
        cells = few.reshape(*frame.shape, *(frame.sizes[each] for each in strata))
        where = f" at {frame.where(cells, *strata)}" if cells.ndim and cells.any() else ""
        raise WorkbenchError(
            f"There is only one {stages[0]} or none{where}, and a variance between schools needs "
            "two. Merge that stratum with a similar one, or sample another school."
        )
    if (scant := (units * (weight > 0)).sum((-2, -1)) < _FEW).any():
        where = f" at {frame.where(scant)}" if frame.batch else ""
        warn(
            f"With so few schools{where} (under {_FEW} along {stages[0]}), the interval of a scarce "
            "class is too narrow, and with under 5 so is that of the mean. Sample more schools."
        )
    weight = _ratio(weight, weight.sum(-2, keepdims=True))
    level = _ratio(y.sum(-2), whole)
    left_out = _ratio(y.sum(-2, keepdims=True) - y, whole[..., None] - x) * (x > 0)
    scatter = (x > 0) * (left_out - _ratio(left_out.sum(-2), units)[..., None, :]) ** 2
    parts = weight**2 * _ratio(units - 1, units) * scatter.sum(-2)
    found, variance = (weight * level).sum(-2), parts.sum(-2)
    # Satterthwaite's degrees of freedom
    freedom = np.maximum(_ratio(variance**2, _ratio(parts**2, units - 1).sum(-2)), 1)
    t = stdtrit(freedom, tail_of(confidence))

    p, mean, n = found[..., :-1], found[..., -1], fish.sum((-4, -3, -2, -1))
    spread = p * (1 - p)
    size = np.minimum(_ratio(spread.sum(-1), variance[..., :-1].sum(-1)), n)
    if (size == 0).any():
        warn("All schools are alike, so their variance is 0. Fish are taken as independent.")
        size = np.where(size > 0, size, n)
    # Wilson's interval, on each class's own effective size where it has one.
    own = np.minimum(_ratio(spread, variance[..., :-1]), n[..., None])
    usual = stdtrit(np.maximum(units - 1, 0).sum(-2), tail_of(confidence))
    k = np.where(own > 0, _ratio(t[..., :-1] ** 2, own), usual**2 / size[..., None])
    reach = np.sqrt(k * np.maximum(spread, 0) + k**2 / 4)
    independent = (p * (values - mean[..., None]) ** 2).sum(-1) / n
    se = np.sqrt(variance)
    return frame.dataset(
        mean=Out(mean, (), unit, f"mean {dim}"),
        mean_se=Out(se[..., -1], (), unit, "its standard error"),
        mean_lower=Out(mean - (t * se)[..., -1], (), unit, "its lower limit"),
        mean_upper=Out(mean + (t * se)[..., -1], (), unit, "its upper limit"),
        proportion=Out(p, (dim,), "1", f"proportion at {dim}"),
        proportion_se=Out(se[..., :-1], (dim,), "1", "its standard error"),
        proportion_lower=Out((p + k / 2 - reach) / (1 + k), (dim,), "1", "its lower limit"),
        proportion_upper=Out((p + k / 2 + reach) / (1 + k), (dim,), "1", "its upper limit"),
        independent_se=Out(np.sqrt(independent), (), unit, "standard error for independent fish"),
        design_effect=Out(_ratio(variance[..., -1], independent), (), "1", "design effect"),
        effective_size=Out(size, (), "fish", "effective sample size of the composition"),
        fish=Out(n, (), "fish", "fish sampled"),
    )
