"""The Spark engine under settings that it did not choose.

A task may run on any host, so kept values are in Spark's own cache, from where it can move them.
The JVM's stack is small, so a shuffle now and then ends a long lineage.
"""

import weakref
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from pyspark import RDD, SparkContext, cloudpickle

from commbench.engines.protocol import Resident
from commbench.engines.spark.engine import SparkEngine
from commbench.engines.spark.guest import bootstrap
from commbench.engines.spark.handles import Dataset
from commbench.engines.spark.records import is_reply

T = TypeVar("T")

# Serialising a task recurses through the RDDs up to the last shuffle.
_MAX_DEPTH = 32

cloudpickle.register_pickle_by_value(bootstrap)


@dataclass
class _WithCode:
    """Arrives on an executor as `function`, after the code that it needs."""

    name: str
    archive: Any
    function: Callable[..., Any]

    def __call__(self, first: Any) -> Any:
        return self.function(first)

    def __reduce__(self) -> tuple[Any, ...]:
        return bootstrap.unpickled_with_code, (self.name, self.archive, cloudpickle.dumps(self.function))


class GuestEngine(SparkEngine):
    _uses_files = False

    def __init__(self, context: SparkContext, block_count: int) -> None:
        self._finalizers: list[weakref.finalize] = []
        self._code: tuple[str, Any] | None = None
        super().__init__(context, block_count)

    def _seat_blocks(self) -> None:
        """No block is tied to a host, so the anchor only gives a round its partitions."""
        self._anchor = self._by_block(self.context.parallelize([], 1))

    def bring_code(self, name: str, archive: bytes) -> None:
        """Have later tasks import commbench from this archive. `addPyFile` would stay in the session."""
        self._code = name, self._broadcast(archive)

    def keep_sent(self, send: Callable[[int], RDD]) -> Resident[list[Any]]:
        """Keep each block's messages, of the records that `send` makes for a dataset's number."""
        number = next(self._numbers)
        return self.keep(list, Dataset("exchange", number, self._by_block(send(number))))

    def leave(self) -> None:
        """Free all that is cached or broadcast, whoever still has a handle."""
        for finalize in self._finalizers:
            finalize()
        self._release_dropped()

    def task(self, function: Callable[..., T]) -> Callable[..., T]:
        if self._code is None:
            return function
        return cast(Callable[..., T], _WithCode(self._code[0], self._code[1].variable, function))

    def _replies(self, kept: Dataset) -> RDD:
        return kept.rdd.filter(self.task(is_reply))

    def _plan(self, kind: str, task: Callable[..., Any], args: tuple[Any, ...], tasks: int = 0) -> Dataset:
        plan = super()._plan(kind, task, args, tasks)
        if kind == "keep" and plan.depth > _MAX_DEPTH:
            plan.rdd, plan.depth = self._by_block(plan.rdd), 0
        return plan

    def _when_dropped(self, handle: object, release: Callable[[], Any]) -> weakref.finalize:
        self._finalizers.append(finalizer := super()._when_dropped(handle, release))
        return finalizer
