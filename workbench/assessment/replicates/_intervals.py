"""From replicates to intervals, risks, and the causes that matter."""

import re
from collections import Counter

import xarray as xr

from workbench import advice
from workbench._core.errors import WorkbenchError, check_confidence, check_whole, warn
from workbench._core.labels import described
from workbench.assessment._run import Run
from workbench.assessment.replicates._batches import batch_size, run_all
from workbench.assessment.replicates._draws import SAMPLED, Draws

_BANDED = ("catch", "n", "f", "ssb", "mean_f", "recruits", "allowable_catch", "target_f")
_PER_CAUSE = 200  # replicates, which give a standard deviation within about 5 %


def replicate(best: Run, scheduler: object = None, batch: int | None = None) -> xr.Dataset:
    """Every replicate of the run, with the intervals and risks that they give."""
    section, given, options = best.settings.uncertainty, best.advice(), best.sound_options()
    with best.settings.blame("uncertainty"):
        check_confidence(section.confidence)
        draws = Draws(best)
        sizes = {tuple(draws.causes): section.replicates}
        if section.shares:
            alone = min(section.replicates, _PER_CAUSE)
            sizes = {(cause,): alone for cause in draws.causes} | sizes
        runs = _run_each(draws, sizes, batch_size(best) if batch is None else batch, scheduler)
    whole = runs[tuple(draws.causes)]
    good = whole.isel(replicate=(whole["failure"] == "").values)

    # Errors of growth move the catch at age too, but do not overstate it.
    sampled = runs.get(
        ("length samples",), None if {"growth", "spread"} & {*draws.causes} else good
    )
    if sampled is not None and "length samples" in draws.causes:
        advice.warn_of_rare_ages(sampled["catch"])

    found = {"failed": _count_failures(whole["failure"].values.tolist())}
    found |= {
        f"{name}_interval": advice.interval(good[name], section.confidence) for name in _BANDED
    }
    advised = options.forecast["landings"].sel(year=int(given.allowable["year"]), drop=True)
    found["risk"] = advice.risk_of(options.named["allowable_catch"], good["catch_at_point"])
    found["risk_by_multiplier"] = advice.risk_of(advised, good["catch_at_point"])
    whole = whole.assign(found)
    if section.shares:
        catches = {cause: runs[cause,]["allowable_catch"] for cause in draws.causes}
        whole = whole.assign(advice.variance_shares(catches, SAMPLED))
    return whole.assign_attrs(confidence=section.confidence)


def summarised(replicates: xr.Dataset) -> xr.Dataset:
    """What `assess` keeps of them: of each replicate, only its allowable catch."""
    kept = replicates.drop_vars([*_BANDED, "catch_at_point"])
    return kept.assign(allowable_catch_by_replicate=replicates["allowable_catch"])


def _run_each(
    draws: Draws, sizes: dict[tuple[str, ...], int], batch: int, scheduler: object
) -> dict[tuple[str, ...], xr.Dataset]:
    """So many replicates for each set of causes."""
    from tqdm import tqdm

    check_whole("batch", batch, 1)
    jobs = [
        (causes, range(size)[i : i + batch])
        for causes, size in sizes.items()
        for i in range(0, size, batch)
    ]
    parts: dict[tuple[str, ...], list[xr.Dataset]] = {causes: [] for causes in sizes}
    total = sum(sizes.values())
    with tqdm(total=total, desc="Replicates", delay=2, leave=False, disable=None) as bar:
        for done, (causes, numbers) in zip(run_all(draws, jobs, scheduler), jobs, strict=True):
            parts[causes] += done
            bar.update(len(numbers))
    return {causes: _joined(found) for causes, found in parts.items()}


def _joined(parts: list[xr.Dataset]) -> xr.Dataset:
    failure = xr.concat([each["failure"] for each in parts], "replicate")
    if (failure == "").sum() < 2:
        raise WorkbenchError(f"Almost every replicate failed. One said: {max(failure.values)}")
    ran = [each.drop_vars("failure") for each in parts if "n" in each]
    joined = xr.concat(ran, "replicate").reindex_like(failure).where(failure == "")
    return joined.assign(failure=described(failure, "_", "1", "why the replicate failed"))


def _count_failures(failures: list[str]) -> xr.DataArray:
    kinds = Counter(re.split(r"\bat\b|(?<=\.) ", each)[0] for each in failures if each)
    if kinds:
        commonest = kinds.most_common(1)[0][0]
        example = next(each for each in failures if each.startswith(commonest))
        warn(
            f"{kinds.total()} of {len(failures)} replicates failed and are left out, so the intervals "
            f"may be too narrow. The commonest cause: {example}"
        )
    return described(xr.DataArray(kinds.total()), "_", "1", "replicates that failed")
