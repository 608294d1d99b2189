"""No estimator is left out of benchmarks/truth.py, and its sums are right."""

from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from workbench._core.errors import warn

# Formulas, rearrangements, diagnostics and files: they estimate nothing from a sample.
NOT_ESTIMATORS = {
    "sampling": "",
    "lengths": "coverage implausible substitution_table sum_of_products",
    "growth": "age_in_years cohort_spread fitted_curve gompertz increment increment_bias "
    "length_distribution length_weight richards spread von_bertalanffy yellowfin",
    "ageing": "compare_catches diagnose_fit gain_by_iteration",
    "cpue": "fitted influence residual_correlation residual_summary residuals",
    "cohorts": "biomass by_year_class consistency cumulated_f daan_index error_from_m "
    "error_propagation f_by_gear false_root join_indices leave_one_out mean_f merge_ages merge_stock "
    "mohn_rho retrospective spawning_biomass stock_recruitment",
    "advice": "catch_options",
    "assessment": "explain import_stock read_stock section summary tables warnings_of write_report "
    "write_results",
}


@pytest.mark.parametrize("part", NOT_ESTIMATORS)
def test_every_public_name_is_on_trial_or_is_no_estimator(bench, part):
    tried = {name for trial in bench.of(part) for name in trial.covers.split()}
    excused = {f"{part}.{name}" for name in NOT_ESTIMATORS[part].split()}
    assert tried ^ excused == {f"{part}.{name}" for name in getattr(wb, part).__all__}


@pytest.mark.parametrize("part", NOT_ESTIMATORS)
def test_each_trial_runs_and_stands_in_the_manual(bench, part):
    page = (Path(__file__).parents[2] / "docs" / "checks.md").read_text("utf-8")
    scores = bench.scoring.score([trial._replace(runs=1) for trial in bench.of(part)])
    assert np.isfinite([each.bias for each in scores]).all()
    for trial in bench.of(part):
        assert f"| {trial.name} | {trial.runs:,} |" in page, (
            f"Run benchmarks/truth.py {part} --write"
        )


def test_scores_by_hand(bench):
    def run(seed):
        if seed:
            warn("Mind the gap.")
        estimate = np.array([10.1, [16, 18, 18, 20][seed]])
        return {"x": bench.trial.Found(estimate, [10, 20], estimate - 3, estimate + 3, ["a", "b"])}

    trial = bench.trial.Trial("t", "", run, 4, "gap")
    (score,) = bench.scoring.score([trial])
    assert bench.scoring.table([score]).endswith(
        "| t | 4 | x | −10.0 ± 4.1 (b) | 75 (b) | 75 | **Missed** |"
    )
    assert score._replace(warned=80).verdict == "Warns"
    assert score._replace(bias=4.9).verdict == score._replace(coverage=95).verdict == "**Missed**"
    assert score._replace(bias=4.9, coverage=90).verdict == "Met"
