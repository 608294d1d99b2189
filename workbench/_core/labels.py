"""The bridge between labelled arrays and NumPy kernels.

A `Frame` lines its inputs up by label, refuses labels that disagree, hands out plain arrays that
broadcast against each other, and labels what the kernel returns.
"""

from collections.abc import Hashable, Mapping, Sequence, Sized
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from workbench._core.assembling import assembled
from workbench._core.errors import WorkbenchError, listing, show

Array: TypeAlias = NDArray[Any]
Values: TypeAlias = float | Sequence[float] | Array | xr.DataArray

PERIODS = {"month": 12, "quarter": 4}
STRATA = ("year", "quarter", "month", "species", "fleet", "gear", "square")
MOST_FISH = 10**15  # in any count: more than any catch, and still exact as a float
_NUMERIC = ("year", "age", "length")


class Out(NamedTuple):
    """One result variable: its values, the dimensions after the broadcast ones, its meaning."""

    values: Array
    core: tuple[str, ...]
    units: str
    long_name: str


def described(array: xr.DataArray, name: str, units: str, long_name: str) -> xr.DataArray:
    """`array` under a new name, with no attributes but its units and long name."""
    result = array.rename(name)
    result.attrs = {"units": units, "long_name": long_name}
    return result


def as_array(name: str, value: object, along: xr.DataArray | None = None) -> xr.DataArray:
    """A number, a pandas object with named axes, or a plain list that runs `along` a coordinate."""
    if isinstance(value, pd.DataFrame) and value.index.name and value.columns.name:
        value = xr.DataArray(value)
    elif isinstance(value, pd.Series) and all(value.index.names):
        value = value.to_xarray()
    if isinstance(value, xr.DataArray):
        if value.dtype.kind not in "fiub":
            raise WorkbenchError(f"{name} must hold numbers, but it holds {value.dtype} values.")
        return value
    try:
        plain = None if value is None else np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        plain = None
    if plain is None:
        raise WorkbenchError(
            f"{name} must be a number or a DataArray of numbers, not {type(value).__name__}."
        )
    if plain.ndim == 0:
        return xr.DataArray(plain)
    if along is None or plain.ndim > 1 or isinstance(value, pd.Series):
        raise WorkbenchError(
            f"{name} has no labels. Give an xarray.DataArray with named dimensions, such as "
            "xr.DataArray(values, coords={'year': years, 'age': ages})."
        )
    if plain.size != along.size:
        raise WorkbenchError(
            f"{name} has {plain.size} values, for {along.size} {along.name}s "
            f"({listing(along.values)}). Give one number, or one for each {along.name}."
        )
    return xr.DataArray(plain, coords={along.name: along.values}, dims=[along.name])


def as_axis(name: str, value: ArrayLike) -> xr.DataArray:
    """Values to try: a plain list becomes a dimension called `name`, labelled by the values."""
    if isinstance(value, xr.DataArray) or np.ndim(value) != 1:
        return as_array(name, value)
    values = np.asarray(value, dtype=float)
    if values.size == 0:
        raise WorkbenchError(f"{name} is empty. Give at least one value.")
    return xr.DataArray(values, coords={name: values}, dims=name)


def period_of(array: xr.DataArray) -> str:
    """The array's "month" or "quarter"; or else "year"."""
    return next((dim for dim in PERIODS if dim in array.coords), "year")


def need_dims(name: str, array: xr.DataArray, *dims: str) -> None:
    """Refuse an array that lacks one of `dims`, or their labels."""
    for dim in dims:
        if dim not in array.dims:
            raise WorkbenchError(
                f"{name} needs a dimension {dim!r}, but has {listing(array.dims) or 'none'}. "
                "Rename the right one with .rename()."
            )
        if dim not in array.coords:
            raise WorkbenchError(
                f"The dimension {dim!r} of {name} has no labels. Add them with .assign_coords()."
            )
        if array.sizes[dim] == 0:
            raise WorkbenchError(f"{name} is empty along {dim!r}. Check how it was selected.")


def need_variables(name: str, data: object, source: str, *variables: str) -> None:
    """Refuse anything but a Dataset that holds `variables`."""
    lacking = [v for v in variables if not isinstance(data, xr.Dataset) or v not in data]
    if lacking:
        raise WorkbenchError(
            f"{name} must be a Dataset such as {source} gives; it lacks {listing(lacking)}."
        )


