"""How much of the processor went to others while a trial was timed."""

import os
from contextlib import suppress
from time import perf_counter, thread_time
from typing import NamedTuple

import psutil

from commbench.support.processes import family_of

BUSY_SHARE = 0.1
"""Of the time of all cores."""
# Linux reports each core's and each process's time in steps of 10 ms.
_ROUNDING_SECONDS = 0.05


class ForeignLoad(NamedTuple):
    seconds: float
    available_seconds: float
    """The wall time, once for each core."""

    @property
    def busy(self) -> bool:
        return self.seconds > _ROUNDING_SECONDS + BUSY_SHARE * self.available_seconds

    @property
    def share(self) -> float:
        return self.seconds / self.available_seconds


class LoadMeter:
    """Time in which a core was neither idle nor ours went to other processes, or to the machine's host."""

    def __init__(self, pid: int) -> None:
        self._pid = pid
        self._accounted = self._idle_or_ours()
        self._began = perf_counter()

    def read(self) -> ForeignLoad:
        accounted = self._idle_or_ours() - self._accounted
        available = (perf_counter() - self._began) * len(_own_cores())
        return ForeignLoad(max(available - accounted, 0.0), available)

    def _idle_or_ours(self) -> float:
        seconds = 0.0
        for process in family_of(self._pid):
            with suppress(psutil.Error):
                seconds += sum(process.cpu_times()[:4])  # with those of its children that have ended
        cores = psutil.cpu_times(percpu=True)
        idle = sum(cores[core].idle + getattr(cores[core], "iowait", 0.0) for core in _own_cores())
        return float(seconds + idle + thread_time())


def _own_cores() -> set[int]:
    known = set(range(len(psutil.cpu_times(percpu=True))))  # a container may number its cores anew
    return (known & os.sched_getaffinity(0) or known) if hasattr(os, "sched_getaffinity") else known
