import numpy as np
import pytest

from rusmacro.common.robust import robust_deviation, robust_regression


def test_the_robust_deviation_is_the_normal_one_in_spite_of_a_crash():
    misses = np.random.default_rng(0).normal(0, 2, 10_000)
    misses[:10] = 1e6
    assert robust_deviation(misses) == pytest.approx(2, rel=0.03)


def test_the_regression_ignores_a_crash_and_obeys_a_tight_prior():
    random = np.random.default_rng(0)
    regressors = random.normal(size=(500, 2))
    outcomes = regressors @ [2, -1] + random.normal(0, 0.1, 500)
    outcomes[0] = 1e4
    loose = robust_regression(regressors, outcomes, prior=np.zeros(2), prior_spread=np.full(2, 10))
    tight = robust_regression(regressors, outcomes, prior=np.ones(2), prior_spread=np.full(2, 1e-6))
    assert loose == pytest.approx([2, -1], abs=0.03)
    assert tight == pytest.approx([1, 1], abs=1e-6)
