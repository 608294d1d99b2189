"""The stock file: each key declared once."""

from workbench.assessment.settings import _kinds as kinds
from workbench.assessment.settings._checking import check_settings, heading
from workbench.assessment.settings._code import as_code
from workbench.assessment.settings._declaring import KEYS, Section, Setting, optional, setting
from workbench.assessment.settings._file import Changes, Reads, Settings, StockSource, noted_reads
from workbench.assessment.settings._keys import (
    FORMAT,
    OPENING_KEYS,
    READER_KEYS,
    Conversion,
    Index,
    Opening,
    Reading,
    Tuning,
)
from workbench.assessment.settings._saving import save_stock
from workbench.assessment.settings._unused import warn_of_unused

__all__ = [
    "FORMAT",
    "KEYS",
    "OPENING_KEYS",
    "READER_KEYS",
    "Changes",
    "Conversion",
    "Index",
    "Opening",
    "Reading",
    "Reads",
    "Section",
    "Setting",
    "Settings",
    "StockSource",
    "Tuning",
    "as_code",
    "check_settings",
    "heading",
    "kinds",
    "noted_reads",
    "optional",
    "save_stock",
    "setting",
    "warn_of_unused",
]
