"""How far a tuned assessment moves when it loses its last years, or a fleet."""

from collections.abc import Hashable, Mapping
from functools import partial

import xarray as xr

from workbench import cohorts
from workbench._core.errors import warn
from workbench._core.labels import described
from workbench.assessment.data import catch_years
from workbench.assessment.fitting._fit import Fit, over_years, yearly_sums
from workbench.assessment.fitting._usable import peeled
from workbench.assessment.settings import Settings


def retrospective(settings: Settings, stock: xr.Dataset, fit: Fit) -> xr.Dataset | None:
    """Recruits, mean F and spawning biomass by peel, each with its rho."""
    if not fit.model.tuned:
        return None
    years, peels = catch_years(fit.fitted_to).sizes["year"], settings.tuning.peels
    peels = min(5, (years - 4) // 2) if peels is None else peels
    if peels < 1:
        return None
    cohorts.check_peels(peels, years)
    parts: dict[Hashable, xr.Dataset] = {
        peel: peeled(fit.fitted_to, peel) for peel in range(peels + 1)
    }
    runs = _refitted("peel", parts, settings, stock, fit)
    for name, series in list(runs.items()):
        text = f"Mohn's rho of {series.attrs['long_name']}"
        runs[f"rho_{name}"] = described(cohorts.mohn_rho(series), "_", "1", text)
    for rho in runs["rho_ssb"].values.ravel() if "rho_ssb" in runs else ():
        if rho < cohorts.USUAL_RHO[0] or rho > cohorts.USUAL_RHO[1]:
            warn(
                f"Mohn's rho of spawning biomass is {rho:+.2f}: the last year tends to be "
                f"{'over' if rho > 0 else 'under'}stated. Look for trends in the residuals, and check M."
            )
    return runs


def without_each_fleet(settings: Settings, stock: xr.Dataset, fit: Fit) -> xr.Dataset | None:
    whole = fit.fitted_to
    if whole.sizes.get("fleet", 0) < 2:
        return None
    parts: dict[Hashable, xr.Dataset] = {"none": whole}
    parts |= {str(name): whole.drop_sel(fleet=name) for name in whole["fleet"].values}
    return _refitted("without", parts, settings, stock, fit)


def _refitted(
    dim: str, parts: Mapping[Hashable, xr.Dataset], settings: Settings, stock: xr.Dataset, fit: Fit
) -> xr.Dataset:
    calls = {label: partial(fit.model.fit, part, settings, False) for label, part in parts.items()}
    stock = catch_years(stock)
    runs = over_years(cohorts.each_run(dim, calls), stock)
    # A run that did not converge says nothing, unless the fault of the whole is being looked for.
    runs = runs[["n", "f"]].where(runs["converged"] | (fit.fault != "")).assign_attrs(runs.attrs)
    return xr.Dataset(yearly_sums(runs, stock, fit.mean_f_ages))
