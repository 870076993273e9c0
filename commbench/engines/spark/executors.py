"""Spark on a cluster, where executors have to be waited for and can be lost."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from py4j.protocol import Py4JError, Py4JJavaError
from pyspark import SparkContext

from commbench.engines.backend import Usage
from commbench.engines.profiles import Profile
from commbench.engines.shipping import Shipment
from commbench.engines.spark import worker
from commbench.engines.spark.engine import SparkEngine
from commbench.engines.spark.session import DEFAULTS
from commbench.errors import EngineError, cause_of

_WATCH_SECONDS = 3


def cluster_settings(profile: Profile, shipment: Shipment) -> dict[str, str]:
    """What every cluster manager is told."""
    return DEFAULTS | {
        "spark.driver.memory": profile.driver_memory,
        "spark.executor.memory": profile.memory,
        "spark.executor.cores": str(profile.cores),
        "spark.dynamicAllocation.enabled": "false",
        "spark.scheduler.minRegisteredResourcesRatio": "0",  # ClusterEngine waits, and says what is missing
        "spark.scheduler.barrier.maxConcurrentTasksCheck.maxFailures": "1",
        "spark.executor.syncLogLevel.enabled": "true",
        **{f"spark.executorEnv.{name}": value for name, value in shipment.variables.items()},
    }


def with_listed(conf: dict[str, str], key: str, values: list[str]) -> dict[str, str]:
    """`conf` with values added to a setting that is a list, keeping the user's own."""
    listed = ",".join(filter(None, [conf.get(key), *values]))
    return conf | {key: listed} if listed else conf


class ClusterEngine(SparkEngine):
    def __init__(self, context: SparkContext, profile: Profile, workers: int) -> None:
        self._profile, self._workers = profile, workers
        context.setLogLevel("ERROR")  # an executor otherwise writes a dozen lines for each task
        super().__init__(context, workers * profile.cores)

    @contextmanager
    def trial(self) -> Iterator[Usage]:
        if self._executors() != self._seated:  # else a lost executor's blocks would crowd the others for good
            self._anchor.unpersist()
            self._seat_blocks()
        with self._watching(), super().trial() as usage:
            yield usage
        usage.executors = len(self._seated)
        usage.disturbed |= self._executors() != self._seated

    @contextmanager
    def _watching(self) -> Iterator[None]:
        """Spark would wait for ever once no executor is left, so its jobs are then cancelled."""
        given_up, done, wait = threading.Event(), threading.Event(), self._profile.wait

        def watch() -> None:
            last_seen = time.monotonic()
            with suppress(Py4JError):  # the JVM has ended
                while not done.wait(_WATCH_SECONDS):
                    if self._executors():
                        last_seen = time.monotonic()
                    elif time.monotonic() - last_seen > wait:
                        given_up.set()
                        self.context.cancelAllJobs()

        threading.Thread(target=watch, daemon=True).start()
        try:
            yield
        except Py4JJavaError as error:
            if given_up.is_set():
                cause = f"lost all executors, and supplied none within {wait:g} s (`wait`)"
            elif lost := self._seated - self._executors():
                cause = f"lost {len(lost)} of {len(self._seated)} executors, and gave up: {cause_of(error)}"
            else:
                raise
            raise EngineError(f"{self.context.master} {cause}") from None
        finally:
            done.set()

    def _seat_blocks(self) -> None:
        self._seated = self._await_executors()
        # A barrier stage starts only when every core is free, so each executor has unpacked its archives.
        slots = self.context.parallelize(range(self.block_count), self.block_count)
        try:
            slots.barrier().mapPartitions(worker.report_for_duty).collect()
        except Py4JJavaError as error:
            python = self._profile.python or "the packed Python"
            raise EngineError(f"the executors cannot run tasks with {python}: {cause_of(error)}") from None
        super()._seat_blocks()

    def _await_executors(self) -> set[str]:
        profile, deadline = self._profile, time.monotonic() + self._profile.wait
        while len(executors := self._executors()) < self._workers:
            stopped = self.context._jsc.sc().isStopped()
            if stopped or time.monotonic() > deadline:
                when = "before it ended the application" if stopped else f"within {profile.wait:g} s (`wait`)"
                raise EngineError(
                    f"{self.context.master} supplied {len(executors)} of {self._workers} executors "
                    f"(cores: {profile.cores}, memory: {profile.memory} each) {when}"
                )
            time.sleep(0.1)
        return executors

    def _executors(self) -> set[str]:
        return set(self.context._jsc.sc().getExecutorIds().mkString(" ").split())
