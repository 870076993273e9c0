"""Each node's best community among its neighbours'."""

from typing import NamedTuple

import numpy as np

from commbench.engines.protocol import Block
from commbench.graphs.arrays import Array
from commbench.jit import int64, kernel

from .._common import draw
from .._prefetch import prefetch
from .._propagation.table import tally_size, tally_slot
from .._propagation.waking import wake

ALONE = -1
"""The target of a node that would rather be in no community."""

LEAST_GAIN = 1e-6
"""Of a node's weight. A smaller gain may be a rounding error, on which moves could go round in circles."""

# With up to this many labels, a counter for each stays in the processor's cache and beats hashing.
_DIRECT_LABELS = 1 << 16
_SMALLEST_TALLY = 1024


class Wishes(NamedTuple):
    nodes: Array
    targets: Array
    advantages: Array
    """float32: the node's weight to its target, minus that to its own community."""
    lonely: Array
    """Whether the node was its community's only member."""


def choose(
    block: Block,
    due: Array,
    labels: Array,
    totals: Array,
    masses: Array,
    penalty: float,
    seed: int,
    awake: Array,
    at_once: bool,
) -> tuple[Wishes, int, float]:
    """What the `due` nodes wish for, with their neighbours marked in `awake`.

    With `at_once`, a node that wants another community moves there before the next one chooses, which
    changes `labels` and `totals`. The number and the gain of such moves are returned too.
    """
    wishes = Wishes(*(np.empty(len(due), kind) for kind in (np.int32, np.int32, np.float32, np.bool_)))
    direct = len(labels) <= _DIRECT_LABELS
    salt = draw(seed, 0, -1) | 1  # orders the labels, for ties
    count, moves, gain = _choose(
        block, due, labels, totals, masses, penalty, salt, awake, at_once, direct, wishes
    )
    return Wishes(*(column[:count] for column in wishes)), moves, gain


@kernel
def _choose(
    block: Block,
    due: Array,
    labels: Array,
    totals: Array,
    masses: Array,
    penalty: float,
    salt: int,
    awake: Array,
    at_once: bool,
    direct: bool,
    wishes: Wishes,
) -> tuple[int, int, float]:
    indptr, indices, weights, start = block.indptr, block.indices, block.weights, block.start
    weighted = len(weights) > 0
    widest = 0
    for node in due:
        widest = max(widest, indptr[node - start + 1] - indptr[node - start])
    room = len(labels) if direct else max(tally_size(widest), _SMALLEST_TALLY)
    keys, sums = np.full(0 if direct else room, -1, np.int32), np.zeros(room)
    heard, slots = np.empty(widest, np.int32), np.empty(widest + 1, np.uint32)
    count, moves, gained = 0, 0, 0.0
    for turn in range(len(due)):
        node = due[turn]
        if turn + 4 < len(due):
            coming = indptr[due[turn + 4] - start]
            prefetch(indices, coming)
            prefetch(indices, coming + 16)
            prefetch(totals, labels[due[turn + 4]])
            if not direct:
                next_row = due[turn + 1] - start
                for edge in range(indptr[next_row], indptr[next_row + 1]):
                    prefetch(labels, indices[np.uint64(edge)])
        first = indptr[node - start]
        degree = indptr[node - start + 1] - first
        own, price = labels[node], penalty * masses[node]
        inside = strength = 0.0
        distinct = 0
        if direct:
            for offset in range(degree):
                weight = weights[np.uint64(first + offset)] if weighted else 1.0
                heard[offset] = slot = np.uint32(labels[np.uint32(indices[np.uint64(first + offset)])])
                slots[np.uint64(distinct)] = slot
                distinct += sums[slot] == 0
                sums[slot] += weight
                strength += weight
            inside = sums[own]
        else:
            agreeing = 0
            for offset in range(degree):
                heard[offset] = labels[np.uint32(indices[np.uint64(first + offset)])]
                agreeing += heard[offset] == own
            inside, strength = agreeing, degree
            if weighted:
                inside = strength = 0.0
                for offset in range(degree):
                    inside += weights[np.uint64(first + offset)] * (heard[offset] == own)
                    strength += weights[np.uint64(first + offset)]
        staying = inside - price * (totals[own] - masses[node])
        if not direct:
            if staying >= strength - inside:
                continue
            mask = _SMALLEST_TALLY - 1 if 2 * degree <= _SMALLEST_TALLY else tally_size(degree) - 1
            for offset in range(degree):
                slots[np.uint64(distinct)] = slot = np.uint32(tally_slot(keys, mask, heard[offset]))
                distinct += keys[slot] < 0
                keys[slot] = heard[offset]
                sums[slot] += weights[np.uint64(first + offset)] if weighted else 1.0
        best, best_rank, link = int64(own), -(2**63), inside
        top = staying + LEAST_GAIN * strength
        if top < 0:
            best, link, top = ALONE, 0.0, 0.0
        for position in range(distinct):
            slot = slots[position]
            label, weight = int64(slot) if direct else int64(keys[slot]), sums[slot]
            sums[slot] = 0.0
            if not direct:
                keys[slot] = -1
            if direct or weight >= top:  # spares most reads of a large table
                # The node's own community never wins here, as its total includes the node.
                value, rank = weight - price * totals[np.uint32(label)], salt * (label + 1)
                better = (value > top) | ((value == top) & (rank < best_rank))
                best, best_rank = label if better else best, rank if better else best_rank
                link, top = weight if better else link, max(top, value)
        if best == own:
            continue
        for offset in range(degree):
            wake(awake, indices[np.uint64(first + offset)], heard[offset] != best)
        if at_once and best != ALONE:
            totals[own] -= masses[node]
            totals[best] += masses[node]
            labels[node] = best
            moves, gained = moves + 1, gained + top - staying
        else:
            wake(awake, node, True)
            wishes.nodes[count], wishes.targets[count], wishes.advantages[count] = node, best, link - inside
            wishes.lonely[count] = totals[own] == masses[node]
            count += 1
    return count, moves, gained
