"""From the files that a stock file names to the stock."""

from workbench.assessment.data._account import account_of
from workbench.assessment.data._ageing import (
    ADJUSTED,
    FROM_AGED,
    FROM_GROWTH,
    fit_keys,
    fitted_selection,
    key_options,
    make_keys,
    read_aged,
    sample_size,
    search_near,
    spread_ranges,
)
from workbench.assessment.data._ages import Ages, Outline, choose_ages, labelled, outline_of
from workbench.assessment.data._biology import (
    WEIGHTS,
    Given,
    derived_weight,
    rate_by_age,
    read_quantity,
    stated_weight,
)
from workbench.assessment.data._catch import (
    Catch,
    read_catch,
    reported_landings,
    total_ages,
    total_lengths,
)
from workbench.assessment.data._checks import check_stock, repeating_fleets, repeats_message
from workbench.assessment.data._fleet import joined
from workbench.assessment.data._formats import input_files, read_format
from workbench.assessment.data._growth import curve_of
from workbench.assessment.data._indices import CPUE, logbook_index, read_fleets, read_logbooks
from workbench.assessment.data._placing import place_indices
from workbench.assessment.data._selection import is_by_gear, selection_of_gears, stated_selection
from workbench.assessment.data._stock import as_given, catch_years, make_stock, need

__all__ = [
    "ADJUSTED",
    "CPUE",
    "FROM_AGED",
    "FROM_GROWTH",
    "WEIGHTS",
    "Ages",
    "Catch",
    "Given",
    "Outline",
    "account_of",
    "as_given",
    "catch_years",
    "check_stock",
    "choose_ages",
    "curve_of",
    "derived_weight",
    "fit_keys",
    "fitted_selection",
    "input_files",
    "is_by_gear",
    "joined",
    "key_options",
    "labelled",
    "logbook_index",
    "make_keys",
    "make_stock",
    "need",
    "outline_of",
    "place_indices",
    "rate_by_age",
    "read_aged",
    "read_catch",
    "read_fleets",
    "read_format",
    "read_logbooks",
    "read_quantity",
    "repeating_fleets",
    "repeats_message",
    "reported_landings",
    "sample_size",
    "search_near",
    "selection_of_gears",
    "spread_ranges",
    "stated_selection",
    "stated_weight",
    "total_ages",
    "total_lengths",
]
