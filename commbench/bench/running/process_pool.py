"""The child processes of one session."""

from pathlib import Path

from commbench.bench.running.guardian import Guardian
from commbench.bench.running.trial_process import TrialFailure, TrialProcess
from commbench.results.plan import Session, Trial
from commbench.support import settings
from commbench.support.processes import private_bytes
from commbench.support.secrets import scrub_file

# A first start may fetch jars and pack an environment. The profile's `wait` comes on top.
_STARTUP_LIMIT = 900
_MEMORY_SHARE_OF_THE_WAITING = 0.25


class ProcessPool:
    """A cluster's trials share one process. On threads each algorithm has its own, and so its own memory."""

    def __init__(self, session: Session, log: Path, guardian: Guardian) -> None:
        self._session, self._log, self._guardian = session, log, guardian
        self._processes: dict[str, TrialProcess] = {}
        self._startup_failure: str | None = None

    def process_for(self, trial: Trial) -> TrialProcess:
        """The trial's process, started anew if another took it down. A cluster gets one try."""
        if self._startup_failure:
            raise TrialFailure(self._startup_failure)
        profile = self._session.profile
        key = "" if profile.needs_java else trial.algorithm
        if key not in self._processes or not self._processes[key].alive:
            self._make_room()
            self._processes[key] = TrialProcess(self._log, self._guardian, holds_cluster=profile.needs_java)
            limit = _STARTUP_LIMIT + profile.wait
            try:
                self._processes[key].request(
                    "start", profile, trial.workers, limit=limit, doing="starting the cluster"
                )
            except TrialFailure as failure:
                self._startup_failure = str(failure) if profile.needs_java else None
                raise
        return self._processes[key]

    def close(self) -> None:
        for process in self._processes.values():
            process.hang_up()  # so that they shut down side by side
        for process in self._processes.values():
            process.close()

    def stop(self) -> None:
        for process in self._processes.values():
            process.stop()
        scrub_file(self._log)  # a JVM or an algorithm may have printed a secret

    def _make_room(self) -> None:
        """Close the youngest while those that wait hold too much. It starts again at its next turn."""
        waiting = [process for process in self._processes.values() if process.alive]
        most = _MEMORY_SHARE_OF_THE_WAITING * settings.usable_memory()
        while sum(private_bytes(process.pid) for process in waiting) > most:
            waiting.pop().close()
