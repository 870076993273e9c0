"""The engine protocol on Spark: one partition per block, one job per round."""

from __future__ import annotations

import itertools
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import Any, TypeVar

from py4j.protocol import Py4JJavaError
from pyspark import RDD, SparkContext, StorageLevel, cloudpickle

from commbench.engines import packing
from commbench.engines.backend import Usage
from commbench.engines.cluster_files import ByteRange, FileReader
from commbench.engines.hadoop.files import list_files, ranges_setting
from commbench.engines.hadoop.jars import compiled
from commbench.engines.protocol import Block, Resident, Shared, cut_block
from commbench.engines.spark import worker
from commbench.graphs.arrays import Array
from commbench.graphs.graph import Graph
from commbench.loading.remote import RemoteFile

T = TypeVar("T")

# A larger call is broadcast by us rather than by PySpark, so that we can free it.
_INLINE_BYTES = 512 << 10
_RANGE_RECORD = "org.apache.hadoop.io.IntWritable", "org.apache.hadoop.io.BytesWritable"


@dataclass(eq=False)
class _Broadcast(Shared[Any]):
    variable: Any


@dataclass(eq=False)
class Dataset(Resident[Any]):
    """An RDD of `worker.Record`s, partitioned by block: the tickets of kept values, or inboxes."""

    kind: str
    number: int
    rdd: RDD
    lineage: frozenset[_Broadcast] = frozenset()
    """What Spark would need to compute it again."""
    inputs: list[Dataset] = field(default_factory=list)
    """An exchange runs only when it is read, so it keeps its inputs alive."""


