"""Growth curves, the spread of length about them, and weight from length."""

from workbench.growth._curves import gompertz, richards, von_bertalanffy, yellowfin
from workbench.growth._distribution import length_distribution
from workbench.growth._fitting import fit_curve, fit_increments, fitted_curve
from workbench.growth._individuals import cohort_spread, increment_bias, spread_line
from workbench.growth._spread import increment, spread
from workbench.growth._timing import age_in_years
from workbench.growth._weight import length_weight

# For the other packages; only `__all__` is public.
# isort: split
from workbench.growth._curves import Curve as Curve
from workbench.growth._curves import evaluate as evaluate
from workbench.growth._distribution import normal_shares as normal_shares
from workbench.growth._fitting import PARAMETERS as PARAMETERS
from workbench.growth._named import curve_settings as curve_settings
from workbench.growth._named import named_curve as named_curve
from workbench.growth._named import parameters_of as parameters_of
from workbench.growth._selection import Selection as Selection
from workbench.growth._selection import selected as selected
from workbench.growth._selection import selection_by_class as selection_by_class
from workbench.growth._selection import selection_curve as selection_curve
from workbench.growth._weight_at_age import weight_in_catch as weight_in_catch
from workbench.growth._weight_at_age import weight_in_stock as weight_in_stock

__all__ = [
    "age_in_years",
    "cohort_spread",
    "fit_curve",
    "fit_increments",
    "fitted_curve",
    "gompertz",
    "increment",
    "increment_bias",
    "length_distribution",
    "length_weight",
    "richards",
    "spread",
    "spread_line",
    "von_bertalanffy",
    "yellowfin",
]
