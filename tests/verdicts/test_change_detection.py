"""Simulated histories. `pytest -s` prints the rates that docs/airflow.md quotes."""

import numpy as np
import pytest

from commbench.verdicts.change_detection import LEAST_NIGHTS, find_losses, find_slowdowns

CONFIGURATIONS = 40
REPEATS = 5


def simulate(rng, nights, *, outliers=True):
    """Median times of a suite on a shared machine."""
    shape = (nights, CONFIGURATIONS)
    drift = np.zeros(nights)
    for night in range(nights):  # the whole machine: 3%, and half of it carries over to the next night
        drift[night] = 0.5 * drift[night - 1] + rng.normal(0, 0.03 * 0.75**0.5)
    own = rng.standard_t(5, shape) * rng.uniform(0.01, 0.03, CONFIGURATIONS)
    repeats = rng.laplace(0, 0.03, (*shape, REPEATS))
    if outliers:
        drift += (rng.random(nights) < 0.03) * rng.uniform(0.1, 0.4, nights)  # a busy night
        own += (rng.random(shape) < 0.01) * rng.uniform(0.2, 0.7, shape)  # every repeat of one trial
        repeats += (rng.random(repeats.shape) < 0.05) * rng.uniform(0.2, 1, repeats.shape)
    return np.exp(rng.uniform(-3, 3, CONFIGURATIONS) + drift[:, None] + own + np.median(repeats, axis=2))


@pytest.mark.parametrize("outliers", [True, False])
@pytest.mark.parametrize("nights", [LEAST_NIGHTS + 1, 11, 31])
def test_false_alarms_come_on_under_1_percent_of_nights(nights, outliers):
    rng = np.random.default_rng(nights)
    tries = 4000 if outliers else 500  # enough to tell the true rate from 1%
    alarms = [find_slowdowns(simulate(rng, nights, outliers=outliers)).confirmed.any() for _ in range(tries)]
    print(f"false alarms, {nights - 1} earlier nights, outliers {outliers}: {np.mean(alarms):.1%}")
    assert np.mean(alarms) < 0.01


@pytest.mark.parametrize("affected", [1, CONFIGURATIONS // 2, CONFIGURATIONS])
def test_a_slowdown_of_30_percent_is_found(affected):
    rng = np.random.default_rng(affected)
    found = []
    for _ in range(200):
        seconds = simulate(rng, 33)
        seconds[30:, :affected] *= 1.3
        found.append([find_slowdowns(seconds[:end]).confirmed[:affected].any() for end in (31, 32, 33)])
    by_night = np.logical_or.accumulate(found, axis=1).mean(axis=0)
    print(f"{affected} slower: found by the first, second and third night: {by_night}")
    assert by_night[1] >= 0.95


def steady(nights, configurations=8):
    return np.exp(np.random.default_rng(0).normal(0, 0.01, (nights, configurations)))


def test_one_night_suffices_where_there_never_was_an_outlier():
    seconds = steady(15)
    seconds[-1, 2] *= 1.3
    assert np.flatnonzero(find_slowdowns(seconds).confirmed).tolist() == [2]
    seconds[4, 5] *= 1.4
    verdict = find_slowdowns(seconds)
    assert not verdict.confirmed.any()
    assert np.flatnonzero(verdict.suspected).tolist() == [2]


def test_two_busy_nights_of_unlike_size_are_no_step():
    seconds = steady(15)
    seconds[4, 5] *= 1.4
    seconds[-2:] *= [[1.6], [1.15]]
    assert not find_slowdowns(seconds).confirmed.any()
    seconds[-1] *= 1.35
    assert find_slowdowns(seconds).confirmed.all()


def test_a_gain_that_is_lost_again_is_a_slowdown():
    seconds = steady(30, 1)
    seconds[20:28] /= 1.3
    assert find_slowdowns(seconds).confirmed.all()


def test_a_lasting_slowdown_becomes_the_usual_time():
    seconds = steady(30)
    seconds[20:, 0] *= 1.3
    assert find_slowdowns(seconds[:23]).confirmed[0]
    assert not find_slowdowns(seconds).confirmed.any()


def test_short_histories_and_gaps_are_not_judged():
    seconds = steady(12)
    seconds[-2:] *= 2
    seconds[:8, 0] = seconds[-1, 1] = np.nan
    assert find_slowdowns(seconds).confirmed.tolist() == [False, False] + [True] * 6
    assert not find_slowdowns(seconds[-LEAST_NIGHTS:]).confirmed.any()


def test_a_loss_of_accuracy_must_pass_its_own_noise():
    scores = np.full((20, 4), 0.9)
    scores[:, 3] += np.random.default_rng(0).normal(0, 0.02, 20)
    scores[-1] = [0.88, 0.895, 0.99, 0.86]
    assert find_losses(scores)[1].tolist() == [True, False, False, False]
    scores[-1, 3] = 0.7
    assert find_losses(scores)[1][3]
