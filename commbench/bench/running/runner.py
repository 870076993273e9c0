"""Running the trials of one session, graph by graph and turn by turn."""

import uuid
from collections import defaultdict
from collections.abc import Callable
from functools import partial

from commbench.bench.fetching import restore
from commbench.bench.machine import describe_machine
from commbench.bench.running.budget import Budget, OverBudget
from commbench.bench.running.guardian import Guardian
from commbench.bench.running.process_pool import ProcessPool
from commbench.bench.running.timing import COMPILE_ALLOWANCE, Timer
from commbench.bench.running.trial_process import TrialFailure, TrialProcess
from commbench.bench.running.turns import turns
from commbench.results.plan import Trial, record_of
from commbench.results.records import TIMING_METHOD, DatasetRecord, Flag, TrialRecord
from commbench.results.result_file import is_whole
from commbench.results.run_folder import RunFolder
from commbench.support import settings

OnTrial = Callable[[TrialRecord], None]


class SessionRunner:
    def __init__(self, folder: RunFolder, number: int, guardian: Guardian, on_trial: OnTrial) -> None:
        plan = folder.manifest().plan
        self._folder, self._on_trial = folder, on_trial
        self._plan = plan
        self._session = plan.sessions[number]
        self._datasets = {dataset.name: dataset for dataset in plan.datasets}
        self._pool = ProcessPool(self._session, folder.log(f"session-{number}"), guardian)
        self._machine = describe_machine()
        profile = self._session.profile
        self._timer = Timer(times_this_machine=not profile.remote, on_spark=profile.runs_spark)

    def run(self) -> None:
        """Run each trial that has not finished yet. A failed one is recorded, and the rest go on."""
        try:
            for dataset, rivals in self._open_trials():
                self._run_graph(dataset, rivals)
            self._pool.close()
        finally:
            self._pool.stop()

    def _open_trials(self) -> list[tuple[DatasetRecord, list[Trial]]]:
        """By graph, the smallest first, since a cluster's JVMs keep the memory that a large one took."""
        fetched = {name: self._folder.dataset(name) for name in self._datasets}
        waiting = defaultdict(list)
        for trial in self._session.trials:
            dataset, earlier = fetched[trial.dataset], self._folder.trial(trial.id)
            if isinstance(dataset, str):
                tell = self._on_trial if earlier else self._settle  # the graph may be had again
                tell(record_of(trial, status="failed", error=dataset))
            elif earlier and earlier.status == "finished" and self._still_holds(earlier, dataset):
                self._on_trial(earlier)
            else:
                waiting[trial.dataset].append(trial)
        graphs = [(each, waiting[name]) for name, each in fetched.items() if isinstance(each, DatasetRecord)]
        return sorted((graph for graph in graphs if graph[1]), key=lambda graph: graph[0].edges)

    def _run_graph(self, dataset: DatasetRecord, rivals: list[Trial]) -> None:
        restore(self._plan, dataset)
        records = {trial.id: self._begun(trial, dataset) for trial in rivals}
        budget = Budget(self._plan.budget_of(dataset.name), rivals)
        for turn in turns(rivals, uuid.uuid4().hex[:8]):
            for trial in turn.trials:
                record = records[trial.id]
                if record.status == "finished" and len(record.repeats) == turn.repeat:
                    try:
                        self._advance(trial, record, turn.name, budget)
                    except TrialFailure as failure:
                        status = "skipped" if isinstance(failure, OverBudget) else "failed"
                        records[trial.id] = record_of(trial, status=status, error=str(failure))
                        self._settle(records[trial.id])

    def _begun(self, trial: Trial, dataset: DatasetRecord) -> TrialRecord:
        """With the repeats that an interrupted run has taken."""
        earlier = self._folder.progress(trial.id)
        if earlier and earlier.timing_method == TIMING_METHOD and self._still_holds(earlier, dataset):
            return earlier
        return record_of(trial, status="finished", store_key=dataset.store_key, machine=self._machine)

    def _still_holds(self, earlier: TrialRecord, dataset: DatasetRecord) -> bool:
        """A task that is tried again on other hardware times all rivals again."""
        if earlier.result_file and not is_whole(self._folder.path / earlier.result_file):
            return False
        return earlier.store_key == dataset.store_key and earlier.machine in ({}, self._machine)

    def _advance(self, trial: Trial, record: TrialRecord, turn: str, budget: Budget) -> None:
        with budget.limiting(trial) as limited:
            process = self._pool.process_for(trial)
            repeat = self._timer.repeat(process, limited, str(record.store_key))
        budget.charge(trial, repeat)
        record.repeats.append(repeat.model_copy(update={"turn": turn}))
        if len(record.repeats) < trial.repeats:
            self._folder.save_progress(record)
        else:
            self._finish(process, trial, record)
            self._settle(record)

    def _finish(self, process: TrialProcess, trial: Trial, record: TrialRecord) -> None:
        limit = trial.time_limit + COMPILE_ALLOWANCE
        request = partial(process.request, memory_limit=trial.memory_limit)
        path, record.communities, record.series, unconverged = request(
            "save", self._folder.communities, limit=limit, doing="saving"
        )
        record.result_file = str(path.relative_to(self._folder.path))
        if trial.hold_back or trial.replay:
            limit += trial.time_limit * (trial.replay or 1)
            record.updates, per_batch = request(
                "updates", self._datasets[trial.dataset], limit=limit, doing="updating"
            )
            record.series |= per_batch
        raised: dict[Flag, bool] = {
            "oversubscribed": self._session.profile.cores_here(trial.workers) > settings.usable_cores(),
            "disturbed": any(repeat.disturbed for repeat in record.repeats),
            "unrepeatable": len({repeat.result_digest for repeat in record.repeats}) > 1,
            "unconverged": unconverged,
        }
        record.flags = [flag for flag, is_raised in raised.items() if is_raised]

    def _settle(self, record: TrialRecord) -> None:
        self._folder.save_trial(record)
        self._on_trial(record)
