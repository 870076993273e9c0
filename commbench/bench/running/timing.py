"""Taking one timed repeat that neither a cold start nor a busy machine has spoilt."""

from collections.abc import Hashable
from functools import partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

from commbench.bench.running.foreign_load import ForeignLoad, LoadMeter
from commbench.bench.running.trial_process import TrialProcess
from commbench.results.plan import Trial
from commbench.results.records import Repeat
from commbench.support.processes import PeakMemory

COMPILE_ALLOWANCE = 60
"""Seconds that are added to a trial's own limit for what is not timed."""
# What a first execution pays extra is small beside this, so a longer one counts.
# Spark's cold JVMs add seconds; MapReduce's are cold every time.
_LONGEST_WARM_UP_SECONDS = 5
_LONGEST_SPARK_WARM_UP_SECONDS = 30
_MOST_RETAKES_IN_VAIN = 4


class _Take(NamedTuple):
    repeat: Repeat
    load: ForeignLoad


class Timer:
    def __init__(self, *, times_this_machine: bool, on_spark: bool) -> None:
        self._times_this_machine = times_this_machine
        self._longest_warm_up = _LONGEST_SPARK_WARM_UP_SECONDS if on_spark else _LONGEST_WARM_UP_SECONDS
        self._warm: WeakKeyDictionary[TrialProcess, set[Hashable]] = WeakKeyDictionary()
        self._retakes_in_vain = 0

    def repeat(self, process: TrialProcess, trial: Trial, store_key: str) -> Repeat:
        """The least disturbed of at most `1 + trial.retakes` executions."""
        takes = [self._take(process, trial, store_key)]
        work, warm = (trial.variant, trial.workers, store_key), self._warm.setdefault(process, set())
        if work not in warm and self._is_mere_warm_up(takes[0].repeat):
            takes = [self._take(process, trial, store_key)]
        warm.add(work)
        while takes[-1].load.busy and len(takes) <= trial.retakes and self._retakes_help():
            takes.append(self._take(process, trial, store_key))
            self._retakes_in_vain += 1
        if not takes[-1].load.busy:
            self._retakes_in_vain = 0
        repeat, load = min(takes, key=lambda take: (take.load.busy, take.load.share))
        repeat.disturbed = load.busy or any(take.repeat.disturbed for take in takes)
        repeat.busy_share = load.share if load.busy else 0.0
        repeat.retakes = len(takes) - 1
        return repeat

    def _is_mere_warm_up(self, first: Repeat) -> bool:
        """One that lost an executor is kept, or its flag would be lost with it."""
        return first.seconds["process"] < self._longest_warm_up and not first.disturbed

    def _retakes_help(self) -> bool:
        """On a machine that stays busy they pause, until a repeat comes out clean."""
        return self._retakes_in_vain < _MOST_RETAKES_IN_VAIN

    def _take(self, process: TrialProcess, trial: Trial, store_key: str) -> _Take:
        untimed_limit = trial.time_limit + COMPILE_ALLOWANCE
        request = partial(process.request, memory_limit=trial.memory_limit)
        request("prepare", trial, store_key, limit=untimed_limit, doing="warming up")
        memory, meter = PeakMemory(process.pid), LoadMeter(process.pid)
        measured = request("repeat", limit=trial.time_limit, doing="running", meanwhile=memory.sample)
        load = meter.read()
        repeat = Repeat(peak_memory_bytes=memory.bytes, foreign_seconds=load.seconds, **measured)
        return _Take(repeat, load if self._times_this_machine else load._replace(busy=False))
