"""From catch at age to numbers and fishing mortality."""

from workbench.cohorts._fleet_tuning import laurec_shepherd, tune_to_numbers
from workbench.cohorts._indices import join_indices
from workbench.cohorts._plus_group import merge_ages, merge_stock
from workbench.cohorts._reruns import error_propagation, leave_one_out, mohn_rho, retrospective
from workbench.cohorts._seasonal import seasonal_vpa
from workbench.cohorts._single import analyse_cohort, project_cohort
from workbench.cohorts._summaries import biomass, cumulated_f, f_by_gear, mean_f, spawning_biomass
from workbench.cohorts._tuning import (
    daan_index,
    tune_to_biomass,
    tune_to_effort,
    tune_to_pattern,
)
from workbench.cohorts._vpa import vpa
from workbench.cohorts._xsa import xsa
from workbench.cohorts._year_classes import (
    by_year_class,
    catch_curve,
    consistency,
    stock_recruitment,
)

# For the other packages; only `__all__` is public.
# isort: split
from workbench.cohorts._indices import as_fleets as as_fleets

__all__ = [
    "analyse_cohort",
    "biomass",
    "by_year_class",
    "catch_curve",
    "consistency",
    "cumulated_f",
    "daan_index",
    "error_propagation",
    "f_by_gear",
    "join_indices",
    "laurec_shepherd",
    "leave_one_out",
    "mean_f",
    "merge_ages",
    "merge_stock",
    "mohn_rho",
    "project_cohort",
    "retrospective",
    "seasonal_vpa",
    "spawning_biomass",
    "stock_recruitment",
    "tune_to_biomass",
    "tune_to_effort",
    "tune_to_numbers",
    "tune_to_pattern",
    "vpa",
    "xsa",
]
