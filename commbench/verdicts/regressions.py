"""Comparing each configuration of a run with its own history on the same hardware."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from commbench.errors import InputError
from commbench.graphs.arrays import Array
from commbench.results.records import RunRecord, TrialRecord, finished_runs, read_run
from commbench.verdicts.change_detection import HISTORY_NIGHTS, LEAST_NIGHTS, find_losses, find_slowdowns

WATCHED_SCORES = ("nmi", "ari", "ami", "onmi_lfk", "onmi_mgh", "omega", "f1", "modularity", "eq")


@dataclass(frozen=True)
class Verdict:
    alarms: list[str]
    """Failed trials, confirmed slowdowns and losses of accuracy."""
    remarks: list[str]


def check_run(folder: Path) -> Verdict:
    record = read_run(folder)
    return compare(record, history_of(record))


def history_of(record: RunRecord) -> list[RunRecord]:
    """The latest earlier runs of the same suite on the same hardware, the oldest first."""
    earlier = []
    for folder in finished_runs():
        with suppress(InputError):  # a damaged run is no reason to stop watching
            run = read_run(folder)
            if (run.suite, run.machine) == (record.suite, record.machine) and run.started < record.started:
                earlier.append(run)
        if len(earlier) == HISTORY_NIGHTS:
            break
    return sorted(earlier, key=lambda run: run.started)


def compare(record: RunRecord, history: list[RunRecord]) -> Verdict:
    alarms = [f"Failed: {trial.label}: {trial.error}" for trial in record.failed]
    nights = _Nights([*history, record])
    times = find_slowdowns(nights.table(_undisturbed_time))
    remarks = [f"Compared {len(nights.trials)} configurations with {len(history)} earlier runs."]
    if unjudged := int(np.isnan(times.usual).sum()):
        remarks.append(f"The times of {unjudged} are not judged yet: that takes {LEAST_NIGHTS} earlier runs.")
    for column in np.flatnonzero(times.confirmed | times.suspected):
        trial, usual = nights.trials[column], times.usual[column]
        change = (
            f"{trial.label}: {trial.median():.3g} s against {usual:.3g} s ({trial.median() / usual - 1:+.0%})"
        )
        if times.confirmed[column]:
            alarms.append(f"Slower: {change}")
        else:
            remarks.append(f"Slower, if the next run agrees: {change}")
    return Verdict(alarms + list(_losses(nights)), remarks)


class _Nights:
    """The finished trials of the last run, and the same configurations on the same graphs before."""

    def __init__(self, runs: list[RunRecord]) -> None:
        self._runs = [
            {
                (trial.id, run.datasets[trial.dataset].digest): trial
                for trial in run.trials
                if trial.status == "finished"
            }
            for run in runs
        ]
        self.trials = list(self._runs[-1].values())

    def table(self, value: Callable[[TrialRecord], float]) -> Array:
        keys = self._runs[-1]
        return np.array([[value(run[key]) if key in run else np.nan for key in keys] for run in self._runs])

    def scores(self, name: str) -> Array:
        return self.table(lambda trial: trial.metrics.get(name, np.nan))


def _undisturbed_time(trial: TrialRecord) -> float:
    return np.nan if "disturbed" in trial.flags else trial.median()


def _losses(nights: _Nights) -> Iterator[str]:
    lost: dict[int, list[str]] = {}
    for name in WATCHED_SCORES:
        scores = nights.scores(name)
        usual, lower = find_losses(scores)
        for column in np.flatnonzero(lower):
            # One that differs from repeat to repeat needs enough nights to show its noise.
            noisy = "unrepeatable" in nights.trials[column].flags
            if not noisy or np.isfinite(scores[:-1, column]).sum() >= LEAST_NIGHTS:
                change = f"{name} {scores[-1, column]:.3f} against {usual[column]:.3f}"
                lost.setdefault(int(column), []).append(change)
    for number, changes in sorted(lost.items()):
        yield f"Less accurate: {nights.trials[number].label}: {', '.join(changes)}"
