"""A Dataset from parts that are known to agree."""

from collections.abc import Hashable, Mapping

import xarray as xr
from xarray.indexes import PandasIndex


def assembled(
    variables: Mapping[str, xr.Variable],
    coords: Mapping[Hashable, xr.Variable],
    indexes: Mapping[Hashable, xr.Index],
) -> xr.Dataset:
    """As `xr.Dataset(variables, coords)`, where `indexes` are those that the coordinates came with.

    The constructor aligns and indexes them all again, which is most of the time of a small analysis.
    Its shortcut is not public, so anything but the plainest case goes the long way, as does an
    xarray that lacks it.
    """
    own = {key: indexes.get(key) for key, coord in coords.items() if key in coord.dims}
    is_plain = (
        hasattr(xr.Dataset, "_construct_direct")
        and all(type(index) is PandasIndex for index in own.values())
        and not any(key in indexes for key in coords if key not in own)
        and not any(name in coords or name in each.dims for name, each in variables.items())
    )
    if not is_plain:
        return xr.Dataset(variables, coords)
    parts: dict[Hashable, xr.Variable] = dict(variables.items())
    parts |= {key: coord.copy(deep=False) for key, coord in coords.items()}
    return xr.Dataset._construct_direct(parts, set(coords), indexes=own)  # type: ignore[arg-type]
