"""Between files and labelled arrays."""

from workbench.io._example import example_lengths, example_stock
from workbench.io._netcdf import read_results, write_netcdf
from workbench.io._readers import read_catch_at_age, read_lengths

__all__ = [
    "example_lengths",
    "example_stock",
    "read_catch_at_age",
    "read_lengths",
    "read_results",
    "write_netcdf",
]
