"""Figures. Each takes a result and an optional `ax`, and returns the axes that it drew on."""

from workbench.plots._advice import catch_options, per_recruit
from workbench.plots._catch import catch_at_age, compare_catches, length_composition
from workbench.plots._cohorts import cohort_fan, cumulated_f, f_at_age, trend
from workbench.plots._fit import chi2_by_time, chi2_trace, gain, length_residuals, spread_surface
from workbench.plots._growth import growth_curve, length_distribution
from workbench.plots._keys import fitted_lengths, key
from workbench.plots._map import square_map
from workbench.plots._style import age_colour

__all__ = [
    "age_colour",
    "catch_at_age",
    "catch_options",
    "chi2_by_time",
    "chi2_trace",
    "cohort_fan",
    "compare_catches",
    "cumulated_f",
    "f_at_age",
    "fitted_lengths",
    "gain",
    "growth_curve",
    "key",
    "length_composition",
    "length_distribution",
    "length_residuals",
    "per_recruit",
    "spread_surface",
    "square_map",
    "trend",
]