def places(array: xr.DataArray, bad: Array, values: bool = False, most: int = 4) -> str:
    """The labels of the first cells of `array` where `bad` holds."""
    cells = np.argwhere(np.broadcast_to(bad, array.shape))
    texts = []
    for cell in cells[:most]:
        text = ", ".join(
            f"{dim} {show(array[dim].values[i])}" for dim, i in zip(array.dims, cell, strict=True)
        )
        if values:
            value = show(array.values[tuple(cell)])
            text = f"{value} at {text}" if text else value
        texts.append(text or "the only one")
    more = f"; and {len(cells) - most:,} more" if len(cells) > most else ""
    return "; ".join(texts) + more


def check_range(
    name: str,
    array: xr.DataArray,
    low: float = 0.0,
    high: float = np.inf,
    *,
    above: bool = False,
    missing: bool = False,
    fix: str = "Correct it and run again.",
) -> None:
    """Refuse infinite values, those outside [low, high], and NaN unless `missing` is allowed."""
    values = array.values
    if values.size:
        least, most = values.min(), values.max()
        if (least > low if above else least >= low) and most <= high and np.isfinite(most - least):
            return
    good = (values > low if above else values >= low) & (values <= high) & np.isfinite(values)
    if missing:
        good |= np.isnan(values)
    if not good.all():
        limits = [f"above {low:g}" if above else f"at least {low:g}"] if np.isfinite(low) else []
        limits += [f"at most {high:g}"] if np.isfinite(high) else ["finite"]
        found = places(array, ~good, values=True).replace("nan", "missing (NaN)", 1)
        raise WorkbenchError(f"{name} must be {' and '.join(limits)}, but is {found}. {fix}")


def check_consecutive(name: str, dim: str, labels: Array) -> None:
    """Refuse sorted years or ages that do not go up one at a time."""
    steps = np.diff(labels)
    if (steps == 1).all():
        return
    gaps = [
        f"between {show(labels[i])} and {show(labels[i + 1])}" for i in np.flatnonzero(steps != 1)
    ]
    raise WorkbenchError(
        f"The {dim}s of {name} must go up one at a time, but there is a gap {listing(gaps, 4)}. "
        f"Add the missing {dim}s (as zeros only if nothing was caught), or keep an unbroken run."
    )


def _index(name: str, array: xr.DataArray, dim: Hashable) -> pd.Index | None:
    if dim not in array.xindexes:
        return None
    index = array.get_index(dim)
    if not index.is_unique:
        raise WorkbenchError(
            f"{name} has {dim} {listing(index[index.duplicated()].unique())} more than once. "
            f"Add the repeats together with .groupby({dim!r}).sum(), or remove them."
        )
    if dim in _NUMERIC and (index.dtype.kind not in "fiu" or index.hasnans):
        raise WorkbenchError(
            f"The {dim} labels of {name} must be numbers, but are {listing(map(repr, index))}. "
            "Label a class or a plus group by its lower bound."
        )
    return index


def matching(dim: Hashable, name: str, index: pd.Index, owner: str, wanted: pd.Index) -> Array:
    """The positions in `index` of the labels `wanted`, which must be the same set."""
    if index.dtype.kind == "f" and wanted.dtype.kind == "f":
        index, wanted = pd.Index(np.round(index, 9)), pd.Index(np.round(wanted, 9))
    order = index.get_indexer(wanted)
    if len(index) == len(wanted) and (order >= 0).all():
        return order
    sides = [(owner, wanted[order < 0]), (name, index[~index.isin(wanted)])]
    detail = "; ".join(f"only {who} has {listing(extra)}" for who, extra in sides if len(extra))
    raise WorkbenchError(
        f"The {dim} labels of {owner} and {name} disagree: {detail}. "
        "Give both the same labels, with .sel() or .reindex()."
    )


