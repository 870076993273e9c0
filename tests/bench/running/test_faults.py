"""Failing, hanging and interrupted trials, through the command line and another package's plug-in."""

import json
import signal
import time
from contextlib import suppress

import psutil
import pytest

from commbench.tracking.client import connect


def finish(process):
    return json.loads(process.communicate(timeout=600)[0])


def wait_for(condition, what):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.3)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def mlflow_runs():
    client, experiment = connect()
    return client.search_runs([experiment])


def test_a_plug_in_is_listed_with_its_parameters(commbench_with_plug_in):
    listed = finish(commbench_with_plug_in("list", "algorithms"))["algorithms"]
    (parity,) = (algorithm for algorithm in listed if algorithm["name"] == "parity")
    assert parity["parameters"]["fault"]["enum"] == ["none", "raise", "crash", "hang"]


def test_failed_trials_keep_their_causes_and_only_they_run_again(commbench_with_plug_in, tmp_path):
    (tmp_path / "empty.txt").write_text("<!DOCTYPE html><html>Not found</html>")
    (tmp_path / "faults.yaml").write_text("""
repeats: 1
time_limit: 3
louvain: false
datasets: karate
experiments:
  - algorithms: {name: parity, params: {fault: [raise, crash, hang, none]}}
  - {algorithms: parity, datasets: empty.txt}
""")
    process = commbench_with_plug_in("run", "faults.yaml")
    first = finish(process)
    assert process.returncode == 1
    raised, crashed, hung, finished, unread = first["trials"]
    assert "ZeroDivisionError: on purpose" in raised["error"]
    assert "exited with code 3" in crashed["error"]
    assert "time limit of 3 s" in hung["error"]
    assert "empty.txt" in unread["error"]
    assert (finished["status"], finished["communities"]) == ("finished", 2)
    statuses = {run.info.run_id: run.info.status for run in mlflow_runs()}
    assert statuses.pop(finished["mlflow_run_id"]) == "FINISHED"
    assert list(statuses.values()) == ["FAILED"] * 5

    (tmp_path / "gate").touch()
    (tmp_path / "empty.txt").write_text("1 2\n2 3\n")
    process = commbench_with_plug_in("run", "faults.yaml")
    second = finish(process)
    assert process.returncode == 0
    assert second["run_id"] == first["run_id"]
    assert second["trials"][3] == finished
    runs = mlflow_runs()
    assert [run.info.status for run in runs] == ["FINISHED"] * 6
    assert {run.data.params.get("param.fault") for run in runs} == {None, "raise", "crash", "hang", "none"}


@pytest.mark.spark
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL], ids=["Ctrl-C", "killed"])
def test_an_interrupted_run_leaves_nothing_running_and_resumes(commbench_with_plug_in, tmp_path, java, how):
    (tmp_path / "hang.yaml").write_text(f"""
repeats: 1
louvain: false
datasets: karate
clusters: spark-local
algorithms: {{name: parity, params: {{fault: [none, hang], gate: "{tmp_path / "gate"}"}}}}
""")
    process = commbench_with_plug_in("run", "hang.yaml")
    wait_for(lambda: (tmp_path / "gate.hanging").exists() or process.poll() is not None, "the hang")
    family = psutil.Process(process.pid).children(recursive=True)
    assert "java" in [member.name() for member in family]
    process.send_signal(how)
    assert process.wait(120) == {signal.SIGINT: 130, signal.SIGKILL: -9}[how]
    wait_for(lambda: not any(map(is_alive, family)), "the JVM and its workers to end")
    wait_for(lambda: [run.info.status for run in mlflow_runs()] == ["KILLED"], "MLflow to be told")
    if how == signal.SIGKILL:
        (killed,) = mlflow_runs()
        (saved,) = (tmp_path / "home" / "runs").glob("*/trials/*.json")
        earlier = json.loads(saved.read_text())
        (tmp_path / "gate").touch()
        resumed = finish(commbench_with_plug_in("run", "hang.yaml"))
        assert resumed["run_id"] == killed.info.run_id
        assert resumed["trials"][0]["repeats"] == earlier["repeats"]
        assert [run.info.status for run in mlflow_runs()] == ["FINISHED"] * 3
