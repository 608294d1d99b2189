"""Diagnostics that run an analysis again with something changed."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, check_whole, collected_warnings, warn
from workbench._core.labels import Frame, Out, Values, as_array, described, need_dims
from workbench.cohorts._indices import as_fleets
from workbench.cohorts._vpa import vpa


def _each(dim: str, runs: dict[Any, Callable[[], xr.Dataset]]) -> xr.Dataset:
    """The runs along `dim`. The first must work; another that fails is NaN, and says why."""
    results: list[xr.Dataset] = []
    said = None
    for label, run in runs.items():
        try:
            with collected_warnings() as messages:
                result = run()
        except WorkbenchError as error:
            if not results:
                raise
            result, messages = results[0] * np.nan, [f"it failed. {error}"]
            result["converged"] = xr.zeros_like(results[0]["converged"])
        said = messages if said is None else said
        for message in messages:
            if not results:
                warn(message)
            elif message not in said:
                warn(f"In the run for {dim} {label}: {message}")
        results.append(result[["n", "f"]].assign(converged=result.get("converged", True)))
    joined = xr.concat(
        results, dim, join="outer", coords="minimal", compat="override"
    ).assign_coords({dim: list(runs)})
    joined["converged"].attrs = {"units": "1", "long_name": "whether the run converged"}
    return joined


def retrospective(
    analysis: Callable[..., xr.Dataset],
    catch: xr.DataArray,
    *series: Any,
    peels: int = 5,
    **options: Any,
) -> xr.Dataset:
    """Run an analysis again as if the last 1, 2, ... years had not yet happened.

    Parameters
    ----------
    analysis : function
        `xsa`, `vpa` or another tuning.
    catch, *series, **options
        Its arguments. All that are by year are cut.
    peels : int

    Returns
    -------
    Dataset with `n`, `f` and `converged` along `peel`, from 0. Years that a run lacks are NaN.
    """
    check_whole("peels", peels, 1)
    need_dims("catch", as_array("catch", catch), "year")
    years = np.sort(catch["year"].values)
    if peels > len(years) - 4:
        raise WorkbenchError(
            f"{peels} peels leave too few of the {len(years)} years. Ask for fewer."
        )

    def run(last: int) -> Callable[[], xr.Dataset]:
        def cut(value: Any) -> Any:
            dated = isinstance(value, xr.DataArray | xr.Dataset) and "year" in value.dims
            return value.isel(year=value["year"].values <= last) if dated else value

        settings = {name: cut(value) for name, value in options.items()}
        if "years" in settings:
            settings["years"] = settings["years"][0], min(settings["years"][1], last - 1)
        return lambda: analysis(cut(catch), *map(cut, series), **settings)

    return _each("peel", {peel: run(years[-1 - peel]) for peel in range(peels + 1)})


def mohn_rho(series: xr.DataArray) -> xr.DataArray:
    """The mean relative error of each peel's last year, against the full run (Mohn 1999).

    Parameters
    ----------
    series : DataArray (..., peel, year)
        Such as the spawning biomass of `retrospective`. A positive result means that the last year
        tends to be overstated.
    """
    frame = Frame(("peel", "year"), series=series)
    peels, values = frame.labels("peel"), frame.values("series", "peel", "year")
    if peels[0] != 0 or len(peels) < 2:
        raise WorkbenchError("Mohn's rho needs peel 0 and at least one other. Use retrospective.")
    last = -1 - peels[1:]
    rho = (values[..., np.arange(1, len(peels)), last] / values[..., 0, last] - 1).mean(-1)
    return frame.dataset(rho=Out(rho, (), "1", "Mohn's rho"))["rho"]


def leave_one_out(
    analysis: Callable[..., xr.Dataset], catch: xr.DataArray, indices: xr.DataArray, **options: Any
) -> xr.Dataset:
    """Tune again without each fleet in turn.

    Parameters
    ----------
    analysis, catch, indices, **options
        `xsa` or another tuning to fleets, and its arguments.

    Returns
    -------
    Dataset with `n`, `f` and `converged` along `without`, whose first label is "none".
    """
    fleets = as_fleets(indices)
    if fleets.sizes["fleet"] < 2:
        raise WorkbenchError("There is only one fleet, so none can be left out.")

    def run(left_out: list[Any]) -> Callable[[], xr.Dataset]:
        return lambda: analysis(catch, fleets.drop_sel(fleet=left_out), **options)

    return _each(
        "without", {"none": run([])} | {str(name): run([name]) for name in fleets["fleet"].values}
    )


def error_propagation(
    catch: xr.DataArray, *, m: Values, terminal_f: Values, error: float = 0.1, **options: Any
) -> xr.Dataset:
    """How N and F change when terminal F, M or all catches are too high by the share `error`.

    The first fades toward the young ages, the second grows, and the third passes whole into N and
    leaves F as it is (Mesnil 1980, tables 1, 2 and 5).

    Parameters
    ----------
    catch, m, terminal_f, **options
        As for `vpa`.
    error : float

    Returns
    -------
    Dataset with the changes of `n` and `f` in percent, along `source`.
    """
    base = vpa(catch, m=m, terminal_f=terminal_f, **options)
    factors = xr.DataArray(
        1 + error * np.eye(3), {"wrong": range(3), "source": ["terminal F", "M", "catch"]}
    )
    inputs = Frame(("year", "age"), catch=catch, terminal_f=terminal_f, m=m).arrays
    wrong: dict[str, Any] = {
        name: inputs[name] * factors.isel(wrong=i, drop=True)
        for i, name in enumerate(["terminal_f", "m", "catch"])
    }
    with collected_warnings():  # these runs are wrong on purpose
        changed = 100 * (vpa(**wrong, **options) / base.where(base != 0) - 1)
    return xr.Dataset(
        {name: described(changed[name], name, "%", f"change in {name.upper()}") for name in "nf"}
    )
