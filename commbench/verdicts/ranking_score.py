"""Which score ranks a graph's results. The truth chooses it, and the rivals have no say."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from commbench.results.records import DatasetRecord, RunRecord, TrialRecord

_ACCURACY = ("nmi", "onmi_mgh", "onmi_lfk", "f1", "ami", "ari", "omega", "f1_both")
_LOCAL_ACCURACY = ("f1", "nmi")
_QUALITY = ("modularity", "eq")


class RankingScore(NamedTuple):
    name: str | None
    remark: str | None = None
    """Why it is not the one that the truth chooses."""
    lower_is_better: bool = False


def chosen_by_truth(dataset: DatasetRecord, *, local: bool) -> str:
    if local:
        return "f1" if dataset.has_truth else "louvain_f1"
    if not dataset.has_truth:
        return "modularity"
    return "onmi_mgh" if dataset.truth_overlaps else "ami"


def score_of(trial: TrialRecord, name: str | None) -> float | None:
    """A cover's modularity is `eq`, which equals it on partitions."""
    return trial.metrics.get(name or "", trial.metrics.get("eq") if name == "modularity" else None)


def ranking_score(record: RunRecord, dataset: DatasetRecord, trials: Sequence[TrialRecord]) -> RankingScore:
    local = trials[0].kind == "local"
    usual = chosen_by_truth(dataset, local=local)
    held = Counter(name for trial in trials for name in trial.metrics)
    held["modularity"] = sum(score_of(trial, "modularity") is not None for trial in trials)
    if record.metrics and "modularity" not in record.metrics:
        del held["modularity"]
    if record.rank_by and held[record.rank_by]:
        remark = None if record.rank_by == usual else f"Ranked by {record.rank_by}, as the suite asks."
        return RankingScore(record.rank_by, remark, record.lower_is_better)
    if record.format_version == 1:
        name = _commonest(held, local, usual)
        return RankingScore(name, name and f"An earlier version stored this run. {name} is its best score.")
    if held[usual]:
        return RankingScore(usual, record.rank_by and f"Ranked by {usual}: no result has {record.rank_by}.")
    name = _commonest(held, local)
    return RankingScore(name, name and f"Ranked by {name}, since the run has no {usual}.")


def _commonest(held: Counter[str], local: bool, *preferred: str) -> str | None:
    """Of the best kind of score that there is, the one that most results have."""
    accuracy = _LOCAL_ACCURACY if local else _ACCURACY
    kinds = [accuracy, () if local else _QUALITY, tuple(f"louvain_{name}" for name in accuracy)]
    for names in filter(None, kinds):
        name = max(sorted(names, key=lambda name: name not in preferred), key=held.__getitem__)
        if held[name]:
            return name
    return None
