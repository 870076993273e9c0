import socket
import time
from urllib.parse import quote

import pytest
import requests

PATIENCE = 600


def wait_for(condition, what, pause=1.0):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(pause)
    return result


class Web:
    def __init__(self, base):
        self.base, self.session = base, requests.Session()
        self.session.trust_env = False

    def send(self, method, path, **body):
        return self.session.request(method, self.base + path, json=body or None, timeout=120)

    def ask(self, method, path, **body):
        response = self.send(method, path, **body)
        assert response.ok, response.text
        return response.json()


class Airflow(Web):
    """A client of Airflow's REST API."""

    def __init__(self, address, password):
        super().__init__(address)
        token = self.ask("POST", "/auth/token", username="admin", password=password)["access_token"]
        self.session.headers["Authorization"] = f"Bearer {token}"
        self.base += "/api/v2"

    def trigger(self, dag="benchmark", **conf):
        """Returns the DAG run's path."""
        return self.path_of(self.ask("POST", f"/dags/{dag}/dagRuns", logical_date=None, conf=conf))

    @staticmethod
    def path_of(dag_run):
        return f"/dags/{dag_run['dag_id']}/dagRuns/{quote(dag_run['dag_run_id'])}"

    def dag_runs(self, dag):
        return self.ask("GET", f"/dags/{dag}/dagRuns")["dag_runs"]

    def final_state(self, path):
        return wait_for(lambda: {self.ask("GET", path)["state"]} & {"success", "failed"}, path, 2).pop()

    def tasks(self, path):
        """Task instances by the names that the UI shows."""
        found = self.ask("GET", f"{path}/taskInstances")["task_instances"]
        return {f"{each['task_id']} {each['rendered_map_index'] or ''}".strip(): each for each in found}

    def run_id(self, path):
        entry = f"{path}/taskInstances/plan/xcomEntries/return_value"
        wait_for(lambda: self.send("GET", entry).ok, "the plan")
        return self.ask("GET", entry)["value"]

    def log(self, path, task):
        return self.send("GET", f"{path}/taskInstances/{task}/logs/1").text


class Mlflow(Web):
    """A client of the MLflow server's REST API."""

    def __init__(self, address):
        super().__init__(address.partition("/#")[0] + "/api/2.0/mlflow")

    def run(self, run_id):
        return self.ask("GET", f"/runs/get?run_id={run_id}")["run"]

    def children(self, run_id):
        """Deleted ones too."""
        experiments = [self.run(run_id)["info"]["experiment_id"]]
        query = f"tags.`mlflow.parentRunId` = '{run_id}'"
        found = self.ask(
            "POST", "/runs/search", experiment_ids=experiments, filter=query, run_view_type="ALL"
        )
        return found.get("runs", [])


@pytest.fixture(scope="session")
def connect_airflow():
    return Airflow


@pytest.fixture(scope="session")
def connect_mlflow():
    return Mlflow


@pytest.fixture(scope="session", name="wait_for")
def wait_for_fixture():
    return wait_for


@pytest.fixture(scope="session")
def free_ports():
    def find(count):
        held = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
        ports = [each.getsockname()[1] for each in held]
        for each in held:
            each.close()
        return ports

    return find
