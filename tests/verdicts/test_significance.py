"""The tests against SciPy's, and their error rates in seeded simulations."""

import numpy as np
import pytest
from scipy import stats

from commbench.verdicts.significance import Seeds, doubts, half_width, higher_score, holm, shorter_time


@pytest.fixture
def repeats(trial):
    return lambda times, **given: trial("a", list(times), **given).repeats


def verdict(evidence):
    return doubts([evidence])[0]


def test_p_values_and_intervals_equal_scipys(repeats):
    random = np.random.default_rng(0)
    for count in (3, 4, 7):
        quick, slow = random.lognormal(0, 0.2, count), random.lognormal(1, 0.3, count)
        logs = np.log(slow), np.log(quick)
        apart, paired = (shorter_time(repeats(quick, turns=t), repeats(slow, turns=t)) for t in (False, True))
        assert apart.p == pytest.approx(stats.ttest_ind(*logs, equal_var=False).pvalue)
        assert paired.p == pytest.approx(stats.ttest_rel(*logs).pvalue)
        lone = shorter_time(repeats(quick), repeats(slow[:1]))
        assert lone.p == pytest.approx(stats.ttest_ind(logs[0][:1], logs[1]).pvalue)
        scores = higher_score(Seeds(slow.tolist()), Seeds(quick.tolist()))
        assert scores.p == pytest.approx(stats.ttest_ind(slow, quick, equal_var=False).pvalue)
        interval = stats.ttest_1samp(quick, 0).confidence_interval(0.95)
        assert half_width(quick.tolist()) == pytest.approx((interval.high - interval.low) / 2)


def test_holm_steps_down_and_stops_at_the_first_miss():
    assert holm([0.04, 0.01, 0.02], 0.05) == [True, True, True]
    assert holm([0.04, 0.01, 0.03], 0.05) == [False, True, False]
    assert holm([0.02, 0.02, 0.02], 0.05) == [False, False, False]


def half_busy(random, count, work=(1, 1)):
    """Two rivals' times in shuffled turns, on a machine that is twice as slow in spells."""
    slow = np.cumsum(random.random(2 * count) < 0.2) % 2 == random.integers(2)
    slots = random.permuted(np.arange(2 * count).reshape(count, 2), axis=1)
    return ((1 + slow[slots]) * random.lognormal(0, 0.08, (count, 2)) * work).T


@pytest.mark.parametrize("count", [2, 3, 5, 15])
def test_equal_work_rarely_gives_a_winner(repeats, count):
    random, named = np.random.default_rng(count), 0
    for _ in range(400):
        a, b = (repeats(times, turns=True) for times in half_busy(random, count))
        named += None in (verdict(shorter_time(a, b)), verdict(shorter_time(b, a)))
    assert named <= 0.05 * 400


@pytest.mark.parametrize("flagged", [False, True])
def test_three_times_the_work_is_named(repeats, flagged):
    random = np.random.default_rng(3)
    sides = (
        [repeats(times, turns=True, busy=flagged) for times in half_busy(random, 5, (1, 3))]
        for _ in range(400)
    )
    assert sum(verdict(shorter_time(*pair)) is None for pair in sides) >= 0.9 * 400


@pytest.mark.parametrize("seeds", [3, 5, 10])
@pytest.mark.parametrize("kind", ["normal", "two outcomes", "rare collapse"])
def test_two_copies_of_one_algorithm_rarely_give_a_best(seeds, kind):
    random, shape = np.random.default_rng(seeds), (1000, 2, seeds)
    scores = {
        "normal": random.normal(0.6, 0.1, shape),
        "two outcomes": random.choice([0.6, 0.8], shape),
        "rare collapse": random.normal(0.6, 0.03, shape) * (random.random(shape) > 0.2),
    }[kind]
    pairs = [sorted(map(Seeds, pair), key=lambda side: -sum(side.scores)) for pair in scores.tolist()]
    assert sum(verdict(higher_score(*pair)) is None for pair in pairs) <= 50


@pytest.mark.parametrize(
    ("quick", "slow", "given", "expected"),
    [
        ([0.001], [100.0, 100.0], {}, "too few repeats"),
        ([0.0070, 0.0083], [0.021, 0.036], {}, "too few repeats"),
        ([1.0, 1.6, 0.7], [1.1, 0.6, 1.5], {}, "too few repeats"),
        ([1.0] * 3, [1.04] * 3, {}, "no difference"),
        ([1.0] * 3, [1.06] * 3, {}, None),
        ([1, 2, 4, 8], [1.2, 2.4, 4.8, 9.7], {}, "too few repeats"),
        ([1, 2, 4, 8], [1.2, 2.4, 4.8, 9.7], {"turns": True}, None),
        ([1.0] * 3, [1.4] * 3, {"turns": True, "busy": True}, "disturbed"),
        ([1.0] * 3, [1.6] * 3, {"turns": True, "busy": True}, None),
        ([1.0] * 3, [1.9] * 3, {"busy": True}, "disturbed"),
        ([1.0] * 3, [2.1] * 3, {"busy": True}, None),
    ],
)
def test_times(repeats, quick, slow, given, expected):
    assert verdict(shorter_time(repeats(quick, **given), repeats(slow, **given))) == expected


def test_a_disturbed_repeat_is_left_out_if_enough_are_clean(repeats):
    quick, slow = repeats([1, 1, 9, 1], turns=True), repeats([1.2] * 4, turns=True)
    assert verdict(shorter_time(quick, slow)) is not None
    quick[2].disturbed = True
    assert verdict(shorter_time(quick, slow)) is None


@pytest.mark.parametrize(
    ("own", "other", "expected"),
    [
        (Seeds([0.9, 0.9]), Seeds([0.1] * 9), "too few seeds"),
        (Seeds([0.9] * 9), Seeds([0.1] * 2), "too few seeds"),
        (Seeds([1.0, 0.5, 0.9]), Seeds([0.7] * 3), "too few seeds"),
        (Seeds([0.81, 0.8, 0.79]), Seeds([0.7], matter=False), None),
        (Seeds([0.92], matter=False), Seeds([0.9], matter=False), None),
        (Seeds([0.905] * 3), Seeds([0.9] * 3), "no difference"),
        (Seeds([0.89, 0.9, 0.91]), Seeds([0.9] * 3), "no difference"),  # a lead of at most 0.017
        (Seeds([0.885, 0.9, 0.915]), Seeds([0.9] * 3), "too few seeds"),  # it could be 0.025
    ],
)
def test_scores(own, other, expected):
    assert verdict(higher_score(own, other)) == expected
