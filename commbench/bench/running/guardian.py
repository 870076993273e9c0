"""A small process that cleans up if a step dies without the chance to do so itself.

It reads its standard input, which ends when the step does. Unless it was released first, it then
stops the step's trial processes and marks the run as killed.
"""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from commbench.errors import CommbenchError
from commbench.support.processes import stop_family

STOP_GRACE_SECONDS = 30
_RELEASED = "released"


class Guardian:
    def __init__(self, run_id: str) -> None:
        # The first process forks and exits, so a supervisor that kills the step's tree misses the second.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, run_id],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            text=True,
        )
        self._process.wait()

    def watch(self, pid: int, grace: float) -> None:
        self._tell(f"{pid} {grace}")

    def forget(self, pid: int) -> None:
        self._tell(str(pid))

    def release(self) -> None:
        self._tell(_RELEASED)
        self.abandon()

    def abandon(self) -> None:
        """Leave the guardian to its work."""
        with suppress(OSError):
            self._pipe.close()

    def _tell(self, line: str) -> None:
        with suppress(OSError):
            print(line, file=self._pipe, flush=True)

    @property
    def _pipe(self) -> IO[str]:
        assert self._process.stdin is not None
        return self._process.stdin


@contextmanager
def guarded(run_id: str) -> Iterator[Guardian]:
    """Mark the run as killed if the block is interrupted, in whatever way."""
    guardian = Guardian(run_id)
    try:
        yield guardian
    except BaseException as error:
        _mark_killed(run_id, error)
        guardian.release()  # not reached after a second Ctrl-C, which leaves the rest to the guardian
        raise
    guardian.release()


def _mark_killed(run_id: str, cause: BaseException | None = None) -> None:
    """As far as the disk and MLflow allow: a second failure must not hide the first."""
    from commbench.results.run_folder import RunFolder
    from commbench.tracking.failures import Unreachable
    from commbench.tracking.runs import end_run

    with suppress(CommbenchError):
        RunFolder.of(run_id).set_state("killed")
    if not isinstance(cause, Unreachable):
        with suppress(CommbenchError):
            end_run(run_id, "KILLED")


def _mark_killed_unless_resumed(run_id: str) -> None:
    from commbench.bench.locks import home_lock
    from commbench.results.ownership import owner_lives
    from commbench.results.run_folder import RunFolder

    folder = RunFolder.of(run_id)
    with home_lock("begin"):
        if not owner_lives(folder.path) and folder.state() not in ("finished", "failed"):
            _mark_killed(run_id)


def _stand_guard(run_id: str) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    watched = {}
    for line in sys.stdin:
        if line.strip() == _RELEASED:
            return
        pid, *grace = line.split()
        watched[int(pid)] = grace
    for process, grace in watched.items():
        if grace:
            stop_family(process, float(grace[0]))
    _mark_killed_unless_resumed(run_id)


if __name__ == "__main__" and os.fork() == 0:
    _stand_guard(sys.argv[1])
