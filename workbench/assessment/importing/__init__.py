"""From an agency's, a program's or one's own files to a stock file that points at them."""

from workbench.assessment.importing._answers import Answers, answered_draft
from workbench.assessment.importing._bundling import write_with_data
from workbench.assessment.importing._draft import Draft
from workbench.assessment.importing._own_table import OwnTable, table_draft
from workbench.assessment.importing._writing import import_stock, imported_draft, new_stock_file

__all__ = [
    "Answers",
    "Draft",
    "OwnTable",
    "answered_draft",
    "import_stock",
    "imported_draft",
    "new_stock_file",
    "table_draft",
    "write_with_data",
]
