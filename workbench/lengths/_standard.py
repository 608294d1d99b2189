"""Records in several measures, brought to one set of standard classes (ICCAT manual, 4.3.3)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.sparse import csr_array

from workbench._core.accounts import amount, tell
from workbench._core.classes import class_edges, length_classes, length_coords
from workbench._core.errors import WorkbenchError, listing, show
from workbench._core.labels import Array
from workbench._core.records import Records
from workbench.lengths._conversion import converted_limits, overlap_shares, table_shares

_LONGEST, _MOST_CLASSES = 2000, 10_000  # as for lengths that are read


class Conversion(NamedTuple):
    """A function or a table as `convert` takes them, with the words that say which it is."""

    rule: Callable[[float], float] | xr.DataArray
    said: str


def formula(kind: str, terms: Mapping[str, float]) -> Conversion:
    """A conversion that is "linear", a "power", or the inverse of a "length_weight" relation."""
    if bad := [name for name, value in terms.items() if name != "intercept" and value <= 0]:
        raise WorkbenchError(f"In a [[conversion]], {listing(bad)} of {kind} must be above 0.")
    if kind == "linear":
        intercept, slope = terms["intercept"], terms["slope"]
        return Conversion(
            lambda x: intercept + slope * x, f"L = {show(intercept)} + {show(slope)} x"
        )
    a, b = terms["a"], terms["b"]
    if kind == "power":
        return Conversion(lambda x: a * np.power(x, b), f"L = {show(a)} x^{show(b)}")
    return Conversion(lambda x: np.power(x / a, 1 / b), f"x = {show(a)} L^{show(b)}")


class _Part(NamedTuple):
    """The fish of one measure. Its classes lie between `limits` in cm, or are shared among those."""

    records: Records
    dim: str
    edges: Array  # as measured
    limits: Array
    shares: Array | None
    said: str | None


def to_standard(parts: Sequence[tuple[Records, Conversion | None]], width: float | None) -> Records:
    """All `parts` on classes of `width` cm; by default those of the standard rows, or else of 1 cm.

    The parts have the same labels, but for their classes. One with no conversion is standard.
    """
    if not any((records.values > 0).any() for records, _ in parts):
        raise WorkbenchError(f"{parts[0][0].name} holds no fish. Check the file.")
    prepared = [_prepared(*part) for part in parts if (part[0].values != 0).any()]
    edges = _standard_edges(prepared, width)
    width = round(float(edges[1] - edges[0]), 9)
    spread = [_spread(part, edges) for part in prepared]
    first = prepared[0]
    classes = length_coords(edges[:-1], width)
    lines = [_said(part, *each, edges) for part, each in zip(prepared, spread, strict=True)]
    lines.append(
        f"All are now in classes of {show(width)} cm, from {show(edges[0])} to {show(edges[-1])} cm."
    )
    tell("Conversion to standard length", lines)
    return replace(
        first.records,
        positions={dim: np.concatenate([each[0][dim] for each in spread]) for dim in spread[0][0]},
        values=np.concatenate([values for _, values in spread]),
        coords=first.records.coords.drop_dims(first.dim).assign_coords(classes),
        attrs={key: each for key, each in first.records.attrs.items() if key != "measure"},
    )


def _prepared(records: Records, conversion: Conversion | None) -> _Part:
    dim = "weight" if "weight" in records.dims else "length"
    # The empty classes of a printed form may lie beyond what the conversion holds for.
    filled = records.positions[dim][records.values != 0]
    records = records.part(dim, filled.min(), filled.max() + 1)
    lower = records.coords[dim].values
    edges = np.append(lower, lower[-1] + records.coords[f"{dim}_width"].values[-1]).astype(float)
    if conversion is None:
        return _Part(records, dim, edges, edges, None, None)
    if isinstance(conversion.rule, xr.DataArray):
        shares, classes = table_shares(edges, conversion.rule)
        held = np.bincount(records.positions[dim], records.values != 0) > 0
        if (lost := held & ~np.isclose(shares.sum(1), 1, rtol=0, atol=1e-9)).any():
            raise WorkbenchError(
                f"{records.name} has fish in the classes at {listing(lower[lost])}, which "
                f"{conversion.said} does not cover. Extend it to them, or correct them; and check "
                "that both are in cm, or in kg."
            )
        used = np.flatnonzero(shares[held].sum(0))
        limits = class_edges(length_classes(classes))[used[0] : used[-1] + 2]
        return _Part(
            records, dim, edges, limits, shares[:, used[0] : used[-1] + 1], conversion.said
        )
    limits = converted_limits(edges, conversion.rule)
    if limits[0] < 0 or limits[-1] > _LONGEST:
        raise WorkbenchError(
            f"By {conversion.said}, the fish of {records.name} from {show(edges[0])} to "
            f"{show(edges[-1])} would be from {limits[0]:.4g} to {limits[-1]:.4g} cm long. Check those "
            "fish, and that the [[conversion]] is for cm and kg."
        )
    return _Part(records, dim, edges, limits, None, conversion.said)


def _standard_edges(parts: Sequence[_Part], width: float | None) -> Array:
    standard = [part.edges for part in parts if part.said is None]
    step = width or max((round(float(np.diff(edges).min()), 9) for edges in standard), default=1)
    # Standard rows that already have that width keep their limits, odd or even.
    start = next((edges[0] % step for edges in standard if np.allclose(np.diff(edges), step)), 0)
    low, high = min(part.limits[0] for part in parts), max(part.limits[-1] for part in parts)
    first, last = np.floor((low - start) / step + 1e-9), np.ceil((high - start) / step - 1e-9)
    if last - first > _MOST_CLASSES or start + first * step < -1e-9:
        raise WorkbenchError(
            f"Classes of {show(step)} cm cannot hold lengths from {low:.4g} to {high:.4g} cm. Check "
            "the conversions, or give another `width` under [catch]."
        )
    edges = (start + np.arange(first, last + 1) * step).round(9)
    return edges if (edges % 1).any() else edges.astype(int)


def _spread(part: _Part, edges: Array) -> tuple[dict[str, Array], Array]:
    """Each record once for every standard class that takes some of its fish."""
    shares = csr_array(overlap_shares(part.limits, edges))
    if part.shares is not None:
        shares = csr_array(part.shares) @ shares
    records = part.records
    filled = np.flatnonzero(records.values != 0)
    taken = shares[records.positions[part.dim][filled]].tocoo()
    rows = filled[taken.row]
    positions = {dim: each[rows] for dim, each in records.positions.items() if dim != part.dim}
    return positions | {"length": taken.col}, records.values[rows] * taken.data


def _said(part: _Part, positions: dict[str, Array], values: Array, edges: Array) -> str:
    fish, unit = np.nan_to_num(values), "kg" if part.dim == "weight" else "cm"
    name = part.records.attrs.get("measure") or "As measured"
    if part.records.coords.sizes.get("species", 1) > 1:
        held = np.unique(positions["species"])
        name += f" of {listing(part.records.coords['species'].values[held])}"
    text = f"{name}: {amount(fish.sum())} fish from {show(part.edges[0])} to {show(part.edges[-1])} {unit}"
    if part.said is None:
        return f"{text}, which are standard."
    mean = fish @ (edges[:-1] + np.diff(edges) / 2)[positions["length"]] / max(fish.sum(), 1e-300)
    return (
        f"{text}; by {part.said} they are from {part.limits[0]:.4g} to {part.limits[-1]:.4g} cm, with a "
        f"mean of {mean:.4g} cm."
    )
