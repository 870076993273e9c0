"""The engine protocol on Spark: one partition per block, one job per round."""

import itertools
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property, partial, reduce
from typing import Any, TypeVar

from py4j.protocol import Py4JJavaError
from pyspark import RDD, SparkContext, StorageLevel, cloudpickle

from commbench.engines import packing
from commbench.engines.backend import Usage
from commbench.engines.cluster_files import ByteRange, FileReader
from commbench.engines.hadoop.files import list_files, ranges_setting
from commbench.engines.hadoop.jars import compiled
from commbench.engines.protocol import Block, Resident, Shared, cut_block
from commbench.engines.spark import parcels, scratch, worker
from commbench.engines.spark.handles import Broadcast, Dataset, Replica, broadcasts_in, slot_of
from commbench.engines.spark.records import Record, Refusal, Reply, in_pieces
from commbench.graphs.arrays import Array
from commbench.graphs.graph import Graph
from commbench.loading.remote import RemoteFile

T = TypeVar("T")

# A larger call is broadcast by us rather than by PySpark, so that we can free it.
_INLINE_BYTES = 512 << 10
_RANGE_RECORD = "org.apache.hadoop.io.IntWritable", "org.apache.hadoop.io.BytesWritable"


class SparkEngine(FileReader):
    _uses_files = True

    def __init__(self, context: SparkContext, block_count: int) -> None:
        super().__init__(block_count)
        self.context = context
        self._numbers = itertools.count()
        self._live: weakref.WeakSet[Dataset | Replica] = weakref.WeakSet()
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
        self._values([reply for _, reply in self._force(self._replies(kept))])
        kept.inputs = []
        return kept

    def exchange(self, task: Callable[..., Mapping[int, T]], *args: Any) -> Resident[list[T]]:
        inboxes = self._plan("exchange", task, args)
        inboxes.rdd, inboxes.depth = self._by_block(inboxes.rdd), 0
        return inboxes

    def share(self, value: T) -> Shared[T]:
        self.usage.bytes_broadcast += packing.packed_size(value)
        return self._broadcast(value)

    def place_graph(self, graph: Graph, bounds: Array) -> Resident[Block]:
        number = next(self._numbers)
        blocks = (cut_block(graph, bounds, block) for block in range(self.block_count))
        pieces, sent = self._send(
            piece for each in blocks for piece in in_pieces(each, number, 0, each.number)
        )
        inboxes = Dataset("exchange", number, pieces, frozenset(sent))
        return self.keep(worker.only_message, inboxes)

    def place_whole(self, graph: Graph, bounds: Array) -> Resident[Block]:
        whole = Block(0, 0, graph.nodes, bounds, graph.indptr, graph.indices, graph.weights)
        sent = [self._broadcast(parcel) for parcel in parcels.in_parcels(packing.chunks(whole), len)]
        replica = Replica(next(self._numbers), sent)
        self._live.add(replica)
        # A task for each core, not for each block, has every executor fetch its copy now.
        cores = min(self.block_count, self.context.defaultParallelism)
        self._values(self._force(self._plan("collect", len, (replica,), cores).rdd))
        return replica

    def list_files(self, url: str) -> list[RemoteFile]:
        return list_files(self.context._jvm, self.context._jsc.hadoopConfiguration(), url)

    def scan(self, ranges: Sequence[ByteRange], task: Callable[..., T], *args: Any) -> Resident[list[T]]:
        records = self.context.hadoopRDD(self._range_format, *_RANGE_RECORD, conf=ranges_setting(ranges))
        number = next(self._numbers)
        pieces = records.flatMap(self.task(worker.Scan(task, args, number, self.block_count)))
        return self.keep(list, Dataset("exchange", number, self._by_block(pieces)))

    @cached_property
    def _range_format(self) -> str:
        """Our input format's name, once the driver and the executors can load it."""
        jar, java = compiled("tasks").as_uri(), self.context._jvm.java
        java.lang.Thread.currentThread().getContextClassLoader().addURL(java.net.URI(jar).toURL())
        self.context._jsc.addJar(jar)
        return "commbench.Ranges"

    def _send(self, pieces: Iterable[Record]) -> tuple[RDD, list[Broadcast]]:
        """The pieces by block, and what they are read from.

        An RDD for each parcel, since an executor fetches every broadcast that its task names. Each is
        shuffled alone: Python on both sides of a union would double the workers, and Spark keeps them all.
        """
        sent = [self._broadcast(each) for each in parcels.in_parcels(pieces, lambda p: len(p[1].content))]
        readers = [self.task(partial(parcels.contents, [parcel.variable])) for parcel in sent]
        start = self.context.parallelize([0], 1)
        return self.context.union([self._by_block(start.flatMap(reader)) for reader in readers]), sent

    @contextmanager
    def trial(self) -> Iterator[Usage]:
        self.usage = usage = Usage()
        try:
            yield usage
        finally:
            self.usage = Usage()
        if self._uses_files:
            self._force(self._plan("sweep", int, ()).rdd)

    def task(self, function: Callable[..., T]) -> Callable[..., T]:
        """Every function of ours passes through here on its way to Spark."""
        return function

    def _replies(self, kept: Dataset) -> RDD:
        """The part of a kept dataset that the driver may see."""
        return kept.rdd

    def _plan(self, kind: str, task: Callable[..., Any], args: tuple[Any, ...], tasks: int = 0) -> Dataset:
        """A round as an RDD. Plain arguments are pickled now, as the caller may go on to change them."""
        self._release_dropped()
        self.usage.rounds += 1
        inputs = list(dict.fromkeys(arg for arg in args if isinstance(arg, Dataset)))
        shared = broadcasts_in(args)
        call = cloudpickle.dumps((task, [slot_of(arg, shared) for arg in args]), protocol=5)
        self.usage.bytes_broadcast += len(call)
        if len(call) > _INLINE_BYTES:
            shared.append(self._broadcast(call))
            call = shared[-1].variable
        number = next(self._numbers)
        live = frozenset(dataset.number for dataset in self._live)
        variables = [each.variable for each in shared]
        plan = worker.Round(call, variables, number, self.block_count, live, self._uses_files)
        records = self.context.parallelize([], tasks) if tasks else self._side_by_side(inputs)
        rdd = records.mapPartitionsWithIndex(self.task(getattr(plan, kind)), kind == "keep")
        lineage = frozenset(shared).union(*(dataset.lineage for dataset in inputs))
        depth = max((dataset.depth for dataset in inputs), default=0) + len(inputs) + 1
        return Dataset(kind, number, rdd, lineage, inputs, depth)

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
        return records.partitionBy(self.block_count, int)  # a record's key is its block

    def _force(self, rdd: RDD) -> list[Any]:
        try:
            return rdd.collect()
        except Py4JJavaError as error:
            if scratch.NOT_HERE not in str(error):
                raise
        # Spark gave up waiting for a block's host. Without tickets, it recomputes where the task runs.
        self.usage.disturbed = True
        for dataset in [each for each in self._live if isinstance(each, Dataset)]:
            dataset.rdd.unpersist(blocking=True).persist(StorageLevel.MEMORY_AND_DISK)
        return rdd.collect()

    def _values(self, replies: list[Reply]) -> list[Any]:
        for reply in replies:
            if isinstance(reply.value, Refusal):
                raise reply.value.error
            self.usage.disturbed |= reply.retried
            self.usage.bytes_shuffled += sum(
                size for exchange, size in reply.received.items() if exchange not in self._counted
            )
        self._counted.update(*(reply.received for reply in replies))
        return [reply.value for reply in replies]

    def _broadcast(self, value: Any) -> Broadcast:
        shared = Broadcast(self.context.broadcast(value))
        self._when_dropped(shared, shared.variable.destroy)
        return shared

    def _when_dropped(self, handle: object, release: Callable[[], Any]) -> weakref.finalize:
        # Only queued: a finaliser can fire in the middle of another call to the JVM.
        finalizer = weakref.finalize(handle, self._releases.append, release)
        finalizer.atexit = False
        return finalizer

    def _release_dropped(self) -> None:
        while self._releases:
            self._releases.pop()()
