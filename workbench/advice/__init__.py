"""From a stock's numbers and mortality to reference points, forecasts and an allowable catch."""

from workbench.advice._allowable import allowable_catch, catch_options
from workbench.advice._baseline import baseline
from workbench.advice._beverton_holt import beverton_holt_yield
from workbench.advice._forecast import forecast
from workbench.advice._mesh import mesh_change, mesh_retention
from workbench.advice._per_recruit import per_recruit
from workbench.advice._recruits import mean_recruitment
from workbench.advice._reference import reference_points

# For the other packages; only `__all__` is public.
# isort: split
from workbench.advice._allowable import spr_target as spr_target
from workbench.advice._recruits import with_assumed_recruits as with_assumed_recruits
from workbench.advice._risk import interval as interval
from workbench.advice._risk import risk_of as risk_of
from workbench.advice._risk import variance_shares as variance_shares
from workbench.advice._risk import warn_of_rare_ages as warn_of_rare_ages
from workbench.advice._roots import HIGHEST_F as HIGHEST_F

__all__ = [
    "allowable_catch",
    "baseline",
    "beverton_holt_yield",
    "catch_options",
    "forecast",
    "mean_recruitment",
    "mesh_change",
    "mesh_retention",
    "per_recruit",
    "reference_points",
]
