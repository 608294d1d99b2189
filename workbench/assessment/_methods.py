"""The ways from length to age that need more than a growth curve, as a stock file asks for them."""

from typing import Any

import numpy as np
import xarray as xr

from workbench import ageing, cohorts
from workbench._core.errors import WorkbenchError, listing
from workbench._core.labels import PERIODS
from workbench.ageing._aged import on_same_classes
from workbench.assessment._stock import Stock

FROM_AGED = ("forward", "kimura-chikuni", "hoenig-heisey", "combined")
MODAL = {
    "schnute-fournier": ("means", "spread", "distribution"),
    "multifan": ("first_month", "spread_trend", "selectivity", "seasonal"),
}
_SAMPLE_SIZE = 1000


def _size(stock: Stock) -> float:
    """Raised catches are not counts, and these methods weigh lengths by their number."""
    return stock.get("ageing.sample_size", _SAMPLE_SIZE)


def key_from_aged(
    stock: Stock, method: str, lengths: xr.DataArray, aged: xr.DataArray
) -> xr.Dataset:
    if "ageing.oldest_age" in stock:
        aged = cohorts.merge_ages(aged, stock["ageing.oldest_age"])
    periods = [dim for dim in PERIODS if dim in aged.dims]
    if not set(periods) <= set(lengths.dims):
        aged = aged.sum(periods)
    fished, sampled = lengths["year"].values, aged["year"].values
    if method == "forward":
        aged = aged.reindex(year=fished, fill_value=0)
        bare = (aged.sum(["length", "age"]) == 0) & (lengths.sum("length") > 0)
        if bare.any():
            years = fished[bare.any([dim for dim in bare.dims if dim != "year"]).values]
            raise WorkbenchError(
                f"Some periods of {listing(years)} have no aged fish. Pool them with period = "
                '"year" under [aged], or use the method "combined".'
            )
        return ageing.forward_key(lengths, aged, sample_size=_size(stock))
    if method == "combined":
        return _combined(stock, lengths, aged.reindex(year=fished, fill_value=0))
    year = stock.get("ageing.key_year", sampled[0] if len(sampled) == 1 else None)
    if year not in sampled or year not in fished:
        raise WorkbenchError(
            f"Set key_year under [ageing] to a year with both lengths and aged fish: "
            f"{listing(np.intersect1d(sampled, fished), 30) or 'there is none'}."
        )
    source = _pooled_like(lengths, aged).sel(year=year, drop=True)
    aged = aged.sel(year=year, drop=True)
    measured = _as_measured(stock, source, aged)
    return ageing.inverse_key(
        lengths, aged, drawn_from=measured, method=method, sample_size=_size(stock)
    )


def _pooled_like(lengths: xr.DataArray, aged: xr.DataArray) -> xr.DataArray:
    return lengths.sum(
        [dim for dim in PERIODS if dim in lengths.dims and dim not in aged.dims], skipna=False
    )


def _as_measured(stock: Stock, lengths: xr.DataArray, aged: xr.DataArray) -> xr.DataArray:
    """The catch scaled to the sample behind it, which holds at least the aged fish."""
    both = on_same_classes(lengths=lengths, aged=aged)
    total = lengths.sum("length", skipna=False)
    scaled = (both["lengths"] * _size(stock) / total.where(total != 0)).where(total != 0, 0)
    return scaled.clip(min=both["aged"].sum("age"))


def _combined(stock: Stock, lengths: xr.DataArray, aged: xr.DataArray) -> xr.Dataset:
    measured = _as_measured(stock, _pooled_like(lengths, aged), aged)
    return (
        ageing.combined_key(measured, aged)
        .sel(length=lengths["length"].values)
        .assign_coords(lengths["length"].coords)
    )


def modal_key(stock: Stock, method: str, lengths: xr.DataArray) -> xr.Dataset:
    options: dict[str, Any] = stock.given("ageing", *MODAL[method]) | {"sample_size": _size(stock)}
    youngest = stock.get("ageing.youngest_age", 0)
    if method == "schnute-fournier":
        return ageing.schnute_fournier(
            lengths, range(youngest, stock["ageing.oldest_age"] + 1), **options
        )
    if "ageing.oldest_age" in stock:
        options["groups"] = stock["ageing.oldest_age"] - youngest + 1
    return ageing.multifan(lengths, youngest_age=youngest, progress=False, **options)
