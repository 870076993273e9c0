"""Bringing the rows of each community to one block.

Nodes are numbered anew, community by community; the new number is a node's *rank*. A row is sent at
most once, so the bytes of the exchange do not grow with the number of blocks.
"""

from typing import NamedTuple

import numpy as np

from commbench.engines.protocol import Block, Resident, Shared, balanced_bounds
from commbench.graphs.arrays import Array, offsets_of
from commbench.jit import kernel

from .._prefetch import prefetch
from .level import Level, narrow


class Grouping(NamedTuple):
    ranks: Array
    """int32, by node."""
    starts: Array
    """int64: community c has the ranks `starts[c]..starts[c+1]-1`."""
    totals: Array
    """The mass of each community."""
    owners: Array
    """int64: block b gets the communities `owners[b]..owners[b+1]-1`."""


class Rows(NamedTuple):
    """Rows for one block, end to end."""

    heads: Array
    """int32: each row's rank and length."""
    indices: Array
    weights: Array


def group(level: Level, labels: Array) -> tuple[Grouping, Array]:
    """The grouping, and each node's community, counted from 0 in the order of their first members."""
    communities, ranks = np.empty(level.nodes, np.int32), np.empty(level.nodes, np.int32)
    starts, totals, arcs = _count(labels, level.masses, level.degrees, communities, ranks)
    return Grouping(ranks, starts, totals, balanced_bounds(arcs, level.engine.block_count)), communities


def send_rows(level: Level, grouping: Shared[Grouping], inner: bool) -> Resident[list[Rows]]:
    """Without `inner`, arcs inside a community stay behind."""
    return level.engine.exchange(_outbox, level.blocks, grouping, inner)


def _outbox(block: Block, grouping: Grouping, inner: bool, at_home: bool = False) -> dict[int, Rows]:
    """The rows that leave the block or, with `at_home`, those that stay."""
    block, count = narrow(block), len(grouping.owners) - 1
    communities = community_by_rank(grouping)[grouping.ranks[block.start : block.stop]]
    receivers = np.repeat(np.arange(count, dtype=np.int32), np.diff(grouping.owners))[communities]
    chosen = np.flatnonzero((receivers == block.number) == at_home)
    receivers, lengths = receivers[chosen], np.diff(block.indptr)[chosen]
    first_rows = offsets_of(np.bincount(receivers, minlength=count))
    first_arcs = offsets_of(np.bincount(receivers, lengths, count).astype(np.int64))
    weights = np.empty(first_arcs[-1] if len(block.weights) else 0, np.float32)
    rows = Rows(np.empty((len(chosen), 2), np.int32), np.empty(first_arcs[-1], np.int32), weights)
    last_rows, last_arcs = first_rows.copy(), first_arcs.copy()
    _pack(block, grouping, chosen, communities, receivers, inner, rows, last_rows, last_arcs)
    return {
        receiver: Rows(
            rows.heads[first_rows[receiver] : last_rows[receiver]],
            rows.indices[first_arcs[receiver] : last_arcs[receiver]],
            rows.weights[first_arcs[receiver] : last_arcs[receiver]],
        )
        for receiver in np.flatnonzero(last_arcs > first_arcs).tolist()
    }


def received(own: Block, inbox: list[Rows], grouping: Grouping, inner: bool) -> Block:
    """The block's communities, with rows and neighbours by rank."""
    inbox = [*inbox, *_outbox(own, grouping, inner, at_home=True).values()]
    bounds = grouping.starts[grouping.owners]
    start, stop = int(bounds[own.number]), int(bounds[own.number + 1])
    lengths = np.zeros(stop - start, np.int64)
    for rows in inbox:
        lengths[rows.heads[:, 0] - start] = rows.heads[:, 1]
    indptr = offsets_of(lengths)
    weights = np.empty(sum(len(rows.weights) for rows in inbox), np.float32)
    block = Block(own.number, start, stop, bounds, indptr, np.empty(indptr[-1], np.int32), weights)
    for rows in inbox:
        _unpack(rows, block)
    return block


def community_by_rank(grouping: Grouping) -> Array:
    return np.repeat(np.arange(len(grouping.totals), dtype=np.int32), np.diff(grouping.starts))


@kernel
def _count(
    labels: Array, masses: Array, degrees: Array, communities: Array, ranks: Array
) -> tuple[Array, Array, Array]:
    numbers, found = np.full(len(labels), -1, np.int32), 0
    for node in range(len(labels)):
        label = np.uint32(labels[node])
        if numbers[label] < 0:
            numbers[label] = found
            found += 1
        communities[node] = numbers[label]
    starts, totals, arcs = np.zeros(found + 1, np.int64), np.zeros(found), np.zeros(found, np.int64)
    for node in range(len(labels)):
        community = communities[node]
        ranks[node] = starts[community + 1]
        starts[community + 1] += 1
        totals[community] += masses[node]
        arcs[community] += degrees[node]
    for community in range(found):
        starts[community + 1] += starts[community]
    for node in range(len(labels)):
        ranks[node] += starts[communities[node]]
    return starts, totals, arcs


@kernel
def _pack(
    block: Block,
    grouping: Grouping,
    chosen: Array,
    communities: Array,
    receivers: Array,
    inner: bool,
    rows: Rows,
    last_rows: Array,
    last_arcs: Array,
) -> None:
    indptr, indices, weights, ranks = block.indptr, block.indices, block.weights, grouping.ranks
    for turn in range(len(chosen)):
        row, coming = chosen[turn], chosen[min(turn + 2, len(chosen) - 1)]
        for edge in range(indptr[coming], indptr[coming + 1]):
            prefetch(ranks, indices[np.uint64(edge)])
        receiver, low = receivers[turn], 0 if inner else grouping.starts[communities[row]]
        skipped = np.uint64(0 if inner else grouping.starts[communities[row] + 1] - low)
        end = last_arcs[receiver]
        for edge in range(indptr[row], indptr[row + 1]):
            rank = ranks[np.uint32(indices[np.uint64(edge)])]
            rows.indices[np.uint64(end)] = rank
            if len(weights):
                rows.weights[np.uint64(end)] = weights[np.uint64(edge)]
            end += np.uint64(rank - low) >= skipped
        rows.heads[last_rows[receiver], 0] = ranks[block.start + row]
        rows.heads[last_rows[receiver], 1] = end - last_arcs[receiver]
        last_rows[receiver] += 1
        last_arcs[receiver] = end


@kernel
def _unpack(rows: Rows, block: Block) -> None:
    source = 0
    for row in range(len(rows.heads)):
        if row + 16 < len(rows.heads):
            prefetch(block.indptr, rows.heads[row + 16, 0] - block.start)
            coming = block.indptr[rows.heads[row + 8, 0] - block.start]
            prefetch(block.indices, coming)
            prefetch(block.indices, coming + 16)
        first, length = block.indptr[rows.heads[row, 0] - block.start], rows.heads[row, 1]
        for offset in range(length):
            block.indices[np.uint64(first + offset)] = rows.indices[np.uint64(source + offset)]
        for offset in range(length if len(rows.weights) else 0):
            block.weights[np.uint64(first + offset)] = rows.weights[np.uint64(source + offset)]
        source += length
