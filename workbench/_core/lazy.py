"""Lazy results from chunked input: a function runs once for each block of its broadcast dimensions."""

import functools
from collections.abc import Callable, Hashable
from typing import Any, ParamSpec, TypeAlias, TypeGuard, TypeVar

import numpy as np
import pandas as pd
import xarray as xr

from workbench._core.errors import WorkbenchError, collected_warnings
from workbench._core.labels import Array, matching

P = ParamSpec("P")
R = TypeVar("R")
Inputs: TypeAlias = dict[int | str, object]  # a call's arguments, by position or by name
_LABELLED = (xr.DataArray, xr.Dataset)


def blockwise(*core: str) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """For a function that treats each label of every dimension but `core` on its own."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        @functools.wraps(function)
        def either(*args: P.args, **options: P.kwargs) -> R:
            inputs: Inputs = dict(enumerate(args)) | options
            if not any(map(_is_chunked, inputs.values())):
                return function(*args, **options)
            if options.get("trace"):
                raise WorkbenchError("A trace cannot be lazy. Call .compute() on the input first.")
            return _lazily(either, inputs, core)

        return either

    return decorate


def _is_chunked(value: object) -> TypeGuard[xr.DataArray | xr.Dataset]:
    if isinstance(value, xr.Dataset):
        return any(map(_has_chunks, value.variables.values()))
    return isinstance(value, xr.DataArray) and _has_chunks(value.variable)


def _has_chunks(variable: xr.Variable) -> bool:
    # Asking for `chunks` is slow enough to be felt on a slider.
    return not getattr(variable, "_in_memory", False) and variable.chunks is not None


def _call(function: Callable[..., R], inputs: Inputs) -> R:
    ready = {key: each.compute() if _is_chunked(each) else each for key, each in inputs.items()}
    named = {key: each for key, each in ready.items() if isinstance(key, str)}
    return function(*(each for key, each in ready.items() if key not in named), **named)


def _values(result: xr.DataArray | xr.Dataset, name: Hashable) -> Array:
    return (result[name] if isinstance(result, xr.Dataset) else result).values


def _lined_up(
    inputs: Inputs, core: tuple[str, ...]
) -> tuple[dict[Hashable, tuple[int, ...]], dict[Hashable, xr.Variable]]:
    """Give the inputs one order of labels; return each broadcast dimension's chunks and coords."""
    chunks: dict[Hashable, tuple[int, ...]] = {}
    indexes: dict[Hashable, tuple[str, pd.Index]] = {}
    coords: dict[Hashable, xr.Variable] = {}
    for key in sorted(inputs, key=lambda key: not _is_chunked(inputs[key])):
        if not isinstance(each := inputs[key], _LABELLED):
            continue
        name, each = key if isinstance(key, str) else f"argument {key + 1}", each.unify_chunks()
        for dim in [dim for dim in each.dims if dim not in core]:
            if dim in each.xindexes:
                owner, wanted = indexes.setdefault(dim, (name, each.get_index(dim)))
                if not wanted.equals(index := each.get_index(dim)):
                    each = each.isel({dim: matching(dim, name, index, owner, wanted)})
            sizes = chunks.setdefault(dim, each.chunksizes.get(dim, (each.sizes[dim],)))
            if sum(sizes) != each.sizes[dim]:
                raise WorkbenchError(f"The inputs differ in size along {dim!r}. Make them agree.")
        coords = dict(each.coords.variables) | coords
        inputs[key] = each
    return chunks, coords


def _lazily(function: Callable[..., Any], inputs: Inputs, core: tuple[str, ...]) -> Any:
    import dask
    import dask.array

    chunks, coords = _lined_up(inputs, core)
    edges = {dim: np.cumsum([0, *sizes]) for dim, sizes in chunks.items()}

    def cut(where: dict[Hashable, slice]) -> Inputs:
        return {
            key: each.isel(where, missing_dims="ignore") if isinstance(each, _LABELLED) else each
            for key, each in inputs.items()
        }

    with collected_warnings():  # one cell shows the shape of the result; its block warns later
        probe = _call(function, cut(dict.fromkeys(chunks, slice(1))))
    runs = {}
    for block in np.ndindex(*map(len, chunks.values())):
        where = {dim: slice(*edges[dim][i : i + 2]) for dim, i in zip(chunks, block, strict=True)}
        runs[block] = dask.delayed(_call)(function, cut(where))

    def lazy(name: Hashable, like: xr.Variable) -> xr.Variable:
        sizes = [chunks.get(dim, (size,)) for dim, size in like.sizes.items()]
        grid = np.empty(tuple(map(len, sizes)), object)
        for cell in np.ndindex(grid.shape):
            at = dict(zip(like.dims, cell, strict=True))
            values = dask.delayed(_values)(runs[tuple(at.get(dim, 0) for dim in chunks)], name)
            shape = tuple(each[i] for each, i in zip(sizes, cell, strict=True))
            grid[cell] = dask.array.from_delayed(values, shape, like.dtype)
        return xr.Variable(like.dims, dask.array.block(grid.tolist()), like.attrs)

    labels = {
        key: coords[key] if set(each.dims) & set(chunks) else each
        for key, each in probe.coords.variables.items()
    }
    if isinstance(probe, xr.DataArray):
        return xr.DataArray(lazy(None, probe.variable), labels, name=probe.name, attrs=probe.attrs)
    found = {name: lazy(name, each.variable) for name, each in probe.data_vars.items()}
    return xr.Dataset(found, labels, probe.attrs)
