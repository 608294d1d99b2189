"""The same chain on a stock with one more dimension."""

from workbench.assessment.replicates._intervals import replicate, summarised

__all__ = ["replicate", "summarised"]
