"""A change of mesh: who loses at first, and who gains in the end."""

import numpy as np
import xarray as xr
from scipy.special import expit

from workbench._core.errors import WorkbenchError
from workbench._core.labels import (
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


def mesh_retention(
    length: Values, *, old_l50: Values, new_l50: Values, selection_range: Values
) -> xr.DataArray:
    """The catch of the new mesh over that of the old, for fish of a given length.

    Parameters
    ----------
    length : DataArray
        Mean length at age in cm.
    old_l50, new_l50, selection_range : float or DataArray
        The lengths that each mesh keeps half of, and the cm from 25 to 75 %, of logistic curves.
    """
    frame = Frame(
        (), length=length, old_l50=old_l50, new_l50=new_l50, selection_range=selection_range
    )
    for name, array in frame.arrays.items():
        check_range(name, array, above=name == "selection_range")
    size, old, new, spread = map(frame.values, frame.arrays)
    ratio = expit(2 * np.log(3) * (size - new) / spread) / np.maximum(
        expit(2 * np.log(3) * (size - old) / spread), 1e-300
    )
    return frame.dataset(retention=Out(ratio, (), "1", "new catchability over old"))["retention"]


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
