"""Keys for fish that nobody aged, from the lengths at age of another sample."""

import numpy as np
import xarray as xr

from workbench._core.errors import (
    MOST_REPLICATES,
    WorkbenchError,
    check_choice,
    check_whole,
    listing,
    warn,
)
from workbench._core.labels import MOST_FISH, Array, Frame, Out, Values, check_range, need_dims
from workbench.ageing import _joint
from workbench.ageing._adjusted import key_of, key_outputs
from workbench.ageing._aged import lenders, on_own_classes, on_same_classes, warn_borrowed
from workbench.ageing._imprecision import warn_of_loose_shares
from workbench.ageing._mixture import check_fits
from workbench.ageing._solvers import maximise, solve

_DIFFERENT = 0.01  # in a proportion, between starts


def inverse_key(
    lengths: xr.DataArray,
    aged: xr.DataArray,
    *,
    drawn_from: xr.DataArray | None,
    method: str = "kimura-chikuni",
    sample_size: Values | None = None,
    starts: int = 10,
    seed: int = 0,
) -> xr.Dataset:
    """Fit the proportions at age of `lengths`, with P(length | age) from another sample.

    Unlike a forward key, this allows cohorts to be stronger or weaker than in that sample. It
    assumes that growth and selection were the same.

    Parameters
    ----------
    lengths : DataArray (..., length)
    aged : DataArray (..., length, age)
        The aged fish of the other sample.
    drawn_from : DataArray (..., length) or None
        All measured fish of that sample, to which `aged` is first raised. None only if the aged
        fish were picked at random, and not by length class.
    method : {"kimura-chikuni", "hoenig-heisey"}
        The first holds P(length | age) fixed, and has one answer. The second fits it to both
        samples, and may have several. A cell with no aged fish stays at zero in both.
    sample_size : float or DataArray, optional
        The number of fish measured, if `lengths` has been raised. At most 10¹⁵.
    starts, seed : int
        Random starts that "hoenig-heisey" tries beside the usual one; the best stands. At most 100,000.

    Returns
    -------
    Dataset
        `key`, `proportion`, `observed`, `fitted`, the `model` P(length | age), `loglik`, `converged`
        and `iterations`. `se` allows for the errors of both samples, and is NaN for an age at zero
        or one that the data leave open. `start_dependence` is the most that a proportion differed
        between starts; over 0.01 warns.

    Notes
    -----
    Kimura and Chikuni (1987); Hoenig and Heisey (1987), in the form that ALKr implements. Checked
    against ALKr on three data sets.
    """
    check_choice("method", method, ["kimura-chikuni", "hoenig-heisey"])
    check_whole("starts", starts, 0, MOST_REPLICATES)
    source = {} if drawn_from is None else {"drawn_from": drawn_from}
    arrays = on_same_classes(lengths=lengths, aged=aged, **source)
    frame = Frame(
        ("length",), ("age",), **arrays, sample_size=1.0 if sample_size is None else sample_size
    )
    check_fits(frame, "lengths", "aged")
    check_range("sample_size", frame.arrays["sample_size"], high=MOST_FISH, above=True)
    table, counts = frame.values("aged", "length", "age"), frame.values("lengths", "length")
    n, labels = table.sum(-1), frame.labels("length")
    if not n.sum(-1).all():
        raise WorkbenchError(
            f"aged holds no fish at {frame.where(n.sum(-1) == 0)}. Pool it, or select."
        )
    measured = n if drawn_from is None else frame.values("drawn_from", "length")
    if (fewer := (measured == 0) & (n > 0)).any():
        raise WorkbenchError(
            f"drawn_from has no fish at {frame.where(fewer, 'length')}, where some were aged. Give "
            "all measured fish of the aged sample, the aged ones included."
        )
    warn_borrowed(frame, measured, n == 0, "drawn_from")
    shares = lenders(n, labels) @ (table / np.maximum(n, 1e-300)[..., None])
    raised = measured[..., None] * shares
    outer = shares[..., :, None] * shares[..., None, :]
    within = (measured**2 / np.maximum(n, 1))[..., None, None]
    covariance = (
        within * (shares[..., None] * np.eye(table.shape[-1]) - outer)
        + measured[..., None, None] * outer
    )

    moves = lenders(measured, labels)
    warn_borrowed(frame, counts, measured == 0)
    total = counts.sum(-1)
    usable = np.broadcast_to(total > 0, frame.shape)
    _warn_unusable(frame, usable)
    with np.errstate(invalid="ignore"):
        observed = counts / total[..., None]
    size = np.where(usable, total if sample_size is None else frame.values("sample_size"), 1)
    stand_in = measured / measured.sum(-1, keepdims=True)
    seen = (np.where(usable[..., None], observed, stand_in)[..., None, :] @ moves)[..., 0, :]
    if method == "kimura-chikuni":
        found = _kimura_chikuni(seen, size, raised, covariance)
    else:
        found = _hoenig_heisey(frame, seen * size[..., None], raised, covariance, starts, seed)
        warn_of_loose_shares(found["proportion"][usable], found["se"][usable], frame.labels("age"))
    model, p = found["model"], found["proportion"]
    expected = (p[..., None, :] @ model)[..., 0, :]
    key = key_of(p, model, expected) @ moves.swapaxes(-1, -2)
    return on_own_classes(
        _labelled(frame, found, key, observed, expected, usable, ()), lengths
    ).assign_attrs(method=method)


