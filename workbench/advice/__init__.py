"""From a stock's numbers and mortality to reference points, forecasts and an allowable catch."""

from workbench.advice._allowable import allowable_catch
from workbench.advice._baseline import baseline, mean_recruitment
from workbench.advice._forecast import forecast
from workbench.advice._per_recruit import per_recruit
from workbench.advice._reference import reference_points

__all__ = [
    "allowable_catch",
    "baseline",
    "forecast",
    "mean_recruitment",
    "per_recruit",
    "reference_points",
]
