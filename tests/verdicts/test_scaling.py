import pytest

from commbench.results.records import Repeat, TrialRecord
from commbench.verdicts.scaling import compare_trials


def trial(engine, workers, times, digest="same"):
    counters = dict.fromkeys(["peak_memory_bytes", "rounds", "bytes_shuffled", "bytes_broadcast"], 0)
    return TrialRecord(
        **dict.fromkeys(["id", "dataset", "algorithm", "variant"], "x"),
        kind="partition",
        params={},
        cluster=engine,
        engine=engine,
        workers=workers,
        single_machine=False,
        seed=0,
        status="finished" if times else "failed",
        repeats=[
            Repeat(
                seconds={"process": time}, executors=None, disturbed=False, result_digest=digest, **counters
            )
            for time in times
        ],
    )


def test_speedup_uses_medians_and_the_local_twin():
    trials = [trial("spark-local", 4, [3, 100, 2]), trial("spark-local", 1, [9]), trial("local", 4, [1.5])]
    compare_trials(trials)
    four = trials[0]
    assert (four.speedup, four.efficiency, four.baseline_workers, four.speedup_vs_local) == (3, 0.75, 1, 0.5)
    assert trials[1].speedup_vs_local is None
    assert not any(each.flags for each in trials)


def test_without_one_worker_the_smallest_count_is_the_baseline():
    trials = [trial("local", 1, []), trial("local", 2, [6]), trial("local", 8, [2])]
    compare_trials(trials)
    assert trials[0].speedup is None
    assert (trials[2].speedup, trials[2].efficiency, trials[2].baseline_workers) == (
        3,
        pytest.approx(0.75),
        2,
    )


def test_a_result_that_depends_on_the_engine_is_flagged():
    trials = [trial("local", 1, [1]), trial("spark-local", 1, [1], digest="other")]
    compare_trials(trials)
    assert [each.flags for each in trials] == [["differs"], ["differs"]]
