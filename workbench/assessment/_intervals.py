"""From replicates to intervals, risks, and the causes that matter."""

import re
from collections import Counter
from typing import Any

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, check_confidence, check_whole, warn
from workbench._core.labels import described
from workbench.assessment._draws import SAMPLED, Draws
from workbench.assessment._replicates import batch_size, run_all
from workbench.assessment._stock import Stock

BANDED = ("catch", "n", "f", "ssb", "mean_f", "recruits", "allowable_catch", "target_f")
_PER_CAUSE = 200  # replicates, which give a standard deviation within about 5 %


def replicate(
    stock: Stock, stages: dict[str, Any], scheduler: Any, batch: int | None = None
) -> xr.Dataset:
    from tqdm import tqdm

    count, confidence = (
        stock.get("uncertainty.replicates", 500),
        stock.get("uncertainty.confidence", 0.9),
    )
    batch = batch_size(stages) if batch is None else batch
    check_whole("replicates", count, 10)
    check_whole("batch", batch, 1)
    check_confidence(confidence)
    draws = Draws(stock, stages)
    sizes = {tuple(draws.causes): count}
    if stock.get("uncertainty.shares", True):
        sizes = {(cause,): min(count, _PER_CAUSE) for cause in draws.causes} | sizes
    jobs = [
        (causes, range(size)[i : i + batch])
        for causes, size in sizes.items()
        for i in range(0, size, batch)
    ]
    parts: dict[Any, list[xr.Dataset]] = {causes: [] for causes in sizes}
    with tqdm(
        total=sum(sizes.values()), desc="Replicates", delay=2, leave=False, disable=None
    ) as bar:
        for done, (causes, numbers) in zip(run_all(draws, jobs, scheduler), jobs, strict=True):
            parts[causes] += done
            bar.update(len(numbers))
    runs = {causes: _joined(found) for causes, found in parts.items()}
    whole = runs[tuple(draws.causes)]
    failed = Counter(
        re.split(r"\bat\b|(?<=\.) ", each)[0] for each in whole["failure"].values if each
    )
    if failed:
        example = next(
            each for each in whole["failure"].values if each.startswith(failed.most_common(1)[0][0])
        )
        warn(
            f"{failed.total()} of {count} replicates failed and are left out, so the intervals may "
            f"be too narrow. The commonest cause: {example}"
        )
    good = whole.isel(replicate=(whole["failure"] == "").values)
    found = {"failed": described(xr.DataArray(failed.total()), "_", "1", "replicates that failed")}
    for name in BANDED:
        levels = good[name].quantile(
            [(1 - confidence) / 2, 0.5, (1 + confidence) / 2], "replicate", skipna=False
        )
        found[f"{name}_interval"] = levels.assign_attrs(whole[name].attrs)
    advised = stages["forecast"]["landings"].sel(year=int(stages["allowable"]["year"]), drop=True)
    for name, catch in (
        ("risk", stages["named"]["allowable_catch"]),
        ("risk_by_multiplier", advised),
    ):
        # Catch rises with F, so a quota above the catch at a point takes F above that point.
        risk = (catch > good["catch_at_point"] * (1 + 1e-9)).mean("replicate")
        found[name] = described(risk, "_", "1", "chance that F exceeds the reference point")
    if stock.get("uncertainty.shares", True):
        found |= _shares({cause: runs[cause,] for cause in draws.causes})
    return whole.assign(found).assign_attrs(confidence=confidence)


def _joined(parts: list[xr.Dataset]) -> xr.Dataset:
    failure = xr.concat([each["failure"] for each in parts], "replicate")
    if (failure == "").sum() < 2:
        raise WorkbenchError(f"Almost every replicate failed. One said: {max(failure.values)}")
    ran = [each.drop_vars("failure") for each in parts if "n" in each]
    joined = xr.concat(ran, "replicate").reindex_like(failure).where(failure == "")
    return joined.assign(failure=described(failure, "_", "1", "why the replicate failed"))


def _shares(runs: dict[str, xr.Dataset]) -> dict[str, xr.DataArray]:
    variances = [float(each["allowable_catch"].var()) for each in runs.values()]
    share = xr.DataArray(np.divide(variances, max(sum(variances), 1e-300)), {"cause": list(runs)})
    gain: Any = 1 - np.sqrt(1 - share.where(share["cause"].isin(SAMPLED)).sum() / 2)
    return {
        "variance_share": described(
            share, "_", "1", "share of the variance of the allowable catch"
        ),
        "doubling_gain": described(
            gain, "_", "1", "narrowing of its interval by twice the sampling"
        ),
    }
