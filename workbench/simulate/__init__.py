"""Fisheries with known truth."""

from workbench.simulate._bench import ageing_bench
from workbench.simulate._cod import cod_fishery
from workbench.simulate._fleet import creeping_fleet
from workbench.simulate._schools import design_bias, schools
from workbench.simulate._surveys import survey_indices
from workbench.simulate._yellowfin import yellowfin_fishery

__all__ = [
    "ageing_bench",
    "cod_fishery",
    "creeping_fleet",
    "design_bias",
    "schools",
    "survey_indices",
    "yellowfin_fishery",
]
