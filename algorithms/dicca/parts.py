"""PDICCA's flooding: random parts are clustered alone, and their claims on a node are then settled.

A *part* is what the paper and the `blocks` parameter call a block. Part p goes to the engine's
block p modulo their number, so the engine decides only where a part is clustered.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from commbench.engines.protocol import Block
from commbench.graphs.arrays import Array, offsets_of
from commbench.jit import kernel

from .._common import weight_at
from .._prefetch import prefetch
from .claims import Claims, addressed, is_relayed, settled
from .grouping import group
from .level import Clustering, Level
from .messages import RECEIVER, SENDER, UNIT, WEIGHT, Rules, found_cluster, relay, table, tally

_AHEAD = 16  # edges by which memory is asked for early


class _Rows(NamedTuple):
    """Whole rows of some nodes, ascending."""

    nodes: Array
    sizes: Array
    indices: Array
    weights: Array


def flood_in_parts(level: Level, order: Array, rules: Rules, parts: int) -> Clustering:
    """Deal the nodes out in `order`, which is also the order of each part's originators."""
    engine, strengths, shared_order = level.engine, level.shared_strengths, level.engine.share(order)
    parts, loops = min(parts, level.nodes), engine.share(level.loops)
    rows = engine.exchange(_deal, level.blocks, shared_order, parts)
    route = partial(addressed, bounds=level.bounds, relayed=is_relayed(level))
    claims = engine.exchange(_cluster_parts, rows, strengths, loops, shared_order, parts, rules, route)
    return settled(level, claims)


def _deal(block: Block, order: Array, parts: int) -> dict[int, dict[int, _Rows]]:
    workers = len(block.bounds) - 1
    places = np.flatnonzero((block.start <= order) & (order < block.stop))
    part_of = np.empty(block.stop - block.start, np.int32)
    part_of[order[places] - block.start] = places % parts
    offsets, by_part = group(part_of, parts)
    outbox: dict[int, dict[int, _Rows]] = {worker: {} for worker in range(workers)}
    for part, rows in enumerate(np.split(by_part, offsets[1:-1])):
        sizes = block.indptr[rows + 1] - block.indptr[rows]
        indices = np.empty(sizes.sum(), np.int32)
        weights = np.empty(len(indices) if len(block.weights) else 0)
        dealt = _Rows((rows + block.start).astype(np.int32), sizes.astype(np.int32), indices, weights)
        _copy_rows(block, dealt)
        outbox[part % workers][part] = dealt
    return outbox


@kernel
def _copy_rows(block: Block, rows: _Rows) -> None:
    position = 0
    for node in rows.nodes:
        for edge in range(block.indptr[node - block.start], block.indptr[node - block.start + 1]):
            rows.indices[position] = block.indices[edge]
            if len(rows.weights):
                rows.weights[position] = block.weights[edge]
            position += 1


def _cluster_parts(
    inbox: list[dict[int, _Rows]],
    strengths: Array,
    loops: Array,
    order: Array,
    parts: int,
    rules: Rules,
    route: Callable[[list[Claims]], dict[int, list[Claims]]],
) -> dict[int, list[Claims]]:
    found = []
    for part in inbox[0]:
        pieces = zip(*(dealt[part] for dealt in inbox), strict=True)
        block, seen_strengths = _subgraph(_Rows(*map(np.concatenate, pieces)), strengths, loops)
        heads = np.full(len(order), -1, np.int32)
        room = 1 + int(np.diff(block.indptr).max()) + rules.most_relayed
        scratch = np.zeros((3, len(order)), np.int32)
        queue = order[part::parts].copy()
        counts = _flood_in_turn(
            block, seen_strengths, queue, rules, heads, table(room), table(room), *scratch
        )
        nodes = np.flatnonzero(heads >= 0)
        found.append(Claims(part, nodes.astype(np.int32), heads[nodes], *counts))
    return route(found)


def _subgraph(rows: _Rows, strengths: Array, loops: Array) -> tuple[Block, Array]:
    """The part's incident edges as a graph, and the strengths that the part sees in it."""
    nodes = len(strengths)
    own, sizes = np.zeros(nodes, bool), np.zeros(nodes, np.int32)
    own[rows.nodes] = True
    _count_ends(rows.indices, sizes)
    sizes[rows.nodes] = rows.sizes
    indptr = offsets_of(sizes)
    indices, weights = np.empty(indptr[-1], np.int32), np.empty(indptr[-1] if len(rows.weights) else 0)
    block = Block(0, 0, nodes, np.array([0, nodes], np.int64), indptr, indices, weights)
    seen = np.zeros(nodes) if len(weights) else sizes.astype(np.float64)
    _fill_both_ways(rows, own, block, indptr.copy(), seen)
    if len(loops):  # without them, other parts' nodes would relay all that they hear, and everything merges
        seen += loops
    seen[rows.nodes] = strengths[rows.nodes]
    return block, seen


@kernel
def _count_ends(indices: Array, counts: Array) -> None:
    for position, node in enumerate(indices):
        prefetch(counts, indices[min(position + 4 * _AHEAD, len(indices) - 1)])
        counts[node] += 1


@kernel
def _fill_both_ways(rows: _Rows, own: Array, block: Block, free: Array, strengths: Array) -> None:
    weighted, position = len(rows.weights) > 0, 0
    for row in range(len(rows.nodes)):
        node = rows.nodes[row]
        for edge in range(block.indptr[node], block.indptr[node + 1]):
            if position + 2 * _AHEAD < len(rows.indices):
                later, sooner = rows.indices[position + 2 * _AHEAD], rows.indices[position + _AHEAD]
                prefetch(own, later)
                prefetch(free, later)
                prefetch(block.indices, free[sooner])
            neighbour, weight = rows.indices[position], weight_at(rows.weights, position)
            position += 1
            block.indices[edge] = neighbour
            if weighted:
                block.weights[edge] = weight
            if not own[neighbour]:
                block.indices[free[neighbour]] = node
                if weighted:
                    block.weights[free[neighbour]] = weight
                    strengths[neighbour] += weight
                free[neighbour] += 1


@kernel
def _flood_in_turn(
    block: Block,
    strengths: Array,
    queue: Array,
    rules: Rules,
    heads: Array,
    messages: Array,
    claims: Array,
    best: Array,
    heard: Array,
    places: Array,
) -> tuple[int, int]:
    """Flood from each node of `queue` that is an outlier at its turn. Count originators and messages."""
    originators = sent = 0
    for node in queue:
        if heads[node] >= 0:
            continue
        messages[0, RECEIVER], messages[0, SENDER], messages[0, WEIGHT] = node, -1, UNIT
        first, last = 0, 1
        for hop in range(rules.ttl):
            floor = rules.floor if hop else 0
            count = relay(block, strengths, floor, messages[first:last], messages[last:], heard, places)
            first, last = last, last + count
        count = tally(messages[1:last], block.start, rules.threshold, claims, heard)
        found_cluster(node, claims[:count], heads, best)
        originators += 1
        sent += last - 1
    return originators, sent
