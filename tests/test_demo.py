import os
import subprocess
import sys

import pytest

from commbench.results.records import find_run, read_run


def demo(suite, **environment):
    command = [sys.executable, "-P", "-m", "commbench.demo", str(suite)]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, timeout=1800)


@pytest.mark.airflow
def test_without_java_the_demo_says_so_and_runs_the_dag_on_local(home, tmp_path):
    suite = tmp_path / "small.yaml"
    suite.write_text(
        "{datasets: karate, algorithms: lpa, clusters: [local, spark-local], metrics: [nmi], louvain: false}"
    )
    foreign = tmp_path / "another-airflow.db"
    done = demo(suite, JAVA_HOME=str(tmp_path), AIRFLOW__DATABASE__SQL_ALCHEMY_CONN=f"sqlite:///{foreign}")
    assert done.returncode == 0, done.stderr
    assert "need Java 17" in done.stderr
    assert "lpa on karate, local x1" in done.stderr
    assert len(done.stderr.splitlines()) < 15
    assert all(word in done.stdout for word in ("karate", "lpa", "commbench up", "report.html"))
    assert [(trial.cluster, trial.status) for trial in read_run(find_run()).trials] == [("local", "finished")]
    assert not foreign.exists()


def test_a_wrong_suite_is_refused_before_airflow_is_set_up(home):
    done = demo("dmeo")
    assert (done.returncode, done.stderr) == (2, "commbench: unknown suite 'dmeo'; did you mean 'demo'?\n")
    assert not (home / "airflow-demo").exists()
