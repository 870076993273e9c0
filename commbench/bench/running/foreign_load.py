"""How much of the processor went to others while a trial was timed."""

import os
from contextlib import suppress
from time import perf_counter, sleep, thread_time
from typing import NamedTuple

import psutil

from commbench.support.processes import family_of

BUSY_SHARE = 0.1
# Linux reports each core's and each process's time in steps of 10 ms.
_ROUNDING_SECONDS = 0.04
_SECOND_LOOK_SECONDS = 0.1


class ForeignLoad(NamedTuple):
    seconds: float
    share: float
    """Of the time of all cores."""
    busy: bool


class LoadMeter:
    """Time in which a core was neither idle nor ours went to other processes, or to the machine's host."""

    def __init__(self, pid: int) -> None:
        self._pid = pid
        self._accounted = self._idle_or_ours()
        self._began = perf_counter()

    def read(self) -> ForeignLoad:
        """If the time was too short to tell load from rounding, the moments after it settle that."""
        load = self._so_far()
        if load.share > BUSY_SHARE and not load.busy:
            sleep(_SECOND_LOOK_SECONDS)
            longer = self._so_far()
            return ForeignLoad(load.seconds, longer.share, longer.busy)
        return load

    def _so_far(self) -> ForeignLoad:
        accounted = self._idle_or_ours() - self._accounted
        available = (perf_counter() - self._began) * len(_own_cores())
        foreign = max(available - accounted, 0.0)
        return ForeignLoad(foreign, foreign / available, foreign > _ROUNDING_SECONDS + BUSY_SHARE * available)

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
