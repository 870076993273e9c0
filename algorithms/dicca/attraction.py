"""Moving nodes to their strongest cluster (the paper's Definition 1).

Neighbour i attracts node m with W(m,i)/s(i). A cluster's strength for m is the attraction of m's
neighbours in it.
"""

from collections.abc import Iterable

import numpy as np

from commbench.engines.protocol import Block
from commbench.graphs.arrays import Array
from commbench.jit import kernel

from .._common import weight_at
from .._prefetch import prefetch
from .level import Level

_EDGES_AHEAD = 32


def strongest_claims(block: Block, strengths: Array, tables: Iterable[Array]) -> tuple[Array, int]:
    """The strongest claim on each of the block's nodes, the first on a tie; and how many were contested.

    A table has a row for each node and a column for each of some parts: a head, or -1.
    """
    rows = block.stop - block.start
    heads, best, rivals = np.empty(rows, np.int32), np.full(rows, -1.0), np.zeros(rows, np.int32)
    for claimed in tables:
        _weigh_claims(block, strengths, claimed, np.zeros(claimed.shape[1]), heads, best, rivals)
    return heads, int(rivals[rivals > 1].sum())


@kernel
def _weigh_claims(
    block: Block, strengths: Array, claimed: Array, sums: Array, heads: Array, best: Array, rivals: Array
) -> None:
    for row in range(len(heads)):
        node = block.start + row
        for edge in range(block.indptr[row], block.indptr[row + 1]):
            later = block.indices[min(edge + _EDGES_AHEAD, len(block.indices) - 1)]
            prefetch(claimed, later * len(sums))
            prefetch(strengths, later)
            neighbour, weight = block.indices[edge], weight_at(block.weights, edge)
            if weight > 0:
                attraction = weight / strengths[neighbour]
                for part in range(len(sums)):
                    sums[part] += attraction * (claimed[neighbour, part] == claimed[node, part])
        for part in range(len(sums)):
            if claimed[node, part] >= 0:
                rivals[row] += 1
                if sums[part] > best[row]:
                    heads[row], best[row] = claimed[node, part], sums[part]
            sums[part] = 0.0


def refined(level: Level, heads: Array, passes: int) -> Array:
    """Move all nodes at once to their strongest neighbouring cluster, `passes` times or until none moves."""
    engine, stirred = level.engine, np.ones(level.nodes, bool)
    for _ in range(passes):
        bits = np.packbits(stirred, bitorder="little")
        moves = engine.collect(_moves, level.blocks, level.shared_strengths, engine.share(heads), bits)
        nodes, targets = (np.concatenate(arrays) for arrays in zip(*moves, strict=True))
        if not len(nodes):
            break
        heads, stirred = heads.copy(), np.zeros(level.nodes, bool)
        heads[nodes], stirred[nodes] = targets, True
    return heads


def _moves(block: Block, strengths: Array, heads: Array, stirred: Array) -> tuple[Array, Array]:
    before = heads[block.start : block.stop]
    after, around = before.copy(), np.empty(np.diff(block.indptr).max(initial=0), np.int32)
    _choose(block, strengths, heads, stirred, after, np.zeros(len(heads)), around)
    moved = np.flatnonzero(after != before)
    return (moved + block.start).astype(np.int32), after[moved]


@kernel
def _choose(
    block: Block,
    strengths: Array,
    heads: Array,
    stirred: Array,
    chosen: Array,
    sums: Array,
    around: Array,
) -> None:
    """Choose anew in and next to the bitmap `stirred`. A tie: stay, or else follow the first neighbour."""
    indptr, indices, weights = block.indptr, block.indices, block.weights
    for row in range(len(chosen)):
        node, first, degree = block.start + row, indptr[row], indptr[row + 1] - indptr[row]
        due = stirred[node >> 3] >> (node & 7)
        for edge in range(first, first + degree):
            due |= stirred[indices[edge] >> 3] >> (indices[edge] & 7)
        if not due & 1:
            continue
        for edge in range(first, first + degree):
            later = indices[min(edge + _EDGES_AHEAD, len(indices) - 1)]
            prefetch(heads, later)
            prefetch(strengths, later)
            prefetch(sums, heads[indices[min(edge + _EDGES_AHEAD // 2, len(indices) - 1)]])
            neighbour, weight = indices[edge], weight_at(weights, edge)
            around[edge - first] = heads[neighbour]
            if weight > 0:
                sums[heads[neighbour]] += weight / strengths[neighbour]
        best = sums[chosen[row]]
        for offset in range(degree):
            head = around[offset]
            if sums[head] > best:
                chosen[row], best = head, sums[head]
            sums[head] = 0.0
