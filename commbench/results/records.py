"""The record of a suite run: what `results.json` holds, and what MLflow and the report show."""

import json
import math
import re
import statistics
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, PlainSerializer, ValidationError

from commbench.errors import InputError
from commbench.support import settings
from commbench.support.checksums import unsealed
from commbench.support.secrets import public

FORMAT_VERSION = 2
"""Version 2 adds keys and flags. A record of version 1 reads with their defaults."""
TIMING_METHOD = 2
"""Raised whenever the same work starts to get another time. Times of two methods are never compared."""
PHASES = ("startup", "load", "process", "total")
RESULTS_FILE = "results.json"
ELSEWHERE = "elsewhere"
"""The cluster and engine of a result that another tool made. It has no repeats."""

Flag = Literal["oversubscribed", "disturbed", "unrepeatable", "differs", "degenerate", "unconverged"]
FLAG_MEANINGS: dict[Flag, str] = {
    "oversubscribed": "more workers than its machine or container had cores",
    "disturbed": "other work kept the machine busy, an executor was lost or a task ran again",
    "unrepeatable": "its repeats gave different communities",
    "differs": "another cluster or worker count gave different communities",
    "degenerate": "nearly all nodes are in one community, alone or uncovered",
    "unconverged": "it stopped at its iteration limit",
}

# JSON has no NaN or infinity, so they are stored as null.
_Recorded = Annotated[
    float,
    BeforeValidator(lambda value: math.nan if value is None else value),
    PlainSerializer(lambda value: value if math.isfinite(value) else None, when_used="json"),
]


class Repeat(BaseModel):
    """One timed execution."""

    seconds: dict[str, float]
    """By phase. `startup` is that of the cluster, which the trials of a session share."""
    peak_memory_bytes: int
    rounds: int
    bytes_shuffled: int
    bytes_broadcast: int
    executors: int | None
    disturbed: bool
    result_digest: str
    turn: str | None = None
    """Equal for the repeats of rivals that ran one right after another."""
    foreign_seconds: float | None = None
    """The processor time that other processes and the host took meanwhile."""
    busy_share: float = 0.0
    """Their share of the machine, if it was enough to disturb this repeat."""
    retakes: int = 0
    """How often it was taken again because of them."""


class Sizes(BaseModel):
    communities: int
    median: float
    largest: int


class Diagnosis(BaseModel):
    """What can be known of a graph and its results without truth. The maps are by variant."""

    modularity: float | None = None
    """What `pleiden` reaches; None without edges."""
    random_modularities: list[float] = []
    """What it reaches on random graphs with the same degrees."""
    stability: dict[str, float] = {}
    """The mean AMI between the results of different seeds."""
    agreement: dict[str, dict[str, float]] = {}
    """The AMI between the first results of two variants."""
    sizes: dict[str, Sizes] = {}


class DatasetRecord(BaseModel):
    name: str
    """Unique in its run."""
    source: Annotated[str, AfterValidator(public)]
    """An address is without its login and query."""
    query_id: str | None = None
    """A short hash of that query, which may say which graph is meant."""
    store_key: str
    digest: str
    nodes: int
    edges: int
    weighted: bool
    has_truth: bool
    truth_overlaps: bool = False
    louvain_reference: str | None = None
    """The algorithm that the `louvain_` scores compare with."""
    lfr: dict[str, float] | None = None
    """The generator's parameters, for a generated graph."""
    notes: dict[str, Any] = {}
    options: dict[str, Any] = {}
    """The reading options."""
    diagnosis: Diagnosis | None = None


class Configuration(BaseModel):
    """One point of a suite's grid."""

    id: str
    """A hash of the rest, with all of the dataset's and cluster's settings: stable from run to run."""
    dataset: str
    algorithm: str
    kind: Literal["partition", "cover", "local"]
    variant: str
    """The algorithm with the parameters that the suite set, as in `lpa(mode=sync)`."""
    params: dict[str, Any]
    """Every parameter, defaults too."""
    cluster: str
    """The profile with the settings that the suite set, as in `spark-standalone(cores=2)`."""
    engine: str
    workers: int
    single_machine: bool
    seed: int
    sources: list[str] = []
    uses_seed: bool = True
    """Whether another seed could give another result, by the algorithm or by its sources."""
    hold_back: int | None = None
    replay: int | None = None

    @property
    def place(self) -> str:
        if self.engine == ELSEWHERE:
            return "made elsewhere"
        return "single machine" if self.single_machine else f"{self.cluster} x{self.workers}"

    @property
    def label(self) -> str:
        seed = f", seed {self.seed}" if self.seed else ""
        return f"{self.variant} on {self.dataset}, {self.place}{seed}"


