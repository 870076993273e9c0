"""The five steps of a run: plan, fetch, run, evaluate, summarise.

Airflow's tasks and the command line call the same functions. They pass only the run's id, and
each can be repeated without doing or logging anything twice.
"""

import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, nullcontext
from datetime import UTC, datetime
from pathlib import Path

from commbench.bench.evaluation import evaluate_run
from commbench.bench.fetching import fetch_dataset
from commbench.bench.importing import import_result
from commbench.bench.locks import home_lock
from commbench.bench.machine import describe_machine, describe_versions
from commbench.bench.running.guardian import Guardian, guarded
from commbench.bench.running.runner import OnTrial, SessionRunner
from commbench.errors import cause_of
from commbench.report import write_report
from commbench.results.ownership import claim, disown
from commbench.results.plan import Plan, short_hash
from commbench.results.records import RunRecord, read_run, runs_folder
from commbench.results.run_folder import Manifest, RunFolder
from commbench.support.atomic import write_text, writing
from commbench.support.secrets import public
from commbench.tracking import runs, trials, views
from commbench.tracking.client import tracking_uri
from commbench.tracking.failures import TrackingError


def begin(
    plan: Plan,
    *,
    resume: bool = True,
    key: str | None = None,
    links: Mapping[str, str] = {},
    owner: ExitStack | None = None,
) -> str:
    """Open a run and return its id.

    With `resume`, the plan's last run goes on if it was killed or had failures. Calls with the same
    `key`, such as the tries of one Airflow task, get the same run. A caller that takes all steps itself
    gives an `owner`: a run that is still open when that closes counts as killed.
    """
    machine, versions = describe_machine(), describe_versions()
    # Limits, passwords and the user's code are left out, so that a run can resume once they are mended.
    settings = [(each.setting, each.repeats) for each in plan.trials]
    fingerprint = short_hash(plan.suite, settings, machine, versions, public(tracking_uri()))
    with home_lock("begin"), nullcontext(key) if key else _key_until_begun(fingerprint) as key:
        run_id = runs.find_run(key)
        last = next(RunFolder.newest_first(fingerprint), None)
        if (
            not run_id
            and resume
            and last
            and last.state() in ("killed", "failed")
            and runs.exists(last.run_id)
        ):
            run_id = last.run_id
        run_id = runs.open_run(run_id, plan.suite, plan.description, versions, key, links)
        manifest = Manifest(
            plan=plan, started=datetime.now(UTC), machine=machine, versions=versions, links=dict(links)
        )
        folder = RunFolder.of(run_id)
        with writing(folder.path):
            if owner:
                owner.enter_context(claim(folder.path))
            else:
                disown(folder.path)
            folder.begin(manifest, fingerprint)
    return run_id


@contextmanager
def _key_until_begun(fingerprint: str) -> Iterator[str]:
    """A key that outlives a failure, so that a run which MLflow has and we do not know of is found again."""
    path = runs_folder() / f"{fingerprint}.opening"
    if not path.exists():
        with writing(path):
            write_text(path, uuid.uuid4().hex)
    yield path.read_text(errors="replace")
    path.unlink()


def fetch(run_id: str, number: int) -> str | None:
    """Fetch the plan's dataset of that number. If that fails, its trials will too; the cause is returned."""
    with _step(run_id) as (folder, _):
        plan = folder.manifest().plan
        dataset = plan.datasets[number]
        try:
            record = fetch_dataset(dataset, plan.sessions)
            folder.save_dataset(dataset.name, record)
        except Exception as error:
            folder.save_dataset(dataset.name, cause_of(error))
            return cause_of(error)
        for imported in (each for each in plan.imported if each.dataset == dataset.name):
            folder.save_trial(import_result(imported, record, folder))
    return None


def run_session(run_id: str, number: int, on_trial: OnTrial = lambda _: None) -> None:
    """Run the plan's session of that number, on one cluster that starts and stops here."""
    with _step(run_id) as (folder, guardian):
        SessionRunner(folder, number, guardian, on_trial).run()


def evaluate(run_id: str) -> None:
    """Score the trials and log each as a child run."""
    with _step(run_id) as (folder, _):
        record = evaluate_run(folder)
        folder.save_results(record)  # first, so that nothing is lost if MLflow is down
        trials.log_trials(record, folder.path)
        folder.save_results(record)


def summarise(run_id: str) -> tuple[RunRecord, Path]:
    """Write the report and end the run, as failed if any trial failed."""
    with _step(run_id) as (folder, _):
        record = read_run(folder.path)
        record.links["MLflow"] = views.save_run_view(record)
        folder.save_results(record)
        report = write_report(record, folder.path)
        runs.log_summary(record, folder.path, report.parent)
        runs.end_run(run_id, "FAILED" if record.failed else "FINISHED")
        folder.set_state("failed" if record.failed else "finished")
    return record, report


@contextmanager
def _step(run_id: str) -> Iterator[tuple[RunFolder, Guardian]]:
    # Every step takes the machine, since fetching or scoring for one run would disturb another's timing.
    with guarded(run_id) as guardian, home_lock("machine"):
        folder = RunFolder.of(run_id)
        if folder.state() != "open":
            runs.reopen_run(run_id)
            folder.set_state("open")
        try:
            yield folder, guardian
        except TrackingError as error:
            kept = f"The results are kept in {folder.path}; run the suite again to log them"
            raise type(error)(f"{error}. {kept}") from None
