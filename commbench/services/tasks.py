"""What Airflow's tasks do around the steps of a run: they tell of it, and fail if its trials did."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from commbench.bench import steps
from commbench.bench.progress import describe_trial
from commbench.errors import CommbenchError
from commbench.report.formats import counted
from commbench.report.overview import headline
from commbench.report.plain_text import run_lines
from commbench.results.records import RunRecord, TrialRecord
from commbench.services.addresses import history_address, report_address
from commbench.services.form import Form
from commbench.services.news import announce_run, say
from commbench.services.notes import note_of
from commbench.services.parts import Part
from commbench.verdicts.run import judge

_FAILURES_NAMED = 20


class TrialsFailed(CommbenchError):
    """The failures are on record, and another try would only repeat them."""


def plan(params: Mapping[str, Any], key: str, links: Mapping[str, str]) -> str:
    form = Form.filled(params)
    planned = form.plan()
    run_id = steps.begin(planned, resume=form.resume, key=key, links=links)
    announce_run(run_id, len(planned.trials))
    return run_id


def fetch(run_id: str, dataset: Part) -> None:
    say(f"Fetching {dataset['label']}")
    if cause := steps.fetch(run_id, dataset["number"]):
        raise TrialsFailed(cause)


def run(run_id: str, session: Part) -> None:
    say(f"Running on {session['label']}")
    failed = []

    def tell(trial: TrialRecord) -> None:
        say(f"  {describe_trial(trial)}")
        if trial.status == "failed":
            failed.append(trial)

    steps.run_session(run_id, session["number"], tell)
    _raise_for(failed)


def evaluate(run_id: str) -> None:
    say("Scoring and logging")
    steps.evaluate(run_id)


def summarise(run_id: str, airflow: str, leave_note: Callable[[str], None]) -> str:
    say("Writing the report")
    record, report = steps.summarise(run_id)
    leave_note(answer_note(record, airflow))
    _raise_for(record.failed)
    return str(report)


def answer_note(record: RunRecord, airflow: str) -> str:
    verdicts = judge(record)
    failed = [f"{len(record.failed)} of {len(record.trials)} trials failed."] * bool(record.failed)
    lines = [*(describe_trial(trial) for trial in record.failed[:1]), *run_lines(verdicts)]
    return note_of(_links(record, airflow), " ".join([*failed, headline(verdicts)]), lines)


def alarm_note(record: RunRecord, airflow: str, alarms: Sequence[str]) -> str:
    links = {"History": history_address(airflow, record.suite)} | _links(record, airflow)
    return note_of(links, f"{counted(len(alarms), 'alarm')}. {alarms[0]}", alarms[1:])


def _links(record: RunRecord, airflow: str) -> dict[str, str]:
    table = {title: address for title, address in record.links.items() if title == "MLflow"}
    return {"Report": report_address(airflow, record.run_id)} | table


def _raise_for(failed: Sequence[TrialRecord]) -> None:
    if failed:
        named = "".join(f"\n{describe_trial(trial)}" for trial in failed[:_FAILURES_NAMED])
        raise TrialsFailed(f"{len(failed)} of the trials failed:{named}")
