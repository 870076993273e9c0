"""The tasks that both DAGs are made of. The library is imported only when a task runs."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any
from urllib.parse import quote

from airflow.sdk import get_current_context, task

from commbench.dags._telling import airflow_address, failure, leave_note
from commbench.errors import InputError
from commbench.services.airflow_home import POOL
from commbench.services.notes import note_of

TASK_DEFAULTS = {
    "owner": "commbench",
    "pool": POOL,
    "retries": 2,
    "retry_delay": timedelta(seconds=10),
    "weight_rule": "upstream",  # a run that is further along goes first
}


@contextmanager
def _library() -> Iterator[Any]:
    from commbench.services import tasks

    # Airflow's own handler would let the step go on, and its cluster with it.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield tasks
    except (InputError, tasks.TrialsFailed) as error:
        raise failure(str(error)) from None


# Outside our pool, so that a mistake does not wait for the trials of earlier runs.
@task(pool="default_pool", weight_rule="absolute", priority_weight=100)
def plan(overrides: dict[str, Any]) -> str:
    """Check the form, list the trials and open the run in MLflow."""
    context = get_current_context()
    dag_run = context["dag_run"]
    page = f"dags/{dag_run.dag_id}/runs/{quote(dag_run.run_id)}"
    links = {"Airflow": f"{airflow_address()}/{page}"} if airflow_address() else {}
    with _library() as tasks:
        try:
            return tasks.plan(dict(context["params"]) | overrides, f"{page} {dag_run.run_after}", links)
        except InputError as error:
            leave_note(note_of({}, f"Nothing ran: {error}"))
            raise


@task
def list_datasets(run: str) -> list[Any]:
    from commbench.services.parts import datasets_of

    return datasets_of(run)


@task
def list_sessions(run: str) -> list[Any]:
    from commbench.services.parts import sessions_of

    return sessions_of(run)


@task(map_index_template="{{ task.op_kwargs.dataset.label }}")
def fetch(run: str, dataset: Any) -> None:
    """Download, read or generate one graph into the store."""
    with _library() as tasks:
        tasks.fetch(run, dataset)


@task(task_id="run", map_index_template="{{ task.op_kwargs.session.label }}", trigger_rule="all_done")
def run_session(run: str, session: Any) -> None:
    """Start one cluster, time its trials and stop it."""
    with _library() as tasks:
        tasks.run(run, session)


@task(trigger_rule="all_done_min_one_success")  # the one is `plan`
def evaluate(run: str) -> None:
    """Score every trial and log it to MLflow."""
    with _library() as tasks:
        tasks.evaluate(run)


@task
def summarise(run: str) -> str:
    """Write the report. Fails if any trial did."""
    with _library() as tasks:
        return tasks.summarise(run, airflow_address(), leave_note)


def benchmark_steps(**overrides: Any) -> tuple[Any, Any]:
    """Wire the steps into the current DAG; returns the run's id and the last task."""
    run = plan(overrides)
    fetched = fetch.partial(run=run).expand(dataset=list_datasets(run))
    timed = run_session.partial(run=run).expand(session=list_sessions(run))
    summary = summarise(run)
    fetched >> timed >> evaluate(run) >> summary
    return run, summary
