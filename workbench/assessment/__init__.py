"""The stock file, the chain from stage to stage, and the report."""

from workbench.assessment._blocks import section
from workbench.assessment._chain import assess, uncertainty
from workbench.assessment._report import write_report
from workbench.assessment._summary import summary, warnings_of
from workbench.assessment._tables import tables, write_results

__all__ = [
    "assess",
    "section",
    "summary",
    "tables",
    "uncertainty",
    "warnings_of",
    "write_report",
    "write_results",
]
