"""The network of one level, and its reduction to the next. Both stay cut into blocks on the workers."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from commbench.engines.protocol import Block, Engine, Resident, Shared, balanced_bounds
from commbench.graphs.arrays import Array
from commbench.jit import kernel

from .._common import weight_at
from .._prefetch import prefetch
from .links import receive_links, send_links

_EDGES_AHEAD = 48


@dataclass(frozen=True)
class Level:
    engine: Engine
    blocks: Resident[Block]
    bounds: Array
    strengths: Array
    """Weighted degrees. Self-loops count twice here, and are in no row."""
    loops: Array
    """The self-loops' part of `strengths`; empty at the first level."""

    @property
    def nodes(self) -> int:
        return len(self.strengths)

    @cached_property
    def shared_strengths(self) -> Shared[Array]:
        return self.engine.share(self.strengths)


class Clustering(NamedTuple):
    """What flooding one level gave."""

    heads: Array
    """The originator that each node joined (int32)."""
    counts: dict[str, int]
    """Originators and messages, under the names that they are recorded by."""


class Reduction:
    """The clusters of a level as the nodes of the next."""

    def __init__(self, level: Level, heads: Array) -> None:
        used = np.zeros(heads.max() + 1, bool)
        used[heads] = True
        self.labels = (np.cumsum(used, dtype=np.int32) - 1)[heads]
        self.communities = int(np.count_nonzero(used))
        self._level = level
        self._labels = level.engine.share(self.labels)
        self._strengths = np.bincount(self.labels, level.strengths)
        cuts = level.engine.collect(_cut, level.blocks, self._labels)
        self._cut_weights, self._cut_edges = (np.concatenate(arrays) for arrays in zip(*cuts, strict=True))

    @property
    def modularity(self) -> float:
        """That of the clusters, on the original graph."""
        total = self._strengths.sum()
        return float(1 - self._cut_weights.sum() / total - np.square(self._strengths / total).sum())

    def next_level(self) -> Level:
        engine = self._level.engine
        most_neighbours = np.minimum(np.bincount(self.labels, self._cut_edges), self.communities)
        bounds = balanced_bounds(most_neighbours.astype(np.int64), engine.block_count)
        links = engine.exchange(send_links, self._level.blocks, self._labels, bounds)
        loops = np.maximum(self._strengths - np.bincount(self.labels, self._cut_weights), 0)
        return Level(engine, engine.keep(receive_links, links, bounds), bounds, self._strengths, loops)


def _cut(block: Block, labels: Array) -> tuple[Array, Array]:
    rows = block.stop - block.start
    weights, edges = np.zeros(rows), np.zeros(rows, np.int32)
    _count_cut(block, labels, weights, edges)
    return weights, edges


@kernel
def _count_cut(block: Block, labels: Array, cut_weights: Array, cut_edges: Array) -> None:
    for row in range(len(cut_edges)):
        for edge in range(block.indptr[row], block.indptr[row + 1]):
            prefetch(labels, block.indices[min(edge + _EDGES_AHEAD, len(block.indices) - 1)])
            leaves = labels[block.indices[edge]] != labels[block.start + row]
            cut_weights[row] += leaves * weight_at(block.weights, edge)
            cut_edges[row] += leaves
