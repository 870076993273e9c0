"""A plan: everything that a run will do, checked and spelt out."""

import hashlib
import json
from typing import Any, Literal

from pydantic import BaseModel

from commbench.engines.profiles import Profile
from commbench.results.records import TIMING_METHOD, Configuration, TrialRecord
from commbench.support.secrets import shareable


class DatasetPlan(BaseModel):
    name: str
    source: str
    options: dict[str, Any] = {}
    truth: str | None = None
    sample: int | None = None
    sample_seed: int = 0
    sample_edges: int | None = None

    @property
    def identity(self) -> dict[str, Any]:
        """What goes into a trial's id. A later key stays out unless it is set, so that histories go on."""
        return self.model_dump(exclude=None if self.sample_edges else {"sample_edges"})


class Trial(Configuration):
    repeats: int
    time_limit: float
    retakes: int = 0
    memory_limit: int | None = None
    """In bytes; by default a share of the machine that runs it."""

    @property
    def setting(self) -> str:
        """The id without `code`."""
        return self.id.partition("-")[0]

    @property
    def code(self) -> str:
        """For a user's own algorithm, the hash of its source, which ends the id."""
        return self.id.partition("-")[2]


class Imported(Configuration):
    """A result that another tool made."""

    file: str
    options: dict[str, Any]


class Session(BaseModel):
    """The trials whose repeats take turns: those of one running cluster, or all that run on threads."""

    cluster: str
    profile: Profile
    workers: int
    """On threads, the most that any trial has."""
    trials: list[Trial]

    @property
    def label(self) -> str:
        counts = sorted({trial.workers for trial in self.trials})
        return f"{self.cluster} {', '.join(f'x{count}' for count in counts)}"


class Plan(BaseModel):
    suite: str
    description: str
    metrics: list[str] | None
    louvain: bool | Literal["plouvain"]
    rank_by: str | None = None
    datasets: list[DatasetPlan]
    sessions: list[Session]
    imported: list[Imported] = []
    budget: float | None = None
    diagnose: bool = False

    @property
    def trials(self) -> list[Trial]:
        return [trial for session in self.sessions for trial in session.trials]

    def keep_secrets(self) -> None:
        """Have this process strike the plan's secrets from its errors and logs."""
        shareable(self.model_dump(exclude={"sessions": {"__all__": {"trials"}}}))

    def budget_of(self, dataset: str) -> float | None:
        """The seconds that each session may spend on a graph."""
        sharing = sum(any(trial.dataset == dataset for trial in each.trials) for each in self.sessions)
        return self.budget and self.budget / max(sharing, 1)

    def without_java(self) -> "Plan":
        """The part of the plan that runs on the `local` engine."""
        kept = [session for session in self.sessions if not session.profile.needs_java]
        return self.model_copy(update={"sessions": kept})


def record_of(trial: Configuration, **outcome: Any) -> TrialRecord:
    configuration = trial.model_dump(include=set(Configuration.model_fields))
    return TrialRecord(**configuration, timing_method=TIMING_METHOD, **outcome)


def short_hash(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()[:16]
