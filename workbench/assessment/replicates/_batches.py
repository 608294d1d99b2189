"""Running the chain along `replicate`, in batches of bounded memory, here or on a Dask cluster."""

from collections.abc import Iterator
from contextlib import nullcontext

import numpy as np
import xarray as xr

from workbench import advice
from workbench._core.errors import WorkbenchError, collected_warnings
from workbench._core.labels import described, places
from workbench.assessment._advice import reasons_in, reference_points
from workbench.assessment._run import Run
from workbench.assessment.data import catch_years
from workbench.assessment.replicates._draws import Draws

Job = tuple[tuple[str, ...], range]  # the causes that vary, and the replicates' numbers
_BATCHED = ("gascuel", "ml", "slicing", "forward")  # the other keys would pool the replicates
_CELLS = 4_000_000  # in the largest array of a batch


def batch_size(best: Run) -> int:
    keys, stock = best.keys(), best.stock()
    cells = max(keys["key"].size if keys else 0, 10 * stock.get("index", stock["catch"]).size)
    return int(np.clip(_CELLS // cells, 1, 250))


def _outcome(run: Run, best: Run, numbers: range) -> xr.Dataset:
    history, given = run.fit().history, run.advice()
    if given.basis is None:
        raise WorkbenchError(reasons_in(given.withheld)[0])
    lost = history["n"].isnull() & best.fit().history["n"].notnull()
    if lost.values.any():
        raise WorkbenchError(f"A cohort has no catch to start from at {places(lost, lost.values)}.")
    failure = given.withheld
    if (keys := run.keys()) is not None and keys is not best.keys() and "converged" in keys:
        settled = keys["converged"] | keys["key"].isnull().all(["age", "length"])
        settled = settled.all([dim for dim in settled.dims if dim != "replicate"])
        failure = failure.where(settled, "A key did not converge.")

    baseline, forecasting = given.basis
    levels = reference_points(run.settings, baseline)["mean_f"].fillna(advice.HIGHEST_F)
    at_points = advice.allowable_catch(baseline, target=levels, **forecasting)["allowable_catch"]
    found = {name: history[name] for name in ("n", "f", "ssb", "mean_f", "recruits")}
    found |= {name: given.allowable[name] for name in ("allowable_catch", "target_f")}
    found["catch"] = catch_years(run.stock())["catch"]
    found["catch_at_point"] = described(at_points, "_", "kg", "catch at each reference point")
    found["failure"] = failure.astype(object)
    outcome = xr.Dataset({name: each.reset_coords(drop=True) for name, each in found.items()})
    spread = {
        name: each.variable.set_dims({"replicate": len(numbers), **each.sizes})
        for name, each in outcome.data_vars.items()
    }
    return outcome.assign(spread).assign_coords(replicate=numbers)


def run_batch(draws: Draws, job: Job) -> list[xr.Dataset]:
    """All together if they can be; else one by one, so that a failure costs only itself."""
    (causes, numbers), best = job, draws.best.varied({})
    with collected_warnings():  # the best estimate has given those that matter
        keys = best.keys()
        if (keys is None or keys.attrs["method"] in _BATCHED) and len(numbers) > 1:
            try:
                return [_outcome(draws.run(causes, numbers, False), best, numbers)]
            except WorkbenchError:
                pass
        found = []
        for number in numbers:
            one = range(number, number + 1)
            try:
                found.append(_outcome(draws.run(causes, one, True), best, one))
            except WorkbenchError as error:
                reason = ("replicate", np.array([best.settings.unblamed(error)], object))
                found.append(xr.Dataset({"failure": reason}, {"replicate": [number]}))
        return found


def run_all(draws: Draws, jobs: list[Job], scheduler: object) -> Iterator[list[xr.Dataset]]:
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
