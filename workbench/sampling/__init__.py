"""How many fish to measure and age, and estimates from schools and strata (Fréon 1985)."""

from workbench.sampling._double import double_sampling, double_sampling_precision
from workbench.sampling._estimates import estimate
from workbench.sampling._schools import homogeneity, plan_schools, variance_components
from workbench.sampling._sizes import (
    inverse_estimate,
    inverse_sampling,
    precision_of_mean,
    precision_of_proportion,
    size_for_mean,
    size_for_proportion,
)
from workbench.sampling._species import species_mixing

# For the other packages; only `__all__` is public.
# isort: split
from workbench.sampling._factors import draw_factor as draw_factor
from workbench.sampling._factors import draw_factors_by_age as draw_factors_by_age

__all__ = [
    "double_sampling",
    "double_sampling_precision",
    "estimate",
    "homogeneity",
    "inverse_estimate",
    "inverse_sampling",
    "plan_schools",
    "precision_of_mean",
    "precision_of_proportion",
    "size_for_mean",
    "size_for_proportion",
    "species_mixing",
    "variance_components",
]