class Frame:
    """Inputs lined up by label.

    The `core` dimensions are those that a kernel works on: they are sorted, and come last. All
    others are broadcast. The first input must have every core dimension that is not `optional`,
    and where it was cut down to one month (say), so are the others.
    """

    def __init__(self, core: tuple[str, ...], optional: tuple[str, ...] = (), /, **inputs: object):
        self.arrays: dict[str, xr.DataArray] = {}
        self.sizes: dict[Hashable, int] = {}
        self.coords: dict[Hashable, xr.Variable] = {}
        self._indexes: dict[Hashable, tuple[str, pd.Index]] = {}
        self._xindexes: dict[Hashable, tuple[xr.Variable, xr.Index]] = {}
        self._core = core + optional
        for name, value in inputs.items():
            if not self.arrays:
                array = as_array(name, value)
                need_dims(name, array, *core)
            else:
                listed = not isinstance(value, xr.DataArray | float | int) and "age" in self.coords
                array = as_array(name, value, self.axis("age") if listed else None)
            self._add(name, array)
        self.batch = tuple(dim for dim in self.sizes if dim not in self._core)
        self.shape = tuple(self.sizes[dim] for dim in self.batch)

    def _add(self, name: str, array: xr.DataArray) -> None:
        for dim in array.dims:
            if dim in self.coords and self.coords[dim].ndim == 0:
                array = self._pick(name, array, dim)
                continue
            index = _index(name, array, dim)
            if index is None and dim in self._core:
                need_dims(name, array, str(dim))
            if index is not None and dim in self._indexes:
                owner, wanted = self._indexes[dim]
                if not index.equals(wanted):
                    array = array.isel({dim: matching(dim, name, index, owner, wanted)})
            elif index is not None:
                if dim in self._core and not index.is_monotonic_increasing:
                    array = array.isel({dim: index.argsort()})
                self._indexes[dim] = name, array.get_index(dim)
            if self.sizes.setdefault(dim, array.sizes[dim]) != array.sizes[dim]:
                raise WorkbenchError(
                    f"{name} has {array.sizes[dim]} values along {dim!r} where "
                    f"{self.sizes[dim]} are expected. Label the dimension, and make them agree."
                )
        for key, coord in array.coords.variables.items():
            if (coord.ndim or not self.arrays) and key not in self.coords:
                self.coords[key] = coord
                if isinstance(coord, xr.IndexVariable) and key in (indexes := array.xindexes):
                    self._xindexes[key] = coord, indexes[key]
        self.arrays[name] = array

    def _pick(self, name: str, array: xr.DataArray, dim: Hashable) -> xr.DataArray:
        label = self.coords[dim].values
        if dim not in array.coords or label not in array[dim].values:
            raise WorkbenchError(
                f"{next(iter(self.arrays))} is for {dim} {label}, which {name} does not have. "
                f"Give both the same {dim}."
            )
        return array.sel({dim: label})

    def labels(self, dim: str) -> Array:
        return self.coords[dim].values

    def axis(self, dim: str) -> xr.DataArray:
        """The labels of `dim` as an array along it."""
        return xr.DataArray(self.labels(dim), coords={dim: self.labels(dim)}, name=dim)

    def values(self, name: str, *core: str, full: bool = False) -> Array:
        """The input as (*batch, *core), of length 1 where it lacks a dimension unless `full`."""
        array, order = self.arrays[name], self.batch + core
        extra = [dim for dim in array.dims if dim not in order]
        if extra:
            raise WorkbenchError(
                f"{name} cannot vary by {listing(extra)}. Select or average over that dimension."
            )
        axes = [array.dims.index(dim) for dim in order if dim in array.dims]
        shape = [self.sizes[dim] if dim in array.dims else 1 for dim in order]
        values = np.asarray(array.values, dtype=float).transpose(axes).reshape(shape)
        return np.broadcast_to(values, [self.sizes[dim] for dim in order]) if full else values

    def dataset(self, new: Mapping[str, Sized] | None = None, /, **outputs: Out) -> xr.Dataset:
        """Label a kernel's results. `new` gives the labels of dimensions that the kernel made."""
        new = new or {}
        sizes = self.sizes | {dim: len(labels) for dim, labels in new.items()}
        variables, used = {}, set[Hashable]()
        for name, out in outputs.items():
            dims = self.batch + out.core
            shape = tuple(sizes[dim] for dim in dims)
            values = np.asarray(out.values)
            if values.shape != shape or not values.flags.writeable:
                values = np.broadcast_to(values, shape).copy()
            attrs = {"units": out.units, "long_name": out.long_name}
            variables[name] = xr.Variable(dims, values, attrs)
            used.update(dims)
        kept = used - set(new)
        coords = {
            key: coord
            for key, coord in self.coords.items()
            if kept.issuperset(coord.dims) and key not in variables
        }
        if new:
            return xr.Dataset(variables, coords={**coords, **new})
        return assembled(variables, coords, self._own_indexes())

    def _own_indexes(self) -> dict[Hashable, xr.Index]:
        """Those that the coordinates came with; a caller may have replaced some of these since."""
        known = self._xindexes.items()
        return {key: index for key, (coord, index) in known if self.coords.get(key) is coord}

    def label(self, values: Array, *core: str) -> xr.DataArray:
        """`values` with their labels, to say where something is wrong."""
        dims = self.batch + core
        coords = {key: each for key, each in self.coords.items() if set(each.dims) <= set(dims)}
        shape = tuple(self.sizes[dim] for dim in dims)
        variable = xr.Variable(dims, np.broadcast_to(values, shape).copy())
        return assembled({"_": variable}, coords, self._own_indexes())["_"]

    def where(self, bad: Array, *core: str) -> str:
        """The labels of the first cells where `bad` holds."""
        labelled = self.label(bad, *core)
        return places(labelled, labelled.values)