def _kimura_chikuni(seen: Array, size: Array, raised: Array, covariance: Array) -> dict[str, Array]:
    at_age = np.maximum(raised.sum(-2, keepdims=True), 1e-300)
    q = raised / at_age
    model = q.swapaxes(-1, -2)
    fit = solve(maximise, seen, model, 1e-11, 500)
    p = fit.proportion
    expected = np.maximum((q @ p[..., None])[..., 0], 1e-100)
    # The delta method on the score Σ_l f_l Q_la / P_l − 1 = 0 of the ages that are present.
    ratio, relative = seen / expected, q / expected[..., None] * (p > 0)[..., None, :]
    relative = np.where(seen[..., None] > 0, relative, 0)
    hessian = (relative * seen[..., None]).swapaxes(-1, -2) @ relative
    inverse = np.linalg.pinv(hessian, rcond=1e-10, hermitian=True)
    by_share = inverse @ relative.swapaxes(-1, -2)  # (age, length)
    by_q = (
        ratio[..., None, :, None] * inverse[..., :, None, :]
        - (by_share * ratio[..., None, :])[..., None] * p[..., None, None, :]
    )
    by_cell = (by_q - (by_q * q[..., None, :, :]).sum(-2, keepdims=True)) / np.maximum(
        at_age, 1e-9
    )[..., None, :, :]
    variance = ((by_share**2 @ seen[..., None])[..., 0] - p**2) / size[..., None]
    variance = variance + np.einsum(
        "...pla,...lab,...plb->...p", by_cell, covariance, by_cell, optimize=True
    )
    firm = np.einsum("...ab,...ba->...a", inverse, hessian) > 1 - 1e-6
    return {
        "model": model,
        "proportion": p,
        "se": np.sqrt(np.where(firm, np.maximum(variance, 0), np.nan)),
        "loglik": size * (seen * np.log(expected)).sum(-1),
        "iterations": fit.iterations,
        "converged": fit.converged,
        "start_dependence": 0.0 * size,
    }


def _hoenig_heisey(
    frame: Frame, counts: Array, raised: Array, covariance: Array, starts: int, seed: int
) -> dict[str, Array]:
    raised = np.broadcast_to(raised, frame.shape + raised.shape[-2:])
    extra = covariance - raised[..., None] * np.eye(raised.shape[-1])
    fits = []
    for at in np.ndindex(frame.shape):
        aged, unaged = (
            np.stack([raised[at], 0 * raised[at]]),
            np.stack([0 * counts[at], counts[at]]),
        )
        first = _joint.filled(aged, unaged, raised[at], np.ones(aged.shape[::2]))
        fit = _fit_jointly(aged, unaged, first, starts, seed, extra[at])
        fits.append(fit | {name: fit[name][1] for name in ("proportion", "se")})
    return _stacked(fits, frame.shape)


