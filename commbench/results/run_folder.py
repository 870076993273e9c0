"""A run's folder under COMMBENCH_HOME: all that its steps pass to one another."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Literal, TypeVar, get_args

from pydantic import BaseModel

from commbench.errors import InputError
from commbench.results.ownership import owner_lives
from commbench.results.plan import Plan, short_hash
from commbench.results.records import (
    FORMAT_VERSION,
    RESULTS_FILE,
    DatasetRecord,
    RunRecord,
    TrialRecord,
    runs_folder,
)
from commbench.support.atomic import write_text, writing
from commbench.support.checksums import sealed, unsealed

M = TypeVar("M", bound=BaseModel)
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
        with writing(path := self.path / "logs" / f"{name}.log"):
            path.parent.mkdir(exist_ok=True)
            path.touch(0o600)
        return path

    def begin(self, manifest: Manifest, fingerprint: str) -> None:
        _write(self.path / "plan.json", manifest, private=True)  # with the whole addresses and `conf`
        write_text(self.path / f"{fingerprint}.plan", "")
        self.set_state("open")

    def manifest(self) -> Manifest:
        path = self.path / "plan.json"
        if not path.exists():
            raise InputError(f"{path} is missing: all steps of a run need the same COMMBENCH_HOME")
        if (manifest := _read(path, Manifest)) is None:
            raise InputError(f"{path} is damaged; run the suite again to replace it")
        manifest.plan.keep_secrets()
        return manifest

    def state(self) -> str:
        path = self.path / "state"
        state = path.read_text(errors="replace") if path.exists() else "open"
        is_abandoned = state == "open" and owner_lives(self.path) is False
        return "killed" if is_abandoned or state not in get_args(State) else state

    def set_state(self, state: State) -> None:
        with writing(path := self.path / "state"):
            write_text(path, state)

    def save_dataset(self, name: str, outcome: DatasetRecord | str) -> None:
        """Keep a fetched dataset's record, or why it could not be fetched."""
        fetched = _Fetched(error=outcome) if isinstance(outcome, str) else _Fetched(record=outcome)
        _write(self._dataset_path(name), fetched)

    def dataset(self, name: str) -> DatasetRecord | str:
        path = self._dataset_path(name)
        fetched = _read(path, _Fetched) if path.exists() else _Fetched()
        if fetched is None:
            return f"{path} is damaged; run the suite again to replace it"
        return fetched.record or fetched.error or f"{name} was not fetched"

    def _dataset_path(self, name: str) -> Path:
        return self.path / "datasets" / f"{short_hash(name)}.json"

    def save_trial(self, trial: TrialRecord) -> None:
        _write(self.path / "trials" / f"{trial.id}.json", trial)
        self._progress_path(trial.id).unlink(missing_ok=True)

    def trial(self, trial_id: str) -> TrialRecord | None:
        return _read(self.path / "trials" / f"{trial_id}.json", TrialRecord)

    def save_progress(self, trial: TrialRecord) -> None:
        """Keep the repeats of a trial that waits for its next turn."""
        _write(self._progress_path(trial.id), trial)

    def progress(self, trial_id: str) -> TrialRecord | None:
        return _read(self._progress_path(trial_id), TrialRecord)

    def _progress_path(self, trial_id: str) -> Path:
        return self.path / "progress" / f"{trial_id}.json"

    def save_results(self, record: RunRecord) -> None:
        _write(self.path / RESULTS_FILE, record, indent=1)


def _write(path: Path, model: BaseModel, indent: int | None = None, *, private: bool = False) -> None:
    with writing(path):
        write_text(path, sealed(json.loads(model.model_dump_json()), indent), private=private)


def _read(path: Path, kind: type[M]) -> M | None:
    """None if the file is missing or damaged."""
    try:
        return kind.model_validate(unsealed(json.loads(path.read_bytes()), kind.model_fields))
    except (FileNotFoundError, ValueError):
        return None
