"""Between files and labelled arrays."""

from workbench.io._example import example_lengths, example_sardinella, example_stock
from workbench.io._fetching import fetch
from workbench.io._frames import read_fish, read_logbooks
from workbench.io._lowestoft import read_lowestoft, read_lowestoft_file, read_tuning
from workbench.io._lowestoft_writers import write_lowestoft, write_tuning
from workbench.io._netcdf import read_results, write_netcdf
from workbench.io._readers import (
    read_aged,
    read_catch_at_age,
    read_conversion,
    read_landings,
    read_lengths,
)
from workbench.io._vpa2box import read_vpa2box
from workbench.io._writers import write_csv, write_excel, write_templates

__all__ = [
    "example_lengths",
    "example_sardinella",
    "example_stock",
    "fetch",
    "read_aged",
    "read_catch_at_age",
    "read_conversion",
    "read_fish",
    "read_landings",
    "read_lengths",
    "read_logbooks",
    "read_lowestoft",
    "read_lowestoft_file",
    "read_results",
    "read_tuning",
    "read_vpa2box",
    "write_csv",
    "write_excel",
    "write_lowestoft",
    "write_netcdf",
    "write_templates",
    "write_tuning",
]
