"""The chain from catch to advice, written once for the report and the panels."""

import json
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import xarray as xr

from workbench._core.errors import collected_warnings, warn
from workbench.assessment._advice import give_advice, list_options
from workbench.assessment._ageing import age_catch
from workbench.assessment._biology import merge_catch
from workbench.assessment._cohorts import analyse_cohorts
from workbench.assessment._data import read_catch
from workbench.assessment._details import add_details
from workbench.assessment._indices import read_indices
from workbench.assessment._intervals import BANDED, replicate
from workbench.assessment._reruns import add_retrospective, without_each_fleet
from workbench.assessment._results import gather
from workbench.assessment._stock import Stock, StockSource


class Stage(NamedTuple):
    run: Callable[[Stock, dict[str, Any]], dict[str, Any]]
    keys: tuple[str, ...]  # the settings that it is the first to read
    section: str | None = None  # where the cause of its errors lies, if in one place


_CURVE = tuple(f"growth.{key}" for key in ("curve", "linf", "k", "t0", "shape"))
_WEIGHTS = ("biology.catch_weight", "biology.stock_weight")
STAGES = {
    "catch": Stage(
        read_catch,
        (
            "catch",
            "aged",
            "landings",
            "raising",
            "biology.length_weight",
            "uncertainty.replicates",
            *_CURVE,
        ),
    ),
    "ageing": Stage(age_catch, ("growth", "ageing")),
    "weights": Stage(merge_catch, ("cohorts.plus_age", "cohorts.plus_group", *_WEIGHTS)),
    "indices": Stage(read_indices, ("tuning.file", "tuning.method", "cpue")),
    "cohorts": Stage(analyse_cohorts, ("cohorts", "biology", "tuning")),
    "advice": Stage(give_advice, ("advice",), "advice"),
    "options": Stage(list_options, (), "advice"),
    "retrospective": Stage(add_retrospective, ()),
    "fleets": Stage(without_each_fleet, ()),
    "details": Stage(add_details, ()),
}


class Chain:
    """Runs the stages in turn, and keeps each until one of its settings or an earlier one moves."""

    def __init__(self) -> None:
        self._kept: list[tuple[str, Stock, dict[str, Any]]] = []

    def run(self, stock: Stock, until: str = "details") -> dict[str, Any]:
        """All that the stages up to `until` give, with their `warnings`."""
        results: dict[str, Any] = {"warnings": []}
        for position, (name, stage) in enumerate(STAGES.items()):
            # Arrays go by identity; the stock is kept so that no other object can take theirs.
            settings = json.dumps([stock.get(key) for key in stage.keys], default=id)
            if position >= len(self._kept) or self._kept[position][0] != settings:
                del self._kept[position:]
                with collected_warnings() as new, stock.blame(stage.section):
                    if not ("until" in stock and stage.section == "advice"):
                        results = results | stage.run(stock, results)
                results["warnings"] = list(dict.fromkeys(results["warnings"] + new))
                self._kept.append((settings, stock, results))
            results = self._kept[position][2]
            if name == until:
                break
        return results


def assess(
    stock: StockSource = None, *, changes: Mapping[str, Any] | None = None, scheduler: Any = None
) -> xr.Dataset:
    """Run an assessment from its catch to its advice.

    Parameters
    ----------
    stock : path or dict, optional
        A stock file, or its content as a dict, in which an array or a DataFrame may stand for a
        file. By default the simulated yellowfin example.
    changes : dict, optional
        Settings to replace, by dotted key: `{"biology.m": 0.3}`. None removes a key.
    scheduler : str or dask.distributed.Client, optional
        A Dask cluster for the replicates of a section `[uncertainty]`.

    Returns
    -------
    Dataset
        What `results.nc` holds: `catch`, `n` and `f` by year and age, `ssb`, `mean_f`, `recruits`,
        `allowable_catch`, and the keys, reference points and forecasts behind them. Its attributes
        record the settings, the warnings, the versions, and a hash of each input file.
    """
    settings = Stock.load(stock, changes)
    stages = Chain().run(settings, settings.get("until", "details"))
    if "uncertainty" in settings and "until" not in settings:
        with collected_warnings() as new, settings.blame("uncertainty"):
            found = replicate(settings, stages, scheduler)
        kept = found.drop_vars([*BANDED, "catch_at_point"])
        kept["allowable_catch_by_replicate"] = found["allowable_catch"]
        stages = stages | {"uncertainty": kept, "warnings": stages["warnings"] + new}
    for message in stages["warnings"]:
        warn(message)
    hashes = json.dumps(settings.hashes(), ensure_ascii=False)
    return gather(settings, stages).assign_attrs(input_sha256=hashes)


def uncertainty(
    stock: StockSource = None,
    *,
    changes: Mapping[str, Any] | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    scheduler: Any = None,
    batch: int | None = None,
) -> xr.Dataset:
    """Carry every error through the whole chain, from the sampled fish to the allowable catch.

    Each replicate resamples the length samples, aged fish and logbook trips, and draws the factors
    that the section `[uncertainty]` states. Its numbers depend on the seed alone.

    Parameters
    ----------
    stock, changes, scheduler
        As for `assess`.
    replicates, seed : int, optional
        In place of those of the stock file; by default 500 and 1.
    batch : int, optional
        Replicates computed together; by default as many as fit in about 300 MB.

    Returns
    -------
    Dataset
        `catch`, `n`, `f`, `ssb`, `mean_f`, `recruits`, `allowable_catch` and `target_f` along
        `replicate`, and each as `<name>_interval` along `quantile`. `risk` that each option takes F
        over each reference point. `variance_share` of each `cause`, from runs in which it alone
        varies; `doubling_gain`, by how much twice the sampling would narrow the advice. `failure`
        gives the reason for each of the `failed` replicates, which are NaN.

    Notes
    -----
    The intervals hold only the errors that are stated or sampled. `benchmarks/intervals.py` measures
    how often they cover simulated truth.
    """
    given = {"uncertainty.replicates": replicates, "uncertainty.seed": seed}
    settings = Stock.load(stock, {"until": None, **(changes or {})})
    defaults = {"uncertainty.seed": settings.get("uncertainty.seed", 1)}
    settings = settings.changed(defaults | {k: v for k, v in given.items() if v is not None})
    stages = Chain().run(settings, "options")
    for message in stages["warnings"]:
        warn(message)
    with settings.blame("uncertainty"):
        return replicate(settings, stages, scheduler, batch)
