"""The years that an analysis can use when it cannot go through a gap."""

import numpy as np
import xarray as xr

from workbench._core.labels import Array, Frame


def broken_years(catch: xr.DataArray, m: xr.DataArray, plus_group: bool) -> Array:
    """The years with a missing catch or M, or no catch at the age from which cohorts start."""
    frame = Frame(("year", "age"), catch=catch, m=m)
    caught, deaths = (frame.values(name, "year", "age") for name in frame.arrays)
    oldest = max(frame.sizes["age"] - 1 - plus_group, 0)
    broken = np.isnan(caught + deaths).any(-1) | (caught[..., oldest] == 0)
    return frame.labels("year")[broken.reshape(-1, broken.shape[-1]).any(0)]
