"""The keys of the models that give old years less weight."""

from typing import Any

from workbench._core.errors import MOST_YEARS
from workbench.assessment.settings import Section, kinds, optional, setting


class TaperKeys(Section):
    taper_years = optional(
        kinds.count(3, MOST_YEARS), "An index counts less and less over so many years back", "years"
    )
    taper_power = setting(kinds.NUMBER, 3, "The shape of that taper; 3 is tricubic")

    def taper(self) -> dict[str, Any]:
        return self.arguments("taper_years", "taper_power") if self.states("taper_years") else {}
