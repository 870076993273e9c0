"""The network of one level, and its reduction to the next. Both stay cut into blocks on the workers."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from commbench.engines.protocol import Block, Engine, Resident, Shared, balanced_bounds
from commbench.graphs.arrays import Array
from commbench.jit import kernel

from .._common import weight_at


@dataclass(frozen=True)
class Level:
    engine: Engine
    blocks: Resident[Block]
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
        used = np.zeros(level.nodes, bool)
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
        links = engine.exchange(_send_links, self._level.blocks, self._labels, bounds)
        loops = np.maximum(self._strengths - np.bincount(self.labels, self._cut_weights), 0)
        return Level(engine, engine.keep(_receive_links, links, bounds), self._strengths, loops)


class _Links(NamedTuple):
    """Weights from single nodes, under their cluster's name, to other clusters.

    Only the receiver adds up nodes, and in their order: so the sums do not depend on the blocks.
    """

    receiver: int
    sources: Array
    targets: Array
    weights: Array


@kernel
def group(keys: Array, groups: int) -> tuple[Array, Array]:
    """A stable counting sort of int32 keys: each group's offset, and the order."""
    offsets = np.zeros(groups + 2, np.int64)
    for key in keys:
        offsets[key + 2] += 1
    for position in range(2, len(offsets)):
        offsets[position] += offsets[position - 1]
    order = np.empty(len(keys), np.int64)
    for position in range(len(keys)):
        order[offsets[keys[position] + 1]] = position
        offsets[keys[position] + 1] += 1
    return offsets[:-1], order


def by_owner(nodes: Array, bounds: Array) -> list[Array]:
    """For each block, the positions in `nodes` of the nodes that it owns."""
    owners = np.searchsorted(bounds[1:], nodes, side="right").astype(np.int32)
    offsets, order = group(owners, len(bounds) - 1)
    return np.split(order, offsets[1:-1])


def _cut(block: Block, labels: Array) -> tuple[Array, Array]:
    rows = block.stop - block.start
    weights, edges = np.zeros(rows), np.zeros(rows, np.int32)
    _count_cut(block, labels, weights, edges)
    return weights, edges


@kernel
def _count_cut(block: Block, labels: Array, cut_weights: Array, cut_edges: Array) -> None:
    for row in range(len(cut_edges)):
        for edge in range(block.indptr[row], block.indptr[row + 1]):
            leaves = labels[block.indices[edge]] != labels[block.start + row]
            cut_weights[row] += leaves * weight_at(block.weights, edge)
            cut_edges[row] += leaves


def _send_links(block: Block, labels: Array, bounds: Array) -> dict[int, _Links]:
    sent = {}
    for receiver, rows in enumerate(by_owner(labels[block.start : block.stop], bounds)):
        room = int((block.indptr[rows + 1] - block.indptr[rows]).sum())
        links = _Links(receiver, np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room))
        count = _list_links(block, rows, labels, links, np.full(bounds[-1], -1))
        sent[receiver] = _Links(receiver, *(column[:count] for column in links[1:]))
    return sent


@kernel
def _list_links(block: Block, rows: Array, labels: Array, links: _Links, latest: Array) -> int:
    count = 0
    for row in rows:
        source, first = labels[block.start + row], count
        for edge in range(block.indptr[row], block.indptr[row + 1]):
            target = labels[block.indices[edge]]
            if target == source:
                continue
            if latest[target] < first:
                latest[target] = count
                links.sources[count], links.targets[count], links.weights[count] = source, target, 0.0
                count += 1
            links.weights[latest[target]] += weight_at(block.weights, edge)
    return count


def _receive_links(inbox: list[_Links], bounds: Array) -> Block:
    number = inbox[0].receiver
    start, stop = int(bounds[number]), int(bounds[number + 1])
    sources, targets, weights = (np.concatenate(arrays) for arrays in list(zip(*inbox, strict=True))[1:])
    by_target = group(targets, int(bounds[-1]))[1]
    indptr, by_source = group(sources.take(by_target) - np.int32(start), stop - start)
    order = by_target.take(by_source)
    targets, weights = targets.take(order), weights.take(order)
    count = _add_up_repeats(indptr, targets, weights)
    return Block(number, start, stop, bounds, indptr, targets[:count].copy(), weights[:count].copy())


@kernel
def _add_up_repeats(indptr: Array, targets: Array, weights: Array) -> int:
    count = 0
    for row in range(len(indptr) - 1):
        first, indptr[row] = indptr[row], count
        for link in range(first, indptr[row + 1]):
            if link > first and targets[link] == targets[count - 1]:
                weights[count - 1] += weights[link]
            else:
                targets[count], weights[count] = targets[link], weights[link]
                count += 1
    indptr[-1] = count
    return count
