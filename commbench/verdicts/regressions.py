"""Comparing each configuration of a run with its own history on the same hardware."""

import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from commbench.graphs.arrays import Array
from commbench.results.records import Repeat, RunRecord, TrialRecord
from commbench.verdicts.boards import grouped
from commbench.verdicts.change_detection import LEAST_NIGHTS, find_losses, find_slowdowns

_MOST_BUSY_SHARE = 0.9
WATCHED_SCORES = ("nmi", "ari", "ami", "onmi_lfk", "onmi_mgh", "omega", "f1", "modularity", "eq")


@dataclass(frozen=True)
class Alarm:
    kind: Literal["failed", "slower", "less accurate"]
    trial: TrialRecord
    detail: str

    @property
    def text(self) -> str:
        return f"{self.kind.capitalize()}: {self.trial.label}: {self.detail}"


@dataclass(frozen=True)
class Verdict:
    raised: list[Alarm]
    remarks: list[str]

    @property
    def alarms(self) -> list[str]:
        return [alarm.text for alarm in self.raised]


def configuration_of(trial: TrialRecord) -> tuple[str, str, str, int, tuple[str, ...]]:
    """Equal for the trials that differ only in their seed."""
    return trial.dataset, trial.variant, trial.cluster, trial.workers, tuple(trial.sources)


def compare(record: RunRecord, history: list[RunRecord]) -> Verdict:
    alarms = [Alarm("failed", trial, str(trial.error)) for trial in record.failed]
    nights = _Nights([*history, record])
    times = find_slowdowns(nights.times())
    remarks = [f"Compared {len(nights.trials)} configurations with {len(history)} earlier runs."]
    if unjudged := int(np.isnan(times.usual).sum()):
        remarks.append(f"The times of {unjudged} are not judged yet: that takes {LEAST_NIGHTS} earlier runs.")
    if disturbed := sum("disturbed" in trial.flags for trial in nights.trials):
        remarks.append(f"{disturbed} were disturbed, so only a large slowdown of theirs would show.")
    confirmed = _on_most_seeds(nights.trials, times.confirmed)
    for column in np.flatnonzero(times.confirmed | times.suspected):
        trial, usual = nights.trials[column], times.usual[column]
        seconds = trial.median()
        change = f"{seconds:.3g} s against {usual:.3g} s ({seconds / usual - 1:+.0%})"
        if confirmed[column]:
            alarms.append(Alarm("slower", trial, change))
        else:
            remarks.append(f"Slower, if the next run agrees: {trial.label}: {change}")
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

    def times(self) -> Array:
        """Those taken by the last run's method. A busy machine is held in favour of the last night alone."""
        method = max((trial.timing_method for trial in self.trials), default=0)
        times = self.table(lambda trial: _time(trial) if trial.timing_method == method else np.nan)
        times[-1] *= [1 - _busy_share(trial) for trial in self.trials]
        return times

    def scores(self, name: str) -> Array:
        return self.table(lambda trial: trial.metrics.get(name, np.nan))


def _usable(trial: TrialRecord) -> list[Repeat]:
    """The clean repeats, or else those that nothing worse than a busy machine disturbed."""
    if "disturbed" not in trial.flags:
        return trial.repeats
    if not any(repeat.busy_share for repeat in trial.repeats):
        return []
    clean = [repeat for repeat in trial.repeats if not repeat.disturbed]
    return clean or [repeat for repeat in trial.repeats if repeat.busy_share]


def _time(trial: TrialRecord) -> float:
    return statistics.median([repeat.seconds["process"] for repeat in _usable(trial)] or [np.nan])


def _busy_share(trial: TrialRecord) -> float:
    return min(statistics.median([repeat.busy_share for repeat in _usable(trial)] or [0]), _MOST_BUSY_SHARE)


def _on_most_seeds(trials: list[TrialRecord], found: Array) -> Array:
    """Slower code is slower on every seed. So more seeds bring fewer false alarms, not more."""
    agreed = found.copy()
    places = list(map(configuration_of, trials))
    for columns in grouped(range(len(trials)), places.__getitem__).values():
        agreed[columns] &= found[columns].mean() > 0.5
    return agreed


def _losses(nights: _Nights) -> Iterator[Alarm]:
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
        yield Alarm("less accurate", nights.trials[number], ", ".join(changes))
