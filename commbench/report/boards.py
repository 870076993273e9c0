"""A run's finished trials, pooled over seeds and grouped with those that they compete with."""

import re
import statistics
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from commbench.results.records import DatasetRecord, Flag, RunRecord, TrialRecord

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)

_ACCURACY = ("nmi", "onmi_mgh", "onmi_lfk", "f1", "ami", "ari", "omega")
_LOCAL_ACCURACY = ("f1", "nmi")
_QUALITY = ("modularity", "eq")
_AGAINST_LOUVAIN = tuple(f"louvain_{name}" for name in _ACCURACY)
_LOCAL_AGAINST_LOUVAIN = tuple(f"louvain_{name}" for name in _LOCAL_ACCURACY)


def grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


@dataclass(frozen=True, eq=False)
class Entry:
    """The trials that differ only in their seed, or in the updates that followed their timed repeats."""

    trials: list[TrialRecord]

    @property
    def first(self) -> TrialRecord:
        return self.trials[0]

    @cached_property
    def variant(self) -> str:
        return _without_updates(self.first)

    @property
    def workers(self) -> int:
        return self.first.workers

    @property
    def place(self) -> str:
        return "single machine" if self.first.single_machine else f"{self.first.cluster} x{self.workers}"

    @property
    def flags(self) -> list[Flag]:
        return sorted({flag for trial in self.trials for flag in trial.flags})

    @property
    def peak_memory_bytes(self) -> int:
        return max(repeat.peak_memory_bytes for trial in self.trials for repeat in trial.repeats)

    @cached_property
    def seconds(self) -> float:
        return statistics.median(self.times())

    def times(self, phase: str = "process") -> list[float]:
        return [time for trial in self.trials for time in trial.times(phase)]

    def scores(self, metric: str | None) -> list[float]:
        """One per seed that has the score."""
        by_seed = {t.seed: t.metrics[metric] for t in self.trials if metric and metric in t.metrics}
        return list(by_seed.values())

    def score(self, metric: str | None) -> float | None:
        scores = self.scores(metric)
        return statistics.fmean(scores) if scores else None

    def typical(self, field: str) -> float | None:
        """The median over the seeds of a number in `TrialRecord`."""
        values = [value for trial in self.trials if (value := getattr(trial, field)) is not None]
        return statistics.median(values) if values else None


@dataclass(frozen=True, eq=False)
class Board:
    """The entries with the same task: one graph, and for local algorithms the same sources."""

    dataset: DatasetRecord
    sources: tuple[str, ...]
    metric: str | None
    """The score that ranks them."""
    entries: list[Entry]
    """The highest score first, then the fastest."""

    @property
    def title(self) -> str:
        return (
            f"{self.dataset.name}, sources: {'+'.join(self.sources)}" if self.sources else self.dataset.name
        )

    @property
    def scored(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.scores(self.metric)]

    @property
    def basis(self) -> str:
        """What the ranking score says, since without truth it is no accuracy."""
        if self.metric in _ACCURACY:
            return "against the truth"
        return "without ground truth" if self.metric in _QUALITY else "against Louvain's communities"

    @cached_property
    def curves(self) -> list[list[Entry]]:
        """The entries that differ only in their worker count, by rising count."""
        rising = sorted(self.entries, key=lambda entry: (entry.workers, entry.first.cluster, entry.variant))
        curves = grouped(rising, lambda entry: (entry.variant, entry.first.cluster))
        return [curve for curve in curves.values() if len(curve) > 1]


def make_boards(record: RunRecord) -> list[Board]:
    """In the order of the suite's graphs."""
    finished = (trial for trial in record.trials if trial.status == "finished")
    by_dataset = grouped(finished, lambda trial: trial.dataset)
    return [
        _board(dataset, sources, trials)
        for name, dataset in record.datasets.items()
        for sources, trials in grouped(by_dataset.get(name, []), lambda trial: tuple(trial.sources)).items()
    ]


def ranking_metric(entries: list[Entry]) -> str | None:
    """Of the best kind of score that there is, the one that most entries have."""
    counts = Counter(name for entry in entries for trial in entry.trials for name in trial.metrics)
    if entries[0].first.kind == "local":
        kinds: list[tuple[str, ...]] = [_LOCAL_ACCURACY, _LOCAL_AGAINST_LOUVAIN]
    else:
        kinds = [_ACCURACY, _QUALITY, _AGAINST_LOUVAIN]
    commonest = (max(names, key=counts.__getitem__) for names in kinds)
    return next((name for name in commonest if counts[name]), None)


def _without_updates(trial: TrialRecord) -> str:
    """The variant's name without `hold_back` and `replay`, which change neither its time nor its result."""
    if not (trial.hold_back or trial.replay):
        return trial.variant
    return re.sub(r"(, )?\b(hold_back|replay)=\d+", "", trial.variant).removesuffix("()")


def _board(dataset: DatasetRecord, sources: tuple[str, ...], trials: list[TrialRecord]) -> Board:
    pools = grouped(trials, lambda trial: (_without_updates(trial), trial.cluster, trial.workers))
    entries = [Entry(pool) for pool in pools.values()]
    metric = ranking_metric(entries)
    entries.sort(key=lambda entry: (not entry.scores(metric), -(entry.score(metric) or 0), entry.seconds))
    return Board(dataset, sources, metric, entries)