def _fit_jointly(
    aged: Array, unaged: Array, first: Array, starts: int, seed: int, extra: Array | None = None
) -> dict[str, Array]:
    """One problem, without the samples and ages that have no fish."""
    ages, rows = aged.sum((0, 1)) > 0, aged.sum((1, 2)) + unaged.sum(1) > 0
    data = aged[rows][..., ages], unaged[rows]
    fit, dependence = _joint.best_of_starts(*data, first[rows][..., ages], starts, seed)
    model, p, se = (
        np.zeros(aged.shape[:0:-1]),
        np.zeros(aged.shape[::2]),
        np.full(aged.shape[::2], np.nan),
    )
    model[ages], p[np.ix_(rows, ages)] = fit.model.T, fit.proportion
    extra = None if extra is None else extra[:, ages][..., ages]
    se[np.ix_(rows, ages)] = _joint.standard_errors(*data, fit, extra)
    return fit._asdict() | {
        "model": model,
        "proportion": p,
        "se": se,
        "start_dependence": np.asarray(dependence),
    }


def _stacked(fits: list[dict[str, Array]], shape: tuple[int, ...]) -> dict[str, Array]:
    return {
        name: np.reshape([fit[name] for fit in fits], shape + np.shape(fits[0][name]))
        for name in fits[0]
    }


def combined_key(
    lengths: xr.DataArray,
    aged: xr.DataArray,
    *,
    over: str = "year",
    starts: int = 10,
    seed: int = 0,
) -> xr.Dataset:
    """Fit several years at once, some of them with no aged fish.

    Each year has its own proportions p, and all share Q = P(length | age). This maximises
    Σ A ln(Q p) + Σ U ln(Σ_a Q p) over aged fish A and unaged fish U. With one year it is the forward
    key. Fish may be chosen for ageing by length. A cell with no aged fish in any year stays at zero.

    Along any other dimension, such as sex, each group is fitted apart. One with no aged fish, or with
    more aged than measured, is NaN and named in a warning. It is an error only if that leaves none.

    Parameters
    ----------
    lengths : DataArray (..., year, length)
        All measured fish, the aged ones included, and not raised.
    aged : DataArray (..., year, length, age)
        It may lack some of the years.
    over : str
        The dimension of the samples.
    starts, seed : int
        As for `inverse_key`: at most 100,000 starts.

    Returns
    -------
    Dataset as from `inverse_key`.

    Notes
    -----
    The combined forward-inverse key of Hoenig, Heisey and Hanumara (1993), in the form that ALKr
    implements, and checked against it on three data sets.
    """
    check_whole("starts", starts, 0, MOST_REPLICATES)
    arrays = on_same_classes(lengths=lengths, aged=aged)
    for name, array in arrays.items():
        need_dims(name, array, over)
    if np.isin(aged[over], lengths[over]).all():
        arrays["aged"] = arrays["aged"].reindex({over: lengths[over].values}, fill_value=0)
    frame = Frame((over, "length"), ("age",), **arrays)
    check_fits(frame, "lengths", "aged")
    check_range("lengths", frame.arrays["lengths"])
    table = frame.values("aged", over, "length", "age", full=True)
    counts = frame.values("lengths", over, "length", full=True)
    n = table.sum(-1)
    sound = _sound_groups(frame, counts, n, over)
    warn_borrowed(frame, counts.sum(-2) * sound[..., None], n.sum(-2) == 0)
    _warn_unusable(frame, (counts.sum(-1) > 0) | ~sound[..., None], over)
    usable = (counts.sum(-1) > 0) & sound[..., None]
    moves, fits = lenders(n.sum(-2), frame.labels("length")), {}
    unaged = np.maximum(counts - n, 0) @ moves
    for at in filter(sound.__getitem__, np.ndindex(frame.shape)):
        first = (
            table[at] * (counts[at] / np.maximum(n[at], 1e-300))[..., None] * (n[at] > 0)[..., None]
        )
        model = first.sum(0) / np.maximum(first.sum((0, 1)), 1e-300)
        level = (counts[at].sum(1) * ~n[at].any(1) / table.shape[-1])[:, None, None]
        fits[at] = _fit_jointly(table[at], unaged[at], first + model * level, starts, seed)
    blank = {
        name: np.full_like(value, np.nan if np.asarray(value).dtype.kind == "f" else 0)
        for name, value in next(iter(fits.values())).items()
    }
    found = _stacked([fits.get(at, blank) for at in np.ndindex(frame.shape)], frame.shape)
    # A year with aged fish of its own has the errors of a forward key, which hold.
    lone = ~n.any(-1)
    warn_of_loose_shares(found["proportion"][lone], found["se"][lone], frame.labels("age"))
    model, p = found["model"][..., None, :, :], found["proportion"]
    expected = (p[..., None, :] @ model)[..., 0, :]
    guessed = key_of(p, model, expected) @ moves[..., None, :, :].swapaxes(-1, -2)
    # Aged fish keep their own ages; only the others go by the model.
    known = (table / np.maximum(counts, 1e-300)[..., None]).swapaxes(-1, -2)
    key = known + (1 - known.sum(-2, keepdims=True)).clip(0) * guessed
    with np.errstate(invalid="ignore"):
        observed = counts / counts.sum(-1, keepdims=True)
    result = _labelled(frame, found, key, observed, expected, usable, (over,))
    return on_own_classes(result, lengths).assign_attrs(method="combined")


