"""Airflow and the MLflow server, on loopback: what `commbench up` runs."""

import errno
import os
import socket
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import requests
from filelock import FileLock, Timeout

from commbench.errors import CommbenchError, InputError
from commbench.services.airflow_home import POOL, USER, AirflowHome, module_command
from commbench.services.mlflow_app import server_arguments
from commbench.services.mlflow_database import upgrade_database
from commbench.services.service import Service
from commbench.support import settings
from commbench.tracking.client import page_address, public_address, tracking_uri
from commbench.tracking.views import remember_server, save_standing_views

_HOST = "127.0.0.1"
_START_SECONDS = 600
_MLFLOW_SERVER_SETTINGS = {
    "MLFLOW_CONFIGURE_LOGGING": "true",
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",  # several busy processes, for features we do not use
    "MLFLOW_ENABLE_AI_GATEWAY": "false",
    "MLFLOW_MODEL_CATALOG_URI": "",
}


@dataclass(frozen=True)
class Stack:
    airflow_url: str
    mlflow_url: str
    user: str
    password: str
    logs: Path
    services: list[Service]

    def watch(self) -> None:
        """Return never; raise if a service ends."""
        while True:
            _check_running(self.services)
            time.sleep(1)


@contextmanager
def running_stack(airflow_port: int, mlflow_port: int, say: Callable[[str], None]) -> Iterator[Stack]:
    """Start every service and wait until all answer; leaving stops them."""
    home, logs = AirflowHome(settings.home() / "airflow"), settings.home() / "logs"
    own_mlflow = public_address() is None
    _check_ports({"--airflow-port": airflow_port} | ({"--mlflow-port": mlflow_port} if own_mlflow else {}))
    airflow_url, mlflow_url = f"http://{_HOST}:{airflow_port}", f"http://{_HOST}:{mlflow_port}"
    environment = home.environment() | {"AIRFLOW__API__BASE_URL": airflow_url}
    if own_mlflow:
        environment["COMMBENCH_MLFLOW_URL"] = mlflow_url
    home.create()
    with _only_stack(home), ExitStack() as started:

        def airflow(name: str, *arguments: str) -> Service:
            command = module_command("airflow", *arguments)
            return started.enter_context(Service(f"airflow-{name}", command, environment, logs))

        say("Preparing the databases")
        password, migration = home.password(), airflow("migrate", "db", "migrate")
        upgrade_database(environment, logs)
        environment["COMMBENCH_MLFLOW_EXPERIMENT_ID"] = experiment = save_standing_views()
        services = [started.enter_context(_mlflow(mlflow_port, environment, logs))] if own_mlflow else []
        migration.finish()
        say("Starting the services")
        services.append(airflow("api-server", "api-server", "--host", _HOST, "--port", str(airflow_port)))
        airflow("pool", "pools", "set", POOL, "1", "Keeps timed tasks apart").finish()
        services.append(airflow("dag-processor", "dag-processor"))
        # Log servers listen on every interface; without one, logs are read from disk.
        services.append(airflow("scheduler", "scheduler", "--skip-serve-logs"))
        # No task of ours defers, but without it Airflow's home page shows a red badge.
        services.append(airflow("triggerer", "triggerer", "--skip-serve-logs"))
        _wait_until_ready(airflow_url, mlflow_url if own_mlflow else None, password, services)
        if own_mlflow:
            remember_server(mlflow_url)
        runs_page = page_address(public_address() or mlflow_url, experiment)
        yield Stack(airflow_url, runs_page, USER, password, logs, services)


def _mlflow(port: int, environment: Mapping[str, str], logs: Path) -> Service:
    artifacts = (settings.home() / "artifacts").as_uri()
    command = module_command("mlflow", "server", "--host", _HOST, "--port", str(port), "--workers", "1")
    command += ["--no-serve-artifacts", "--default-artifact-root", artifacts, *server_arguments()]
    store = {"MLFLOW_BACKEND_STORE_URI": tracking_uri()}  # not an argument: it may hold a password
    # A relative store is relative to where we were started; otherwise no checkout should be on its path.
    folder = None if "MLFLOW_TRACKING_URI" in os.environ else logs
    return Service("mlflow", command, {**environment, **_MLFLOW_SERVER_SETTINGS, **store}, logs, folder)


def _check_ports(ports: Mapping[str, int]) -> None:
    if len(set(ports.values())) < len(ports):
        raise InputError(f"{' and '.join(ports)} must differ")
    for flag, port in ports.items():
        if not 1 <= port <= 65535:
            raise InputError(f"{flag} must be between 1 and 65535, not {port}")
        try:
            socket.create_server((_HOST, port)).close()
        except OSError as error:
            cause = "is in use" if error.errno == errno.EADDRINUSE else f"is refused ({error.strerror})"
            raise InputError(f"port {port} {cause}; choose another with {flag}") from None


@contextmanager
def _only_stack(home: AirflowHome) -> Iterator[None]:
    lock = FileLock(home.path / "up.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(f"`commbench up` is already running for {settings.home()}") from None
    try:
        yield
    finally:
        lock.release()


def _check_running(services: list[Service]) -> None:
    for service in services:
        if not service.running:
            raise service.failure()


def _wait_until_ready(airflow: str, mlflow: str | None, password: str, services: list[Service]) -> None:
    deadline = time.monotonic() + _START_SECONDS
    with requests.Session() as web:
        web.trust_env = False  # a proxy cannot reach our loopback
        while True:
            _check_running(services)
            try:
                if (missing := _missing(web, airflow, mlflow, password)) is None:
                    return
            except requests.RequestException as error:
                missing = f"an answer from {error.request.url if error.request else 'a server'}"
            if time.monotonic() > deadline:
                raise CommbenchError(f"waited {_START_SECONDS} s for {missing}; see {services[0].log.parent}")
            time.sleep(1)


def _missing(web: requests.Session, airflow: str, mlflow: str | None, password: str) -> str | None:
    """What is not ready yet."""
    if mlflow and not web.get(f"{mlflow}/health", timeout=30).ok:
        return "MLflow"
    health = web.get(f"{airflow}/api/v2/monitor/health", timeout=30).json()
    for service in ("scheduler", "triggerer"):
        if health[service]["status"] != "healthy":
            return f"Airflow's {service}"
    if "Authorization" not in web.headers:
        login = web.post(f"{airflow}/auth/token", json={"username": USER, "password": password}, timeout=30)
        login.raise_for_status()
        web.headers["Authorization"] = f"Bearer {login.json()['access_token']}"
    if all(web.get(f"{airflow}/api/v2/dags/{dag}", timeout=30).ok for dag in ("benchmark", "nightly")):
        return None
    for error in web.get(f"{airflow}/api/v2/importErrors", timeout=30).json().get("import_errors", []):
        cause = error["stack_trace"].strip().rpartition("\n")[2]
        raise CommbenchError(f"Airflow cannot load {error['filename']}: {cause}")
    return "the DAGs"
