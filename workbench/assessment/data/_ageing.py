"""From lengths to ages, by the method that the stock file names."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from workbench import ageing, cohorts, growth, io
from workbench._core.errors import WorkbenchError, check_choice, collected_warnings, listing
from workbench._core.labels import PERIODS, period_of
from workbench.assessment.data._growth import ages_in_years, curve_of, fitted_ages
from workbench.assessment.data._tables import in_years, read_counts
from workbench.assessment.settings import Settings

ADJUSTED = ("gascuel", "ml")
FROM_GROWTH = (*ADJUSTED, "slicing")
FROM_AGED = ("forward", "kimura-chikuni", "hoenig-heisey", "combined")
MODAL = ("schnute-fournier", "multifan")


def read_aged(settings: Settings) -> xr.DataArray | None:
    """The aged fish, if the method needs them."""
    if (method := settings.ageing.method) not in FROM_AGED:
        return None
    if not settings.aged.states():
        raise WorkbenchError(
            f'The method {method!r} needs aged fish. Add [aged] with file = "...".'
        )
    records = read_counts(settings, settings.aged, "file", io.AGED)
    records = in_years(records, settings.catch.years, every_year=False)
    return records.dense(["year", *PERIODS, "length", "age"])


def make_keys(
    settings: Settings,
    lengths: xr.DataArray,
    aged: xr.DataArray | None,
    selection: xr.DataArray | None,
) -> xr.Dataset:
    """The `key` of each period, with the fit behind it."""
    method = settings.ageing.method
    check_choice("method", method, [*FROM_GROWTH, *FROM_AGED, *MODAL])
    if aged is not None:
        return _from_aged(settings, method, lengths, aged)
    if method in MODAL:
        return _modal(settings, method, lengths)
    return fit_keys(settings, lengths, selection)


def fit_keys(
    settings: Settings,
    lengths: xr.DataArray,
    selection: xr.DataArray | None,
    *,
    trace: bool = False,
    max_iterations: int = 500,
) -> xr.Dataset:
    """Keys from the growth curve for some or all histograms, with `mean_length` and `sd_length`."""
    age, mean = _mean_lengths(settings, lengths)
    if settings.ageing.method == "slicing":
        return ageing.slice_ages(lengths, mean).assign(mean_length=mean)
    spread = settings.growth.spread
    sd = growth.spread(curve_of(settings), age, **spread)
    if selection is not None:
        chosen = [
            dim for dim in selection.dims if dim in lengths.coords and dim not in lengths.dims
        ]
        selection = selection.sel({dim: lengths[dim] for dim in chosen})
        if not isinstance(settings.ageing.selection, str):
            ageing.warn_of_unselected(lengths, selection)
    model = growth.length_distribution(mean, sd, lengths["length"], selection=selection)
    options = key_options(settings)
    fit = ageing.adjust_keys(lengths, model, trace=trace, max_iterations=max_iterations, **options)
    fit = fit.assign(mean_length=mean, sd_length=sd.assign_attrs(spread))
    return fit if selection is None else fit.assign(selection=selection)


def fitted_selection(settings: Settings, lengths: xr.DataArray) -> xr.DataArray:
    age, mean = _mean_lengths(settings, lengths)
    sd = growth.spread(curve_of(settings), age, **settings.growth.spread)
    in_sea = growth.length_distribution(mean, sd, lengths["length"])
    return ageing.fit_selection(lengths, in_sea, absent=key_options(settings).get("absent"))


def _mean_lengths(settings: Settings, lengths: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
    curve, age, period = curve_of(settings), ages_in_years(settings, lengths), period_of(lengths)
    if period in age.dims and period not in lengths.dims:
        age = age.sel({period: lengths[period]})
    return age, growth.evaluate(curve, age).assign_attrs(units="cm", long_name="mean length at age")


def key_options(settings: Settings) -> dict[str, Any]:
    """The keywords of `ageing.adjust_keys` that the stock file sets."""
    options = settings.ageing.arguments("method", "sample_size")
    if (absent := settings.ageing.absent) is not None:
        options["absent"] = {int(age): periods for age, periods in absent.items()}
    return options


def spread_ranges(settings: Settings, lengths: xr.DataArray) -> dict[str, float]:
    """A round upper limit for each parameter of the stock's spread."""
    age = ages_in_years(settings, lengths)
    return ageing.spread_ranges(curve_of(settings), age, settings.growth.spread)


