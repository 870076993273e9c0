"""The child process that holds a running engine and carries out the runner's requests."""

import gc
import signal
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from multiprocessing.connection import Connection
from pathlib import Path
from time import perf_counter
from typing import Any

from commbench.algorithm import Algorithm
from commbench.bench.fetching import arrival_order
from commbench.detection import registry
from commbench.detection.execution import Execution, execute, publish, warm_up
from commbench.engines.backend import Backend
from commbench.engines.profiles import Profile
from commbench.engines.start import open_engine
from commbench.errors import CommbenchError, InputError, cause_of, interrupts_unmasked, scrubbed, storable
from commbench.graphs.graph import Graph
from commbench.graphs.sources import select_sources
from commbench.loading import store
from commbench.results.plan import DatasetPlan, Trial
from commbench.results.result_file import write_result
from commbench.support.processes import release_memory


class TrialServer:
    def __init__(self, cleanup: ExitStack) -> None:
        self._cleanup = cleanup
        self._engines: dict[int, tuple[Backend, float]] = {}
        self._warm: list[tuple[Algorithm, Backend]] = []
        self._store_key = ""
        self._graph_is_unchanged: Callable[[], bool] = lambda: False
        self._execution: Execution | None = None

    def start(self, profile: Profile, workers: int) -> None:
        self._profile = profile
        self._use_engine(workers)

    def _use_engine(self, workers: int) -> None:
        if workers not in self._engines:
            began = perf_counter()
            engine = self._cleanup.enter_context(open_engine(self._profile, workers))
            self._engines[workers] = engine, perf_counter() - began
        self._engine, self._startup = self._engines[workers]

    def prepare(self, trial: Trial, store_key: str) -> None:
        """Everything that comes before the timers of a repeat."""
        self._trial, self._execution = trial, None
        if not self._profile.needs_java:
            self._use_engine(trial.workers)
        if (code := registry.code_digest(trial.algorithm)) and code != trial.code:
            raise InputError(f"{trial.algorithm} was edited after this run began; run the suite again")
        self._algorithm = registry.create(trial.algorithm, trial.params)
        if store_key != self._store_key or not self._graph_is_unchanged():
            self._graph, self._graph_is_unchanged = store.open_watched(store_key)
            self._store_key = store_key
        self._sources = select_sources(self._graph, trial.sources, trial.seed) if trial.sources else None
        if (self._algorithm, self._engine) not in self._warm:
            warm_up(self._algorithm, self._engine)
            if not self._warm:
                gc.freeze()  # later collections then skip the libraries' objects
            self._warm.append((self._algorithm, self._engine))
        release_memory()

    def repeat(self) -> dict[str, Any]:
        with self._graph_kept():
            self._execution = done = execute(
                self._algorithm, self._graph, self._engine, self._trial.seed, self._sources
            )
        release_memory()  # a rival's turn is next
        return {
            "seconds": done.seconds(self._startup),
            "result_digest": done.result.digest,
            **asdict(done.usage),
        }

    @contextmanager
    def _graph_kept(self) -> Iterator[None]:
        """Our copy changes when an algorithm writes to it, and when its file is damaged."""
        try:
            yield
        finally:
            if not self._graph_is_unchanged():
                store.open_graph(self._store_key)  # raises if it was the file

    def save(self, folder: Path) -> tuple[Path, int, dict[str, list[float]], bool]:
        """The result's file, its size, its series, and whether a limit cut it short."""
        assert self._execution is not None
        result = self._execution.result
        publish(result, self._engine)
        return (
            write_result(result, folder),
            len(result),
            {
                storable(str(name)): list(map(float, values))
                for name, values in self._execution.series.items()
            },
            bool(self._execution.stopped_by),
        )

    def updates(self, dataset: DatasetPlan) -> tuple[dict[str, float], dict[str, list[float]]]:
        from commbench.bench.running.dynamic import measure_updates

        assert isinstance(self._graph, Graph)  # the planner refuses updates of a graph on a cluster
        trial = self._trial
        outcome = measure_updates(
            self._algorithm,
            self._graph,
            arrival_order(dataset, self._graph),
            self._engine,
            hold_back=trial.hold_back,
            batches=trial.replay or 1,
            seed=trial.seed,
        )
        return outcome.metrics, outcome.series


def serve(connection: Connection) -> None:
    """Answer each (method, arguments) with (outcome, value), until the runner hangs up."""
    with ExitStack() as cleanup:
        server = TrialServer(cleanup)
        while True:
            try:
                method, arguments = connection.recv()
            except (EOFError, OSError):
                return
            try:
                with interrupts_unmasked():
                    reply = "done", getattr(server, method)(*arguments)
            except Exception as error:
                if not isinstance(error, CommbenchError):
                    sys.stderr.write(scrubbed(traceback.format_exc()))
                reply = "refused" if isinstance(error, InputError) else "broken", cause_of(error)
            connection.send(reply)


def _leave(*_: object) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a second request must not cut the clean-up short
    raise KeyboardInterrupt  # the one exception after which Py4J does not wait for the interrupted call


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, _leave)
    try:
        with interrupts_unmasked():
            serve(Connection(int(sys.argv[1])))
    except KeyboardInterrupt:
        sys.exit(1)
