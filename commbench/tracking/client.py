"""Connecting to MLflow."""

import logging
import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from time import time
from typing import Any
from urllib.parse import urlsplit

from filelock import FileLock

from commbench.errors import CommbenchError, scrubbed
from commbench.support import settings
from commbench.support.atomic import replacing
from commbench.support.proxies import LOOPBACK_HOSTS, bypass_for_loopback
from commbench.tracking.failures import reported

FORMAT_VERSION = 1
TRIALS_VIEW = "commbench-trials"

_METRICS_PER_BATCH = 1000
_ENTRIES_PER_BATCH = 100
_LONGEST_VALUE = 5000


def tracking_uri() -> str:
    return os.environ.get("MLFLOW_TRACKING_URI") or f"sqlite:///{settings.home() / 'mlflow.db'}"


def public_address() -> str | None:
    """Where a browser finds MLflow, if a server is known."""
    address = urlsplit(os.environ.get("COMMBENCH_MLFLOW_URL") or tracking_uri())
    if address.scheme not in ("http", "https"):
        return None
    return f"{address.scheme}://{address.netloc.rpartition('@')[2]}{address.path.rstrip('/')}"


def page_address(server: str, experiment: str | None, run_id: str = "") -> str:
    """The page of a run, or the table of all trials. MLflow's default side bar is for language models."""
    if experiment is None:
        return f"{server}/#/runs/{run_id}" if run_id else f"{server}/#/experiments"
    if not run_id:
        return view_address(server, experiment, TRIALS_VIEW)
    return f"{server}/#/experiments/{experiment}/runs/{run_id}?workflowType=machine_learning"


def view_address(server: str, experiment: str, view: str) -> str:
    """A table that `views` has saved."""
    return f"{server}/#/experiments/{experiment}/runs?viewStateShareKey={view}&workflowType=machine_learning"


def experiment_name() -> str:
    return os.environ.get("MLFLOW_EXPERIMENT_NAME") or "commbench"


@contextmanager
def failures_reported() -> Iterator[None]:
    """Decorates whatever calls MLflow."""
    with reported(tracking_uri()):
        yield


def connect() -> tuple[Any, str]:
    """An `MlflowClient`, and the id of our experiment."""
    with reported(uri := tracking_uri()):
        if uri.startswith("http:") and urlsplit(uri).hostname in LOOPBACK_HOSTS:
            os.environ.update(bypass_for_loopback(os.environ))  # MLflow takes no session of ours
        return _connect(uri, experiment_name())


@cache
def _connect(uri: str, name: str) -> tuple[Any, str]:
    os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")
    os.environ.setdefault("MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT", "true")
    os.environ.setdefault("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "4")  # its default waits four minutes
    from mlflow import MlflowClient

    logging.getLogger("mlflow").setLevel(logging.WARNING)
    for handler in logging.getLogger("mlflow").handlers:
        handler.addFilter(_scrub)
    settings.home().mkdir(parents=True, exist_ok=True)
    # Parallel tasks would race to migrate the database and to create the experiment.
    with FileLock(settings.home() / "mlflow.lock"):
        _create_whole(uri)
        client = MlflowClient(uri)
        experiment = client.get_experiment_by_name(name)
        if experiment is None:
            # Without a server, artifacts would land in whichever folder we were started in.
            artifacts = (
                None if uri.startswith(("http", "databricks")) else (settings.home() / "artifacts").as_uri()
            )
            kind = {"mlflow.experimentKind": "custom_model_development"}  # opens on runs, not on traces
            return client, client.create_experiment(name, artifacts, kind)
        if experiment.lifecycle_stage == "deleted":
            raise CommbenchError(
                f"the MLflow experiment {name!r} is deleted; restore it or set MLFLOW_EXPERIMENT_NAME"
            )
    return client, experiment.experiment_id


def _create_whole(uri: str) -> None:
    """MLflow makes a SQLite database in many steps, and never again opens one that stopped halfway."""
    from mlflow import MlflowClient

    path = Path(uri.removeprefix("sqlite:///"))
    if re.fullmatch(r"sqlite:///[^:?%]+", uri) and not os.path.lexists(path):
        with replacing(path) as scratch:
            MlflowClient(f"sqlite:///{scratch}").search_experiments()


def _scrub(record: logging.LogRecord) -> bool:
    record.msg, record.args, record.exc_info = scrubbed(record.getMessage()), None, None
    return True


def log_values(
    run_id: str, metrics: Mapping[str, Sequence[tuple[int, float]]], params: Mapping[str, Any] = {}
) -> None:
    """Log metrics, each as (step, value) points, and parameters, in batches that MLflow accepts."""
    from mlflow.entities import Metric, Param

    client, _ = connect()
    now = int(time() * 1000)
    points = [
        Metric(_key(name), value, now, step)
        for name, curve in metrics.items()
        for step, value in curve
        if math.isfinite(value)
    ]
    entries = [Param(_key(name), str(value)[:_LONGEST_VALUE]) for name, value in params.items()]
    for start in range(0, len(points), _METRICS_PER_BATCH):
        client.log_batch(run_id, metrics=points[start : start + _METRICS_PER_BATCH])
    for start in range(0, len(entries), _ENTRIES_PER_BATCH):
        client.log_batch(run_id, params=entries[start : start + _ENTRIES_PER_BATCH])


def search(tag: str, value: str) -> list[Any]:
    """Our experiment's runs with that tag. The value must be one of our own hashes or ids."""
    client, experiment = connect()
    found, token = [], None
    while True:
        page = client.search_runs([experiment], f"tags.`{tag}` = '{value}'", page_token=token)
        found += page
        if not (token := page.token):
            return found


def prefixed(prefix: str, values: Mapping[str, Any]) -> dict[str, Any]:
    return {f"{prefix}.{key}": value for key, value in values.items()}


def markdown_text(text: str) -> str:
    """Escape a user's text for a run's description, which MLflow renders as Markdown."""
    return "".join(char if char.isalnum() or char in " ,;'" else f"&#{ord(char)};" for char in text[:600])


def _key(name: str) -> str:
    """MLflow refuses a name that could be a path out of its folder."""
    key = "".join(char if char.isalnum() or char in "_-. " else "_" for char in name)[:250]
    return f"_{key[1:]}" if key.startswith("..") else key
