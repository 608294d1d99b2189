"""Figures. Each takes a result and an optional `ax`, and returns the axes that it drew on."""

from workbench.plots._advice import (
    catch_options,
    isopleths,
    mesh_change,
    mesh_selection,
    per_recruit,
    status,
)
from workbench.plots._catch import catch_at_age, compare_catches, length_composition
from workbench.plots._cohorts import cohort_fan, cumulated_f, f_at_age, trend
from workbench.plots._cpue import (
    cpue_covariate,
    cpue_index,
    cpue_residuals,
    fishing_power,
    power_bias,
    residual_correlation,
    residual_variance,
)
from workbench.plots._fit import chi2_by_time, chi2_trace, gain, length_residuals, spread_surface
from workbench.plots._growth import growth_curve, growth_fit, length_distribution, selection
from workbench.plots._keys import fitted_lengths, key, keys_by_year
from workbench.plots._map import square_map
from workbench.plots._methods import bench, proportions
from workbench.plots._one_cohort import error_from_m, false_root, one_cohort
from workbench.plots._sampling import (
    cohort_spread,
    design_bias,
    double_sampling,
    precision,
    school_plan,
    schools,
    species_mixing,
)
from workbench.plots._style import age_colour
from workbench.plots._tuning import (
    catch_curve,
    catchability_residuals,
    consistency,
    fleet_weights,
    retrospective,
    stock_recruitment,
    tuning_trace,
)
from workbench.plots._uncertainty import band, risk, variance_shares

# For the other packages; only `__all__` is public.
# isort: split
from workbench.plots._fit import SYMBOLS as SYMBOLS
from workbench.plots._map import on_the_map as on_the_map
from workbench.plots._style import BLUE as BLUE
from workbench.plots._style import GREY as GREY
from workbench.plots._style import RED as RED

__all__ = [
    "age_colour",
    "band",
    "bench",
    "catch_at_age",
    "catch_curve",
    "catch_options",
    "catchability_residuals",
    "chi2_by_time",
    "chi2_trace",
    "cohort_fan",
    "cohort_spread",
    "compare_catches",
    "consistency",
    "cpue_covariate",
    "cpue_index",
    "cpue_residuals",
    "cumulated_f",
    "design_bias",
    "double_sampling",
    "error_from_m",
    "f_at_age",
    "false_root",
    "fishing_power",
    "fitted_lengths",
    "fleet_weights",
    "gain",
    "growth_curve",
    "growth_fit",
    "isopleths",
    "key",
    "keys_by_year",
    "length_composition",
    "length_distribution",
    "length_residuals",
    "mesh_change",
    "mesh_selection",
    "one_cohort",
    "per_recruit",
    "power_bias",
    "precision",
    "proportions",
    "residual_correlation",
    "residual_variance",
    "retrospective",
    "risk",
    "school_plan",
    "schools",
    "selection",
    "species_mixing",
    "spread_surface",
    "square_map",
    "status",
    "stock_recruitment",
    "trend",
    "tuning_trace",
    "variance_shares",
]
