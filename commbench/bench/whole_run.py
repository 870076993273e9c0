"""All steps of a run, one after another, without Airflow."""

from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from commbench.bench import steps
from commbench.bench.planning.planner import make_plan
from commbench.bench.progress import run_progress
from commbench.bench.running.guardian import guarded
from commbench.results.plan import Plan
from commbench.results.records import RunRecord
from commbench.results.run_folder import RunFolder


def run(
    suite: str | Path | Mapping[str, Any], *, full: bool = False, resume: bool = True, quiet: bool = False
) -> RunRecord:
    """Run a suite, given by name, by path or as a mapping, and log it to MLflow.

    Failed trials do not raise: they are in the record's `failed`.
    """
    return run_plan(make_plan(suite, full=full), resume=resume, quiet=quiet)[0]


def run_plan(plan: Plan, *, resume: bool = True, quiet: bool = False) -> tuple[RunRecord, Path]:
    """The run's record and its report."""
    with ExitStack() as owner:
        return _take_steps(plan, steps.begin(plan, resume=resume, owner=owner), quiet)


def _take_steps(plan: Plan, run_id: str, quiet: bool) -> tuple[RunRecord, Path]:
    with guarded(run_id), run_progress(len(plan.trials), quiet=quiet) as progress:
        earlier = (RunFolder.of(run_id).trial(trial.id) for trial in plan.trials)
        if finished := sum(record is not None and record.status == "finished" for record in earlier):
            progress.say(f"Resuming run {run_id} with {finished} finished trials; --fresh starts anew.")
        for number, dataset in enumerate(plan.datasets):
            progress.doing(f"Fetching {dataset.name}")
            steps.fetch(run_id, number)
        for number, session in enumerate(plan.sessions):
            progress.doing(f"Running on {session.label}")
            steps.run_session(run_id, number, progress.trial_done)
        progress.doing("Scoring and logging")
        steps.evaluate(run_id)
        progress.doing("Writing the report")
        return steps.summarise(run_id)
