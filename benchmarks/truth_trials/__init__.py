"""The trials of `benchmarks/truth.py`, one module for each package."""

from importlib import import_module

from truth_trials.trial import Trial

PARTS = ("sampling", "lengths", "growth", "ageing", "cpue", "cohorts", "advice", "assessment")


def of(part: str) -> list[Trial]:
    return import_module(f"truth_trials.{part}").TRIALS
