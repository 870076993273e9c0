from datetime import UTC, datetime, timedelta

import pytest

from commbench.bench.watching import check_run
from commbench.results.records import DatasetRecord, Repeat, RunRecord, TrialRecord
from commbench.results.run_folder import RunFolder


def trial(name, seconds=1.0, nmi=0.9, **changes):
    counts = dict.fromkeys(
        ["peak_memory_bytes", "rounds", "bytes_shuffled", "bytes_broadcast", "executors"], 1
    )
    repeat = Repeat(seconds={"process": seconds}, disturbed=False, result_digest="", **counts)
    names = dict.fromkeys(["id", "algorithm", "variant"], name)
    where = {"cluster": "local", "engine": "local", "workers": 1, "single_machine": False}
    outcome = {"status": "finished", "repeats": [repeat], "metrics": {"nmi": nmi}} | changes
    return TrialRecord(dataset="g", kind="partition", params={}, seed=0, **names, **where, **outcome)


def night(number, *trials, cpu="ours", suite="nightly", digest="d"):
    graph = DatasetRecord(
        name="g", source="g", store_key="k", digest=digest, nodes=2, edges=1, weighted=False, has_truth=True
    )
    record = RunRecord(
        run_id=f"{cpu}{suite}{digest}{number}",
        suite=suite,
        description="",
        started=datetime(2030, 1, 1, tzinfo=UTC) + timedelta(days=number),
        machine={"cpu": cpu},
        versions={"commbench": str(number)},
        datasets={"g": graph},
        trials=list(trials),
    )
    folder = RunFolder.of(record.run_id)
    folder.save_results(record)
    return folder.path


def test_alarms_name_the_configurations(home):
    for number in range(6):
        night(number, trial("a"), trial("b"), trial("c"))
    first = check_run(night(6, trial("a", 1.3), trial("b"), trial("c")))
    assert first.alarms == []
    assert "if the next run agrees: a on g" in first.remarks[-1]
    broken = trial("d", status="failed", error="out of memory")
    assert check_run(night(7, trial("a", 1.3), trial("b", nmi=0.8), trial("c", 0.5, 1), broken)).alarms == [
        "Failed: d on g, local x1: out of memory",
        "Slower: a on g, local x1: 1.3 s against 1 s (+30%)",
        "Less accurate: b on g, local x1: nmi 0.800 against 0.900",
    ]


def test_only_earlier_runs_of_the_same_suite_graph_and_hardware_count(home):
    for number in range(6):
        night(number, trial("a"), cpu="faster")
        night(number, trial("a"), suite="other")
        night(number, trial("a"), digest="changed")
        night(number + 10, trial("a"))
    (night(5, trial("a")) / "results.json").write_text("{")
    night(6, trial("a", 2, 0.5))
    verdict = check_run(night(7, trial("a", 2, 0.5)))
    assert verdict.alarms == []
    assert "not judged yet" in verdict.remarks[1]


def test_disturbed_times_and_unrepeatable_scores_raise_no_early_alarm(home):
    for number in range(6):
        night(number, trial("a"))
    night(6, trial("a", 2), trial("b"))
    tonight = night(7, trial("a", 2, flags=["disturbed"]), trial("b", nmi=0.8, flags=["unrepeatable"]))
    assert check_run(tonight).alarms == []


def test_a_first_night_in_which_everything_failed(home):
    assert len(check_run(night(0, trial("a", status="failed", error="no Java"))).alarms) == 1


def test_another_timing_method_is_no_slowdown_but_scores_are_still_watched(home):
    for number in range(12):
        night(number, trial("a"))
    night(12, trial("a", 2, timing_method=2))
    (alarm,) = check_run(night(13, trial("a", 2, 0.5, timing_method=2))).alarms
    assert alarm.startswith("Less accurate")


@pytest.mark.parametrize(("seconds", "alarms"), [(1.9, 0), (3, 1)])
def test_a_busy_machine_excuses_its_share_and_no_more(home, seconds, alarms):
    for number in range(6):
        night(number, trial("a"))
    slow = trial("a", seconds, flags=["disturbed"])
    slow.repeats[0].disturbed, slow.repeats[0].busy_share = True, 0.5
    night(6, slow)
    night(7, slow)
    assert len(check_run(night(8, slow)).alarms) == alarms


@pytest.mark.parametrize(("count", "slower", "alarms"), [(3, 1, 0), (2, 1, 0), (3, 2, 2)])
def test_most_seeds_must_be_slower(home, count, slower, alarms):
    def seeds(seconds):
        return [
            trial("a", seconds if seed < slower else 1).model_copy(update={"id": str(seed), "seed": seed})
            for seed in range(count)
        ]

    for number in range(7):
        night(number, *seeds(1.5 if number == 6 else 1))
    assert len(check_run(night(7, *seeds(1.5))).alarms) == alarms
