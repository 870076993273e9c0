"""Airflow may plan on one host and time on others. Here the limits change between the steps."""

from commbench.bench import steps
from commbench.bench.planning.planner import make_plan
from commbench.bench.running import process_pool
from commbench.bench.running.trial_process import TrialFailure
from commbench.results.run_folder import RunFolder
from commbench.support import cgroups
from commbench.tracking.client import connect

SUITE = {"datasets": "karate", "algorithms": "lpa", "repeats": 1, "retakes": 0, "louvain": False}


def test_the_hardware_is_that_which_timed_the_trials(home, monkeypatch):
    def limit(cores, gibibytes):
        monkeypatch.setattr(cgroups, "core_limit", lambda: cores)
        monkeypatch.setattr(cgroups, "memory_limit", lambda: gibibytes << 30)

    limit(None, 2)
    plan = make_plan(SUITE | {"workers": [1, 2], "metrics": "modularity"})
    run_id = steps.begin(plan)
    steps.fetch(run_id, 0)
    for gibibytes in (4, 3):  # the task is tried again elsewhere
        limit(1.5, gibibytes)
        steps.run_session(run_id, 0)
    limit(None, 2)
    steps.evaluate(run_id)
    record, _ = steps.summarise(run_id)

    assert (record.machine["cores"], record.machine["memory"]) == ("1", "3 GiB")
    assert ["oversubscribed" in trial.flags for trial in record.trials] == [False, True]
    for run in (run_id, record.trials[0].mlflow_run_id):
        assert connect()[0].get_run(run).data.params["hardware.memory"] == "3 GiB"

    folder = RunFolder.of(run_id)
    other = folder.trial(plan.trials[0].id)
    folder.save_trial(other.model_copy(update={"machine": other.machine | {"cores": "8"}}))
    steps.evaluate(run_id)
    assert steps.summarise(run_id)[0].machine == record.machine | {"cores": "1 or 8"}


def test_a_long_wait_for_the_cluster_is_not_cut_short(home, monkeypatch):
    def refuse(self, *_, limit, doing):
        raise TrialFailure(limit)

    monkeypatch.setattr(process_pool.TrialProcess, "request", refuse)
    plan = make_plan(SUITE | {"clusters": {"name": "spark-standalone", "wait": 7200}})
    run_id = steps.begin(plan)
    steps.fetch(run_id, 0)
    steps.run_session(run_id, 0)
    assert float(RunFolder.of(run_id).trial(plan.trials[0].id).error) > 7200
