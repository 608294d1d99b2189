"""1,000 replicates of the whole chain on the example, together and one by one."""

import resource
import time

from _timing import compare
from numpy.testing import assert_allclose

import workbench as wb

stated = {"length": 0.01, "alpha_prime": 0.1, "gamma_prime": 0.1, "m": 0.15, "terminal_f": 0.2}
changes = {f"uncertainty.{key}": {"cv": cv} for key, cv in stated.items()}


def run(shares=False, **options):
    start = time.perf_counter()
    settings = changes | {"uncertainty.shares": shares}
    found = wb.assessment.uncertainty(changes=settings, replicates=1000, **options)
    return found.allowable_catch, time.perf_counter() - start


together, ours = run()
print(f"With the share of each cause: {run(shares=True)[1]:.1f} s (target 30)")
print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB (target 2)")
singly, theirs = run(batch=1)
assert_allclose(together, singly, 1e-8)
compare("1,000 replicates", ours, "1,000 single runs, data read once", theirs, 10)
