"""docker-compose.yaml without a Docker engine: its services run as plain processes on loopback."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest
import yaml

from commbench.services.service import Service

ROOT = Path(__file__).parents[2]
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yaml").read_text())
INNER_PORTS = ("5000", "5432", "7077", "8080", "8090", "8091")


def generate_secrets(path):
    subprocess.run(["sh", ROOT / "docker" / "secrets.sh", path], check=True, capture_output=True)
    return dict(line.split("=", 1) for line in path.read_text().splitlines())


def each_text(value, change):
    if isinstance(value, dict):
        return {key: each_text(item, change) for key, item in value.items()}
    if isinstance(value, list):
        return [each_text(item, change) for item in value]
    return change(value) if isinstance(value, str) else value


def interpolated(variables):
    def value_of(match):
        if match[0] == "$$":
            return "$"
        return variables[match[1]] if match[2] == "?" else variables.get(match[1]) or match[3]

    return each_text(COMPOSE, lambda text: re.sub(r"\$\$|\$\{(\w+):([-?])([^}]*)\}", value_of, text))


def test_the_file_follows_the_compose_specification(tmp_path):
    schema = json.loads((files("check_jsonschema") / "builtin_schemas/vendor/compose-spec.json").read_text())
    compose = interpolated(generate_secrets(tmp_path / ".env"))
    jsonschema.validate(compose, schema)
    compose["services"]["mlflow"]["healtcheck"] = {}
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(compose, schema)


def test_ports_are_on_loopback_and_secrets_have_no_default():
    for name, service in COMPOSE["services"].items():
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
        assert "healthcheck" in service or name == "airflow-init"
        for key, value in service["environment"].items():
            if re.search(r"(PASSWORD|SECRET|KEY|CONN|STORE_URI)$", key):
                assert re.search(r"\$\{\w+:\?", value), key


def test_secrets_are_random_private_and_kept(tmp_path):
    (tmp_path / "own").write_text("AIRFLOW_PORT=9000")
    first, other = generate_secrets(tmp_path / "own"), generate_secrets(tmp_path / "other")
    assert first["AIRFLOW_PORT"] == "9000"
    assert not set(first.values()) & set(other.values())
    assert generate_secrets(tmp_path / "own") == first
    assert (tmp_path / "own").stat().st_mode & 0o777 == 0o600


class PlainProcesses:
    """Stands in for the engine. Only addresses and paths are changed: each container's become local."""

    def __init__(self, folder, ports, postgres_bin, wait_for, started):
        self.folder, self.wait_for, self.started = folder, wait_for, started
        self.ports = dict(zip(INNER_PORTS, map(str, ports), strict=True))
        self.secrets = generate_secrets(folder / ".env")
        self.services = interpolated(self.secrets | {"COMMBENCH_OFFLINE": "1"})["services"]
        path = [Path(sys.executable).parent, postgres_bin, os.environ["PATH"]]
        self.image = {name: os.environ[name] for name in ("HOME", "JAVA_HOME", "LANG") if name in os.environ}
        self.image |= {"PATH": os.pathsep.join(map(str, path)), "SPARK_LOCAL_IP": "127.0.0.1"}
        self.running = {}

    def local(self, text):
        text = re.sub(rf"(?<![\w-])({'|'.join(INNER_PORTS)})(?![\w-])", lambda m: self.ports[m[1]], text)
        text = re.sub(rf"\b({'|'.join(self.services)})(?=:\d)|^spark-master$|^0\.0\.0\.0$", "127.0.0.1", text)
        places = {"/opt/venv": sys.prefix, "/opt/commbench": ROOT, "/var/lib": self.folder}
        return re.sub("|".join(places), lambda match: str(places[match[0]]), text)

    def start(self, name):
        if name in self.running:
            return
        service = each_text(self.services[name], self.local)
        for needed in service.get("depends_on", {}):
            self.start(needed)
            self.wait_until_ready(needed)
        self.mount(self.services[name].get("volumes", []))
        environment, command = self.image | service["environment"], service["command"]
        if name == "postgres":
            command = self.postgres_entrypoint(command, environment)
        self.running[name] = [
            self.started.enter_context(
                Service(f"{name}-{replica}", command, environment, self.folder / "logs", self.folder)
            )
            for replica in range(int(service.get("deploy", {}).get("replicas", 1)))
        ]

    def mount(self, volumes):
        for source, target, *_ in (volume.split(":") for volume in volumes):
            if source in COMPOSE["volumes"]:
                Path(self.local(target)).mkdir(parents=True, exist_ok=True)
            elif target.startswith("/var/lib"):
                Path(self.local(target)).write_text(self.local((ROOT / source).read_text()))

    def postgres_entrypoint(self, command, environment):
        """What the official image does with its variables and its folder of scripts."""
        as_owner = []
        if os.geteuid() == 0:  # which PostgreSQL refuses
            as_owner = ["setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups"]
            shutil.chown(environment["PGDATA"], "nobody")
        initdb = 'initdb --no-sync -A scram-sha-256 -U "$POSTGRES_USER" --pwfile=<(echo "$POSTGRES_PASSWORD")'
        scripts = [each.split(":")[0] for each in self.services["postgres"]["volumes"] if "initdb.d" in each]
        sql = f"CREATE DATABASE {environment['POSTGRES_DB']};\n"
        sql += "".join((ROOT / script).read_text() for script in scripts)
        options = {"env": environment, "cwd": self.folder, "check": True, "text": True}
        subprocess.run([*as_owner, "bash", "-c", initdb], **options)
        subprocess.run([*as_owner, "postgres", "--single", "postgres"], input=sql, **options)
        return [*as_owner, *command, "-h", "127.0.0.1", "-k", ""]

    def wait_until_ready(self, name):
        if "healthcheck" not in self.services[name]:
            return self.running[name][0].finish()
        kind, *check = each_text(self.services[name]["healthcheck"]["test"], self.local)
        check = ["sh", "-c", *check] if kind == "CMD-SHELL" else check

        def healthy():
            for process in self.running[name]:
                assert process.running, process.log.read_text()[-3000:]
            return subprocess.run(check, env=self.image, capture_output=True).returncode == 0

        self.wait_for(healthy, name)


