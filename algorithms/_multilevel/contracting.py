"""From a level and its communities to the next level, whose nodes are the communities or their parts."""

from typing import NamedTuple

import numpy as np

from commbench.engines.protocol import Block, Resident
from commbench.graphs.arrays import Array, offsets_of
from commbench.jit import kernel

from .._prefetch import prefetch
from .level import Level
from .refining import refine
from .regrouping import Grouping, Rows, community_by_rank, group, received, send_rows


class Contraction(NamedTuple):
    merged_into: Array
    """Each node's node in the next level."""
    labels: Array
    """The community of each node of the next level."""
    masses: Array
    blocks: Resident[Block]


def contract_communities(level: Level, labels: Array) -> Contraction:
    grouping, communities = group(level, labels)
    shared = level.engine.share(grouping)
    blocks = level.engine.keep(_of_communities, level.blocks, send_rows(level, shared, inner=False), shared)
    return Contraction(communities, np.arange(len(grouping.totals), dtype=np.int32), grouping.totals, blocks)


def contract_parts(level: Level, labels: Array, penalty: float, seed: int, sweeps: int) -> Contraction:
    engine, (grouping, communities) = level.engine, group(level, labels)
    shared = engine.share(grouping)
    inboxes = send_rows(level, shared, inner=True)
    refined = engine.keep(_refined, level.blocks, inboxes, shared, level.shared_masses, penalty, seed, sweeps)
    numbers = engine.collect(_parts, refined)
    bounds = offsets_of(np.array([each.max(initial=-1) + 1 for each in numbers]))
    parts = np.concatenate([each + np.int32(first) for each, first in zip(numbers, bounds[:-1], strict=True)])
    merged_into, next_labels = parts[grouping.ranks], np.empty(bounds[-1], np.int32)
    next_labels[merged_into] = communities
    blocks = engine.keep(_of_parts, refined, engine.share(parts), bounds)
    return Contraction(merged_into, next_labels, np.bincount(merged_into, level.masses), blocks)


def _of_communities(own: Block, inbox: list[Rows], grouping: Grouping) -> Block:
    block = received(own, inbox, grouping, inner=False)
    return _contracted(block, community_by_rank(grouping), grouping.owners)


def _refined(
    own: Block, inbox: list[Rows], grouping: Grouping, masses: Array, penalty: float, seed: int, sweeps: int
) -> tuple[Block, Array]:
    block = received(own, inbox, grouping, inner=True)
    return block, refine(block, grouping, masses, penalty, seed, sweeps)


def _parts(refined: tuple[Block, Array]) -> Array:
    return refined[1]


def _of_parts(refined: tuple[Block, Array], parts: Array, bounds: Array) -> Block:
    return _contracted(refined[0], parts, bounds)


def _contracted(block: Block, parts: Array, bounds: Array) -> Block:
    start, stop = int(bounds[block.number]), int(bounds[block.number + 1])
    room = min(len(block.indices), (stop - start) * int(bounds[-1]))
    rows = np.zeros(stop - start + 1, np.int64), np.empty(room, np.int32), np.empty(room, np.float32)
    coarse = Block(block.number, start, stop, bounds, *rows)
    _add_up(block, parts, coarse)
    arcs = coarse.indptr[-1]
    return coarse._replace(indices=coarse.indices[:arcs], weights=coarse.weights[:arcs])


@kernel
def _add_up(block: Block, parts: Array, coarse: Block) -> None:
    """Weights are summed in the order of the ranks, which no cut into blocks changes."""
    indptr, indices, weights = block.indptr, block.indices, block.weights
    heads, following = np.full(coarse.stop - coarse.start, -1, np.int32), np.empty(len(indptr), np.int32)
    for row in range(block.stop - block.start - 1, -1, -1):
        part = parts[block.start + row] - coarse.start
        following[row], heads[part] = heads[part], row
    sums, touched, end = np.zeros(coarse.bounds[-1]), np.empty(coarse.bounds[-1] + 1, np.uint32), 0
    for part in range(len(heads)):
        row, distinct = heads[part], 0
        while row >= 0:
            for edge in range(indptr[row], indptr[row + 1]):
                prefetch(parts, indices[np.uint64(min(edge + 32, len(indices) - 1))])
                weight = weights[np.uint64(edge)] if len(weights) else 1.0
                touched[np.uint64(distinct)] = other = np.uint32(parts[np.uint32(indices[np.uint64(edge)])])
                distinct += (sums[other] == 0) & (weight > 0)
                sums[other] += weight
            row = following[row]
        for slot in range(distinct):
            other = touched[slot]
            if other != coarse.start + part:
                coarse.indices[np.uint64(end)], coarse.weights[np.uint64(end)] = other, sums[other]
                end += 1
            sums[other] = 0.0
        coarse.indptr[part + 1] = end
