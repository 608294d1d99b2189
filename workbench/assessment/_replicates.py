"""Running the chain along `replicate`, in batches of bounded memory, here or on a Dask cluster."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np
import xarray as xr

from workbench import advice
from workbench._core.errors import WorkbenchError, collected_warnings
from workbench._core.labels import described
from workbench.advice._allowable import spr_target
from workbench.advice._roots import HIGHEST_F
from workbench.assessment._advice import give_advice
from workbench.assessment._ageing import age_catch
from workbench.assessment._biology import merge_catch
from workbench.assessment._cohorts import analyse_cohorts
from workbench.assessment._draws import CAUSES, Draws

Job = tuple[tuple[str, ...], range]  # the causes that vary, and the replicates' numbers
_BATCHED = ("gascuel", "ml", "slicing", "forward")  # the other keys would pool the replicates
_CELLS = 4_000_000  # in the largest array of a batch


def batch_size(stages: dict[str, Any]) -> int:
    cells = stages["fit"]["key"].size if "fit" in stages else 0
    cells = max(cells, 10 * stages.get("indices", stages["catch"]).size)
    return int(np.clip(_CELLS // cells, 1, 250))


def _outcome(stages: dict[str, Any], at_points: xr.DataArray, failure: xr.DataArray) -> xr.Dataset:
    found = {name: stages["stock"][name] for name in ("n", "f", "ssb", "mean_f", "recruits")}
    found |= {name: stages["allowable"][name] for name in ("allowable_catch", "target_f")}
    found |= {"catch": stages["catch"], "catch_at_point": at_points, "failure": failure}
    return xr.Dataset({name: each.reset_coords(drop=True) for name, each in found.items()})


def _run(draws: Draws, causes: Sequence[str], numbers: range, alone: bool) -> xr.Dataset:
    stock, stages, factor = draws.apply(causes, numbers, alone)
    moved, failure = {CAUSES[cause] for cause in causes}, xr.DataArray("")
    if "ageing" in moved:
        stages |= age_catch(stock, stages)
        stages |= merge_catch(stock, stages)
        settled = stages["fit"].get("converged", xr.DataArray(True))
        settled = settled.all([dim for dim in settled.dims if dim != "replicate"])
        failure = failure.where(settled, "A key did not converge.")
    if moved != {"advice"}:
        stages |= analyse_cohorts(stock, stages, trace=False)
        if "tuning" in stages:
            failure = failure.where(stages["tuning"]["converged"], "The tuning did not converge.")
    stages |= give_advice(stock, stages, factor)
    capture = stock.given("advice", "first_capture_age")
    points = draws.stages["points"]["point"].values
    percents = [percent for name in points for percent in spr_target(name)]
    levels = advice.reference_points(stages["baseline"], spr_percent=percents, **capture)["mean_f"]
    at_points = advice.allowable_catch(
        stages["baseline"],
        recruitment=stages["recruitment"],
        target=levels.fillna(HIGHEST_F),
        **stock.given("advice", "first_capture_age", "interim_years"),
    )["allowable_catch"]
    at_points = described(at_points, "_", "kg", "catch at each reference point")
    found = _outcome(stages, at_points, failure.astype(object))
    spread = {
        name: each.variable.set_dims({"replicate": len(numbers), **each.sizes})
        for name, each in found.data_vars.items()
    }
    return found.assign(spread).assign_coords(replicate=numbers)


def run_batch(draws: Draws, job: Job) -> list[xr.Dataset]:
    """All together if they can be; else one by one, so that a failure costs only itself."""
    causes, numbers = job
    with collected_warnings():  # the best estimate has given those that matter
        if draws.stock.get("ageing.method", "gascuel") in _BATCHED and len(numbers) > 1:
            try:
                return [_run(draws, causes, numbers, False)]
            except WorkbenchError:
                pass
        found = []
        for number in numbers:
            try:
                found.append(_run(draws, causes, range(number, number + 1), True))
            except WorkbenchError as error:
                reason = ("replicate", np.array([str(error)], object))
                found.append(xr.Dataset({"failure": reason}, {"replicate": [number]}))
        return found


def run_all(draws: Draws, jobs: list[Job], scheduler: Any) -> Iterator[list[xr.Dataset]]:
    if scheduler is None:
        yield from (run_batch(draws, job) for job in jobs)
        return
    try:
        import dask
        from distributed import Client
    except ImportError:
        raise WorkbenchError(
            'A scheduler needs Dask: pip install "fisheries-workbench[dask]".'
        ) from None
    try:
        opened = (
            nullcontext(scheduler)
            if isinstance(scheduler, Client)
            else Client(scheduler, timeout=10, set_as_default=False)
        )
    except (OSError, ValueError, TypeError):
        raise WorkbenchError(
            f"No Dask scheduler answers at {scheduler}. Check the address, or run without it."
        ) from None
    with opened as client:
        # Part of the graph and not scattered, so that a worker's death loses nothing for good.
        shared = dask.delayed(draws, traverse=False)
        futures = client.compute([dask.delayed(run_batch)(shared, job) for job in jobs])
        try:
            yield from (future.result() for future in futures)
        finally:
            client.cancel(futures)
