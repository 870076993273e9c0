"""What Airflow's tasks do around the steps of a run: they tell of it, and fail if its trials did."""

from collections.abc import Mapping, Sequence
from typing import Any

from commbench.bench import steps
from commbench.bench.progress import describe_trial
from commbench.errors import CommbenchError
from commbench.results.records import TrialRecord
from commbench.services.form import Form
from commbench.services.news import announce_run, say
from commbench.services.parts import Part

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


def summarise(run_id: str) -> str:
    say("Writing the report")
    record, report = steps.summarise(run_id)
    _raise_for(record.failed)
    return str(report)


def _raise_for(failed: Sequence[TrialRecord]) -> None:
    if failed:
        named = "".join(f"\n{describe_trial(trial)}" for trial in failed[:_FAILURES_NAMED])
        raise TrialsFailed(f"{len(failed)} of the trials failed:{named}")
