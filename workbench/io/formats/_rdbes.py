"""The tables of commercial landings (CL) and effort (CE) in ICES's RDBES.

No specification was at hand, so the headings are those of working groups' public scripts, in which
weights are in kg. Its tables of samples are a hierarchy, and are not read.
"""

from workbench.io.tables._dialects import Dialect
from workbench.io.tables._table import Table

_SHARED = {"year": "year", "quarter": "quarter", "month": "month"}
_SHARED |= {"vesselflagcountry": "fleet", "metier6": "gear"}
_NAMES = {prefix + theirs: ours for prefix in ("cl", "ce") for theirs, ours in _SHARED.items()}
_NAMES |= {"clspeciescode": "species", "clofficialweight": "weight"}


def _adapt(table: Table) -> None:
    if table.layout.value == "weight" and not table.unit("weight"):
        table.options.setdefault("unit", "kg")


DIALECT = Dialect(
    "RDBES",
    knows=lambda sheet, layout: sheet.has("CLyear", "CEyear"),
    names=_NAMES,
    adapt=_adapt,
    adds_up=lambda heading: not heading.endswith("catchcategory"),  # landed, or discarded
)
