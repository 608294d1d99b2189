"""Results in netCDF files."""

import os
from pathlib import Path

import xarray as xr

from workbench._core.errors import WorkbenchError
from workbench._core.files import staged_file, why_unreadable

FORMAT_VERSION = 1


def write_netcdf(result: xr.Dataset | xr.DataArray, path: str | os.PathLike[str]) -> None:
    """Write a result, with its labels and units, to a compressed netCDF file.

    Parameters
    ----------
    result : Dataset or DataArray
    path : path
        Replaced only once the new file is whole.
    """
    if isinstance(result, xr.DataArray):
        result = result.to_dataset(name=result.name or "value")
    data = result.drop_encoding().assign_attrs(format_version=FORMAT_VERSION)
    encoding = {
        name: {"zlib": True, "complevel": 1}
        for name, each in data.data_vars.items()
        if each.size > 10_000 and each.dtype.kind in "fi"
    }
    with staged_file(Path(path)) as target:
        data.to_netcdf(target, engine="h5netcdf", encoding=encoding)


def read_results(path: str | os.PathLike[str]) -> xr.Dataset:
    """Read a `results.nc`, or any file from `write_netcdf`, of this or an earlier release.

    Returns
    -------
    Dataset, held in memory.
    """
    try:
        Path(path).open("rb").close()
    except OSError as error:
        raise WorkbenchError(why_unreadable(Path(path), error)) from None
    try:
        results = xr.load_dataset(path, engine="h5netcdf", decode_timedelta=False)
    except (OSError, ValueError) as error:
        raise WorkbenchError(f"Cannot read {path} as results: {error}. Check the file.") from None
    if results.attrs.get("format_version", FORMAT_VERSION) > FORMAT_VERSION:
        raise WorkbenchError(
            f"{path} has format {results.attrs['format_version']}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade fisheries-workbench."
        )
    return results
