"""A change of mesh: who loses at first, and who gains in the end."""

import numpy as np
import xarray as xr
from scipy.special import expit, ndtr

from workbench._core.errors import WorkbenchError, warn
from workbench._core.labels import (
    Array,
    Frame,
    Out,
    Values,
    as_array,
    check_range,
    described,
    need_dims,
    need_variables,
)
from workbench.advice._forecast import forecast
from workbench.advice._per_recruit import per_recruit

_USUAL_CV = 0.1  # of length at age


def mesh_retention(
    length: Values,
    *,
    old_l50: Values,
    new_l50: Values,
    selection_range: Values,
    sd: Values | None = None,
) -> xr.DataArray:
    """The catch of the new mesh over that of the old, for the fish of an age.

    A mesh keeps S(L) = 1 / (1 + 9^(−(L − l50) / selection_range)) of the fish of length L. The result
    is the mean of the new S over the mean of the old, both over the normal spread of lengths at that
    age. A mesh that lets the mean fish go still keeps the large ones, so give `sd`.

    Parameters
    ----------
    length : float or DataArray
        Mean length at age in the sea, in cm.
    old_l50, new_l50, selection_range : float or DataArray
        The lengths that each mesh keeps half of, and the cm from 25 to 75 %, of logistic curves.
    sd : float or DataArray, optional
        The standard deviation of length at age in cm, as from `growth.spread`. With 0, all fish of
        an age have one length. Left out, it is 0, with a warning where a usual spread would matter.

    Returns
    -------
    DataArray
        New catchability over old, for `mesh_change`.

    Notes
    -----
    Checked against simulated fish that meet each mesh one by one.

    Examples
    --------
    >>> from workbench.advice import mesh_retention
    >>> meshes = {"old_l50": 45, "new_l50": 58, "selection_range": 6}
    >>> [round(float(mesh_retention(50, sd=sd, **meshes)), 2) for sd in (0, 6)]
    [0.06, 0.2]
    """
    meshes = {"old_l50": old_l50, "new_l50": new_l50, "selection_range": selection_range}
    frame = Frame((), length=length, sd=0 if sd is None else sd, **meshes)
    for name, array in frame.arrays.items():
        check_range(name, array, above=name == "selection_range")
    mean, spread, old, new, from_25_to_75 = map(frame.values, frame.arrays)
    scale = from_25_to_75 / np.log(9)

    def ratio_with(spread: Array) -> Array:
        before, after = (_share_kept((mean - l50) / scale, spread / scale) for l50 in (old, new))
        return after / np.maximum(before, 1e-300)

    ratio = ratio_with(spread)
    if sd is None and (np.abs(ratio_with(_USUAL_CV * mean) - ratio) > 0.05 * ratio).any():
        warn(
            "Without sd, all fish of an age have one length, and a usual spread would change the "
            "retention by over 5%. Give sd, as from growth.spread, or sd=0 if you mean that."
        )
    return frame.dataset(retention=Out(ratio, (), "1", "new catchability over old"))["retention"]


def _share_kept(above: Array, spread: Array) -> Array:
    """The mean of the logistic function over a normal with mean `above` and sd `spread`.

    That is the chance that a normal length exceeds a logistic threshold. A sum over an even grid is
    all but exact if it runs over the narrower of the two.
    """
    above, spread = np.asarray(above)[..., None], np.asarray(spread)[..., None]
    lengths, thresholds = np.linspace(-10, 10, 201), np.linspace(-40, 40, 321)
    normal, logistic = np.exp(-(lengths**2) / 2), expit(thresholds) * expit(-thresholds)
    by_length = expit(above + spread * lengths) @ normal / normal.sum()
    by_threshold = ndtr((above - thresholds) / np.maximum(spread, 2)) @ logistic / logistic.sum()
    return np.where(spread[..., 0] < 2, by_length, by_threshold)


def mesh_change(
    baseline: xr.Dataset,
    catch: xr.DataArray,
    retention: Values,
    *,
    recruitment: Values,
    years: int = 10,
) -> xr.Dataset:
    """Each gear's yield after a change of mesh, against going on as now with the same effort.

    Parameters
    ----------
    baseline : Dataset
        From `baseline`.
    catch : DataArray (gear, age)
        Recent numbers caught, which share F among the gears.
    retention : list by age, or DataArray (gear, age)
        New F over old, as from `mesh_retention`; 1 for a gear that does not change.
    recruitment : float or DataArray
    years : int

    Returns
    -------
    Dataset
        `landings` and `landings_unchanged` by gear and year; their difference in percent as `change`,
        as `short_term` in the first year and as `long_term` at equilibrium; and `long_term_ssb`.

    Notes
    -----
    Fish that escape are taken to live. Checked against a long forecast, and against `per_recruit`.
    """
    need_variables("baseline", baseline, "advice.baseline", "selectivity", "status_quo_f")
    need_dims("catch", as_array("catch", catch), "gear", "age")
    if "year" in catch.dims:
        raise WorkbenchError("catch is by year. Sum it over the recent years first.")
    pattern = baseline.get("forecast_selectivity", baseline["selectivity"])
    frame = Frame(("age",), ("gear",), selectivity=pattern, catch=catch, retention=retention)
    for name in ("catch", "retention"):
        check_range(name, frame.arrays[name])
    pattern, catch, kept = frame.arrays.values()
    total = catch.sum("gear")
    if ((total == 0) & (pattern > 0)).any():
        raise WorkbenchError("An age that is fished has no catch by any gear. Sum more years.")
    old = (pattern * catch / total.where(total > 0)).fillna(0)
    cases = xr.concat(xr.broadcast(old, old * kept), "case")
    whole = cases.sum("gear")
    changed = baseline.assign(selectivity=whole, forecast_selectivity=whole)
    future = forecast(changed, recruitment=recruitment, years=years, interim_years=0)
    share = (cases / whole.where(whole > 0)).fillna(0)
    landings = (future["catch"] * baseline["catch_weight"] * share).sum("age", skipna=False)
    # One gear's yield per recruit is that of the whole fishery, counting only its share of each fish.
    steady = per_recruit(
        changed.assign(catch_weight=baseline["catch_weight"] * share + 1e-300),
        baseline["status_quo_f"],
    )

    def percent(values: xr.DataArray, name: str, text: str) -> xr.DataArray:
        before = values.isel(case=0)
        return described(
            100 * (values.isel(case=1) / before.where(before > 1e-200) - 1), name, "%", text
        )

    found = [
        described(landings.isel(case=1), "landings", "kg", "catch after the change"),
        described(landings.isel(case=0), "landings_unchanged", "kg", "catch without the change"),
        percent(landings, "change", "change in the catch"),
        percent(landings.isel(year=0, drop=True), "short_term", "change in the first year's catch"),
        percent(steady["ypr"], "long_term", "change in the catch at equilibrium"),
        percent(
            steady["spr"].isel(gear=0, drop=True),
            "long_term_ssb",
            "change in spawning biomass at equilibrium",
        ),
    ]
    return xr.Dataset({each.name: each for each in found})