class TrialRecord(Configuration):
    """A configuration with its repeats and scores."""

    status: Literal["finished", "failed", "skipped"]
    error: str | None = None
    """Why it failed, or did not fit the budget."""
    repeats: list[Repeat] = []
    timing_method: int = 1
    machine: dict[str, str] = {}
    """The hardware that timed it. If empty, the run's."""
    store_key: str | None = None
    """The graph that it ran on."""
    result_file: str | None = None
    """Relative to the run's folder; `result_file.read_result` opens it."""
    communities: int | None = None
    series: dict[str, list[_Recorded]] = {}
    """Per round, level or batch."""
    updates: dict[str, float] = {}
    """For `hold_back` and `replay`: update time against recomputation, and what changed."""
    metrics: dict[str, float] = {}
    absent: dict[str, str] = {}
    """Scores that are undefined here, with the reason."""
    chance: float | None = None
    """The ranking score that shuffled labels stay below."""
    notes: dict[str, Any] = {}
    """How a result made elsewhere was read."""
    edges_per_second: float | None = None
    speedup: float | None = None
    efficiency: float | None = None
    baseline_workers: int | None = None
    """The worker count that speedup is against: 1, or the smallest that ran."""
    speedup_vs_local: float | None = None
    """The `local` engine's time with as many workers, over this one's."""
    flags: list[Flag] = []
    mlflow_run_id: str | None = None

    def times(self, phase: str = "process") -> list[float]:
        return [repeat.seconds[phase] for repeat in self.repeats]

    def median(self, phase: str = "process") -> float:
        return statistics.median(self.times(phase))

    @property
    def curve(self) -> tuple[str, str, str, int, tuple[str, ...]]:
        """Equal for the trials that differ only in their worker count."""
        return self.dataset, self.variant, self.cluster, self.seed, tuple(self.sources)


class RunRecord(BaseModel):
    format_version: int = FORMAT_VERSION
    run_id: str
    """Also the id of the parent run in MLflow."""
    suite: str
    description: str
    started: datetime
    machine: dict[str, str]
    """That of the trials. Where they differ, a value lists them all."""
    versions: dict[str, str]
    links: dict[str, str] = {}
    """Addresses by title, such as the DAG run in Airflow."""
    metrics: list[str] | None = None
    """The scores that the suite asked for, if it named any."""
    rank_by: str | None = None
    lower_is_better: bool = False
    """Of `rank_by`."""
    datasets: dict[str, DatasetRecord]
    """By name; one that could not be fetched is missing, and its trials have failed."""
    trials: list[TrialRecord]

    @property
    def failed(self) -> list[TrialRecord]:
        return [trial for trial in self.trials if trial.status == "failed"]


def runs_folder() -> Path:
    return settings.home() / "runs"


def finished_runs() -> list[Path]:
    """The folders of the runs that have results, the newest first."""
    found = runs_folder().glob(f"*/{RESULTS_FILE}")
    return [path.parent for path in sorted(found, key=lambda path: -path.stat().st_mtime_ns)]


def find_run(run: str | None = None) -> Path:
    """The folder of a run with results, by its id, the start of its id or its path; else the newest."""
    if run and Path(run, RESULTS_FILE).is_file():
        return Path(run)
    matches = [folder for folder in finished_runs() if folder.name.startswith(run or "")]
    if not matches:
        what = f"no run {run!r} with results" if run else "no run with results yet"
        raise InputError(f"{what} in {runs_folder()}; start one with `commbench run demo`")
    if run and len(matches) > 1:
        raise InputError(f"{len(matches)} runs start with {run!r}; give more of the id")
    return matches[0]


def read_run(folder: Path) -> RunRecord:
    path = folder / RESULTS_FILE
    try:
        content = json.loads(path.read_bytes())
        if content["format_version"] <= FORMAT_VERSION:
            return RunRecord.model_validate(unsealed(content, RunRecord.model_fields))
    except (OSError, ValueError, KeyError, TypeError, ValidationError) as error:
        cause = re.sub(r"\s+", " ", str(error))[:200]
        raise InputError(f"{path} is damaged: {cause}; restore it, or run the suite again") from None
    raise InputError(f"{path} has format version {content['format_version']}; upgrade commbench to read it")
