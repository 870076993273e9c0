"""The exchange that turns the edges between clusters into the blocks of the next level."""

from typing import NamedTuple

import numpy as np

from commbench.engines.protocol import Block
from commbench.graphs.arrays import Array, offsets_of
from commbench.jit import kernel

from .._common import weight_at
from .._prefetch import prefetch
from .grouping import by_owner, group


class _Links(NamedTuple):
    """A row per node, with its cluster and its weights to other clusters.

    Only the receiver adds up nodes, and in their order: so the sums do not depend on the blocks.
    """

    sources: Array
    sizes: Array
    targets: Array
    weights: Array


def send_links(block: Block, labels: Array, bounds: Array) -> dict[int, tuple[int, _Links]]:
    """To each block of the next level, its number and the links of its clusters."""
    sent, own = {}, labels[block.start : block.stop]
    for receiver, rows in enumerate(by_owner(own, bounds)):
        room = int((block.indptr[rows + 1] - block.indptr[rows]).sum())
        links = _Links(own[rows], np.empty(len(rows), np.int32), np.empty(room, np.int32), np.empty(room))
        count = _list_links(block, rows, labels, links, np.full(bounds[-1], -1))
        sent[receiver] = (
            receiver,
            links._replace(targets=links.targets[:count], weights=links.weights[:count]),
        )
    return sent


@kernel
def _list_links(block: Block, rows: Array, labels: Array, links: _Links, latest: Array) -> int:
    indptr, indices, count = block.indptr, block.indices, 0
    for position, row in enumerate(rows):
        following, first = rows[min(position + 1, len(rows) - 1)], count
        for edge in range(indptr[following], indptr[following + 1]):
            prefetch(labels, indices[edge])
        for edge in range(indptr[row], indptr[row + 1]):
            target = labels[indices[edge]]
            if target == links.sources[position]:
                continue
            if latest[target] < first:
                latest[target], links.targets[count], links.weights[count] = count, target, 0.0
                count += 1
            links.weights[latest[target]] += weight_at(block.weights, edge)
        links.sizes[position] = count - first
    return count


def receive_links(inbox: list[tuple[int, _Links]], bounds: Array) -> Block:
    number = inbox[0][0]
    start, stop = int(bounds[number]), int(bounds[number + 1])
    links = _Links(*map(np.concatenate, zip(*(links for _, links in inbox), strict=True)))
    rows = offsets_of(links.sizes), *group(links.sources - np.int32(start), stop - start)
    indptr, pairs = np.zeros(stop - start + 1, np.int64), np.empty(len(links.targets), np.int64)
    _distinct_pairs(links.targets, *rows, np.full(bounds[-1], -1, np.int32), indptr, pairs)
    pairs = pairs[: indptr[-1]]
    pairs.sort()
    block = Block(number, start, stop, bounds, indptr, pairs.astype(np.int32), np.empty(len(pairs)))
    _add_up(links, *rows, np.zeros(bounds[-1]), block)
    return block


@kernel
def _distinct_pairs(
    targets: Array, starts: Array, offsets: Array, members: Array, seen: Array, indptr: Array, pairs: Array
) -> None:
    """List each `cluster << 32 | target` once. `offsets` and `members` group the rows by cluster."""
    count = 0
    for cluster in range(len(offsets) - 1):
        for row in members[offsets[cluster] : offsets[cluster + 1]]:
            prefetch(targets, starts[row])
        for row in members[offsets[cluster] : offsets[cluster + 1]]:
            for target in targets[starts[row] : starts[row + 1]]:
                pairs[count] = cluster << 32 | target
                count += seen[target] != cluster
                seen[target] = cluster
        indptr[cluster + 1] = count


@kernel
def _add_up(links: _Links, starts: Array, offsets: Array, members: Array, sums: Array, block: Block) -> None:
    for cluster in range(len(offsets) - 1):
        for row in members[offsets[cluster] : offsets[cluster + 1]]:
            prefetch(links.targets, starts[row])
            prefetch(links.weights, starts[row])
        for row in members[offsets[cluster] : offsets[cluster + 1]]:
            for link in range(starts[row], starts[row + 1]):
                sums[links.targets[link]] += links.weights[link]
        for edge in range(block.indptr[cluster], block.indptr[cluster + 1]):
            block.weights[edge], sums[block.indices[edge]] = sums[block.indices[edge]], 0.0
