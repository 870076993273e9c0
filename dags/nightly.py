"""Runs a suite every night and compares each configuration with its own history on this hardware.

The task `compare` fails, and names them, if some got slower or less accurate beyond noise. It then
posts its message to `COMMBENCH_NOTIFY_URL`, if that is set. Unpause the DAG to start.
"""

from typing import Any

from airflow.sdk import DAG, task

from commbench.dags._form import suite_field
from commbench.dags._steps import TASK_DEFAULTS, benchmark_steps
from commbench.dags._telling import airflow_address, failure, leave_note


def notify(context: Any) -> None:
    from commbench.services.notification import post

    post(f"commbench nightly: {context.get('exception') or 'the comparison failed'}", context["ti"].log_url)


@task(trigger_rule="all_done", retries=0, on_failure_callback=notify)
def compare(run: str | None) -> None:
    """Fail if a trial failed, got slower or lost accuracy."""
    from commbench.bench.watching import check_run
    from commbench.results.records import read_run
    from commbench.results.run_folder import RunFolder
    from commbench.services.news import say
    from commbench.services.tasks import alarm_note

    if run is None or RunFolder.of(run).state() not in ("finished", "failed"):
        raise failure("the run did not come to its end; see the task that failed first")
    verdict = check_run(RunFolder.of(run).path)
    for remark in verdict.remarks:
        say(remark)
    if verdict.alarms:
        leave_note(alarm_note(read_run(RunFolder.of(run).path), airflow_address(), verdict.alarms))
        raise failure("\n".join(verdict.alarms))


with DAG(
    "nightly",
    description="Watch for slowdowns and losses of accuracy",
    doc_md=__doc__,
    schedule="0 2 * * *",
    catchup=False,
    max_active_runs=1,
    is_paused_upon_creation=True,
    params={"suite": suite_field("nightly", "A name or a path. Each suite has a history of its own.")},
    default_args=TASK_DEFAULTS,
    tags=["commbench"],
) as dag:
    run, summary = benchmark_steps(resume=False)  # every night is measured anew
    summary >> compare(run)
