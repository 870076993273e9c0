"""What an algorithm may ask of an engine.

The graph is cut into blocks of consecutive nodes, one per core. A *task* is a plain module-level
function that the engine calls once per block. Among its arguments, a `Resident` becomes that
block's value, a `Shared` becomes the value it wraps, and anything else travels with the round.

A task is pure: it changes no argument, because a cluster may run it twice and threads share
memory. Its values are anything picklable, with the bulk in NumPy arrays.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar, cast

import numpy as np

from commbench.errors import InputError
from commbench.graphs.arrays import Array, offsets_of
from commbench.graphs.graph import Graph, NodeTable

if TYPE_CHECKING:
    from commbench.loading.remote import RemoteFile, RemoteGraph

T = TypeVar("T")


class Block(NamedTuple):
    """The rows of the nodes `start..stop-1`. Numba kernels can take it whole."""

    number: int
    start: int
    stop: int
    bounds: Array
    """int64: block b owns the nodes `bounds[b]..bounds[b+1]-1`. A block may be empty."""
    indptr: Array
    """int64, from 0: node u's row is `indptr[u - start]:indptr[u - start + 1]`."""
    indices: Array
    """int32: neighbours, as indices of the whole graph, ascending."""
    weights: Array
    """float64 beside `indices`; empty for an unweighted graph."""


class Resident(Generic[T]):
    """One value per block, kept where the block is. Dropping the handle frees it."""


class Shared(Generic[T]):
    """One value, sent to every worker once and usable in many rounds. Do not change it afterwards."""


@dataclass
class Usage:
    """What one trial cost the engine."""

    rounds: int = 0
    bytes_shuffled: int = 0
    bytes_broadcast: int = 0
    executors: int | None = None
    """How many the cluster really supplied; None without a cluster."""
    disturbed: bool = False
    """An executor was lost or a task ran again, so the times are not clean."""


@dataclass(frozen=True)
class PartitionedGraph:
    """A graph on an engine. The driver sees per-node arrays only."""

    engine: Engine
    blocks: Resident[Block]
    bounds: Array
    degrees: Array
    """int64."""
    strengths: Array
    """Weighted degrees, float64."""
    weighted: bool

    @property
    def nodes(self) -> int:
        return len(self.degrees)

    @property
    def edges(self) -> int:
        return int(self.degrees.sum()) // 2


class ByteRange(NamedTuple):
    """Stands for the lines of a file that start in these bytes."""

    url: str
    start: int
    stop: int


class Engine(ABC):
    """Runs tasks over blocks. Results come in block order, whichever task ends first."""

    shares_memory = False
    """Whether tasks see the driver's own arrays, so that sending one costs nothing."""

    has_file_system = False

    def __init__(self, block_count: int) -> None:
        self.block_count = block_count
        self.usage = Usage()

    @abstractmethod
    def collect(self, task: Callable[..., T], *args: Any) -> list[T]:
        """Run `task` on every block and bring the results to the driver."""

    @abstractmethod
    def keep(self, task: Callable[..., T], *args: Any) -> Resident[T]:
        """Run `task` on every block and leave each result with its block."""

    @abstractmethod
    def exchange(self, task: Callable[..., Mapping[int, T]], *args: Any) -> Resident[list[T]]:
        """Run `task`, which returns {block number: message}; each block gets its messages in sender order.

        The work may be put off until the result is used. Read the result in one round, and `keep`
        what is needed for longer.
        """

    @abstractmethod
    def share(self, value: T) -> Shared[T]:
        """Broadcast `value`."""

    @abstractmethod
    def place_graph(self, graph: Graph, bounds: Array) -> Resident[Block]:
        """`place_blocks` for edges that the driver holds."""

    def place_blocks(self, graph: NodeTable, bounds: Array) -> Resident[Block]:
        """Put each block on its worker. Nothing is left to do lazily."""
        if isinstance(graph, Graph):
            return self.place_graph(graph, bounds)
        from commbench.engines.ingest.reading import read_blocks

        return self.settled(read_blocks(self, cast("RemoteGraph", graph), bounds))

    def list_files(self, url: str) -> list[RemoteFile]:
        """The files of a graph on a Hadoop file system."""
        raise InputError(f"{url} has to be read by a cluster, such as spark-local or yarn, not by `local`")

    def scan(self, ranges: Sequence[ByteRange], task: Callable[..., T], *args: Any) -> Resident[list[T]]:
        """Keep `task(number, content, *args)` of each range with the block `number % block_count`."""
        raise NotImplementedError

    def settled(self, values: Resident[T]) -> Resident[T]:
        """Do now whatever `keep` has put off."""
        return values

    def load(self, graph: NodeTable) -> PartitionedGraph:
        bounds = balanced_bounds(graph.degrees, self.block_count)
        blocks = self.place_blocks(graph, bounds)
        return PartitionedGraph(self, blocks, bounds, graph.degrees, graph.strengths, graph.weighted)

    def replicate(self, graph: PartitionedGraph) -> Resident[Block]:
        """Give every worker the whole graph, as one block that keeps the worker's `number`."""
        return self.settled(self.keep(join_blocks, graph.blocks, self.exchange(_to_everyone, graph.blocks)))

    @contextmanager
    def trial(self) -> Iterator[Usage]:
        """Count what the enclosed work costs, and free what it left on the workers."""
        self.usage = Usage()
        yield self.usage

    @contextmanager
    def rehearsal(self) -> Iterator[Engine]:
        """The engine on which to warm this one up."""
        yield self

    def publish(self, file: Path) -> None:
        """Copy a result's file to the cluster's file system, for an engine that `has_file_system`."""
        raise NotImplementedError


# A node costs about as much as this many of its edges.
_NODE_COST = 4


def balanced_bounds(degrees: Array, block_count: int) -> Array:
    """Cut the nodes into consecutive ranges of about equal work."""
    work = offsets_of(degrees + _NODE_COST)
    return np.searchsorted(work, np.arange(block_count + 1) * work[-1] // block_count).astype(np.int64)


def cut_block(graph: Graph, bounds: Array, number: int) -> Block:
    """A block whose edge arrays are views of the graph's."""
    start, stop = int(bounds[number]), int(bounds[number + 1])
    first, last = graph.indptr[start], graph.indptr[stop]
    indptr = graph.indptr[start : stop + 1] - first
    return Block(number, start, stop, bounds, indptr, graph.indices[first:last], graph.weights[first:last])


def join_blocks(own: Block, blocks: list[Block]) -> Block:
    """All blocks as one, under the number of `own`."""
    indptr = offsets_of(np.concatenate([np.diff(block.indptr) for block in blocks]))
    indices = np.concatenate([block.indices for block in blocks])
    weights = np.concatenate([block.weights for block in blocks])
    return Block(own.number, 0, int(own.bounds[-1]), own.bounds, indptr, indices, weights)


def _to_everyone(block: Block) -> dict[int, Block]:
    return dict.fromkeys(range(len(block.bounds) - 1), block)
