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

# For the other packages; only `__all__` is public.
# isort: split
from workbench.io._by_age import is_effort as is_effort
from workbench.io._by_age import read_by_age as read_by_age
from workbench.io._by_age import value_columns as value_columns
from workbench.io._lowestoft import is_lowestoft_index as is_lowestoft_index
from workbench.io._lowestoft import is_lowestoft_tuning as is_lowestoft_tuning
from workbench.io._lowestoft import lowestoft_files as lowestoft_files
from workbench.io._lowestoft import read_quantities as read_quantities
from workbench.io._names import WEIGHT_UNITS as WEIGHT_UNITS
from workbench.io._netcdf import FORMAT_VERSION as FORMAT_VERSION
from workbench.io._options import Options as Options
from workbench.io._options import check_option as check_option
from workbench.io._pipeline import Layout as Layout
from workbench.io._pipeline import read_records as read_records
from workbench.io._readers import AGED as AGED
from workbench.io._readers import CATCH_AT_AGE as CATCH_AT_AGE
from workbench.io._readers import LANDINGS as LANDINGS
from workbench.io._readers import LENGTHS as LENGTHS
from workbench.io._taf import may_be_taf_survey as may_be_taf_survey
from workbench.io._taf import read_taf_seasons as read_taf_seasons
from workbench.io._taf import taf_files as taf_files
from workbench.io._taf import taf_tables as taf_tables
from workbench.io._text import read_bytes as read_bytes
from workbench.io._text import to_utf8 as to_utf8
from workbench.io._vpa2box import starts_as_vpa2box as starts_as_vpa2box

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
