"""From catch at length to catch at age."""

from workbench.ageing._adjusted import adjust_keys
from workbench.ageing._apply import apply_key
from workbench.ageing._comparison import compare_catches
from workbench.ageing._diagnostics import diagnose_fit, gain_by_iteration
from workbench.ageing._search import search_spread
from workbench.ageing._slicing import slice_ages

__all__ = [
    "adjust_keys",
    "apply_key",
    "compare_catches",
    "diagnose_fit",
    "gain_by_iteration",
    "search_spread",
    "slice_ages",
]
