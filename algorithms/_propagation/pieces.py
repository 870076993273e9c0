"""Splitting each label's nodes into connected pieces, in one round.

A *membership* is a node's holding of one label. Its number is the node's index if that is its only
label, and otherwise the number of nodes plus the entry's position in the pool.
"""

import numpy as np

from commbench.engines.protocol import Block, PartitionedGraph
from commbench.graphs.arrays import Array
from commbench.graphs.communities import Communities
from commbench.jit import kernel

from .._union_find import find, unite, unite_all
from .cover import communities_of
from .table import STRENGTH_BITS, LabelTable


def connected_communities_of(graph: PartitionedGraph, table: LabelTable) -> Communities:
    """A community per connected piece of a label, without those that lie inside another."""
    table = table.compact_copy()
    parents = _unjoined(table)
    for memberships, others in graph.engine.collect(_forest, graph.blocks, graph.engine.share(table)):
        unite_all(parents, memberships, others)
    cells, pool = table.cells.copy(), table.pool.copy()
    _name_by_piece(parents, cells, pool)
    return communities_of(LabelTable(cells, pool), len(parents))


def _unjoined(table: LabelTable) -> Array:
    return np.arange(len(table.cells) + len(table.pool))


def _forest(block: Block, table: LabelTable) -> tuple[Array, Array]:
    """What the block's edges connect, as at most one pair per membership."""
    parents = _unjoined(table)
    _join_along_edges(block, table.cells, table.pool, parents)
    joined = np.flatnonzero(parents != _unjoined(table))
    return joined, parents[joined]


@kernel
def _join_along_edges(block: Block, cells: Array, pool: Array, parents: Array) -> None:
    for u in range(block.start, block.stop):
        for edge in range(block.indptr[u - block.start], block.indptr[u - block.start + 1]):
            v = block.indices[edge]
            if v > u:
                break
            ours, theirs = cells[u], cells[v]
            for i in range(1 if ours >= 0 else pool[~ours]):
                label = ours if ours >= 0 else pool[~ours + 1 + i] >> 32
                for j in range(1 if theirs >= 0 else pool[~theirs]):
                    if label == (theirs if theirs >= 0 else pool[~theirs + 1 + j] >> 32):
                        first = u if ours >= 0 else len(cells) + ~ours + 1 + i
                        unite(parents, first, v if theirs >= 0 else len(cells) + ~theirs + 1 + j)


@kernel
def _name_by_piece(parents: Array, cells: Array, pool: Array) -> None:
    for node in range(len(cells)):
        cell = cells[node]
        if cell >= 0:
            cells[node] = find(parents, node)
        else:
            for position in range(~cell + 1, ~cell + 1 + pool[~cell]):
                pool[position] = find(parents, len(cells) + position) << 32 | pool[position] & STRENGTH_BITS
