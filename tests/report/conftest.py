from datetime import UTC, datetime

import pytest

from commbench.results.records import DatasetRecord, Repeat, RunRecord, TrialRecord
from commbench.verdicts.scaling import compare_trials


@pytest.fixture
def trial():
    """A made-up trial with these process times; without any, a failed one."""

    def make(variant, times=(), **given):
        repeats = [
            Repeat(
                seconds={"startup": 0.1, "load": 0.2, "process": time, "total": time + 0.3},
                peak_memory_bytes=2**28,
                rounds=3,
                bytes_shuffled=0,
                bytes_broadcast=0,
                executors=None,
                disturbed=False,
                result_digest="same",
            )
            for time in times
        ]
        usual = {"id": "id", "dataset": "graph", "algorithm": variant, "kind": "partition", "params": {}}
        usual |= {"cluster": "local", "engine": "local", "workers": 1, "single_machine": False, "seed": 0}
        usual |= {"status": "finished", "communities": 3} if times else {"status": "failed", "error": "broke"}
        return TrialRecord(variant=variant, repeats=repeats, **usual | given)

    return make


@pytest.fixture
def record():
    """A run of these trials. `graphs` gives, by name, what a graph has other than the usual."""

    def make(trials, graphs=None, **given):
        compare_trials(trials)
        usual = {"store_key": "0" * 32, "digest": "", "nodes": 1000, "edges": 5000, "weighted": False}
        datasets = {
            name: DatasetRecord(
                **usual | {"name": name, "source": name, "has_truth": True} | (graphs or {}).get(name, {})
            )
            for name in (each.dataset for each in trials)
        }
        run = {"run_id": "abc", "suite": "suite", "description": "", "machine": {"cpu": "x"}, "versions": {}}
        return RunRecord(started=datetime.now(UTC), datasets=datasets, trials=trials, **run | given)

    return make
