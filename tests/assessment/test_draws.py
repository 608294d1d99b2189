"""The replicates have the errors that were stated, and the intervals the width."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import workbench as wb

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")


def replicates(stock, count, **errors):
    return wb.assessment.uncertainty(
        stock | {"uncertainty": {"shares": False, **errors}}, replicates=count
    )


@pytest.mark.parametrize("confidence", [None, 0.6])
def test_a_stated_cv_gives_the_lognormal_interval(confidence, known):
    stated = {"confidence": confidence} if confidence else {}
    found = replicates(known.vpa(), 3000, terminal_f={"cv": 0.3}, **stated)
    factor = found.f[:, -1, 3] / known.f[-1, 3]
    assert_allclose(factor.std() / factor.mean(), 0.3, rtol=0.05)
    low, high = stats.lognorm.interval(confidence or 0.9, np.sqrt(np.log(1.09)))
    assert_allclose(found.f_interval[:, -1, 3] / known.f[-1, 3], [low, 1, high], rtol=0.03)


def test_even_errors_fill_their_range(known):
    found = replicates(known.vpa(), 1000, terminal_f={"low": 0.8, "high": 1.4})
    assert (
        stats.kstest(found.f[:, -1, 3] / known.f[-1, 3], stats.uniform(0.8, 0.6).cdf).pvalue > 0.01
    )


def test_the_error_of_recruitment_reaches_the_advice_and_nothing_else(known, assess):
    # So long after the data, the catch is all but in proportion to the recruits.
    stock = known.vpa() | {"advice": {"interim_years": 40}}
    found = replicates(stock, 1000, recruitment={"cv": 0.25})
    factor = found.allowable_catch / assess(stock)[0].allowable_catch
    assert_allclose([factor.median(), factor.std() / factor.mean()], [1, 0.25], rtol=0.07)
    assert_allclose(found.ssb.std("replicate"), 0, atol=1e-3)


@pytest.mark.parametrize("stated", [False, True])
def test_the_noise_of_a_survey_reaches_the_last_year(stated, known):
    survey = known.survey * np.random.default_rng(5).lognormal(0, 0.1, known.survey.shape)
    stock = known.xsa() | {"index": [{"file": survey}], "tuning": {"method": "laurec-shepherd"}}
    found = replicates(stock, 300, **({"index": {"cv": 0.2}} if stated else {}))
    # The last year's mean numbers are its index over q, so F = C q / index has the index's noise,
    # with a little more from q.
    spread = np.log(found.f[:, -1, :3]).std("replicate").mean()
    assert_allclose(spread, 0.2 if stated else 0.1, rtol=0.15)


def test_growth_is_uncertain_for_weights_too(known):
    curve = {"curve": "von-bertalanffy", "linf": 80, "k": 0.2, "t0": 0}
    biology = {"m": 0.2, "maturity": 1, "length_weight": {"a": 1e-5, "b": 3}}
    found = replicates(known.vpa() | {"growth": curve, "biology": biology}, 500, linf={"cv": 0.05})
    assert_allclose(np.log(found.ssb[:, -1]).std(), 3 * 0.05, rtol=0.1)


@pytest.mark.parametrize("correlation", [0, 0.7])
def test_terminal_f_by_age_has_the_stated_errors_and_correlation(known, correlation):
    cv = [0.6, 0.3, 0.2, 0.2, 0.2, 0.2, 0.2]
    errors = {"terminal_f_by_age": {"cv": cv, "correlation": correlation}, "shares": False}
    with pytest.warns(wb.WorkbenchWarning, match="came at age"):
        runs = wb.assessment.uncertainty(known.vpa() | {"uncertainty": errors}, replicates=2000)
    logs = np.log(runs.f / known.f).transpose("replicate", "year", "age").values
    last = logs[:, -1, :6]
    np.testing.assert_allclose(last.std(0), np.sqrt(np.log1p(np.square(cv[:6]))), rtol=0.06)
    found = np.corrcoef(last.T)[0, 1:3]
    np.testing.assert_allclose(found, [correlation, correlation**2], atol=0.07)
    np.testing.assert_allclose(logs[:, :-1, 5], 0, atol=1e-9)  # the oldest age of earlier years
