import numpy as np
import pytest
from scipy import stats

from commbench.report.noise import is_faster, is_higher


def test_agrees_with_scipy_past_the_margins():
    random, outcomes = np.random.default_rng(0), set()
    for _ in range(200):
        quick, slow = (random.lognormal(mean, 0.2, random.integers(2, 7)) for mean in (0, 0.4))
        test = stats.ttest_ind(np.log(slow), np.log(quick), equal_var=False)
        expected = test.pvalue < 0.05 and test.statistic > 0 and np.median(slow) > 1.05 * np.median(quick)
        assert is_faster(quick.tolist(), slow.tolist()) == expected
        outcomes.add(expected)
    assert outcomes == {True, False}


@pytest.mark.parametrize("repeats", [2, 3, 10])
def test_equal_speeds_rarely_give_a_winner(repeats):
    pairs = np.random.default_rng(1).lognormal(0, 0.15, (1000, 2, repeats)).tolist()
    assert sum(is_faster(a, b) or is_faster(b, a) for a, b in pairs) <= 50


def test_one_repeat_shows_nothing():
    assert not is_faster([0.001], [100.0, 100.0])
    assert not is_faster([0.001, 0.001], [100.0])


def test_a_steady_but_tiny_lead_is_none():
    assert not is_faster([1.0, 1.0], [1.04, 1.04])
    assert is_faster([1.0, 1.0], [1.06, 1.06])
    assert not is_higher([0.905], [0.9])
    assert is_higher([0.92], [0.9])


def test_seeds_that_disagree_hide_a_lead():
    assert not is_higher([1.0, 0.5, 0.9], [0.7, 0.7, 0.7])
    assert is_higher([0.81, 0.8, 0.79], [0.7, 0.7, 0.7])
