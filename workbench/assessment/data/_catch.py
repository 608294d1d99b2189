"""The catch, as the stock file names it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from workbench import io, lengths
from workbench._core.accounts import tell
from workbench._core.errors import WorkbenchError, listing, warn
from workbench._core.labels import PERIODS, check_consecutive, described
from workbench._core.records import Records
from workbench.assessment.data._growth import curve_of
from workbench.assessment.data._samples import read_measured
from workbench.assessment.data._tables import as_records, in_years, read_counts
from workbench.assessment.settings import Settings
from workbench.io import STOCK_FORMATS, Filed

_SOURCES = ("at_length", "samples", "at_age", *STOCK_FORMATS)
_UNRAISED = ("siz", "os", "composition")  # how agencies mark samples


class Catch(NamedTuple):
    """Fish by stratum, and by length or by age."""

    records: Records
    raised: lengths.Raised | None = None  # how, if they came from samples
    cut_short: bool = False  # whether `years` left out later catches


def read_catch(settings: Settings, filed: Filed | None) -> Catch:
    section = settings.catch
    given = [name for name in _SOURCES if section.states(name)]
    if len(given) != 1:
        raise WorkbenchError(
            f"Under [catch], name the catch with one of the keys {listing(_SOURCES)}; found "
            f"{listing(given) or 'none'}."
        )
    if filed:
        records = as_records(filed.catch, "the catch", io.CATCH_AT_AGE)
    elif given == ["at_age"]:
        records = read_counts(settings, section, "at_age", io.CATCH_AT_AGE)
    else:
        by_sample = given == ["samples"] or settings.uncertainty.states()
        records = read_measured(settings, given[0], io.LENGTHS._replace(by_sample=by_sample))
    cut_short = section.years is not None and _goes_past(records, section.years[1])
    records = in_years(records, section.years, every_year=given != ["samples"])

    if "age" in records.dims:
        scale = _scale(section.scale, filed, records)
        if "oldest_age" in records.attrs and not settings.cohorts.plus_group:
            warn(
                f"{records.name} writes its oldest age as a plus group, but plus_group is false, so "
                "all those fish are taken to be of one age. Remove that key."
            )
        in_fish = replace(records, values=records.values * scale, attrs={"units": "fish"})
        return Catch(_every_year(in_fish), None, cut_short)
    mixture = None
    if given == ["samples"] and (mixed := settings.mixed_catch).states():
        mixture = lengths.mixture_of(records, mixed.species, section.plausible_lengths)
    else:
        lengths.implausible(records.dense(["length"]), limits=section.plausible_lengths)
    if given == ["samples"]:
        raised = _raised(settings, records, mixture)
        check_consecutive(records.name, "year", raised.catch.coords["year"].values)
        return Catch(raised.catch, raised, cut_short)
    if settings.landings.states():
        _check_weight(settings, records)
    if str(records.attrs.get("kind", "")).lower().startswith(_UNRAISED):
        warn(
            f"{records.name} holds samples that were not raised to the catch, so the stock comes out "
            "far too small. Name it as `samples`, and give the landings under [landings]."
        )
    return Catch(_every_year(records), None, cut_short)


def _scale(told: float | None, filed: Filed | None, records: Records) -> float:
    """What to multiply by. `scale` takes the place of a unit that the file states."""
    own = filed.scale if filed else records.factor
    states_unit = own != 1 and (filed is None or filed.states_scale)
    if told and states_unit and told != own:
        warn(
            f"The file gives the catch in units of {own:,.0f} fish, and scale = {told:,.10g} takes the "
            "place of that. Remove `scale` unless the file is wrong."
        )
    if states_unit or filed or told:
        tell("The catch", [f"One unit of the file's numbers is {told or own:,.10g} fish."])
    return (told or own) / (1 if filed else records.factor)


def _goes_past(records: Records, year: int) -> bool:
    later = records.coords["year"].values > year
    return bool(np.isfinite(records.values[later[records.positions["year"]]]).any())


def _every_year(records: Records) -> Records:
    """With a missing catch for a year that has no row, and without last years that are all missing."""
    years, where = records.coords["year"].values, records.positions["year"]
    counted = np.bincount(where, np.isfinite(records.values), len(years)) > 0
    blank = (np.bincount(where, minlength=len(years)) > 0) & ~counted
    if blank.all():
        raise WorkbenchError(f"Every value of {records.name} is missing. Check the file.")
    if blank[-1]:
        end = np.flatnonzero(~blank)[-1] + 1
        warn(
            f"The catch of {listing(years[end:])} is missing, so the stock ends in {years[end - 1]}."
        )
        records, years = records.part("year", 0, end), years[:end]
    whole = np.arange(years[0], years[-1] + 1)
    if len(whole) == len(years):
        return records
    if len(whole) > 2 * len(years):  # more likely a slip in one year than so long a gap
        check_consecutive(records.name, "year", years)
    return records.with_missing("year", whole)


def _landings(settings: Settings, mixed: bool = False) -> Records:
    landings = read_counts(settings, settings.landings, "file", io.LANDINGS, mixed)
    return in_years(landings, settings.catch.years, every_year=True)


def _raised(
    settings: Settings, samples: Records, mixture: lengths.Mixture | None
) -> lengths.Raised:
    section, landings = settings.raising, _landings(settings, mixture is not None)
    reaches = {
        "rings": {"neighbours"},
        "periods_away": {"adjacent-period"},
        "years_back": {"earlier-year", "recent-years"},
    }
    needed = [key for key, rules in reaches.items() if rules & set(section.rules)]
    rules = lengths.Rules(section.rules, section.min_fish, **section.arguments(*needed))
    in_fish = landings.attrs.get("units") == "fish"
    relation = tally = None
    if mixture:
        landings = lengths.mixed_landings(landings, mixture)
    if mixture or "subsample" in samples.dims:
        samples, tally = lengths.tally_samples(
            samples, in_fish, mixture, lambda: _relations(settings, mixture)
        )
    elif not in_fish:
        relation = _length_weight(settings)
    curve = curve_of(settings) if section.shift_by_growth else None
    jackknife = not in_fish and "sample" in samples.dims and section.jackknife
    return lengths.raise_records(samples, landings, rules, relation, curve, jackknife, tally)


def _relations(
    settings: Settings, mixture: lengths.Mixture | None
) -> list[dict[str, float] | None]:
    """That of each species in the samples."""
    own = settings.biology.length_weight
    return mixture.relations(own, settings.mixed_catch.length_weight or {}) if mixture else [own]


def _length_weight(settings: Settings) -> dict[str, float]:
    if (relation := settings.biology.length_weight) is None:
        raise WorkbenchError("The key 'length_weight' is missing. Add it under [biology].")
    return relation


def _check_weight(settings: Settings, catch: Records) -> None:
    landings = _landings(settings)
    dims = [dim for dim in ("year", "gear") if dim in catch.dims and dim in landings.dims]
    lengths.sum_of_products(
        catch.dense([*dims, "length"]), landings.dense(dims), length_weight=_length_weight(settings)
    )


def total_lengths(catch: Catch) -> xr.DataArray | None:
    """The catch at length of each period, over all gears and squares."""
    if "length" not in catch.records.dims:
        return None
    total = catch.records.dense(["year", *PERIODS, "length"])
    return described(total, "lengths", "fish", "catch at length")


def total_ages(catch: Catch) -> xr.DataArray:
    """A catch that came at age, by period, over all gears and squares."""
    return catch.records.dense(["year", *PERIODS, "age"])


def reported_landings(settings: Settings, filed: Filed | None) -> xr.DataArray | None:
    """The yearly kg that a catch at age ought to weigh, if they are known."""
    section = settings.landings
    if not any(settings.catch.states(name) for name in ("at_age", *STOCK_FORMATS)):
        return None
    if section.states("file"):
        records = read_counts(settings, section, "file", io.LANDINGS)
        if records.attrs.get("units") == "fish":
            raise WorkbenchError(
                "The landings are in fish, so they cannot check the catch's weight."
            )
        return records.dense(["year"])
    if filed is None or filed.landings is None:
        return None
    unit = io.unit_of(section.unit or filed.landings.attrs.get("units", "t"))
    if unit not in io.WEIGHT_UNITS:
        raise WorkbenchError(
            f'The unit of the landings is {unit!r}. Give "t", "kg", "lb" or "1000 t".'
        )
    return filed.landings * io.WEIGHT_UNITS[unit]
