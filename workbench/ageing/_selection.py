"""The selection by length behind a catch: fitted to its histograms, or pooled over its gears."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from workbench import growth
from workbench._core.errors import WorkbenchError, counted, warn
from workbench._core.labels import PERIODS, Array, Frame, Out, described, need_dims
from workbench.ageing._mixture import Absent, Mixture
from workbench.ageing._solvers import maximise, solve

_FEW = 12  # histograms
_STEPS = 100
_MOST_OVERLAP = 0.4  # of one age's lengths with the next, for S to be fitted there
_TAIL = 0.0002  # of the fish, at each end
_MOST_MOVED = 0.15  # the gears of the simulated yellowfin move 0.05


def fit_selection(
    lengths: xr.DataArray,
    model: xr.DataArray,
    *,
    absent: Absent | None = None,
    over: Sequence[str] | None = None,
) -> xr.DataArray:
    """Fit the selection by length that many histograms share.

    Each histogram is taken as S(l) Σ_a q_a PA_l, with its own numbers q_a. ln S is a smooth curve of
    any shape, so several gears may make it up, and the data choose how smooth it is. S is held level
    from the mean length of the first age that shares over 40 % of its lengths with the next, since
    fewer old fish and a falling selection look alike there.

    Parameters
    ----------
    lengths, model, absent
        As for `adjust_keys`. `model` holds the lengths at age in the sea, with no selection.
    over : list of str, optional
        The dimensions that share one curve. By default year, quarter and month, or all of them where
        `lengths` has none of these. Others, such as gear, each get their own.

    Returns
    -------
    DataArray (..., length)
        From 0 to 1, to give to `growth.length_distribution` as `selection`.

    Notes
    -----
    Selection is seen only in how the fish of each age depart from the model, so an error in the growth
    curve or the spread is taken for selection. Use it where those are known from other data. The slope
    of S within an age is what ages the catch; its height at lengths far apart is far less sure.
    Checked on simulated fisheries (`benchmarks/ageing_error.py`).

    Examples
    --------
    >>> import workbench as wb
    >>> fishery = wb.simulate.yellowfin_fishery(length_selection=True)
    >>> lengths = fishery.catch_at_length.sum(["gear", "square"])
    >>> age, curve = wb.growth.age_in_years(range(6)), wb.growth.yellowfin
    >>> sd = wb.growth.spread(curve, age, alpha_prime=6, gamma_prime=0.6)
    >>> in_sea = wb.growth.length_distribution(curve(age), sd, lengths.length)
    >>> selection = wb.ageing.fit_selection(lengths, in_sea)
    >>> in_catch = wb.growth.length_distribution(curve(age), sd, lengths.length, selection=selection)
    >>> bool(selection.sel(length=36) < selection.sel(length=50) / 3)
    True
    """
    mixture = Mixture(lengths, model, absent, 100)
    frame, classes = mixture.frame, mixture.observed.shape[-1]
    if over is None:
        own = [dim for dim in frame.batch if dim in lengths.dims]
        over = [str(dim) for dim in [d for d in own if d in ("year", *PERIODS)] or own]
    over = [over] if isinstance(over, str) else list(over)
    need_dims("lengths", lengths, *(dim for dim in over if dim not in lengths.dims))
    observed = np.broadcast_to(mixture.observed, (*frame.shape, classes))
    shares = np.broadcast_to(mixture.model, (*frame.shape, *mixture.model.shape[-2:]))
    template = frame.label(np.zeros(()), "length").isel(dict.fromkeys(over, 0), drop=True)
    position = frame.labels("length").astype(float)
    for cell in np.ndindex(template.shape[:-1]):
        places = iter(cell)
        at = tuple(slice(None) if dim in over else next(places) for dim in frame.batch)
        fish = observed[at].reshape(-1, classes)
        usable = np.isfinite(fish).all(-1)
        group = template[cell].coords
        name = ", ".join(f"{dim} {group[dim].values}" for dim in template.dims[:-1] if dim in group)
        own_shares = shares[at].reshape(len(fish), -1, classes)[usable]
        try:
            template.values[cell] = _fitted(fish[usable], own_shares, position)
        except WorkbenchError as error:
            if not name:
                raise
            warn(f"The selection of {name} is missing (NaN). {error}")
            template.values[cell] = np.nan
    return described(template, "selection", "1", "selection by length")


def _fitted(observed: Array, model: Array, length: Array) -> Array:
    """S from the classes that hold nearly all the fish, since a few strays would rule its tails."""
    below = observed.sum(0).cumsum() / max(len(observed), 1)
    inner = slice(np.searchsorted(below, _TAIL), np.searchsorted(below, 1 - _TAIL) + 1)
    held = observed[:, inner].sum(-1) > 0
    fish, count, classes = observed[held, inner], int(held.sum()), len(length[inner])
    if count < 3 or classes < 5:
        raise WorkbenchError(
            f"Selection cannot be fitted to {counted(count, 'histogram')} with fish in "
            f"{classes} length classes. Give at least 3 with 5 classes, or state the selection."
        )
    if count < _FEW:
        warn(
            f"Selection was fitted to only {count} histograms, which can hardly tell it from the "
            "proportions at age. Give more periods, or state the selection."
        )
    log_s = _log_selection(fish / fish.sum(-1, keepdims=True), model[held, :, inner], length[inner])
    # Beyond those classes it may go on falling, but not rising.
    slopes = np.diff(log_s) / np.diff(length[inner])
    beyond = max(slopes[0], 0) * np.minimum(length - length[inner][0], 0)
    beyond += min(slopes[-1], 0) * np.maximum(length - length[inner][-1], 0)
    return np.exp(np.interp(length, length[inner], log_s) + beyond - log_s.max())


def _log_selection(observed: Array, model: Array, length: Array) -> Array:
    """Penalised Fisher scoring, with the proportions at age fitted afresh at each step."""
    count, free = len(observed), _classes_to_fit(model, length)
    level = np.eye(free)[np.minimum(np.arange(len(length)), free - 1)]
    bends = np.diff(np.diff(np.eye(free), axis=0) / np.diff(length[:free])[:, None], axis=0)
    penalty = bends.T @ bends
    # The scale of S is free, and so is its slope where the histograms say nothing.
    ridge = 1e-9 * count * np.eye(free)
    log_s, stiffness = np.zeros(free), 0.1 * count * np.diff(length).mean() ** 2
    height, proportion, caught = _profile(observed, model, level @ log_s)
    unselected = proportion
    for _ in range(_STEPS):
        gradient, information, scatter = _scoring(observed, proportion, caught)
        gradient, information = gradient @ level, level.T @ information @ level
        inverse = np.linalg.inv(information + stiffness * penalty + ridge)
        step = inverse @ (gradient - stiffness * penalty @ log_s)
        before, start = proportion, height - stiffness * log_s @ penalty @ log_s / 2
        for share in 0.5 ** np.arange(12):
            trial = log_s + share * step
            height, proportion, caught = _profile(observed, model, level @ trial)
            if height - stiffness * trial @ penalty @ trial / 2 >= start - 1e-9:
                break
        log_s = trial
        # The update of Wood and Fasiolo (2017), towards the stiffness of most marginal likelihood.
        freedom = max(np.sum(inverse * information) - 1, 1e-3)
        wanted = scatter * freedom / max(log_s @ penalty @ log_s, 1e-12)
        change = np.clip(wanted / stiffness, 0.1, 10)
        stiffness = np.clip(stiffness * change, 1e-4, 1e6 * count)
        if np.abs(proportion - before).max() < 1e-4:
            break
    else:
        raise WorkbenchError(
            f"The fit of selection did not converge in {_STEPS} steps. Check the growth curve and "
            "the spread, or state the selection."
        )
    if (moved := np.abs((proportion - unselected).mean(0)).sum() / 2) > _MOST_MOVED:
        warn(
            f"The fitted selection moves {moved:.0%} of the fish to other ages, so the catch at age "
            "rests on it. It may stand in for a wrong growth curve or birthday. Check that its plot "
            "looks like your gear's, and prefer a selection that was measured."
        )
    return level @ log_s


def _classes_to_fit(model: Array, length: Array) -> int:
    """Those below the first age that merges with the next. Beyond, S cannot be told from numbers."""
    common = np.minimum(model[:, 1:], model[:, :-1]).sum(-1).mean(0)
    merging = np.flatnonzero(common > _MOST_OVERLAP)
    if not merging.size:
        return len(length)
    shares = model[:, merging[0]].sum(0)
    free = int(np.searchsorted(length, shares @ length / shares.sum())) + 1
    if free < 5:
        raise WorkbenchError(
            "Selection cannot be fitted, since even the youngest ages share most of their lengths. "
            "State the selection, or bring aged fish."
        )
    return min(free, len(length))


def _profile(observed: Array, model: Array, log_s: Array) -> tuple[float, Array, Array]:
    """The log-likelihood per fish at the best proportions, those, and the lengths at age caught."""
    caught = model * np.exp(np.maximum(log_s - log_s.max(), -200))
    caught /= np.maximum(caught.sum(-1, keepdims=True), 1e-300)
    proportion = solve(maximise, observed, caught, 1e-8, 100).proportion
    expected = np.einsum("ha,hal->hl", proportion, caught)
    return float((observed * np.log(expected + 1e-300)).sum()), proportion, caught


def _scoring(observed: Array, proportion: Array, caught: Array) -> tuple[Array, Array, float]:
    """The gradient in ln S, its information once the proportions are allowed for, and χ² per df."""
    parts = proportion[..., None] * caught
    expected = parts.sum(1) + 1e-300
    between = (parts / expected[:, None]) @ parts.swapaxes(1, 2) + 1e-12 * np.eye(parts.shape[1])
    explained = np.linalg.solve(between, parts)
    flat = (-1, parts.shape[-1])
    information = np.diag(expected.sum(0)) - parts.reshape(flat).T @ explained.reshape(flat)
    filled = expected > 0.002
    chi2 = ((observed - expected)[filled] ** 2 / expected[filled]).sum()
    freedom = max(filled.sum() - (proportion > 0.002).sum(), 1)
    return (observed - expected).sum(0), information, max(chi2 / freedom, 1e-8)


def pooled_selection(by_gear: xr.DataArray, selection: xr.DataArray) -> xr.DataArray:
    """The selection of all gears together in each period, from each one's own and its catch.

    A gear's catch at length is its effort times its selection times the fish in the sea. Iterative
    proportional fitting finds the efforts, and the pooled selection is the sum of effort × selection.
    """
    frame = Frame(("gear", "length"), catch=by_gear, selection=selection)
    catch = np.nan_to_num(frame.values("catch", "gear", "length"))
    own = frame.values("selection", "gear", "length")
    own = growth.selected(np.ones(()), own)
    of_gear, of_class = catch.sum(-1, keepdims=True), catch.sum(-2, keepdims=True)
    effort = np.where(of_class.any(-1, keepdims=True), of_gear, 1.0)
    for _ in range(2000):
        effort /= effort.sum(-2, keepdims=True)
        fish = of_class / (effort * own).sum(-2, keepdims=True)
        reach = (own * fish).sum(-1, keepdims=True)
        effort, before = (
            np.where(reach > 0, of_gear / np.where(reach > 0, reach, 1), effort),
            effort,
        )
        if np.allclose(effort, before, rtol=1e-6, atol=0):
            break
    total = (effort * own).sum(-2)
    out = Out(total / total.max(-1, keepdims=True), ("length",), "1", "selection by length")
    return frame.dataset(selection=out)["selection"]


def warn_of_unselected(lengths: xr.DataArray, selection: xr.DataArray) -> None:
    """Fish caught where the gear is said to take none point to a slip in the selection."""
    none = selection < 1e-4 * selection.max("length")
    if not none.values.any():
        return
    if (share := float((lengths * none).sum() / lengths.sum())) > 0.01:
        warn(
            f"The selection is 0, or nearly, at the lengths of {share:.0%} of the fish caught. Check "
            "that its lengths are in cm, and that it is this gear's."
        )
