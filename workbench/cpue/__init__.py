"""Fishing power and abundance indices from catch and effort (Laurec and Pérodou 1987)."""

from workbench.cpue._diagnostics import (
    fitted,
    influence,
    residual_correlation,
    residual_summary,
    residuals,
)
from workbench.cpue._power import apparent_abundance, fishing_power
from workbench.cpue._regression import regress_power
from workbench.cpue._resampling import resample
from workbench.cpue._standardise import standardise
from workbench.cpue._trips import fit_trips

__all__ = [
    "apparent_abundance",
    "fishing_power",
    "fit_trips",
    "fitted",
    "influence",
    "regress_power",
    "resample",
    "residual_correlation",
    "residual_summary",
    "residuals",
    "standardise",
]
