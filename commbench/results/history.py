"""Past runs, and those of them that a run can be compared with."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from commbench.errors import InputError
from commbench.results.records import RESULTS_FILE, RunRecord, finished_runs, read_run, runs_folder
from commbench.results.run_folder import RunFolder


@dataclass(frozen=True)
class PastRun:
    folder: Path
    suite: str
    started: datetime
    state: str
    """That of its folder, or `unreadable`."""
    trials: int | None = None
    record: RunRecord | None = None
    error: str | None = None


def past_runs() -> Iterator[PastRun]:
    """Every run, with results or without, the one that was started or resumed last coming first."""
    started: dict[Path, float] = {}
    for name in (RESULTS_FILE, "plan.json"):
        started |= {path.parent: path.stat().st_mtime for path in runs_folder().glob(f"*/{name}")}
    for folder in sorted(started, key=lambda folder: -started[folder]):
        try:
            yield _past_run(RunFolder(folder))
        except (OSError, ValueError) as error:
            cause = str(error) if isinstance(error, InputError) else f"the plan in {folder} cannot be read"
            yield PastRun(folder, "", datetime.fromtimestamp(started[folder], UTC), "unreadable", error=cause)


def history_of(record: RunRecord, most: int) -> list[RunRecord]:
    """The latest earlier runs of the same suite on the same hardware, the oldest first."""
    earlier = []
    for folder in finished_runs():
        with suppress(InputError):  # a damaged run is no reason to stop watching
            run = read_run(folder)
            if (run.suite, run.machine) == (record.suite, record.machine) and run.started < record.started:
                earlier.append(run)
        if len(earlier) == most:
            break
    return sorted(earlier, key=lambda run: run.started)


def _past_run(folder: RunFolder) -> PastRun:
    if not (folder.path / RESULTS_FILE).exists():
        manifest = folder.manifest()
        plan = manifest.plan
        return PastRun(folder.path, plan.suite, manifest.started, folder.state(), len(plan.trials))
    record = read_run(folder.path)
    ended = "failed" if record.failed else "finished"  # results that were copied here have no state
    state = folder.state() if (folder.path / "state").exists() else ended
    return PastRun(folder.path, record.suite, record.started, state, len(record.trials), record)
