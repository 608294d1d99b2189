"""Whether a fit can give advice; and if not, why, and what to try."""

import numpy as np
import xarray as xr

from workbench import cohorts
from workbench._core.labels import Frame
from workbench.assessment.data import repeating_fleets, repeats_message
from workbench.assessment.models import Model


def faults_of(
    model: Model,
    taken: xr.Dataset,
    stock: xr.Dataset,
    history: xr.Dataset,
    tuning: xr.Dataset | None,
) -> xr.DataArray:
    """Text along the fit's other dimensions, which is empty where the fit is sound."""
    weight = stock.get("catch_weight", stock.get("stock_weight", xr.DataArray(np.nan)))
    stock_per_catch = cohorts.stock_per_catch(history["n"], stock["catch"], weight)
    converged = xr.DataArray(True) if tuning is None else tuning["converged"]
    frame = Frame(
        (),
        converged=converged,
        ratio=stock_per_catch,
        last_f=history["mean_f"].isel(year=-1, drop=True),
    )
    settled, ratio, last_f = (frame.values(name, full=True) for name in frame.arrays)
    repeating = repeating_fleets(taken)
    false_ages = bool(repeating) and len(repeating) == taken.sizes["fleet"]

    texts = np.full(frame.shape, "", object)
    too_large, too_small = ratio > cohorts.MOST_STOCK_PER_CATCH, last_f > cohorts.MOST_MEAN_F
    for at in map(tuple, np.argwhere((settled == 0) | too_large | too_small | false_ages)):
        reasons = [] if settled[at] else ["The tuning did not converge."]
        if too_large[at]:
            reasons.append(
                f"The fitted stock is absurd beside the catch. It weighs {_times(ratio[at])} times the "
                "largest yearly catch, and so small a catch cannot tell its size."
            )
        if too_small[at]:
            reasons.append(
                f"The fitted stock is absurd beside the catch. Its last mean F is {last_f[at]:.1f}, "
                "which would leave almost no fish."
            )
        cure = f"Heed any warning about the data first. {model.cure}"
        texts[at] = " ".join([*reasons, repeats_message(repeating) if false_ages else cure])
    return frame.label(texts)


def _times(ratio: float) -> str:
    return f"{float(f'{ratio:.2g}'):,.0f}" if ratio < 1e6 else "over a million"
