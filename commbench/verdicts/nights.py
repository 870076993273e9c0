"""A suite's history: each configuration's time and score by night, with the alarms of those nights."""

import statistics
from dataclasses import dataclass

from commbench.results.records import RunRecord, TrialRecord
from commbench.verdicts.boards import grouped
from commbench.verdicts.change_detection import HISTORY_NIGHTS
from commbench.verdicts.ranking_score import ranking_score, score_of
from commbench.verdicts.regressions import Alarm, compare, configuration_of


@dataclass(frozen=True)
class Night:
    """One configuration in one run, over its seeds."""

    seconds: float | None
    score: float | None
    alarms: list[Alarm]
    disturbed: bool
    setting: frozenset[tuple[str, str, int]]
    """Where it changes, the nights before are no longer compared with those after."""


@dataclass(frozen=True)
class Series:
    latest: TrialRecord
    metric: str | None
    nights: list[Night | None]
    """One for each run that is shown; None where it did not run."""


def nightly_series(runs: list[RunRecord], shown: int) -> list[Series]:
    """For the last `shown` of these runs, which come oldest first. Each is judged as it was on its night."""
    first = max(len(runs) - shown, 0)
    alarms = [
        compare(runs[night], runs[max(night - HISTORY_NIGHTS, 0) : night]).raised
        for night in range(first, len(runs))
    ]
    runs = runs[first:]
    tried = [
        grouped((t for t in run.trials if t.repeats or t.status == "failed"), configuration_of)
        for run in runs
    ]
    found = []
    for key in {key: None for night in reversed(tried) for key in night}:
        own = [(run, night.get(key, [])) for run, night in zip(runs, tried, strict=True)]
        metric = next(filter(None, (_metric(run, trials) for run, trials in reversed(own))), None)
        nights = [
            _night(run, trials, metric, [each for each in raised if configuration_of(each.trial) == key])
            for (run, trials), raised in zip(own, alarms, strict=True)
        ]
        found.append(Series(next(trials[0] for _, trials in reversed(own) if trials), metric, nights))
    return found


def _metric(run: RunRecord, trials: list[TrialRecord]) -> str | None:
    finished = [trial for trial in trials if trial.status == "finished"]
    return ranking_score(run, run.datasets[trials[0].dataset], finished).name if finished else None


def _night(
    run: RunRecord, trials: list[TrialRecord], metric: str | None, alarms: list[Alarm]
) -> Night | None:
    if not trials:
        return None
    finished = [trial for trial in trials if trial.status == "finished"]
    scores = [score for trial in finished if (score := score_of(trial, metric)) is not None]
    return Night(
        seconds=statistics.median(trial.median() for trial in finished) if finished else None,
        score=statistics.fmean(scores) if scores else None,
        alarms=alarms,
        disturbed=any("disturbed" in trial.flags for trial in finished),
        setting=frozenset((t.id, run.datasets[t.dataset].digest, t.timing_method) for t in finished),
    )
