"""One child process with a log file, which ends when we do."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

import psutil

from commbench.errors import CommbenchError, scrubbed
from commbench.support.processes import family_of, stop_family
from commbench.support.proxies import bypass_for_loopback

_STOP_SECONDS = 60
_PR_SET_PDEATHSIG = 1


class Service:
    def __init__(
        self,
        name: str,
        command: Sequence[str],
        environment: Mapping[str, str],
        logs: Path,
        folder: Path | None = None,
    ) -> None:
        self.name, self.log = name, logs / f"{name}.log"
        logs.mkdir(parents=True, exist_ok=True)
        self.log.touch()
        self.log.chmod(0o600)  # other programs write it, and may quote their database's address
        with self.log.open("wb") as output:
            self._process = subprocess.Popen(
                command,
                env={**environment, **bypass_for_loopback(environment)},  # tasks call Airflow's own API
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,  # Ctrl-C goes to us, and we stop things in order
                preexec_fn=_end_with_parent if sys.platform == "linux" else None,
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def running(self) -> bool:
        return self._process.poll() is None

    def finish(self) -> None:
        """Wait for a command that is meant to end."""
        if self._process.wait():
            raise self.failure()

    def failure(self) -> CommbenchError:
        last = scrubbed(self.log.read_text(errors="replace").strip().rpartition("\n")[2])[:300]
        return CommbenchError(f"{self.name} ended with code {self._process.poll()} ({last}); see {self.log}")

    def kill(self) -> None:
        """End this process alone, at once."""
        self._process.kill()
        self._process.wait()

    def stop(self) -> None:
        family = family_of(self._process.pid) if self.running else []
        try:
            for process in family[:1] + self._tasks(family):
                with suppress(psutil.Error):
                    process.terminate()
            deadline = time.monotonic() + _STOP_SECONDS
            while self.running and time.monotonic() < deadline:
                time.sleep(0.1)
        finally:
            if family:
                stop_family(self._process.pid, 0)
            self._process.wait()

    def _tasks(self, family: list[psutil.Process]) -> list[psutil.Process]:
        """A scheduler waits for its tasks without telling them to stop. Each leads a group in its session."""
        found = []
        for process in family[1:]:
            with suppress(OSError):
                if os.getpgid(process.pid) == process.pid and os.getsid(process.pid) == self._process.pid:
                    found.append(process)
        return found


def _end_with_parent() -> None:
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
