"""From measured fish and total catches to catch at length."""

from workbench.lengths._checks import coverage, implausible, sum_of_products
from workbench.lengths._conversion import convert, rebin
from workbench.lengths._pooling import pool_samples
from workbench.lengths._raising import raise_samples, split_catch
from workbench.lengths._substitution import substitute, substitution_table

# For the other packages; only `__all__` is public.
# isort: split
from workbench.lengths._bootstrap import length_resampler as length_resampler
from workbench.lengths._donors import Rules as Rules
from workbench.lengths._mixed import Mixture as Mixture
from workbench.lengths._mixed import mixed_landings as mixed_landings
from workbench.lengths._mixed import mixture_of as mixture_of
from workbench.lengths._sparse import Raised as Raised
from workbench.lengths._sparse import raise_records as raise_records
from workbench.lengths._standard import Conversion as Conversion
from workbench.lengths._standard import formula as formula
from workbench.lengths._standard import to_standard as to_standard
from workbench.lengths._strata import in_kg as in_kg
from workbench.lengths._tally import tally_samples as tally_samples

__all__ = [
    "convert",
    "coverage",
    "implausible",
    "pool_samples",
    "raise_samples",
    "rebin",
    "split_catch",
    "substitute",
    "substitution_table",
    "sum_of_products",
]
