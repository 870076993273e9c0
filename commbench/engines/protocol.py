"""What an algorithm may ask of an engine.

The graph is cut into blocks of consecutive nodes, one per core. A *task* is a plain module-level
function that the engine calls once per block. Among its arguments, a `Resident` becomes that
block's value, a `Shared` becomes the value it wraps, and anything else travels with the round.

A task is pure: it changes no argument, because a cluster may run it twice and threads share
memory. Its values are anything picklable, with the bulk in NumPy arrays.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from commbench.graphs.arrays import Array, offsets_of
from commbench.graphs.graph import Graph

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


class Engine(ABC):
    """Runs tasks over blocks. Results come in block order, whichever task ends first."""

    shares_memory = False
    """Whether tasks see the driver's own arrays, so that sending one costs nothing."""

    def __init__(self, block_count: int) -> None:
        self.block_count = block_count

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
