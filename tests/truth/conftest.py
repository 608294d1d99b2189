from importlib import import_module
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def bench():
    """The package of trials in `benchmarks`, with its scoring loaded."""
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
        import_module("truth_trials.scoring")
        return import_module("truth_trials")
