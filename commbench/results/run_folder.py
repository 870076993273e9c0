"""A run's folder under COMMBENCH_HOME: all that its steps pass to one another."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from commbench.errors import InputError
from commbench.results.plan import Plan, short_hash
from commbench.results.records import (
    FORMAT_VERSION,
    RESULTS_FILE,
    DatasetRecord,
    RunRecord,
    TrialRecord,
    runs_folder,
)
from commbench.support.atomic import write_text

State = Literal["open", "killed", "failed", "finished"]


class Manifest(BaseModel):
    format_version: int = FORMAT_VERSION
    plan: Plan
    started: datetime
    machine: dict[str, str]
    versions: dict[str, str]
    links: dict[str, str]


class _Fetched(BaseModel):
    record: DatasetRecord | None = None
    error: str | None = None


@dataclass(frozen=True)
class RunFolder:
    path: Path

    @classmethod
    def of(cls, run_id: str) -> "RunFolder":
        return cls(runs_folder() / run_id)

    @classmethod
    def newest_first(cls, fingerprint: str) -> Iterator["RunFolder"]:
        """The runs of one plan on one machine."""
        marks = runs_folder().glob(f"*/{fingerprint}.plan")
        return (cls(mark.parent) for mark in sorted(marks, key=lambda mark: -mark.stat().st_mtime_ns))

    @property
    def run_id(self) -> str:
        return self.path.name

    @property
    def communities(self) -> Path:
        return self.path / "communities"

    def log(self, name: str) -> Path:
        (self.path / "logs").mkdir(exist_ok=True)
        return self.path / "logs" / f"{name}.log"

    def begin(self, manifest: Manifest, fingerprint: str) -> None:
        write_text(self.path / "plan.json", manifest.model_dump_json())
        write_text(self.path / f"{fingerprint}.plan", "")
        self.set_state("open")

    def manifest(self) -> Manifest:
        path = self.path / "plan.json"
        if not path.exists():
            raise InputError(f"{path} is missing: all steps of a run need the same COMMBENCH_HOME")
        return Manifest.model_validate_json(path.read_bytes())

    def state(self) -> str:
        path = self.path / "state"
        return path.read_text() if path.exists() else "open"

    def set_state(self, state: State) -> None:
        write_text(self.path / "state", state)

    def save_dataset(self, name: str, outcome: DatasetRecord | str) -> None:
        """Keep a fetched dataset's record, or why it could not be fetched."""
        fetched = _Fetched(error=outcome) if isinstance(outcome, str) else _Fetched(record=outcome)
        write_text(self._dataset_path(name), fetched.model_dump_json())

    def dataset(self, name: str) -> DatasetRecord | str:
        path = self._dataset_path(name)
        fetched = _Fetched.model_validate_json(path.read_bytes()) if path.exists() else _Fetched()
        return fetched.record or fetched.error or f"{name} was not fetched"

    def _dataset_path(self, name: str) -> Path:
        return self.path / "datasets" / f"{short_hash(name)}.json"

    def save_trial(self, trial: TrialRecord) -> None:
        write_text(self.path / "trials" / f"{trial.id}.json", trial.model_dump_json())
        self._progress_path(trial.id).unlink(missing_ok=True)

    def trial(self, trial_id: str) -> TrialRecord | None:
        return _read_trial(self.path / "trials" / f"{trial_id}.json")

    def save_progress(self, trial: TrialRecord) -> None:
        """Keep the repeats of a trial that waits for its next turn."""
        write_text(self._progress_path(trial.id), trial.model_dump_json())

    def progress(self, trial_id: str) -> TrialRecord | None:
        return _read_trial(self._progress_path(trial_id))

    def _progress_path(self, trial_id: str) -> Path:
        return self.path / "progress" / f"{trial_id}.json"

    def save_results(self, record: RunRecord) -> None:
        write_text(self.path / RESULTS_FILE, record.model_dump_json(indent=1))


def _read_trial(path: Path) -> TrialRecord | None:
    return TrialRecord.model_validate_json(path.read_bytes()) if path.exists() else None
