"""The parent run that stands for one run of a suite."""

import hashlib
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Literal

from commbench.report.overview import headline
from commbench.report.plain_text import run_lines
from commbench.results.records import RESULTS_FILE, RunRecord
from commbench.tracking.client import (
    FORMAT_VERSION,
    connect,
    failures_reported,
    log_values,
    markdown_text,
    prefixed,
    search,
)
from commbench.tracking.views import report_page
from commbench.verdicts.run import judge

_LONGEST_NOTE = 4000
_LINK_TEXTS = {"MLflow": "Open the table of trials"}
PARENT_TAG = "mlflow.parentRunId"
NOTE_TAG = "mlflow.note.content"
_KEY_TAG = "commbench.key"


@failures_reported()
def find_run(key: str) -> str | None:
    """The run that was opened with this key."""
    return next((run.info.run_id for run in search(_KEY_TAG, _hashed(key))), None)


@failures_reported()
def exists(run_id: str) -> bool:
    from mlflow.exceptions import MlflowException

    client, experiment = connect()
    try:
        info = client.get_run(run_id).info
    except MlflowException as error:
        if error.error_code != "RESOURCE_DOES_NOT_EXIST":
            raise  # a new run would time everything again
        return False
    return bool(info.lifecycle_stage == "active" and info.experiment_id == experiment)


@failures_reported()
def open_run(
    run_id: str | None,
    suite: str,
    description: str,
    versions: Mapping[str, str],
    key: str | None,
    links: Mapping[str, str],
) -> str:
    """Create the parent run or, given its id, take it up again."""
    client, experiment = connect()
    tags = {"suite": suite, "level": "suite", "commbench.format_version": str(FORMAT_VERSION)}
    tags |= link_tags(markdown_text(description), links) | ({_KEY_TAG: _hashed(key)} if key else {})
    if run_id is None:
        name = f"{suite} {datetime.now().astimezone():%Y-%m-%d %H:%M}"
        run_id = str(client.create_run(experiment, tags=tags, run_name=name).info.run_id)
        known = {}
    else:
        for tag, value in tags.items():
            client.set_tag(run_id, tag, value)
        reopen_run(run_id)
        known = client.get_run(run_id).data.params
    log_values(
        run_id, {}, {name: each for name, each in prefixed("version", versions).items() if name not in known}
    )
    return run_id


def link_tags(note: str, links: Mapping[str, str]) -> dict[str, str]:
    """A run's description with the links under it, and a tag for each link."""
    lines = [note, *(f"[Open in {title}]({address})" for title, address in links.items())]
    tags = {f"{title.lower()}_url": address for title, address in links.items()}
    return tags | ({NOTE_TAG: "\n\n".join(lines).strip()} if any(lines) else {})


@failures_reported()
def reopen_run(run_id: str) -> None:
    connect()[0].update_run(run_id, status="RUNNING")


@failures_reported()
def end_run(run_id: str, status: Literal["FINISHED", "FAILED", "KILLED"]) -> None:
    client, _ = connect()
    if status == "KILLED":
        for child in search(PARENT_TAG, run_id):
            if child.info.status == "RUNNING":
                client.set_terminated(child.info.run_id, status)
    client.set_terminated(run_id, status)


@failures_reported()
def log_summary(record: RunRecord, folder: Path, report: Path) -> None:
    """Attach the answer, the counts, the results and everything in the report's folder."""
    client, _ = connect()
    known = client.get_run(record.run_id).data
    counts = {"trials": len(record.trials), "failed_trials": len(record.failed)}
    hardware = prefixed("hardware", record.machine)  # known only now that the trials have run
    log_values(
        record.run_id,
        {name: [(0, count)] for name, count in counts.items() if known.metrics.get(name) != count},
        {name: value for name, value in hardware.items() if name not in known.params},
    )
    verdicts = judge(record)
    lines = [headline(verdicts), record.description, *run_lines(verdicts)]  # MLflow folds all but the top
    note = "\n\n".join(markdown_text(line.strip()) for line in lines if line)
    pages = [f"[Open the report]({report_page(record.run_id)})"]
    pages += [f"[{_LINK_TEXTS.get(title, f'Open in {title}')}]({to})" for title, to in record.links.items()]
    client.set_tag(record.run_id, NOTE_TAG, f"{' · '.join(pages)}\n\n{_cut_at_a_line(note)}".strip())
    client.log_artifacts(record.run_id, str(report))
    client.log_artifact(record.run_id, str(folder / RESULTS_FILE))


def _cut_at_a_line(note: str) -> str:
    return (
        note
        if len(note) <= _LONGEST_NOTE
        else note[:_LONGEST_NOTE].rpartition("\n")[0] + "\nThe report has the rest."
    )


def _hashed(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()[:32]