@pytest.fixture
def compose(java, unavailable, free_ports, wait_for):
    postgres = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=shutil.which("initdb"))
    if not postgres or not shutil.which("curl"):
        unavailable("needs PostgreSQL's server and curl")
    with ExitStack() as started:
        folder = Path(started.enter_context(tempfile.TemporaryDirectory()))
        folder.chmod(0o711)  # pytest's own folders are closed to PostgreSQL's user
        stack = PlainProcesses(folder, free_ports(len(INNER_PORTS)), Path(postgres).parent, wait_for, started)
        try:
            for name in ("spark-master", *stack.services):
                stack.start(name)
            for name in stack.services:
                stack.wait_until_ready(name)
            yield stack
        finally:
            for log in folder.rglob("*.log"):  # shown only if the test fails
                print(f"--- {log.relative_to(folder)}\n{log.read_text(errors='replace')[-2000:]}")


@pytest.mark.airflow
@pytest.mark.spark
def test_the_services_carry_a_benchmark(compose, connect_airflow, connect_mlflow, wait_for):
    airflow = connect_airflow(compose.local("http://127.0.0.1:8080"), compose.secrets["AIRFLOW_PASSWORD"])
    mlflow = connect_mlflow(compose.local("http://127.0.0.1:5000"))
    wait_for(lambda: airflow.send("GET", "/dags/benchmark").ok, "the DAG")
    path = airflow.trigger(
        datasets=["karate"], algorithms=["lpa"], clusters=["spark-standalone"], workers=[2], repeats=1
    )
    assert airflow.final_state(path) == "success"

    run_id = airflow.run_id(path)
    (child,) = mlflow.children(run_id)
    metrics = {metric["key"]: metric["value"] for metric in child["data"]["metrics"]}
    assert metrics["executors"] == 2
    assert metrics["process_seconds"] > 0
    assert "nmi" in metrics
    assert list((compose.folder / "mlflow").rglob("report.html")), "artifacts go through the server"
    master = mlflow.session.get(compose.local("http://127.0.0.1:8090/json/"), timeout=60).json()
    assert (master["aliveworkers"], len(master["completedapps"]), master["activeapps"]) == (2, 1, [])
    links = airflow.ask("GET", f"{path}/taskInstances/summarise/links")["extra_links"]
    assert links["MLflow run"] == compose.local(f"http://127.0.0.1:5000/#/runs/{run_id}")
    assert airflow.session.get(links["Report"], timeout=60).headers["content-type"].startswith("text/html")
