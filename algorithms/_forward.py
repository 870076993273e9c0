"""Bringing each block the edges among its nodes' neighbours, in one exchange.

Every edge is directed towards its end of higher (degree, index), so no *forward* row is longer
than sqrt(2m), hubs included. A block receives the forward rows of its own nodes and of their
neighbours. For an own node u, each triangle (u, v, w) then shows exactly once: mark u's
neighbours, and look for marked nodes w in the forward row of each neighbour v.
"""

from typing import NamedTuple

import numpy as np

from commbench.engines.protocol import Block, PartitionedGraph, Resident
from commbench.graphs.arrays import Array, offsets_of
from commbench.jit import inlined, kernel

from ._prefetch import prefetch

# Among so few, a block needs most rows, and picking them costs more than it saves.
_BLOCKS_THAT_NEED_ALL = 4


class ForwardRows(NamedTuple):
    """CSR over all nodes of the graph; the rows that a block does not need may be empty."""

    indptr: Array
    indices: Array
    weights: Array
    """Empty unless weights were asked for and the graph has them."""


class Parcel(NamedTuple):
    """The forward rows that one block sends to another, with a size for each of the sender's nodes."""

    sizes: Array
    indices: Array
    weights: Array


def send_forward_rows(graph: PartitionedGraph, *, weights: bool = False) -> Resident[list[Parcel]]:
    """Start the exchange. The receiving task calls `forward_rows` on its parcels."""
    engine = graph.engine
    return engine.exchange(_pack, graph.blocks, graph.degrees.astype(np.int32), weights, engine.shares_memory)


def forward_rows(parcels: list[Parcel]) -> ForwardRows:
    sizes, indices, weights = (np.concatenate(arrays) for arrays in zip(*parcels, strict=True))
    return ForwardRows(offsets_of(sizes), indices, weights)


@inlined
def prefetch_rows(starts: Array, thirds: Array, by_node: Array, ends: Array, edge: int, ahead: int) -> int:
    """While walking `ends`, ask early for the forward rows of later ones, and for their `by_node`.

    A row's start is asked for `2 * ahead` edges early, and the row `ahead` edges early. Returns the
    farther node, for the caller's other arrays.
    """
    last = len(ends) - 1
    later, sooner = ends[min(edge + 2 * ahead, last)], ends[min(edge + ahead, last)]
    prefetch(starts, later)
    prefetch(by_node, later)
    prefetch(thirds, starts[sooner])
    prefetch(thirds, starts[sooner + 1] - 1)
    return later


def _pack(block: Block, degrees: Array, with_weights: bool, sending_is_free: bool) -> dict[int, Parcel]:
    weights = block.weights if with_weights else np.empty(0)
    forward, blocks = Parcel(*_direct(block, degrees, weights)), len(block.bounds) - 1
    if sending_is_free and blocks <= _BLOCKS_THAT_NEED_ALL:
        return dict.fromkeys(range(blocks), forward)
    return {
        receiver: forward if receiver == block.number else Parcel(*_needed_by(block, forward, receiver))
        for receiver in range(blocks)
    }


@kernel
def _direct(block: Block, degrees: Array, weights: Array) -> tuple[Array, Array, Array]:
    sizes = np.zeros(block.stop - block.start, np.int32)
    kept_indices, kept_weights = np.empty(len(block.indices), np.int32), np.empty(len(weights))
    used = 0
    for row in range(len(sizes)):
        u, before = block.start + row, used
        rank = np.int64(degrees[u]) << 32 | u
        for edge in range(block.indptr[row], block.indptr[row + 1]):
            v = block.indices[edge]
            kept_indices[used] = v
            if len(weights):
                kept_weights[used] = weights[edge]
            used += (np.int64(degrees[v]) << 32 | v) > rank  # no branch: it would be a coin toss
        sizes[row] = used - before
    return sizes, kept_indices[:used], kept_weights[:used]


@kernel
def _needed_by(block: Block, forward: Parcel, receiver: int) -> tuple[Array, Array, Array]:
    low, high = block.bounds[receiver], block.bounds[receiver + 1]
    sizes = np.zeros(len(forward.sizes), np.int32)
    indices, weights = np.empty(len(forward.indices), np.int32), np.empty(len(forward.weights))
    read = used = 0
    for row in range(len(sizes)):
        for edge in range(block.indptr[row], block.indptr[row + 1]):
            if block.indices[edge] >= low:
                if block.indices[edge] < high:
                    sizes[row] = forward.sizes[row]
                break
        for position in range(read, read + sizes[row]):
            indices[used] = forward.indices[position]
            if len(weights):
                weights[used] = forward.weights[position]
            used += 1
        read += forward.sizes[row]
    return sizes, indices[:used], weights[:used]