def _sound_groups(frame: Frame, counts: Array, aged: Array, over: str) -> Array:
    """Those that can be fitted. The rest are named, or refused if they are all."""
    over_aged, unaged, reasons = aged > counts + 1e-9, aged.sum((-2, -1)) == 0, []
    if over_aged.any():
        reasons.append(
            f"More fish were aged than measured at {frame.where(over_aged, over, 'length')}. Include "
            "the aged fish in lengths."
        )
    if unaged.any():
        where = f" at {frame.where(unaged)}" if frame.batch else ""
        reasons.append(f"aged holds no fish{where}. Check how it was read and selected.")
    sound = np.asarray(~(over_aged.any((-2, -1)) | unaged))
    if not sound.any():
        raise WorkbenchError(" ".join(reasons))
    if reasons:
        warn(f"There is no key (NaN) for {frame.where(~sound)}. {' '.join(reasons)}")
    return sound


def _warn_unusable(frame: Frame, usable: Array, *core: str) -> None:
    if not usable.all():
        warn(
            f"There are no fish, or missing counts, at {frame.where(~usable, *core)}, so the key there "
            "is missing (NaN). If fish were caught, add their lengths."
        )


def _labelled(
    frame: Frame,
    found: dict[str, Array],
    key: Array,
    observed: Array,
    expected: Array,
    usable: Array,
    core: tuple[str, ...],
) -> xr.Dataset:
    blank = np.where(usable, 1.0, np.nan)[..., None]
    p, se = found["proportion"] * blank, found["se"] * blank
    if (stuck := ~found["converged"] & np.isfinite(found["loglik"])).any():
        warn(f"The fit did not converge at {frame.where(stuck)}. Merge the old ages.")
    if (loose := found["start_dependence"] > _DIFFERENT).any():
        warn(
            f"The answer depends on the start at {frame.where(loose)}: proportions differ by up to "
            f"{np.nanmax(found['start_dependence']):.2f}. The likeliest is given. Merge the old ages, age "
            "more fish, or use the method 'kimura-chikuni'."
        )
    if (unknown := np.isnan(se) & np.isfinite(p)).any():
        ages = frame.labels("age")[unknown.reshape(-1, unknown.shape[-1]).any(0)]
        warn(
            f"The lengths give ages {listing(ages, 30)} no fish, or cannot separate them, at "
            f"{frame.where(unknown.any(-1), *core)}. They have no standard error, and a cohort cannot "
            "start from a zero. Merge those ages, or age fish from that sample."
        )
    outputs = key_outputs(key * blank[..., None], p, observed, expected * blank)
    return frame.dataset(
        **{name: out._replace(core=core + out.core) for name, out in outputs.items()},
        se=Out(se, (*core, "age"), "1", "standard error of the share at age"),
        model=Out(found["model"], ("age", "length"), "1", "share of the age group by length"),
        loglik=Out(found["loglik"] * (1 if core else blank[..., 0]), (), "1", "log-likelihood"),
        start_dependence=Out(
            found["start_dependence"], (), "1", "most that starts differ in a share"
        ),
        converged=Out(found["converged"], (), "1", "whether the fit converged"),
        iterations=Out(found["iterations"], (), "1", "steps taken"),
    )
