"""From a stock's numbers and mortality to reference points, forecasts and an allowable catch."""

from workbench.advice._allowable import allowable_catch, catch_options
from workbench.advice._baseline import baseline, mean_recruitment
from workbench.advice._beverton_holt import beverton_holt_yield
from workbench.advice._forecast import forecast
from workbench.advice._mesh import mesh_change, mesh_retention
from workbench.advice._per_recruit import per_recruit
from workbench.advice._reference import reference_points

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
