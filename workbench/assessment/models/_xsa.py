"""Extended Survivors Analysis."""

import xarray as xr

from workbench import cohorts
from workbench._core.errors import warn
from workbench.assessment.models._record import Model, Uses, indices_at_age
from workbench.assessment.models._taper import TaperKeys
from workbench.assessment.settings import Settings, kinds, optional, setting


class XsaKeys(TaperKeys, table="tuning"):
    q_plateau_age = optional(
        kinds.AGE, "Older ages share its catchability", otherwise="the last true age but one"
    )
    shrinkage_se = setting(
        kinds.NUMBER_OR_OFF, 1.5, "The standard error of shrinkage to a mean F; `false` for none"
    )
    shrinkage_years = setting(
        kinds.YEARS, 5, "That mean is over so many years before the last", "years"
    )
    shrinkage_ages = setting(kinds.YEARS, 3, "Or over so many ages below the last true one", "ages")
    min_se = setting(kinds.NUMBER, 0.3, "The least standard error that a fleet is credited with")
    power_age = optional(kinds.AGE, "Up to this age, an index is a power of abundance")
    population_shrinkage = setting(
        kinds.FLAG, False, "Also shrink those ages to their mean numbers"
    )


def _fit(stock: xr.Dataset, settings: Settings, trace: bool) -> xr.Dataset:
    keys = XsaKeys(settings)
    options = keys.arguments("q_plateau_age", "min_se", "power_age") | keys.taper()
    if options.get("power_age", stock["age"].values[0]) < stock["age"].values[0]:
        warn(f"power_age was not used: the stock starts at age {stock['age'].values[0]}.")
    elif "power_age" in options:
        options |= keys.arguments("population_shrinkage")
    if keys.shrinkage_se is False:
        options["shrinkage_se"] = None
    else:
        options |= keys.arguments("shrinkage_se", "shrinkage_years", "shrinkage_ages")
    return cohorts.xsa(
        stock["catch"],
        indices_at_age(stock),
        m=stock["m"],
        plus_group=bool(stock.attrs["plus_group"]),
        method=settings.cohorts.method or "pope",
        max_iterations=settings.tuning.max_iterations,
        trace=trace,
        gaps=True,
        carry_plus_group=True,
        **options,
    )


MODELS = [
    Model(
        "xsa",
        _fit,
        XsaKeys,
        Uses.INDEX_AT_AGE | Uses.SEASON | Uses.GAPS,
        "Each cohort's survivors are estimated from all the index values along it, by Extended "
        "Survivors Analysis (Shepherd 1999).",
        "Under [tuning], shrink more (shrinkage_se = 0.5), lower q_plateau_age, or leave out a "
        "fleet; or lower plus_age under [cohorts].",
    )
]
