"""From the fit to the allowable catch and its options."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from workbench import advice
from workbench._core.errors import GapError, WorkbenchError, collected_warnings, listing, warn
from workbench._core.labels import described
from workbench._core.population import BIOLOGY
from workbench.assessment.data import catch_years, need
from workbench.assessment.fitting import Fit
from workbench.assessment.settings import Settings

_MULTIPLIERS = np.arange(11) / 5
_STARTLING = 5  # times the largest catch so far
_ALLOWABLE = {
    "allowable_catch": ("kg", "allowable catch"),
    "target_f": ("1/year", "mean F at the target"),
    "target_multiplier": ("1", "target F over status quo F"),
    "ssb_after": ("kg", "spawning biomass a year after the advice"),
}
_GAP_CURE = (
    "Fill in what is missing; or leave it out, with `years` under [catch], a lower plus_age under "
    "[cohorts], or a higher youngest_age under [ageing]."
)


class Basis(NamedTuple):
    """What every forecast starts from."""

    baseline: xr.Dataset
    forecasting: dict[
        str, Any
    ]  # the keywords that all the forecasts share, `recruitment` among them


class Advice(NamedTuple):
    allowable: xr.Dataset  # NaN where it is withheld
    withheld: xr.DataArray  # why; "" where it is given
    basis: Basis | None  # None if no forecast can be made


class Options(NamedTuple):
    named: xr.Dataset  # the catch at each usual target
    points: xr.Dataset
    curves: xr.Dataset  # per recruit
    forecast: xr.Dataset  # over multipliers of F


def give_advice(
    settings: Settings, stock: xr.Dataset, fit: Fit, factor: xr.DataArray | None
) -> Advice:
    """`factor` multiplies the recruitment of the forecast."""
    for name in BIOLOGY:
        need(stock, name)
    failed = all(fit.fault.values.ravel())
    basis, allowable, withheld = None, None, fit.fault
    with collected_warnings() as messages:
        try:
            found = _basis(settings, stock, fit, factor)
            allowable = advice.allowable_catch(
                found.baseline, target=settings.advice.target, **found.forecasting
            )
            basis = found
        except GapError as error:
            withheld = withheld.where(withheld != "", f"{error} {_GAP_CURE}")
        except WorkbenchError:
            if not failed:
                raise
    if allowable is None:
        blank = {
            name: described(xr.DataArray(np.nan), name, *text) for name, text in _ALLOWABLE.items()
        }
        year = stock.attrs["last_catch_year"] + settings.advice.interim_years + 1
        allowable = xr.Dataset(blank, {"year": year})
    if reasons := reasons_in(withheld):
        allowable = allowable.where(withheld == "")
        for reason in reasons:
            warn(f"No advice is given. {reason}")
    for message in [] if failed else messages:
        warn(message)
    _check_size(allowable["allowable_catch"], fit.history["landings"])
    return Advice(allowable, withheld, basis)


def reasons_in(withheld: xr.DataArray) -> list[str]:
    return [reason for reason in dict.fromkeys(withheld.values.ravel()) if reason]


def _basis(settings: Settings, whole: xr.Dataset, fit: Fit, factor: xr.DataArray | None) -> Basis:
    section, stock = settings.advice, catch_years(whole)
    if section.recruitment is None:
        recruitment = advice.mean_recruitment(fit.history, years=section.recruitment_years)
    else:
        level = xr.DataArray(float(section.recruitment))
        recruitment = described(level, "recruitment", "fish", "recruitment assumed")
    if factor is not None:
        recruitment = (recruitment * factor).assign_attrs(recruitment.attrs)
    baseline = advice.baseline(
        advice.with_assumed_recruits(fit.history, stock["catch"], stock["m"], recruitment),
        mean_f_ages=fit.mean_f_ages,
        average_years=section.average_years,
        **{name: stock[name] for name in BIOLOGY},
    )
    forecasting = section.arguments("first_capture_age", "interim_years")
    forecasting |= {"recruitment": recruitment, "biology": _later_biology(settings, whole)}
    if "landed_share" in stock and (stock["landed_share"] < 1).any():
        warn("The share landed was not used: the advice is for the whole catch, discards included.")
    return Basis(baseline, forecasting)


def _later_biology(settings: Settings, stock: xr.Dataset) -> xr.Dataset | None:
    """What the tables hold after the last catch, if the forecast is to take it."""
    last = stock.attrs["last_catch_year"]
    later = stock["year"].values > last
    differing, years = [], np.zeros(later.sum(), bool)
    for name in BIOLOGY if later.any() else ():
        values = stock[name].transpose(..., "year", "age").values
        # A table that only repeats its last year, as one row for all years does, says nothing new.
        new = np.isfinite(values[..., later, :]) & (
            values[..., later, :] != values[..., ~later, :][..., -1:, :]
        )
        if new.any():
            differing.append(name)
            years |= new.any(-1).reshape(-1, len(years)).any(0)
    if settings.advice.biology == "stated":
        return _stated(settings, stock, differing)
    if differing:
        warn(
            f"The forecast takes the mean of the recent years, so this was not used: {listing(differing)} "
            f'in {listing(stock["year"].values[later][years])}. To use it, set biology = "stated" '
            "under [advice]."
        )
    return None


def _stated(settings: Settings, stock: xr.Dataset, names: list[str]) -> xr.Dataset | None:
    if not names:
        warn(
            'biology = "stated" was not used: no table says anything new after the last catch, or '
            "`years` under [catch] ends them all with it."
        )
        return None
    first = stock.attrs["last_catch_year"] + 1
    held = stock[list(BIOLOGY)].reindex(
        year=range(first, first + settings.advice.interim_years + 2)
    )
    for name in names:
        if (lacking := held[name].isnull().any(set(held[name].dims) - {"year"})).any():
            warn(
                f"{name} is not stated at every age in {listing(held['year'][lacking].values)}, so "
                "there the forecast takes the mean of the recent years."
            )
    return held


def _check_size(allowable: xr.DataArray, landings: xr.DataArray) -> None:
    times = np.nanmax(allowable.values, initial=0) / np.nanmax(landings.values, initial=1e-300)
    if times > _STARTLING:
        warn(
            f"The allowable catch is {times:,.0f} times the largest catch so far. Check terminal F or "
            "the tuning, and the recruitment of the forecast, before you believe it."
        )


def list_options(settings: Settings, given: Advice) -> Options | None:
    """The other catches that could be advised. Those of a fit that failed are NaN."""
    if given.basis is None:
        return None
    if not reasons_in(given.withheld):
        return _options(settings, given.basis, given.allowable["target_f"])
    try:
        with collected_warnings():
            options = _options(settings, given.basis, given.allowable["target_f"])
    except WorkbenchError:
        return None
    sound = given.withheld == ""
    points = options.points.where(sound).assign(exists=options.points["exists"] & sound)
    return Options(
        options.named.where(sound),
        points,
        options.curves.where(sound),
        options.forecast.where(sound),
    )


def _options(settings: Settings, basis: Basis, target_f: xr.DataArray) -> Options:
    now, section = basis.baseline, settings.advice
    points = reference_points(settings, now)
    if not points["exists"].sel(point="Fmax").all():
        warn(
            "Yield per recruit has no maximum at any plausible F, so there is no Fmax. Judge the "
            "stock by F0.1 or by spawning biomass per recruit."
        )
    if not now["status_quo_f"].all():
        warn(
            "Nothing was caught in the last year, so status quo F is 0, and so is every multiple of "
            "it among the catch options. Go by the named targets."
        )
    marked = [now["status_quo_f"], target_f, points["mean_f"].sel(point="F0.1")]
    reach = max(float(np.nan_to_num(each).max()) for each in marked)
    levels = np.linspace(0, np.ceil(5 * reach) / 2, 101)
    curves = advice.per_recruit(now, levels, first_capture_age=section.first_capture_age)
    multipliers = sorted(set(section.multipliers or _MULTIPLIERS))
    forecast = advice.forecast(
        now, multiplier=multipliers, years=section.interim_years + 2, **basis.forecasting
    )
    targets = dict.fromkeys([0, "F40%", "F0.1", "F30%", "Fmax", "status quo", section.target])
    named = advice.catch_options(now, targets=list(targets), **basis.forecasting)
    return Options(named.drop_vars("year"), points, curves, forecast)


def reference_points(settings: Settings, baseline: xr.Dataset) -> xr.Dataset:
    """The usual ones, and the target if it is a percentage of its own."""
    percents = sorted({30, 35, 40, *advice.spr_target(settings.advice.target)})
    capture = settings.advice.first_capture_age
    return advice.reference_points(baseline, spr_percent=percents, first_capture_age=capture)
