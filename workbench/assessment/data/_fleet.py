"""The values of several abundance indices in one array."""

import xarray as xr

from workbench.io import NO_AGE, Fleet


def joined(fleets: list[Fleet]) -> xr.DataArray:
    """The values of all, by fleet, year and age. Those that pool ages stand at `NO_AGE`."""
    parts = [
        fleet.index.expand_dims(age=[NO_AGE], axis=-1) if fleet.pooled else fleet.index
        for fleet in fleets
    ]
    array = xr.concat([each.reset_coords(drop=True) for each in parts], "fleet", join="outer")
    array = array.assign_coords(fleet=[fleet.name for fleet in fleets])
    return array.transpose(..., "fleet", "year", "age").astype(float)
