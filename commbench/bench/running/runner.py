"""Running the trials of one session in a shared child process."""

from collections.abc import Callable
from typing import Any

from commbench.bench.running.guardian import Guardian
from commbench.bench.running.trial_process import TrialFailure, TrialProcess
from commbench.results.plan import Plan, Session, Trial
from commbench.results.records import Configuration, DatasetRecord, Flag, Repeat, TrialRecord
from commbench.results.run_folder import RunFolder
from commbench.support import settings
from commbench.support.processes import PeakMemory

# A first start may fetch jars and pack an environment.
_STARTUP_LIMIT = 900
# Added to a trial's own limit for its warm-up.
_COMPILE_ALLOWANCE = 60

OnTrial = Callable[[TrialRecord], None]


def record_of(trial: Trial, **outcome: Any) -> TrialRecord:
    return TrialRecord(**trial.model_dump(include=set(Configuration.model_fields)), **outcome)


class SessionRunner:
    def __init__(self, folder: RunFolder, plan: Plan, number: int, guardian: Guardian) -> None:
        self._folder, self._guardian = folder, guardian
        self._session: Session = plan.sessions[number]
        self._datasets = {dataset.name: dataset for dataset in plan.datasets}
        self._log = folder.log(f"session-{number}")
        self._process: TrialProcess | None = None
        self._startup_failure: str | None = None

    def run(self, on_trial: OnTrial) -> None:
        """Run each trial that has not finished yet. A failed one is recorded, and the rest go on."""
        try:
            for trial in self._session.trials:
                on_trial(self._settle(trial))
        except BaseException:
            if self._process:
                self._process.stop()
            raise
        if self._process:
            self._process.close()

    def _settle(self, trial: Trial) -> TrialRecord:
        dataset, earlier = self._folder.dataset(trial.dataset), self._folder.trial(trial.id)
        if isinstance(dataset, str):
            record = record_of(trial, status="failed", error=dataset)
        elif earlier and earlier.status == "finished" and earlier.store_key == dataset.store_key:
            return earlier
        else:
            try:
                record = self._measure(trial, dataset)
            except TrialFailure as failure:
                record = record_of(trial, status="failed", error=str(failure))
        self._folder.save_trial(record)
        return record

    def _measure(self, trial: Trial, dataset: DatasetRecord) -> TrialRecord:
        process = self._started_process()
        untimed_limit = trial.time_limit + _COMPILE_ALLOWANCE
        process.request("prepare", trial, dataset.store_key, limit=untimed_limit, doing="warming up")
        repeats = []
        for _ in range(trial.repeats):
            memory = PeakMemory(process.pid)
            measured = process.request(
                "repeat", limit=trial.time_limit, doing="running", meanwhile=memory.sample
            )
            repeats.append(Repeat(peak_memory_bytes=memory.bytes, **measured))
        path, count, series = process.request(
            "save", self._folder.communities, limit=untimed_limit, doing="saving"
        )
        updates = {}
        if trial.hold_back or trial.replay:
            limit = trial.time_limit * (trial.replay or 1) + untimed_limit
            updates, per_batch = process.request(
                "updates", self._datasets[dataset.name], limit=limit, doing="updating"
            )
            series |= per_batch
        return record_of(
            trial,
            status="finished",
            repeats=repeats,
            store_key=dataset.store_key,
            result_file=str(path.relative_to(self._folder.path)),
            communities=count,
            series=series,
            updates=updates,
            flags=self._flags(repeats),
        )

    def _flags(self, repeats: list[Repeat]) -> list[Flag]:
        session = self._session
        raised: dict[Flag, bool] = {
            "oversubscribed": session.profile.cores_here(session.workers) > settings.usable_cores(),
            "disturbed": any(repeat.disturbed for repeat in repeats),
            "unrepeatable": len({repeat.result_digest for repeat in repeats}) > 1,
        }
        return [flag for flag, is_raised in raised.items() if is_raised]

    def _started_process(self) -> TrialProcess:
        """The session's process, started anew if a trial took it down. A cluster gets one try."""
        if self._startup_failure:
            raise TrialFailure(self._startup_failure)
        if self._process is None or not self._process.alive:
            profile, workers = self._session.profile, self._session.workers
            self._process = TrialProcess(self._log, self._guardian, holds_cluster=profile.needs_java)
            try:
                self._process.request(
                    "start", profile, workers, limit=_STARTUP_LIMIT, doing="starting the cluster"
                )
            except TrialFailure as failure:
                self._startup_failure = str(failure)
                raise
        return self._process
