"""From catch at length to catch at age."""

from workbench.ageing._adjusted import adjust_keys
from workbench.ageing._apply import apply_key
from workbench.ageing._comparison import compare_catches
from workbench.ageing._diagnostics import diagnose_fit, gain_by_iteration
from workbench.ageing._forward import forward_key, raise_ages
from workbench.ageing._inverse import combined_key, inverse_key
from workbench.ageing._modal import schnute_fournier
from workbench.ageing._multifan import multifan
from workbench.ageing._search import search_spread
from workbench.ageing._selection import fit_selection
from workbench.ageing._slicing import slice_ages

# For the other packages; only `__all__` is public.
# isort: split
from workbench.ageing._mixture import check_counts as check_counts
from workbench.ageing._nearby import spread_grid as spread_grid
from workbench.ageing._nearby import spread_ranges as spread_ranges
from workbench.ageing._raised import apply_by_year as apply_by_year
from workbench.ageing._raised import as_sample as as_sample
from workbench.ageing._raised import redraw_aged as redraw_aged
from workbench.ageing._raised import weighed as weighed
from workbench.ageing._raised import weight_by_key as weight_by_key
from workbench.ageing._selection import pooled_selection as pooled_selection
from workbench.ageing._selection import warn_of_unselected as warn_of_unselected

__all__ = [
    "adjust_keys",
    "apply_key",
    "combined_key",
    "compare_catches",
    "diagnose_fit",
    "fit_selection",
    "forward_key",
    "gain_by_iteration",
    "inverse_key",
    "multifan",
    "raise_ages",
    "schnute_fournier",
    "search_spread",
    "slice_ages",
]
