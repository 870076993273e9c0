"""Moving nodes to the cluster that holds most of their weight, beyond what chance would give it.

The paper's attraction favours neighbours of low degree, so a few of them hold each other in a tiny
cluster for good. Plain weight lets clusters grow, and taking chance off keeps one from taking all.
"""

from typing import NamedTuple

import numpy as np

from commbench.engines.protocol import Block
from commbench.graphs.arrays import Array
from commbench.jit import kernel

from .._common import weight_at
from .._prefetch import prefetch
from .._propagation.table import tally_size, tally_slot
from .._propagation.waking import bitmap_of, due_nodes, wake
from .level import Level

# Seeded halves of the nodes move in turn: all at once, neighbours would swap clusters for ever.
_HALVES = 2
# A pass that moves at most this share of the nodes is the last.
_SETTLED = 0.001
_NODES_AHEAD = 48


class _Turn(NamedTuple):
    seed: int
    number: int
    half: int


def moved(level: Level, heads: Array, passes: int, least: float, seed: int) -> Array:
    """The heads after at most so many passes. A node joins only what holds the share `least` of its weight.

    A node that is better off alone gets the head `level.nodes + node`, as its own may be in use.
    """
    engine, awake = level.engine, bitmap_of(level.strengths > 0)
    for number in range(passes):
        moves = 0
        for half in range(_HALVES):
            turn = _Turn(seed, number, half)
            replies = engine.collect(
                _moves, level.blocks, level.shared_strengths, engine.share(heads), awake, turn, least
            )
            heads = heads.copy()
            for nodes, targets, _ in replies:
                heads[nodes] = targets
                moves += len(nodes)
            awake = np.bitwise_or.reduce([woken for _, _, woken in replies])
        if moves <= _SETTLED * level.nodes:
            break
    return heads


def _moves(
    block: Block, strengths: Array, heads: Array, awake: Array, turn: _Turn, least: float
) -> tuple[Array, Array, Array]:
    due, still_awake = due_nodes(block, awake, *turn, _HALVES)
    # Adding them up again is quicker than sending them. Made here, the array gets NumPy's huge pages.
    volumes = np.zeros(2 * len(heads))
    _add_volumes(heads, strengths, volumes)
    return *_choose(block, due, heads, strengths, volumes, strengths.sum(), least, still_awake), still_awake


@kernel
def _add_volumes(heads: Array, strengths: Array, volumes: Array) -> None:
    for node in range(len(heads)):
        prefetch(volumes, heads[min(node + _NODES_AHEAD, len(heads) - 1)])
        volumes[heads[node]] += strengths[node]


@kernel
def _choose(
    block: Block,
    due: Array,
    heads: Array,
    strengths: Array,
    volumes: Array,
    total: float,
    least: float,
    awake: Array,
) -> tuple[Array, Array]:
    """The due nodes that move, and where to. A tie: stay, or else follow the first neighbour."""
    indptr, indices, weights = block.indptr, block.indices, block.weights
    widest = 0
    for node in due:
        widest = max(widest, indptr[node - block.start + 1] - indptr[node - block.start])
    keys, sums = np.full(tally_size(4 * widest), -1, np.int32), np.zeros(tally_size(4 * widest))
    around, slots = np.empty(widest, np.int32), np.empty(widest, np.uint32)
    nodes, targets = np.empty(len(due), np.int32), np.empty(len(due), np.int32)
    count = 0
    for turn, node in enumerate(due):
        next_row = due[min(turn + 1, len(due) - 1)] - block.start
        prefetch(indices, indptr[due[min(turn + 3, len(due) - 1)] - block.start])
        prefetch(volumes, heads[next_row + block.start])
        for edge in range(indptr[next_row], indptr[next_row + 1]):
            prefetch(heads, indices[edge])
        first = indptr[node - block.start]
        degree = indptr[node - block.start + 1] - first
        own, strength, mask, inside = heads[node], strengths[node], tally_size(4 * degree) - 1, 0.0
        for offset in range(degree):
            around[offset] = head = heads[indices[first + offset]]
            inside += weight_at(weights, first + offset) * (head == own)
        chosen, best = own, inside - strength * ((volumes[own] - strength) / total)
        if best >= strength - inside:
            continue
        if best < 0 and volumes[len(heads) + node] == 0:
            chosen, best = len(heads) + node, 0.0
        for offset in range(degree):
            head = around[offset]
            slots[offset] = slot = np.uint32(tally_slot(keys, mask, head))
            keys[slot] = head
            sums[slot] += weight_at(weights, first + offset)
            prefetch(volumes, head)
        for offset in range(degree):
            head, weight = around[offset], sums[slots[offset]]
            keys[slots[offset]], sums[slots[offset]] = -1, 0.0
            if weight > max(best, 0.0) and weight >= least * strength and head != own:
                surplus = weight - strength * (volumes[head] / total)
                if surplus > best:
                    chosen, best = head, surplus
        if chosen != own:
            nodes[count], targets[count] = node, chosen
            count += 1
            # A neighbour in that cluster only gains support; if it is moving too, it wakes itself.
            wake(awake, node, True)
            for offset in range(degree):
                wake(awake, indices[first + offset], around[offset] != chosen)
    return nodes[:count], targets[:count]
