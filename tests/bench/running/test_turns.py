"""Turns, retakes and memory, with real trial processes."""

import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import pytest

from commbench.bench import steps
from commbench.bench.planning.planner import make_plan
from commbench.bench.running.foreign_load import LoadMeter
from commbench.bench.running.turns import turns
from commbench.results.run_folder import RunFolder
from commbench.support.settings import usable_cores

QUICK = {"metrics": "modularity", "louvain": False, "retakes": 0}
COLD = """
import time

import numpy as np

from commbench.algorithm import DistributedAlgorithm
from commbench.graphs.communities import Communities

sizes = []


class Cold(DistributedAlgorithm):
    name = "cold"

    seconds: float = 0

    def run(self, graph, context):
        sizes.append(graph.nodes)
        context.record("execution", sizes.count(34))
        if graph.nodes == 34 and sizes.count(34) == 1:
            time.sleep(self.seconds)
        return Communities.from_labels(np.arange(graph.nodes) % 2)
"""


@pytest.fixture
def busy_machine():
    spinners = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(usable_cores())]
    yield
    for spinner in spinners:
        spinner.kill()
        spinner.wait()


def timed(suite, on_trial=lambda _: None):
    """The trials of a suite's first session, without scoring or a report."""
    plan = make_plan(QUICK | suite)
    run_id = steps.begin(plan)
    steps.fetch(run_id, 0)
    steps.run_session(run_id, 0, on_trial)
    return [RunFolder.of(run_id).trial(trial.id) for trial in plan.trials]


def test_every_turn_has_each_rival_once_in_a_fair_order():
    plan = make_plan(
        {"datasets": "karate", "algorithms": ["lpa", "plpac", "cpm"], "seeds": [4, 2], "repeats": 300}
    )
    order = list(turns(plan.trials, "token"))
    assert [sorted(trial.algorithm for trial in turn.trials) for turn in order] == (
        [["cpm", "lpa", "plpac"]] * 300 + [["lpa", "plpac"]] * 300
    )
    assert len({turn.name for turn in order}) == 600
    assert all(
        70 < count < 130 for count in Counter(turn.trials[0].algorithm for turn in order[:300]).values()
    )


def test_an_interrupted_run_keeps_its_repeats_and_pairs_none_across_the_gap(home):
    def interrupt(_):
        raise KeyboardInterrupt

    suite = {"datasets": "karate", "algorithms": "lpa", "workers": [1, 2], "repeats": 3}
    with pytest.raises(KeyboardInterrupt):
        timed(suite, interrupt)
    one, two = ([repeat.turn for repeat in trial.repeats] for trial in timed(suite))
    assert len(one) == len(two) == 3
    assert one[:2] == two[:2] and one[2] != two[2]


@pytest.mark.parametrize(
    ("cluster", "seconds", "counted"),
    [("local", 0, 2), ("local", 5.1, 1), pytest.param("spark-local", 5.1, 2, marks=pytest.mark.spark)],
)
def test_a_cold_execution_counts_only_if_it_is_long_for_its_engine(home, cluster, seconds, counted):
    (home / "algorithms").mkdir(parents=True)
    (home / "algorithms" / "cold.py").write_text(COLD)
    algorithm = {"name": "cold", "params": {"seconds": seconds}}
    (trial,) = timed({"datasets": "karate", "algorithms": algorithm, "clusters": cluster, "repeats": 1})
    assert trial.series["execution"] == [counted]


def test_memory_is_the_trials_own(home):
    (alone,) = timed({"datasets": "lesmis", "algorithms": "lpa", "repeats": 2})
    *_, beside = timed(
        {"datasets": "lesmis", "algorithms": ["louvain", "cdlib:walktrap", "lpa"], "repeats": 2}
    )
    assert beside.repeats[-1].peak_memory_bytes == pytest.approx(
        alone.repeats[-1].peak_memory_bytes, rel=0.15
    )


def test_a_trials_own_work_is_no_foreign_load():
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as spinner:
        as_ours, as_foreign = LoadMeter(spinner.pid), LoadMeter(2**22 + 1)
        time.sleep(2)
        loads = as_ours.read(), as_foreign.read()
        used = sum(map(int, Path(f"/proc/{spinner.pid}/stat").read_text().split()[13:15])) / 100
        spinner.kill()
    assert loads[1].seconds - loads[0].seconds == pytest.approx(used, abs=0.15)


def test_a_busy_machine_is_measured_retaken_and_flagged(home, busy_machine):
    suite = {"datasets": "lfr:n=20000", "algorithms": {"name": "slpa", "params": {"iterations": 10}}}
    (trial,) = timed(suite | {"repeats": 4, "retakes": 2})
    assert trial.flags == ["disturbed"]
    assert [repeat.retakes for repeat in trial.repeats] == [2, 2, 0, 0]
    assert all(repeat.foreign_seconds > 0.05 and repeat.busy_share > 0.1 for repeat in trial.repeats)
