"""From catch at age to numbers and fishing mortality."""

from workbench.cohorts._error_from_m import error_from_m
from workbench.cohorts._false_root import false_root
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
from workbench.cohorts._edges import join_terminal_f as join_terminal_f
from workbench.cohorts._indices import as_fleets as as_fleets
from workbench.cohorts._indices import residual_sd as residual_sd
from workbench.cohorts._indices import weight_in_index as weight_in_index
from workbench.cohorts._plausible import MOST_MEAN_F as MOST_MEAN_F
from workbench.cohorts._plausible import MOST_STOCK_PER_CATCH as MOST_STOCK_PER_CATCH
from workbench.cohorts._plausible import landings_ratio as landings_ratio
from workbench.cohorts._plausible import looks_like_grams as looks_like_grams
from workbench.cohorts._plausible import looks_like_m as looks_like_m
from workbench.cohorts._plausible import looks_like_maturity as looks_like_maturity
from workbench.cohorts._plausible import repeats_one_value as repeats_one_value
from workbench.cohorts._plausible import stock_per_catch as stock_per_catch
from workbench.cohorts._plausible import zeros_as_missing as zeros_as_missing
from workbench.cohorts._plus_group import merge_catch as merge_catch
from workbench.cohorts._plus_group import merge_weights as merge_weights
from workbench.cohorts._plus_group import sound_plus_age as sound_plus_age
from workbench.cohorts._reruns import USUAL_RHO as USUAL_RHO
from workbench.cohorts._reruns import check_peels as check_peels
from workbench.cohorts._reruns import each_run as each_run
from workbench.cohorts._reruns import scaled_runs as scaled_runs
from workbench.cohorts._seasonal import warn_of_seasons as warn_of_seasons
from workbench.cohorts._summaries import catch_in_weight as catch_in_weight
from workbench.cohorts._unbroken import broken_years as broken_years

__all__ = [
    "analyse_cohort",
    "biomass",
    "by_year_class",
    "catch_curve",
    "consistency",
    "cumulated_f",
    "daan_index",
    "error_from_m",
    "error_propagation",
    "f_by_gear",
    "false_root",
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
