"""A labelled array kept as its filled cells, for tables too large to hold whole."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import prod

import numpy as np
import xarray as xr

from workbench._core.errors import WorkbenchError
from workbench._core.labels import Array

MOST_CELLS = 250_000_000  # 2 GB


@dataclass(frozen=True)
class Records:
    """For each record, its position along each dimension and its value. Repeats add up."""

    name: str
    positions: dict[str, Array]
    values: Array
    coords: xr.Dataset
    attrs: dict[str, str]
    factor: float = 1  # what the file's own unit made its values be multiplied by

    @property
    def dims(self) -> tuple[str, ...]:
        return tuple(self.positions)

    def cells(self, dims: Iterable[str]) -> tuple[Array, tuple[int, ...]]:
        """The flat position of each record in an array over `dims`, and that array's shape."""
        sizes = {dim: self.coords.sizes[dim] for dim in dims}
        if prod(sizes.values()) > MOST_CELLS:
            raise WorkbenchError(
                f"{self.name} would fill {prod(sizes.values()):,} cells "
                f"({' × '.join(f'{size} {dim}' for dim, size in sizes.items())}); the limit is "
                f"{MOST_CELLS:,}. Keep fewer dimensions with `by`, or fewer rows with `select`."
            )
        flat = np.zeros(len(self.values), np.int64)
        for dim, size in sizes.items():
            flat *= size
            flat += self.positions[dim]
        return flat, tuple(sizes.values())

    def dense(self, dims: Iterable[str] | None = None, name: str = "n") -> xr.DataArray:
        """The sums over all dimensions but `dims`. A cell with no record is zero."""
        kept = self.dims if dims is None else [dim for dim in self.dims if dim in set(dims)]
        flat, shape = self.cells(kept)
        total = np.bincount(flat, self.values, prod(shape)).reshape(shape).astype(float, copy=False)
        coords = self.coords.drop_dims(set(self.coords.dims) - set(kept)).coords
        return xr.DataArray(total, dims=kept, coords=coords, name=name, attrs=dict(self.attrs))

    def part(self, dim: str, start: int, stop: int) -> "Records":
        """The records from position `start` up to `stop` along `dim`."""
        rows = np.flatnonzero((self.positions[dim] >= start) & (self.positions[dim] < stop))
        positions = {key: each[rows] for key, each in self.positions.items()}
        positions[dim] = positions[dim] - start
        coords = self.coords.isel({dim: slice(start, stop)})
        return replace(self, positions=positions, values=self.values[rows], coords=coords)

    def without(self, dim: str) -> "Records":
        """The same records, summed over `dim` if they have it."""
        positions = {key: each for key, each in self.positions.items() if key != dim}
        return replace(
            self, positions=positions, coords=self.coords.drop_dims(dim, errors="ignore")
        )

    def with_missing(self, dim: str, labels: Array) -> "Records":
        """Along the sorted `labels`, with NaN in every cell of those that are new."""
        own = self.coords[dim].values
        coords = self.coords.reindex({dim: labels})
        axes = [
            np.flatnonzero(~np.isin(labels, own)) if each == dim else np.arange(coords.sizes[each])
            for each in self.dims
        ]
        blanks = dict(zip(self.dims, np.meshgrid(*axes, indexing="ij"), strict=True))
        moved = self.positions | {dim: np.searchsorted(labels, own)[self.positions[dim]]}
        positions = {key: np.append(each, blanks[key]) for key, each in moved.items()}
        values = np.append(self.values, np.full(blanks[dim].size, np.nan))
        return replace(self, positions=positions, values=values, coords=coords)

    @classmethod
    def of(cls, array: xr.DataArray, name: str) -> "Records":
        filled = np.nonzero(array.values)
        positions = dict(zip(map(str, array.dims), filled, strict=True))
        return cls(name, positions, array.values[filled], array.coords.to_dataset(), array.attrs)
