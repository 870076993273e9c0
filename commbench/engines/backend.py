"""What an engine does beside running an algorithm's tasks: loading a graph, and counting a trial's cost."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from commbench.engines.protocol import Block, Engine, PartitionedGraph, Resident, balanced_bounds
from commbench.graphs.arrays import Array, offsets_of
from commbench.graphs.graph import Graph, NodeTable

T = TypeVar("T")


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


class Backend(Engine):
    """The base of every engine. Algorithms see only `Engine`."""

    def __init__(self, block_count: int) -> None:
        super().__init__(block_count)
        self.usage = Usage()

    @abstractmethod
    def place_graph(self, graph: Graph, bounds: Array) -> Resident[Block]:
        """Put each block on its worker. Nothing is left to do lazily."""

    def settled(self, values: Resident[T]) -> Resident[T]:
        """Do now whatever `keep` has put off."""
        return values

    def load(self, graph: Graph) -> PartitionedGraph:
        return self.partitioned(graph, partial(self.place_graph, graph))

    def load_whole(self, graph: Graph) -> PartitionedGraph:
        """For a replicated algorithm."""
        return self.partitioned(graph, partial(self.place_whole, graph))

    def place_whole(self, graph: Graph, bounds: Array) -> Resident[Block]:
        """As `replicate`, for a graph that the driver has."""
        return self.replicate(self.load(graph))

    def partitioned(self, graph: NodeTable, place: Callable[[Array], Resident[Block]]) -> PartitionedGraph:
        """Cut the graph, and have `place` bring the blocks of those bounds to their workers."""
        bounds = balanced_bounds(graph.degrees, self.block_count)
        return PartitionedGraph(self, place(bounds), bounds, graph.degrees, graph.strengths, graph.weighted)

    def replicate(self, graph: PartitionedGraph) -> Resident[Block]:
        """Give every worker the whole graph, as one block that keeps the worker's `number`."""
        return self.settled(self.keep(join_blocks, graph.blocks, self.exchange(_to_everyone, graph.blocks)))

    @contextmanager
    def trial(self) -> Iterator[Usage]:
        """Count what the enclosed work costs, and free what it left on the workers."""
        self.usage = Usage()
        yield self.usage

    @contextmanager
    def rehearsal(self) -> Iterator["Backend"]:
        """The engine on which to warm this one up."""
        yield self


def join_blocks(own: Block, blocks: list[Block]) -> Block:
    """All blocks as one, under the number of `own`."""
    indptr = offsets_of(np.concatenate([np.diff(block.indptr) for block in blocks]))
    indices = np.concatenate([block.indices for block in blocks])
    weights = np.concatenate([block.weights for block in blocks])
    return Block(own.number, 0, int(own.bounds[-1]), own.bounds, indptr, indices, weights)


def _to_everyone(block: Block) -> dict[int, Block]:
    return dict.fromkeys(range(len(block.bounds) - 1), block)
