"""Holding a trial's processes to its memory limit.

They are watched from outside. A limit on address space would count the mapped graph and all that a JVM
reserves, and a control group takes rights that few users have.
"""

from contextlib import suppress

import psutil

from commbench.support import settings
from commbench.support.processes import family_of, private_peak_bytes, reset_peaks

_DEFAULT_SHARE = 0.75
_FASTEST_GROWTH = 4 << 30  # bytes a second
_SHORTEST_PAUSE = 0.05


class MemoryWatch:
    def __init__(self, pid: int, limit: int | None) -> None:
        self._pid = pid
        self.limit = limit or int(_DEFAULT_SHARE * settings.usable_memory())
        reset_peaks(pid)
        self.look()

    def look(self) -> None:
        self._used = {process: private_peak_bytes(process) for process in family_of(self._pid)}

    @property
    def is_passed(self) -> bool:
        return sum(self._used.values()) > self.limit

    @property
    def safe_seconds(self) -> float:
        """Until the next look, so that a trial far below its limit is seldom disturbed."""
        return max((self.limit - sum(self._used.values())) / _FASTEST_GROWTH, _SHORTEST_PAUSE)

    def kill_largest(self) -> None:
        """It would go on growing during an orderly stop."""
        with suppress(psutil.Error):
            max(self._used, key=self._used.__getitem__).kill()
