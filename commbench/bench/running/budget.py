"""Sharing a graph's seconds among its rivals, and skipping those that do not fit."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from commbench.bench.running.trial_process import TimeLimit, TrialFailure
from commbench.results.plan import Trial
from commbench.results.records import Repeat

# Another seed, or a slow spell, may make a later execution this much longer than the first was allowed.
_SLACK = 2
_SHORTEST_LIMIT = 0.05


class OverBudget(TrialFailure):
    """The message says what the trial would have needed."""


class Budget:
    """Each rival's first execution shows what all of its executions will cost.

    In the suite's order, each may claim half of what the earlier ones have left, and the last all of it.
    """

    def __init__(self, seconds: float | None, rivals: Sequence[Trial]) -> None:
        self._seconds = self._left = seconds or 0.0
        self._executions = Counter(dict.fromkeys(map(_rival, rivals), 1))  # the warm-up
        for trial in rivals:
            self._executions[_rival(trial)] += trial.repeats
        self._limits: dict[tuple[str, int], float] = {}
        self._charged: set[tuple[str, int]] = set()
        self._skipped: dict[tuple[str, int], str] = {}

    @contextmanager
    def limiting(self, trial: Trial) -> Iterator[Trial]:
        """Yield the trial with the time limit that the budget leaves it."""
        rival = _rival(trial)
        if rival in self._skipped:
            raise OverBudget(self._skipped[rival])
        limit = self._limit(rival) if self._seconds else trial.time_limit
        try:
            yield trial.model_copy(update={"time_limit": min(limit, trial.time_limit)})
        except TimeLimit as stop:
            if stop.limit != limit or limit >= trial.time_limit:
                raise
            self._left -= limit
            self._skipped[rival] = (
                f"one execution takes over {limit:.2g} s, so its {self._executions[rival]} "
                f"do not fit in the budget of {self._seconds:.3g} s"
            )
            raise OverBudget(self._skipped[rival]) from None

    def charge(self, trial: Trial, repeat: Repeat) -> None:
        rival, seconds = _rival(trial), repeat.seconds["load"] + repeat.seconds["process"]
        if rival not in self._charged:
            self._charged.add(rival)
            self._left -= seconds * self._executions[rival]

    def _limit(self, rival: tuple[str, int]) -> float:
        if rival in self._limits:
            return _SLACK * self._limits[rival]
        share = self._left / min(len(self._executions) - len(self._limits), 2)
        self._limits[rival] = max(share / self._executions[rival], _SHORTEST_LIMIT)
        return self._limits[rival]


def _rival(trial: Trial) -> tuple[str, int]:
    return trial.variant, trial.workers