class SparkEngine(FileReader):
    def __init__(self, context: SparkContext, block_count: int) -> None:
        super().__init__(block_count)
        self.context = context
        self._numbers = itertools.count()
        self._live: weakref.WeakSet[Dataset] = weakref.WeakSet()
        self._releases: list[Callable[[], Any]] = []
        self._counted: set[int] = set()
        self._seat_blocks()

    def _seat_blocks(self) -> None:
        """Cached on the executors, the anchor pulls all of a block's datasets onto one host."""
        seats = self.context.parallelize([(number, None) for number in range(self.block_count)], 1)
        self._anchor = self._by_block(seats).persist(StorageLevel.MEMORY_AND_DISK)
        self._anchor.collect()

    def collect(self, task: Callable[..., T], *args: Any) -> list[T]:
        plan = self._plan("collect", task, args)
        return self._values(self._force(plan.rdd))

    def keep(self, task: Callable[..., T], *args: Any) -> Resident[T]:
        kept = self._plan("keep", task, args)
        kept.rdd.persist(StorageLevel.MEMORY_AND_DISK)
        self._live.add(kept)
        self._when_dropped(kept, kept.rdd.unpersist)
        self._values([reply for _, reply in self._force(kept.rdd)])
        kept.inputs = []
        return kept

    def exchange(self, task: Callable[..., Mapping[int, T]], *args: Any) -> Resident[list[T]]:
        inboxes = self._plan("exchange", task, args)
        inboxes.rdd = self._by_block(inboxes.rdd)
        return inboxes

    def share(self, value: T) -> Shared[T]:
        return self._broadcast(value)

    def place_graph(self, graph: Graph, bounds: Array) -> Resident[Block]:
        number = next(self._numbers)
        pieces = (
            (block, worker.Piece(number, 0, position, content))
            for block in range(self.block_count)
            for position, content in enumerate(packing.chunks(cut_block(graph, bounds, block)))
        )
        # The shuffle keeps the pieces out of every later task's description.
        return self.keep(worker.only_message, Dataset("exchange", number, self._by_block(self._send(pieces))))

    def list_files(self, url: str) -> list[RemoteFile]:
        return list_files(self.context._jvm, self.context._jsc.hadoopConfiguration(), url)

    def scan(self, ranges: Sequence[ByteRange], task: Callable[..., T], *args: Any) -> Resident[list[T]]:
        records = self.context.hadoopRDD(self._range_format, *_RANGE_RECORD, conf=ranges_setting(ranges))
        number = next(self._numbers)
        pieces = records.flatMap(worker.Scan(task, args, number, self.block_count))
        return self.keep(list, Dataset("exchange", number, self._by_block(pieces)))

    @cached_property
    def _range_format(self) -> str:
        """Our input format's name, once the driver and the executors can load it."""
        jar, java = compiled("tasks").as_uri(), self.context._jvm.java
        java.lang.Thread.currentThread().getContextClassLoader().addURL(java.net.URI(jar).toURL())
        self.context._jsc.addJar(jar)
        return "commbench.Ranges"

    def _send(self, pieces: Iterable[worker.Record]) -> RDD:
        """A piece per task stays under Spark's message limit."""
        listed = list(pieces)
        return self.context.parallelize(listed, len(listed))

    @contextmanager
    def trial(self) -> Iterator[Usage]:
        self.usage = usage = Usage()
        try:
            yield usage
        finally:
            self.usage = Usage()
        self._force(self._plan("sweep", int, ()).rdd)

    def _plan(self, kind: str, task: Callable[..., Any], args: tuple[Any, ...]) -> Dataset:
        """A round as an RDD. Plain arguments are pickled now, as the caller may go on to change them."""
        self._release_dropped()
        self.usage.rounds += 1
        inputs = list(dict.fromkeys(arg for arg in args if isinstance(arg, Dataset)))
        shared = list(dict.fromkeys(arg for arg in args if isinstance(arg, _Broadcast)))
        call = cloudpickle.dumps((task, [_slot(arg, shared) for arg in args]), protocol=5)
        if len(call) > _INLINE_BYTES:
            shared.append(self._broadcast(call))
            call = shared[-1].variable
        else:
            self.usage.bytes_broadcast += len(call)
        number = next(self._numbers)
        live = frozenset(dataset.number for dataset in self._live)
        plan = worker.Round(call, [each.variable for each in shared], number, self.block_count, live)
        rdd = self._side_by_side(inputs).mapPartitionsWithIndex(
            getattr(plan, kind), preservesPartitioning=kind == "keep"
        )
        lineage = frozenset(shared).union(*(dataset.lineage for dataset in inputs))
        return Dataset(kind, number, rdd, lineage, inputs)

    def _side_by_side(self, inputs: list[Dataset]) -> RDD:
        """Partition b holds block b's records of every input.

        The JVM's union does that for RDDs with one partitioner. PySpark's own `union` would first
        pass each input through Python, to even out batch sizes that are compatible anyway.
        """
        rdds = [dataset.rdd for dataset in inputs]
        if not any(dataset.kind == "keep" for dataset in inputs):
            rdds.insert(0, self._anchor)
        united = reduce(lambda left, right: left.union(right), (rdd._jrdd for rdd in rdds))
        return RDD(united, self.context, self.context.serializer)

    def _by_block(self, records: RDD) -> RDD:
        return records.partitionBy(self.block_count, worker.same_block)

    def _force(self, rdd: RDD) -> list[Any]:
        try:
            return rdd.collect()
        except Py4JJavaError as error:
            if worker.NOT_HERE not in str(error):
                raise
        # Spark gave up waiting for a block's host. Without tickets, it recomputes where the task runs.
        self.usage.disturbed = True
        for dataset in list(self._live):
            dataset.rdd.unpersist(blocking=True).persist(StorageLevel.MEMORY_AND_DISK)
        return rdd.collect()

    def _values(self, replies: list[worker.Reply]) -> list[Any]:
        for reply in replies:
            if isinstance(reply.value, worker.Refusal):
                raise reply.value.error
            self.usage.disturbed |= reply.retried
            self.usage.bytes_shuffled += sum(
                size for exchange, size in reply.received.items() if exchange not in self._counted
            )
        self._counted.update(*(reply.received for reply in replies))
        return [reply.value for reply in replies]

    def _broadcast(self, value: Any) -> _Broadcast:
        self.usage.bytes_broadcast += packing.packed_size(value)
        shared = _Broadcast(self.context.broadcast(value))
        self._when_dropped(shared, shared.variable.destroy)
        return shared

    def _when_dropped(self, handle: object, release: Callable[[], Any]) -> None:
        # Only queued: a finaliser can fire in the middle of another call to the JVM.
        weakref.finalize(handle, self._releases.append, release).atexit = False

    def _release_dropped(self) -> None:
        while self._releases:
            self._releases.pop()()


def _slot(arg: Any, shared: list[_Broadcast]) -> worker.Slot:
    if isinstance(arg, Dataset):
        return worker.Slot("kept" if arg.kind == "keep" else "inbox", arg.number)
    if isinstance(arg, _Broadcast):
        return worker.Slot("shared", shared.index(arg))
    return worker.Slot("plain", arg)
