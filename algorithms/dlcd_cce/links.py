"""A block's edges, arranged so that it can tell from a list of members which of its nodes they attract.

A member *pushes* along the edges that lead from it into the block. A hub would so wake all its
neighbours for every community that holds it. Its edges are *pulled* instead: a node reads them once
another member has pushed to it. A node pulls less than it needs to join, so none is missed.

Weights are whole *shares* of the receiving node's total, so no sum depends on the order of its terms.
"""

from typing import NamedTuple

import numpy as np

from commbench.engines.protocol import Block, PartitionedGraph
from commbench.graphs.arrays import Array, offsets_of
from commbench.jit import kernel

_HUB_FACTOR = 16  # times the mean degree
_WHOLE = 2**60
# Rounded shares must not lift a node that stands exactly at the threshold over it.
_TIE = 1 + 1e-10


class Rows(NamedTuple):
    indptr: Array
    indices: Array
    shares: Array
    """int64; empty for an unweighted graph, where every edge counts 1."""


class Links(NamedTuple):
    pushed: Rows
    """For every node of the graph, its neighbours in the block, counted from the block's start."""
    pulled: Rows
    """For each node of the block, hubs next to it."""
    hubs: Array
    """A flag for every node of the graph."""
    totals: Array
    """The shares of each node of the block in all."""
    needs: Array
    """It joins a community that holds more of its shares than this."""


def hubs_of(graph: PartitionedGraph) -> Array:
    return graph.degrees > _HUB_FACTOR * 2 * graph.edges / max(graph.nodes, 1)


def links_of(block: Block, hubs: Array, theta: float) -> Links:
    degrees = np.diff(block.indptr)
    totals = np.full_like(degrees, _WHOLE) if len(block.weights) else degrees
    needs = (totals * (theta * _TIE)).astype(np.int64)
    shares = _shares(block)
    is_pulled, pushed_sizes, pulled_sizes = _split(block, shares, hubs, needs)
    pulled = Rows(offsets_of(pulled_sizes), block.indices[is_pulled], shares[is_pulled[: len(shares)]])
    return Links(_transpose(block, shares, is_pulled, offsets_of(pushed_sizes)), pulled, hubs, totals, needs)


def as_one(parts: list[Links]) -> Links:
    """The links of all blocks, as if the graph were one."""
    pushed, pulled, hubs, totals, needs = zip(*parts, strict=True)
    indptr = np.sum([rows.indptr for rows in pushed], axis=0)
    whole = Rows(
        indptr, np.empty(indptr[-1], np.int32), np.empty(sum(len(r.shares) for r in pushed), np.int64)
    )
    free, start = indptr[:-1].copy(), 0
    for rows, own in zip(pushed, needs, strict=True):
        _append(rows, start, whole, free)
        start += len(own)
    starts, indices, shares = zip(*pulled, strict=True)
    sizes = np.concatenate(list(map(np.diff, starts)))
    all_pulled = Rows(offsets_of(sizes), np.concatenate(indices), np.concatenate(shares))
    return Links(whole, all_pulled, hubs[0], np.concatenate(totals), np.concatenate(needs))


@kernel
def _append(rows: Rows, start: int, whole: Rows, free: Array) -> None:
    for node in range(len(free)):
        first, size, to = rows.indptr[node], rows.indptr[node + 1] - rows.indptr[node], free[node]
        for offset in range(size):
            whole.indices[to + offset] = rows.indices[first + offset] + start
        for offset in range(size if len(rows.shares) else 0):
            whole.shares[to + offset] = rows.shares[first + offset]
        free[node] = to + size


@kernel
def share_at(shares: Array, position: int) -> int:
    return shares[position] if len(shares) else 1


@kernel
def _shares(block: Block) -> Array:
    indptr, weights = block.indptr, block.weights
    shares = np.empty(len(weights), np.int64)
    for row in range(len(indptr) - 1 if len(weights) else 0):
        strength = 0.0
        for edge in range(indptr[row], indptr[row + 1]):
            strength += weights[edge]
        for edge in range(indptr[row], indptr[row + 1]):
            shares[edge] = weights[edge] / strength * _WHOLE if strength else 0.0
    return shares


@kernel
def _split(block: Block, shares: Array, hubs: Array, needs: Array) -> tuple[Array, Array, Array]:
    """Which edges are pulled, and the sizes of both kinds of row."""
    indptr, indices = block.indptr, block.indices
    is_pulled = np.zeros(len(indices), np.bool_)
    pushed_sizes, pulled_sizes = np.zeros(len(hubs), np.int32), np.zeros(len(needs), np.int32)
    for row in range(len(needs)):
        spare = needs[row]
        for edge in range(indptr[row], indptr[row + 1]):
            if hubs[indices[edge]] and share_at(shares, edge) <= spare:
                spare -= share_at(shares, edge)
                is_pulled[edge] = True
                pulled_sizes[row] += 1
            else:
                pushed_sizes[indices[edge]] += 1
    return is_pulled, pushed_sizes, pulled_sizes


@kernel
def _transpose(block: Block, shares: Array, is_pulled: Array, offsets: Array) -> Rows:
    """Turns `offsets` into the result's `indptr`, by filling each row from its end."""
    indptr, indices = block.indptr, block.indices
    rows, moved = np.empty(offsets[-1], np.int32), np.empty(min(offsets[-1], len(shares)), np.int64)
    for node in range(len(offsets) - 1):
        offsets[node] = offsets[node + 1]
    for row in range(len(indptr) - 1):
        for edge in range(indptr[row], indptr[row + 1]):
            if not is_pulled[edge]:
                position = offsets[indices[edge]] = offsets[indices[edge]] - 1
                rows[position] = row
                if len(shares):
                    moved[position] = shares[edge]
    return Rows(offsets, rows, moved)
