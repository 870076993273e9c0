"""docker-compose.yaml in real containers, under podman. `make test-stack` runs it; CI does not."""

import json
import os
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[3]
FOLDER = Path(os.environ["STACK_FOLDER"])
RESULT = FOLDER / "result.json"
AIRFLOW, MLFLOW, SPARK = (f"http://127.0.0.1:{port}" for port in (8080, 5000, 8090))


def run(*command):
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, cwd=FOLDER)
    assert done.returncode == 0, done.stdout
    return done.stdout


class Stack:
    """Without systemd podman runs no health checks, so `depends_on` is followed from here."""

    def __init__(self, wait_for):
        self.wait_for = wait_for
        file = yaml.safe_load(
            (ROOT / "docker-compose.yaml").read_text().replace("./docker/", f"{ROOT}/docker/")
        )
        self.services = file["services"]
        self.needs = {name: list(service.pop("depends_on", ())) for name, service in self.services.items()}
        self.services["airflow-scheduler"] |= {"cpus": 1.5, "mem_limit": "6g"}
        (FOLDER / "docker-compose.yaml").write_text(yaml.safe_dump(file))
        (FOLDER / "data").mkdir(exist_ok=True)
        self.password = run("sh", ROOT / "docker" / "secrets.sh", FOLDER / ".env").split()[-1]

    def compose(self, *arguments):
        images = "POSTGRES_IMAGE=localhost/commbench-postgres", "COMMBENCH_OFFLINE=1"
        return run("env", *images, sys.executable, "-m", "podman_compose", "--in-pod=false", *arguments)

    def containers(self, service):
        label = f"label=com.docker.compose.service={service}"
        return run("podman", "ps", "--all", "--quiet", "--filter", label).split()

    def up(self):
        order = TopologicalSorter(self.needs)
        order.prepare()
        while order.is_active():
            names = order.get_ready()
            self.compose("up", "--detach", "--no-build", "--no-recreate", *names)
            for name in names:
                self.wait_until_ready(name)
            order.done(*names)

    def wait_until_ready(self, name):
        containers = self.containers(name)
        assert len(containers) == (2 if name == "spark-worker" else 1)
        for container in containers:
            if "healthcheck" not in self.services[name]:
                assert run("podman", "wait", container).strip() == "0"
                continue

            def healthy(container=container):
                state = run("podman", "inspect", "--format={{.State.Running}} {{.RestartCount}}", container)
                assert state.strip() == "true 0", f"{name} has ended"
                check = subprocess.run(["podman", "healthcheck", "run", container], capture_output=True)
                return check.returncode == 0

            self.wait_for(healthy, name, 3)

    def log(self, service):
        return "".join(run("podman", "logs", container) for container in self.containers(service))


@pytest.fixture
def stack(wait_for):
    stack = Stack(wait_for)
    stack.compose("down", "--timeout", "0")  # what an interrupted test left
    try:
        yield stack
    finally:
        for service in stack.services:  # shown only if the test fails
            print(f"--- {service}\n{stack.log(service)[-2000:]}")
        stack.compose("down")


def stored(mlflow, airflow, path):
    """What a user would look for: the trial's scores, and the report from both servers."""
    run_id = airflow.run_id(path)
    (child,) = mlflow.children(run_id)
    artifact = mlflow.session.get(f"{MLFLOW}/get-artifact?run_uuid={run_id}&path=report.html", timeout=60)
    links = airflow.ask("GET", f"{path}/taskInstances/summarise/links")["extra_links"]
    report = airflow.session.get(links["Report"], timeout=60)
    assert artifact.ok and report.ok and "karate" in artifact.text and "karate" in report.text
    metrics = {metric["key"]: metric["value"] for metric in child["data"]["metrics"]}
    return {"path": path, "metrics": metrics, "report": artifact.text}


def test_a_new_stack_carries_a_benchmark(stack, connect_airflow, connect_mlflow, wait_for):
    RESULT.unlink(missing_ok=True)
    stack.compose("down", "--volumes")
    stack.up()
    airflow, mlflow = connect_airflow(AIRFLOW, stack.password), connect_mlflow(MLFLOW)
    wait_for(lambda: airflow.send("GET", "/dags/benchmark").ok, "the DAG")
    path = airflow.trigger(
        datasets=["karate"], algorithms=["lpa"], clusters=["spark-standalone"], workers=[2], repeats=1
    )
    assert airflow.final_state(path) == "success"
    result = stored(mlflow, airflow, path)
    RESULT.write_text(json.dumps(result))
    assert result["metrics"]["executors"] == 2 and result["metrics"]["nmi"] > 0
    master = mlflow.session.get(f"{SPARK}/json/", timeout=60).json()
    assert (master["aliveworkers"], len(master["completedapps"]), master["activeapps"]) == (2, 1, [])
    params = {each["key"]: each["value"] for each in mlflow.run(airflow.run_id(path))["data"]["params"]}
    limits = params["hardware.cores"], params["hardware.memory"]
    assert limits == ("1", "6 GiB"), "those of the scheduler's container"


def test_new_containers_find_the_result(stack, connect_airflow, connect_mlflow):
    before = json.loads(RESULT.read_text())
    stack.up()
    assert "Updating database tables" in stack.log("mlflow")
    airflow = connect_airflow(AIRFLOW, stack.password)
    assert airflow.final_state(before["path"]) == "success"
    assert stored(connect_mlflow(MLFLOW), airflow, before["path"]) == before
