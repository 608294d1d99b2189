"""From catch at age to numbers and fishing mortality."""

from workbench.cohorts._plus_group import merge_ages
from workbench.cohorts._summaries import biomass, cumulated_f, mean_f, spawning_biomass
from workbench.cohorts._vpa import vpa

__all__ = ["biomass", "cumulated_f", "mean_f", "merge_ages", "spawning_biomass", "vpa"]