def search_near(
    settings: Settings,
    lengths: xr.DataArray,
    selection: xr.DataArray | None,
    steps: int,
    held: Mapping[str, float] | None = None,
) -> xr.Dataset:
    """How well the spreads about the stock's own would fit."""
    curve, age = curve_of(settings), ages_in_years(settings, lengths)
    options = key_options(settings)
    options.update(ageing.spread_grid(curve, age, settings.growth.spread, steps, held))
    with collected_warnings():  # the far corners of the grid are not the user's concern
        return ageing.search_spread(lengths, curve, age, selection=selection, **options)


def sample_size(settings: Settings) -> float:
    """Raised catches are not counts, and these methods weigh lengths by their number."""
    size = settings.ageing.sample_size
    return 1000 if size is None else size


def _from_aged(
    settings: Settings, method: str, lengths: xr.DataArray, aged: xr.DataArray
) -> xr.Dataset:
    if settings.ageing.states("oldest_age"):
        if (oldest := settings.ageing.oldest_age) not in aged["age"].values:
            raise WorkbenchError(
                f"oldest_age is {oldest}, and the aged fish have the ages "
                f"{listing(aged['age'].values, 30)}. Choose one of those, or remove the key."
            )
        aged = cohorts.merge_ages(aged, oldest)
    periods = [dim for dim in PERIODS if dim in aged.dims]
    if not set(periods) <= set(lengths.dims):
        aged = aged.sum(periods)
    size, fished, sampled = sample_size(settings), lengths["year"].values, aged["year"].values
    if method == "forward":
        aged = aged.reindex(year=fished, fill_value=0)
        _refuse_unaged_periods(lengths, aged)
        return ageing.forward_key(lengths, aged, sample_size=size)
    if method == "combined":
        measured, aged = ageing.as_sample(lengths, aged.reindex(year=fished, fill_value=0), size)
        fit = ageing.combined_key(measured, aged).sel(length=lengths["length"].values)
        return fit.assign_coords(lengths["length"].coords)
    year = settings.ageing.key_year or (sampled[0] if len(sampled) == 1 else None)
    if year not in sampled or year not in fished:
        raise WorkbenchError(
            f"Set key_year under [ageing] to a year with both lengths and aged fish: "
            f"{listing(np.intersect1d(sampled, fished), 30) or 'there is none'}."
        )
    source, aged = (each.sel(year=year, drop=True) for each in (lengths, aged))
    measured, aged = ageing.as_sample(source, aged, size)
    return ageing.inverse_key(lengths, aged, drawn_from=measured, method=method, sample_size=size)


def _refuse_unaged_periods(lengths: xr.DataArray, aged: xr.DataArray) -> None:
    bare = (aged.sum(["length", "age"]) == 0) & (lengths.sum("length") > 0)
    if bare.any():
        years = bare["year"][bare.any([dim for dim in bare.dims if dim != "year"])].values
        raise WorkbenchError(
            f"Some periods of {listing(years)} have no aged fish. Pool them with period = "
            '"year" under [aged], or use the method "combined".'
        )


def _modal(settings: Settings, method: str, lengths: xr.DataArray) -> xr.Dataset:
    section, size = settings.ageing, sample_size(settings)
    if method == "schnute-fournier":
        options = section.arguments("means", "spread", "distribution")
        return ageing.schnute_fournier(lengths, fitted_ages(settings), sample_size=size, **options)
    options = section.arguments("first_month", "spread_trend", "selectivity", "seasonal")
    youngest = section.youngest_age or 0
    if section.states("oldest_age"):
        options["groups"] = section.oldest_age - youngest + 1
    return ageing.multifan(
        lengths, youngest_age=youngest, sample_size=size, progress=False, **options
    )
