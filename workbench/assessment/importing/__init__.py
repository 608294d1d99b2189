"""From an agency's or a program's files to a stock file that points at them."""

from workbench.assessment.importing._writing import import_stock

__all__ = ["import_stock"]
