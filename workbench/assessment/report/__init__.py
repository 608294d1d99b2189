"""The results of an assessment as words, tables and a page."""

from workbench.assessment.report._blocks import section
from workbench.assessment.report._summary import rounded, summary, warnings_of
from workbench.assessment.report._tables import tables, write_results
from workbench.assessment.report._writing import write_report

__all__ = [
    "rounded",
    "section",
    "summary",
    "tables",
    "warnings_of",
    "write_report",
    "write_results",
]
