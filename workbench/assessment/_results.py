"""The results of a run gathered in one Dataset, as `results.nc` holds them."""

import json
from collections.abc import Sequence

import xarray as xr

from workbench._version import __version__
from workbench.assessment._advice import reasons_in
from workbench.assessment._run import Run
from workbench.assessment.data import WEIGHTS, as_given, catch_years
from workbench.io import FORMAT_VERSION

Found = dict[str, xr.DataArray]


def gather(run: Run, more: xr.Dataset | None = None, warnings: Sequence[str] = ()) -> xr.Dataset:
    """What the run has computed so far, and `more`, under names and dimensions that do not clash."""
    attrs: dict[str, object] = {
        "title": run.settings.name,
        "format_version": FORMAT_VERSION,
        "workbench_version": __version__,
        "settings": run.settings.toml(),
        "warnings": json.dumps(list(dict.fromkeys([*run.warnings, *warnings])), ensure_ascii=False),
    }
    found = _ageing(run, attrs)
    if run.has_run("strata"):
        found |= _named(run.strata())
    if run.has_run("fit"):
        found |= _fit(run, attrs)
    if run.has_run("advice"):
        found |= _advice(run, attrs)
    if run.has_run("details"):
        found |= _named(run.details().search, "search_") | _named(run.details().found)
    found |= _named(more)
    # Every stage took its labels from the catch, so there is nothing to align.
    coords = {key: coord for each in found.values() for key, coord in each.coords.variables.items()}
    return xr.Dataset({name: each.variable for name, each in found.items()}, coords, attrs)


def _named(data: xr.Dataset | None, prefix: str = "", **dims: str) -> Found:
    if data is None:
        return {}
    data = data.rename({old: new for old, new in dims.items() if old in data.dims})
    return {f"{prefix}{name}": each for name, each in data.data_vars.items()}


def _ageing(run: Run, attrs: dict[str, object]) -> Found:
    lengths, keys, raised = run.lengths(), run.keys(), run.catch().raised
    if lengths is None or keys is None:
        return {}
    attrs["method"] = keys.attrs["method"]
    found = {"lengths": lengths, "catch_by_fitted_age": run.at_age().rename(age="fitted_age")}
    return found | _named(raised.sampling if raised else None) | _named(keys, age="fitted_age")


def _fit(run: Run, attrs: dict[str, object]) -> Found:
    stock, fit = catch_years(run.stock()), run.fit()
    attrs["plus_group"] = stock.attrs["plus_group"]
    found = {"catch": stock["catch"]}
    found |= {name: as_given(stock[name]) for name in WEIGHTS if name in stock}
    found |= _named(fit.history)
    if fit.tuning is not None:
        attrs["tuning"] = fit.model.name
        found |= _named(fit.tuning, "tuning_", iteration="tuning_step")
        if "fleet" in fit.tuning.dims:
            found["index"] = stock["index"].sel(fleet=fit.tuning["fleet"].values)
    if run.has_run("retrospective"):
        found |= _named(run.retrospective(), "retrospective_")
    if run.has_run("without_each_fleet"):
        found |= _named(run.without_each_fleet(), "without_")
    return found


def _advice(run: Run, attrs: dict[str, object]) -> Found:
    advice = run.advice()
    attrs["advice_year"] = int(advice.allowable["year"])
    if reasons := reasons_in(advice.withheld):
        attrs["no_advice"] = " ".join(reasons)
    found = _named(advice.allowable.drop_vars("year"))
    if advice.basis:
        found["recruitment"] = advice.basis.forecasting["recruitment"]
        found |= _named(advice.basis.baseline[["selectivity", "status_quo_f"]])
    if run.has_run("options") and (options := run.options()):
        found |= _named(options.points, "reference_") | _named(options.curves, mean_f="level")
        found |= _named(options.forecast, "forecast_", year="forecast_year")
        found |= _named(options.named, "option_")
    return found
