"""Fitting any model to the stock, judging the fit, and fitting it again with less."""

from workbench.assessment.fitting._fit import Fit, fit_stock
from workbench.assessment.fitting._reruns import retrospective, without_each_fleet

__all__ = ["Fit", "fit_stock", "retrospective", "without_each_fleet"]
