"""The lessons: copying them out, and opening them."""

# For the other packages; only `__all__` is public.
from workbench.course._copying import copy_course as copy_course
from workbench.course._copying import is_new_or_empty as is_new_or_empty
from workbench.course._lab import open_lab as open_lab

__all__: list[str] = []
