"""From many runs of each trial to a table of bias, coverage and warnings."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from truth_trials.trial import Found, Trial
from workbench._core.errors import collected_warnings

MOST_BIAS, MOST_OFF = 5, 5  # in %, and in points of coverage
USUALLY = 80  # the % of runs that must warn, to excuse a miss


class Score(NamedTuple):
    """In %. `bias` and `coverage` are each that of the worst label."""

    trial: Trial
    quantity: str
    bias: float
    se: float
    bias_at: str
    coverage: float
    coverage_at: str
    stated: float
    warned: float

    @property
    def verdict(self) -> str:
        if abs(self.bias) < MOST_BIAS and not abs(self.coverage - self.stated) > MOST_OFF:
            return "Met"
        return "Warns" if self.warned >= USUALLY else "**Missed**"


def score(trials: list[Trial]) -> list[Score]:
    found: list[dict[str, list[Found]]] = [defaultdict(list) for _ in trials]
    warned = np.zeros(len(trials))
    # Seed by seed, so that trials share a simulated fishery while it is cached.
    for seed in range(max((trial.runs for trial in trials), default=0)):
        for at, trial in enumerate(trials):
            if seed < trial.runs:
                with collected_warnings() as said:
                    for quantity, each in trial.run(seed).items():
                        found[at][quantity].append(each)
                warned[at] += any(re.search(trial.warning, message) for message in said)
    return [
        _summed(trial, quantity, runs, 100 * count / trial.runs if trial.warning else np.nan)
        for trial, quantities, count in zip(trials, found, warned, strict=True)
        for quantity, runs in quantities.items()
    ]


def _summed(trial: Trial, quantity: str, runs: list[Found], warned: float) -> Score:
    labels, stated = runs[0].by or [""], runs[0].stated

    def stacked(field: str) -> np.ndarray:  # (run, cell, label)
        values = [np.broadcast_to(getattr(run, field), np.shape(run.estimate)) for run in runs]
        return np.array(values, float).reshape(len(runs), -1, len(labels))

    truth = stacked("truth")
    errors = 100 * (stacked("estimate") / truth - 1).mean(1)
    bias = errors.mean(0)
    worst = np.abs(bias).argmax()
    se = errors[:, worst].std() / np.sqrt(max(len(runs) - 1, 1))
    coverage = np.full(len(labels), np.nan)
    if runs[0].lower is not None:  # a missing interval covers nothing
        coverage = 100 * ((stacked("lower") <= truth) & (truth <= stacked("upper"))).mean((0, 1))
    off = np.abs(coverage - stated).argmax()
    return Score(
        trial, quantity, bias[worst], se, labels[worst], coverage[off], labels[off], stated, warned
    )


def table(scores: list[Score]) -> str:
    lines = [
        "| Estimator | Runs | Quantity | Bias, % | Covers, % | Warns, % | Aim |",
        "|---" * 7 + "|",
    ]
    before = None
    for each in scores:
        first, before = each.trial is not before, each.trial
        bias = f"{round(each.bias, 1) + 0:+.1f} ± {each.se:.1f}".replace("-", "−")
        covers = f"{each.coverage:.0f}" + (f" of {each.stated:g}" if each.stated != 95 else "")
        cells = [
            each.trial.name if first else "",
            f"{each.trial.runs:,}" if first else "",
            each.quantity,
            _at(bias, each.bias_at),
            "" if np.isnan(each.coverage) else _at(covers, each.coverage_at),
            f"{each.warned:.0f}" if first and each.trial.warning else "",
            each.verdict,
        ]
        lines.append(f"| {' | '.join(cells)} |".replace("  ", " "))
    return "\n".join(lines)


def _at(figure: str, label: str) -> str:
    return f"{figure} ({label})" if label else figure
