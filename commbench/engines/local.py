"""The `local` engine: threads in one process, which Numba's `nogil` kernels keep busy."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from mmap import PAGESIZE
from typing import Any, TypeVar

from commbench.engines.backend import Backend
from commbench.engines.protocol import Block, PartitionedGraph, Resident, Shared, cut_block
from commbench.graphs.arrays import Array
from commbench.graphs.graph import Graph

T = TypeVar("T")


@dataclass
class _Values(Resident[T]):
    values: list[T]


@dataclass
class _Blocks(_Values[Block]):
    graph: Graph


@dataclass
class _Value(Shared[T]):
    value: T


class LocalEngine(Backend):
    shares_memory = True

    def __init__(self, workers: int, threads: ThreadPoolExecutor) -> None:
        super().__init__(workers)
        self._threads = threads

    def collect(self, task: Callable[..., T], *args: Any) -> list[T]:
        self.usage.rounds += 1

        def run(number: int) -> T:
            return task(*(_resolve(arg, number) for arg in args))

        return list(self._threads.map(run, range(self.block_count)))

    def keep(self, task: Callable[..., T], *args: Any) -> Resident[T]:
        return _Values(self.collect(task, *args))

    def exchange(self, task: Callable[..., Mapping[int, T]], *args: Any) -> Resident[list[T]]:
        inboxes: list[list[T]] = [[] for _ in range(self.block_count)]
        for outbox in self.collect(task, *args):
            for number, message in outbox.items():
                inboxes[number].append(message)
        return _Values(inboxes)

    def share(self, value: T) -> Shared[T]:
        return _Value(value)

    def place_graph(self, graph: Graph, bounds: Array) -> Resident[Block]:
        for array in (graph.indices, graph.weights):
            array[:: PAGESIZE // array.itemsize].sum()  # a mapped graph is read now, not while processing
        return _Blocks([cut_block(graph, bounds, number) for number in range(self.block_count)], graph)

    def replicate(self, graph: PartitionedGraph) -> Resident[Block]:
        assert isinstance(graph.blocks, _Blocks)
        whole = graph.blocks.graph
        rows = whole.indptr, whole.indices, whole.weights
        return _Values(
            [Block(number, 0, whole.nodes, graph.bounds, *rows) for number in range(self.block_count)]
        )


def _resolve(arg: Any, number: int) -> Any:
    if isinstance(arg, _Values):
        return arg.values[number]
    return arg.value if isinstance(arg, _Value) else arg


@contextmanager
def local_engine(workers: int) -> Iterator[Backend]:
    with ThreadPoolExecutor(workers, thread_name_prefix="commbench") as threads:
        yield LocalEngine(workers, threads)
