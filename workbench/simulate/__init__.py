"""Fisheries with known truth."""

from workbench.simulate._yellowfin import yellowfin_fishery

__all__ = ["yellowfin_fishery"]
