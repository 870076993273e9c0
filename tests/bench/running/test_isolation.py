"""One run of an algorithm that misbehaves in every way that we know, beside itself behaving well."""

import json
import math
from contextlib import ExitStack

import pytest

import commbench
from commbench.bench.fetching import fetch_dataset, restore
from commbench.bench.planning.planner import make_plan
from commbench.bench.running.trial_server import TrialServer
from commbench.errors import InputError
from commbench.loading import store
from commbench.results.records import find_run, read_run
from commbench.tracking.client import connect

UNRULY = r"""
import sys
import time

import numpy as np

from commbench.algorithm import SingleMachineAlgorithm
from commbench.graphs.communities import Communities


class Unruly(SingleMachineAlgorithm):
    name = "unruly"

    how: str = "well"

    def run(self, graph, context):
        how = self.how if graph.nodes == 34 else "well"  # not while warming up
        if how == "records":
            for value in (1, float("nan"), float("inf"), 4):
                context.record("loss", value)
            for name in ("", "../up", "a/b", "a_b", "\ud800\0", 7, "x" * 999):
                context.record(name, 1e308)
            for step in range(30_000):
                context.record("long", step)
        if how == "writes":
            graph.indices[:] = 0
        if how == "raises":
            raise ValueError("\ud800\0\x1b[2J" + "x" * 99_999)
        if how == "exits":
            sys.exit(0)
        if how == "nothing":
            return None
        if how == "strangers":
            return Communities(nodes=34, indptr=np.array([0, 1]), members=np.array([10**9], np.int32))
        if how == "clock":
            context.load_seconds = float("nan")
        if how == "spike":
            np.ones(700 << 20, np.uint8)
        if how == "grows":
            held = np.ones(700 << 20, np.uint8)
            time.sleep(len(held))
        return Communities.from_labels(graph.indices[graph.indptr[:-1]])
"""
CAUSES = {
    "raises": r"ValueError: \ud800\x00\x1b[2J",
    "exits": "exited with code 0",
    "nothing": "returned NoneType in place of Communities",
    "strangers": "returned a node outside",
    "clock": "counted more time as loading",
    "spike": "memory limit of 600 MiB",
    "grows": "memory limit of 600 MiB",
}
SUITE = {"datasets": "karate", "repeats": 1, "retakes": 0, "louvain": False, "memory_limit": "600m"}


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    (home / "algorithms").mkdir()
    (home / "algorithms" / "unruly.py").write_text(UNRULY)
    ways = ["well", "records", *CAUSES, "writes", "well again"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COMMBENCH_HOME", str(home))
        commbench.run(SUITE | {"algorithms": {"name": "unruly", "params": {"how": ways}}}, quiet=True)
        yield {trial.params["how"]: trial for trial in read_run(find_run()).trials}


@pytest.mark.parametrize(("how", "cause"), CAUSES.items())
def test_a_trial_fails_with_its_cause(trials, how, cause):
    assert trials[how].status == "failed" and cause in trials[how].error


def test_the_others_are_unharmed(trials):
    assert trials["well"].communities > 1
    assert trials["well"].metrics == trials["records"].metrics == trials["well again"].metrics


def test_what_is_no_number_is_null_in_json_and_a_gap_in_mlflow(trials):
    trial, client = trials["records"], connect()[0]
    assert list(map(math.isnan, trial.series["loss"])) == [False, True, True, False]
    assert json.dumps(trial.model_dump(mode="json")["series"]["loss"]) == "[1.0, null, null, 4.0]"
    assert [point.step for point in client.get_metric_history(trial.mlflow_run_id, "loss_by_step")] == [1, 4]
    assert client.get_run(trial.mlflow_run_id).data.metrics["long_by_step"] == 29_999


def test_a_graph_that_is_damaged_under_a_repeat_gives_no_result_and_is_rebuilt(home):
    plan = make_plan(SUITE | {"algorithms": "lpa"})
    dataset = fetch_dataset(plan.datasets[0])
    with ExitStack() as cleanup:
        server = TrialServer(cleanup)
        server.start(plan.sessions[0].profile, 1)
        server.prepare(plan.trials[0], dataset.store_key)
        expected = server.repeat()["result_digest"]
        with (home / "graphs" / f"{dataset.store_key}.graph").open("r+b") as file:
            file.seek(-1, 2)
            file.write(b"\x01")
        with pytest.raises(store.MissingGraph, match="is damaged"):
            server.repeat()
        restore(plan, dataset)
        server.prepare(plan.trials[0], dataset.store_key)
        assert server.repeat()["result_digest"] == expected


def test_a_memory_limit_has_a_unit_and_makes_no_other_trial():
    def planned(limit):
        return make_plan(SUITE | {"algorithms": "lpa", "memory_limit": limit}).trials[0]

    found = [planned(limit) for limit in ("512m", "1.5 GiB", "2GB", None)]
    assert [trial.memory_limit for trial in found] == [2**29, 3 * 2**29, 2**31, None]
    assert len({trial.id for trial in found}) == 1
    for limit in (4, "0g", "-1g", "much"):
        with pytest.raises(InputError, match="memory_limit: expected a size such as"):
            planned(limit)
