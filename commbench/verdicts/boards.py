"""A run's finished trials, pooled over seeds and grouped with those that they compete with."""

import math
import re
import statistics
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeVar

from commbench import metrics
from commbench.results.records import DatasetRecord, Flag, Repeat, RunRecord, TrialRecord
from commbench.verdicts.degeneracy import NEARLY_ALL
from commbench.verdicts.ranking_score import RankingScore, ranking_score, score_of
from commbench.verdicts.significance import Seeds
from commbench.verdicts.structure import has_structure

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)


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
        return self.first.place

    @property
    def flags(self) -> list[Flag]:
        return sorted({flag for trial in self.trials for flag in trial.flags})

    @property
    def empty(self) -> bool:
        """Degenerate on every seed."""
        return all("degenerate" in trial.flags for trial in self.trials)

    @property
    def repeats(self) -> list[Repeat]:
        return [repeat for trial in self.trials for repeat in trial.repeats]

    @property
    def peak_memory_bytes(self) -> int:
        return max(repeat.peak_memory_bytes for repeat in self.repeats)

    @cached_property
    def seconds(self) -> float:
        """Infinite for a result made elsewhere."""
        return statistics.median(self.times() or [math.inf])

    def times(self, phase: str = "process") -> list[float]:
        return [time for trial in self.trials for time in trial.times(phase)]

    def scores(self, metric: str | None) -> list[float]:
        """One per seed that has the score."""
        by_seed = {trial.seed: score_of(trial, metric) for trial in self.trials}
        return [score for score in by_seed.values() if score is not None]

    def seeds(self, metric: str | None, *, lower_is_better: bool = False) -> Seeds:
        scores = [-score if lower_is_better else score for score in self.scores(metric)]
        return Seeds(scores, any(trial.uses_seed or "unrepeatable" in trial.flags for trial in self.trials))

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
    ranked_by: RankingScore
    entries: list[Entry]
    """By variant, cluster and worker count. The highest score first, then the fastest."""
    variants: list[Entry]
    """Each variant once, with its seeds from wherever it ran. The highest score first."""
    unfinished: list[str]
    """The variants that failed, or were skipped."""
    skipped: dict[str, str]
    """Why, by variant and place."""

    @property
    def metric(self) -> str | None:
        return self.ranked_by.name

    @property
    def structure(self) -> bool | None:
        """None if it was not tested."""
        return has_structure(self.dataset.diagnosis) if self.dataset.diagnosis else None

    def seeds(self, entry: Entry) -> Seeds:
        return entry.seeds(self.metric, lower_is_better=self.ranked_by.lower_is_better)

    @property
    def title(self) -> str:
        return (
            f"{self.dataset.name}, sources: {'+'.join(self.sources)}" if self.sources else self.dataset.name
        )

    @property
    def timed(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.repeats]

    @property
    def scored(self) -> list[Entry]:
        """Those with a time and a score."""
        return [entry for entry in self.timed if entry.scores(self.metric)]

    @property
    def basis(self) -> Literal["truth", "louvain", "graph"]:
        """What the ranking score compares with. Only the first is accuracy."""
        if self.metric and self.metric.startswith("louvain_"):
            return "louvain"
        return "truth" if self.metric and metrics.describe(self.metric).needs_reference else "graph"

    @cached_property
    def curves(self) -> list[list[Entry]]:
        """The entries that differ only in their worker count, by rising count."""
        rising = sorted(self.entries, key=lambda entry: (entry.workers, entry.first.cluster, entry.variant))
        curves = grouped(rising, lambda entry: (entry.variant, entry.first.cluster))
        return [curve for curve in curves.values() if len(curve) > 1]


def make_boards(record: RunRecord) -> list[Board]:
    """In the order of the suite's graphs."""
    by_dataset = grouped(record.trials, lambda trial: trial.dataset)
    return [
        _board(record, dataset, trials)
        for name, dataset in record.datasets.items()
        for trials in grouped(by_dataset.get(name, []), lambda trial: tuple(trial.sources)).values()
        if any(trial.status == "finished" for trial in trials)
    ]


def _without_updates(trial: TrialRecord) -> str:
    """The variant's name without `hold_back` and `replay`, which change neither its time nor its result."""
    if not (trial.hold_back or trial.replay):
        return trial.variant
    return re.sub(r"(, )?\b(hold_back|replay)=\d+", "", trial.variant).removesuffix("()")


def _board(record: RunRecord, dataset: DatasetRecord, tried: list[TrialRecord]) -> Board:
    trials = [trial for trial in tried if trial.status == "finished"]
    if record.format_version == 1:
        trials = [_flagged_by_count(trial, dataset) for trial in trials]
    ranked_by = ranking_score(record, dataset, trials)

    def standing(entry: Entry) -> tuple[bool, bool, float, float]:
        scores = entry.seeds(ranked_by.name, lower_is_better=ranked_by.lower_is_better).scores
        return entry.empty, not scores, -statistics.fmean(scores or [0]), entry.seconds

    def ranked(key: Callable[[TrialRecord], Hashable]) -> list[Entry]:
        pools = grouped(trials, lambda trial: (_without_updates(trial), key(trial)))
        return sorted(map(Entry, pools.values()), key=standing)

    # A parameter that follows the worker count gives a variant several results. The highest stands for it.
    results = grouped(ranked(lambda trial: repr(trial.params)), lambda entry: entry.variant)
    unfinished = dict.fromkeys(name for trial in tried if (name := _without_updates(trial)) not in results)
    entries = ranked(lambda trial: (trial.cluster, trial.workers))
    variants = [own[0] for own in results.values()]
    skipped = {f"{t.variant} ({t.place})": str(t.error) for t in tried if t.status == "skipped"}
    return Board(dataset, tuple(tried[0].sources), ranked_by, entries, variants, list(unfinished), skipped)


def _flagged_by_count(trial: TrialRecord, dataset: DatasetRecord) -> TrialRecord:
    """Version 1 has no flag `degenerate`, but the count of communities shows the plain cases."""
    if trial.kind == "local" or 1 < (trial.communities or 0) < NEARLY_ALL * dataset.nodes:
        return trial
    return trial.model_copy(update={"flags": [*trial.flags, "degenerate"]})
