"""One real run, and what it leaves in MLflow and on disk."""

import html
import json
import math
import statistics
from pathlib import Path

import pytest

import commbench
from commbench.bench import steps
from commbench.bench.planning.planner import make_plan
from commbench.errors import InputError
from commbench.results.records import PHASES, RESULTS_FILE, find_run, read_run
from commbench.tracking.client import connect

SUITE = {
    "name": "logged",
    "description": "[not a link](javascript:alert(1))",
    "datasets": ["karate", "lesmis"],
    "algorithms": [{"name": "plpac", "params": {"inflation": 3}}, "louvain"],
    "workers": [1, 2],
    "repeats": 3,
}


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COMMBENCH_HOME", str(tmp_path_factory.mktemp("home")))
        yield commbench.run(SUITE, quiet=True)


@pytest.fixture
def client(record):
    return connect()[0]


def children(record):
    client, experiment = connect()
    return client.search_runs([experiment], f"tags.mlflow.parentRunId = '{record.run_id}'")


def child(record, dataset, algorithm, workers):
    wanted = {"dataset": dataset, "algorithm": algorithm, "workers": str(workers)}
    (found,) = (run for run in children(record) if wanted.items() <= run.data.tags.items())
    return found


def history(client, run, name):
    return {point.step: point.value for point in client.get_metric_history(run.info.run_id, name)}


def test_the_parent_has_a_child_per_configuration_and_the_report(record, client):
    parent = client.get_run(record.run_id)
    assert parent.info.status == "FINISHED"
    assert parent.info.run_name.startswith("logged 20")
    links, _, text = parent.data.tags["mlflow.note.content"].partition("\n")
    assert f"{record.run_id}/artifacts/report.html" in links and record.links["MLflow"] in links
    assert "](" not in text
    assert "most accurate" in html.unescape(text.strip().splitlines()[0])
    assert {run.info.run_id for run in children(record)} == {trial.mlflow_run_id for trial in record.trials}
    assert "Most accurate" in html.unescape(parent.data.tags["mlflow.note.content"])
    assert len(record.trials) == 6
    assert {"report.html", RESULTS_FILE} <= {each.path for each in client.list_artifacts(record.run_id)}


def test_mlflows_duration_is_the_trials_time(record):
    for run in children(record):
        milliseconds = run.info.end_time - run.info.start_time
        assert milliseconds == math.ceil(run.data.metrics["process_seconds"] * 1000)


def test_a_child_says_what_ran_where(record):
    run, graph = child(record, "karate", "plpac", 2), commbench.load("karate")
    assert run.info.run_name == "plpac(inflation=3) on karate, local x2"
    params = run.data.params
    assert (params["param.inflation"], params["param.subsets"]) == ("3.0", "4")
    assert params["dataset.digest"] == run.inputs.dataset_inputs[0].dataset.digest == graph.digest
    assert {"hardware.cpu", "hardware.cores", "version.commbench", "version.pyspark"} <= params.keys()


def test_times_and_speedup_follow_from_the_repeats(record, client):
    one, two = (child(record, "karate", "plpac", workers) for workers in (1, 2))
    times = {phase: history(client, two, f"{phase}_seconds_by_repeat") for phase in PHASES}
    for repeat in (1, 2, 3):
        assert times["total"][repeat] == pytest.approx(sum(times[phase][repeat] for phase in PHASES[:3]))
    metrics = two.data.metrics
    assert metrics["process_seconds"] == statistics.median(times["process"].values())
    assert metrics["speedup"] == one.data.metrics["process_seconds"] / metrics["process_seconds"]
    assert metrics["efficiency"] == metrics["speedup"] / 2
    assert metrics["edges_per_second"] == 78 / metrics["process_seconds"]
    assert metrics["peak_memory_mb"] > 10
    assert history(client, two, "speedup_by_workers") == {1: 1, 2: metrics["speedup"]}
    assert history(client, two, "changed_nodes_by_step")[1] > 0


def test_scores_and_communities_are_those_of_a_direct_call(record, client, tmp_path):
    run = child(record, "karate", "plpac", 1)
    found = commbench.detect("karate", "plpac", inflation=3)
    assert commbench.score("karate", found, louvain=True).values.items() <= run.data.metrics.items()
    lines = Path(client.download_artifacts(run.info.run_id, "communities.tsv", str(tmp_path))).read_text()
    assert [list(map(int, line.split("\t"))) for line in lines.splitlines()] == list(found)


def test_an_undefined_score_is_absent_with_its_reason(record):
    run = child(record, "lesmis", "louvain", 1)
    assert "nmi" not in run.data.metrics
    assert run.data.metrics["louvain_nmi"] == pytest.approx(1)
    assert "no ground truth" in run.data.tags["mlflow.note.content"]


def test_repeating_a_step_logs_nothing_twice(record, client):
    before = {run.info.run_id for run in children(record)}
    steps.run_session(record.run_id, 0)
    steps.evaluate(record.run_id)
    again, _ = steps.summarise(record.run_id)
    assert again == record
    assert {run.info.run_id for run in children(record)} == before
    assert len(client.get_metric_history(record.run_id, "trials")) == 1


def test_a_key_gets_the_same_run_and_a_finished_run_is_not_resumed(record):
    plan = make_plan(SUITE)
    first = steps.begin(plan, key="a DAG run")
    assert steps.begin(plan, key="a DAG run") == first != record.run_id
    assert steps.begin(plan, key="another") != first


def test_results_open_again_but_not_from_a_newer_format(record, tmp_path):
    folder = find_run(record.run_id[:8])
    assert read_run(folder) == record
    content = json.loads((folder / RESULTS_FILE).read_text())
    (tmp_path / RESULTS_FILE).write_text(json.dumps(content | {"format_version": 99}))
    with pytest.raises(InputError, match="format version 99"):
        read_run(tmp_path)
