"""From measured fish and total catches to catch at length."""

from workbench.lengths._checks import coverage, implausible, sum_of_products
from workbench.lengths._conversion import convert, rebin
from workbench.lengths._raising import raise_samples, split_catch
from workbench.lengths._substitution import substitute, substitution_table

__all__ = [
    "convert",
    "coverage",
    "implausible",
    "raise_samples",
    "rebin",
    "split_catch",
    "substitute",
    "substitution_table",
    "sum_of_products",
]
