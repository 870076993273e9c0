"""What trials say about each other: speedup, efficiency and agreement between engines."""

import json
from collections import defaultdict
from collections.abc import Hashable

from commbench.results.records import TrialRecord


def compare_trials(trials: list[TrialRecord]) -> None:
    """Fill in the finished trials' speedups, and flag results that depend on where they ran."""
    finished = [trial for trial in trials if trial.status == "finished" and trial.repeats]
    baselines: dict[Hashable, TrialRecord] = {}
    digests: dict[Hashable, set[str]] = defaultdict(set)
    for trial in sorted(finished, key=lambda trial: trial.workers):
        baselines.setdefault(trial.curve, trial)
        digests[_work(trial)].add(trial.repeats[-1].result_digest)
    local = {(_work(trial), trial.workers): trial for trial in finished if trial.engine == "local"}
    for trial in finished:
        baseline = baselines[trial.curve]
        trial.baseline_workers = baseline.workers
        trial.speedup = baseline.median() / trial.median()
        trial.efficiency = trial.speedup * baseline.workers / trial.workers
        if trial.engine != "local" and (twin := local.get((_work(trial), trial.workers))):
            trial.speedup_vs_local = twin.median() / trial.median()
        if len(digests[_work(trial)]) > 1 and "differs" not in trial.flags:
            trial.flags.append("differs")


def _work(trial: TrialRecord) -> Hashable:
    """All that a result may depend on."""
    params = json.dumps(trial.params, sort_keys=True)
    return trial.dataset, trial.algorithm, params, trial.seed, tuple(trial.sources)
