"""The stock file, the chain from stage to stage, and the report."""

from workbench.assessment._chain import assess, explain, read_stock, uncertainty
from workbench.assessment.importing import import_stock
from workbench.assessment.report import (
    section,
    summary,
    tables,
    warnings_of,
    write_report,
    write_results,
)

# For the other packages; only `__all__` is public.
# isort: split
from workbench.assessment._chain import read_inputs as read_inputs
from workbench.assessment._results import gather as gather
from workbench.assessment._run import Run as Run
from workbench.assessment.data import catch_years as catch_years
from workbench.assessment.data import fit_keys as fit_keys
from workbench.assessment.data import key_options as key_options
from workbench.assessment.data import sample_size as sample_size
from workbench.assessment.data import search_near as search_near
from workbench.assessment.data import spread_ranges as spread_ranges
from workbench.assessment.importing import Answers as Answers
from workbench.assessment.importing import Draft as Draft
from workbench.assessment.importing import OwnTable as OwnTable
from workbench.assessment.importing import answered_draft as answered_draft
from workbench.assessment.importing import imported_draft as imported_draft
from workbench.assessment.importing import new_stock_file as new_stock_file
from workbench.assessment.importing import table_draft as table_draft
from workbench.assessment.importing import write_with_data as write_with_data
from workbench.assessment.models import terminal_f as terminal_f
from workbench.assessment.replicates import replicate as replicate
from workbench.assessment.report import rounded as rounded
from workbench.assessment.settings import Settings as Settings
from workbench.assessment.settings import StockSource as StockSource
from workbench.assessment.settings import as_code as as_code
from workbench.assessment.settings import save_stock as save_stock

__all__ = [
    "assess",
    "explain",
    "import_stock",
    "read_stock",
    "section",
    "summary",
    "tables",
    "uncertainty",
    "warnings_of",
    "write_report",
    "write_results",
]
