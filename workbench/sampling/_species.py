"""Which species are caught together."""

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError, warn
from workbench._core.labels import Frame, Out, check_range


def species_mixing(
    landings: xr.DataArray, *, dim: str = "sample", threshold: float = 0.95
) -> xr.Dataset:
    """How much of each species is caught pure, and with which other (Fréon 1985, table 5).

    Parameters
    ----------
    landings : DataArray (..., dim, species)
        The weight of each species in each school or haul.
    threshold : float
        A haul is pure for a species that makes up this share of its weight.

    Returns
    -------
    Dataset by species
        Its `total` weight and its `share` of all, then in percent of its own weight: `pure`, and
        `mixed` along `partner`, the heaviest other species of the haul. These add up to 100.
    """
    if not 0.5 < threshold <= 1:
        raise WorkbenchError(f"threshold is {threshold}. Give a share over 0.5, such as 0.95.")
    frame = Frame((dim, "species"), landings=landings)
    check_range("landings", frame.arrays["landings"])
    weight = frame.values("landings", dim, "species")
    total, same = weight.sum(-2), np.eye(weight.shape[-1], dtype=bool)
    if not total.all():
        warn(
            f"Nothing was caught of {frame.where(total == 0, 'species')}, so its percentages are 0."
        )
    percent = 100 * weight / np.where(total > 0, total, 1)[..., None, :]
    pure = weight >= (threshold - 1e-12) * weight.sum(-1, keepdims=True)
    others = np.where(same, -1, weight[..., None, :])
    partner = others == others.max(-1, keepdims=True)
    mixed = ((percent * ~pure)[..., None] * partner / partner.sum(-1, keepdims=True)).sum(-3)
    share = total / np.maximum(total.sum(-1, keepdims=True), 1e-300)
    one, unit = ("species",), frame.arrays["landings"].attrs.get("units", "kg")
    return frame.dataset(
        {"partner": frame.labels("species")},
        total=Out(total, one, unit, "weight caught"),
        share=Out(share, one, "1", "share of the catch"),
        pure=Out((percent * pure).sum(-2), one, "%", "caught pure"),
        mixed=Out(mixed, (*one, "partner"), "%", "caught with another species"),
    )
