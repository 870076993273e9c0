"""The runner's handle on a child process: requests with limits on time and memory."""

import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from pathlib import Path
from time import monotonic
from typing import Any

from commbench.bench.running.guardian import STOP_GRACE_SECONDS, Guardian
from commbench.bench.running.memory_limit import MemoryWatch
from commbench.errors import CommbenchError
from commbench.support.processes import stop_family

_POLL_SECONDS = 0.5


class TrialFailure(CommbenchError):
    """A request failed; the message is the cause."""


class TimeLimit(TrialFailure):
    def __init__(self, limit: float, doing: str) -> None:
        super().__init__(f"stopped at the time limit of {limit:g} s while {doing}")
        self.limit = limit


class TrialProcess:
    def __init__(self, log: Path, guardian: Guardian, *, holds_cluster: bool) -> None:
        self._log, self._guardian = log, guardian
        # Threads in a kernel cannot be interrupted, and without a cluster there is nothing to shut down.
        self._grace = STOP_GRACE_SECONDS if holds_cluster else 0.5
        self._connection, theirs = Pipe()
        with theirs, log.open("ab") as output:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "commbench.bench.running.trial_server", str(theirs.fileno())],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,  # Ctrl-C goes to the runner, which stops things in order
            )
        self.pid = self._process.pid
        guardian.watch(self.pid, self._grace)

    @property
    def alive(self) -> bool:
        return not self._connection.closed

    def request(
        self,
        method: str,
        *arguments: Any,
        limit: float,
        doing: str,
        memory_limit: int | None = None,
        meanwhile: Callable[[], None] = lambda: None,
    ) -> Any:
        """Call a method of `TrialServer`. After any failure but refused input, the process is gone."""
        memory, deadline = MemoryWatch(self.pid, memory_limit), monotonic() + limit
        try:
            self._connection.send((method, arguments))
            while not self._connection.poll(
                min(_POLL_SECONDS, memory.safe_seconds, max(deadline - monotonic(), 0))
            ):
                self._hold_to(memory, doing)
                if monotonic() >= deadline:
                    self.stop()
                    raise TimeLimit(limit, doing)
                meanwhile()
            outcome, value = self._connection.recv()
        except (EOFError, OSError):
            raise TrialFailure(f"the trial's process {self._fate()} while {doing}; see {self._log}") from None
        self._hold_to(memory, doing)
        meanwhile()
        if outcome == "broken":
            self.close()
        if outcome != "done":
            raise TrialFailure(value)
        return value

    def _hold_to(self, memory: MemoryWatch, doing: str) -> None:
        memory.look()
        if memory.is_passed:
            memory.kill_largest()
            self.stop()
            limit = f"{memory.limit / 2**20:,.0f} MiB"
            raise TrialFailure(f"stopped at the memory limit of {limit} while {doing}; see `memory_limit`")

    def hang_up(self) -> None:
        """An idle process then shuts its engine down."""
        self._connection.close()

    def close(self) -> None:
        """Hang up, and wait for the process to end."""
        self._end(STOP_GRACE_SECONDS)

    def stop(self) -> None:
        """Interrupt a busy process."""
        self._end(0)

    def _end(self, patience: float) -> None:
        self.hang_up()
        if self._process.returncode is None:
            try:
                with suppress(subprocess.TimeoutExpired):
                    self._process.wait(patience)
            finally:
                self._reap()

    def _reap(self) -> None:
        stop_family(self.pid, self._grace)
        self._process.wait()
        self._guardian.forget(self.pid)

    def _fate(self) -> str:
        self.close()
        code = self._process.returncode
        if code >= 0:
            return f"exited with code {code}"
        return f"died of signal {-code}" + (", as when memory runs out," if code == -9 else "")
