"""Each node's best community among its neighbours'. A node that wants to move wakes those it may affect."""

import numpy as np

from commbench.engines.protocol import Block
from commbench.graphs.arrays import Array
from commbench.jit import inlined, int64, kernel

from .._common import draw
from .._prefetch import prefetch
from .._propagation.table import tally_size, tally_slot
from .._propagation.waking import wake
from .wishes import ALONE, State, Wishes

LEAST_GAIN = 1e-6
"""Of a node's weight. A smaller gain may be a rounding error, on which moves could go round in circles."""

# With up to this many labels, a counter for each stays in the processor's cache and beats hashing.
_FEW_LABELS = 1 << 16
_SMALLEST_TALLY = 1024
_BATCH = 32


def choose_together(block: Block, due: Array, state: State, seed: int, awake: Array) -> Wishes:
    """What the `due` nodes wish for, each as if no other moved."""
    wishes, salt = Wishes.with_room(len(due)), _salt(seed)
    if len(state.labels) <= _FEW_LABELS:
        return wishes.first(_among_few(block, due, state, salt, awake, wishes, False)[0])
    return wishes.first(_among_many(block, due, state, salt, awake, wishes))


def choose_in_turn(
    block: Block, due: Array, state: State, seed: int, awake: Array
) -> tuple[Wishes, int, float]:
    """Move each node before the next one chooses. Returns wishes to be alone, the moves and their gain."""
    wishes = Wishes.with_room(len(due))
    count, moves, gain = _among_few(block, due, state, _salt(seed), awake, wishes, True)
    return wishes.first(count), moves, gain


def _salt(seed: int) -> int:
    """Among tied labels, the one with the smallest `salt * (label + 1)`, as an int64, wins."""
    return draw(seed, 0, -1) | 1


@inlined
def _best(
    options: Array, links: Array, first: int, stop: int, totals: Array, price: float, top: float, salt: int
) -> tuple[int, float, float]:
    """The label, link and value of the option that beats `top` by most; `ALONE` if none does.

    The node's own community never wins, as its total includes the node.
    """
    best, best_rank, link = ALONE, -(2**63), 0.0
    for position in range(first, stop):
        label, weight = int64(options[np.uint64(position)]), links[np.uint64(position)]
        value = weight - price * totals[np.uint64(label)]
        if value > top or (value == top and salt * (label + 1) < best_rank):
            best, best_rank, link, top = label, salt * (label + 1), weight, value
    return best, link, top


@kernel
def _among_few(
    block: Block, due: Array, state: State, salt: int, awake: Array, wishes: Wishes, at_once: bool
) -> tuple[int, int, float]:
    indptr, indices, weights, start = block.indptr, block.indices, block.weights, block.start
    labels, totals, masses, penalty = state
    widest = _most_arcs(block, due, 1)
    heard, options, links = np.empty(widest, np.uint32), np.empty(widest, np.uint32), np.empty(widest)
    sums, count, moves, gained = np.zeros(len(labels)), 0, 0, 0.0
    for turn in range(len(due)):
        _prefetch_row(block, due, turn + 4)
        node = due[turn]
        first, degree = indptr[node - start], indptr[node - start + 1] - indptr[node - start]
        own, price, strength = labels[node], penalty * masses[node], 0.0
        for offset in range(degree):
            weight = weights[np.uint64(first + offset)] if len(weights) else 1.0
            heard[offset] = label = np.uint32(labels[np.uint32(indices[np.uint64(first + offset)])])
            sums[label] += weight
            strength += weight
        inside = sums[own]
        staying = inside - price * (totals[own] - masses[node])
        bar, found = max(staying + LEAST_GAIN * strength, 0.0), 0
        for offset in range(degree):
            options[np.uint64(found)] = label = heard[offset]
            links[np.uint64(found)] = weight = sums[label]
            sums[label] = 0.0
            found += weight > bar
        best, link, value = _best(options, links, 0, found, totals, price, bar, salt)
        if best == ALONE and staying + LEAST_GAIN * strength >= 0:
            continue
        for offset in range(degree):
            wake(awake, indices[np.uint64(first + offset)], heard[offset] != best)
        if at_once and best != ALONE:
            totals[own] -= masses[node]
            totals[best] += masses[node]
            labels[node], moves, gained = best, moves + 1, gained + value - staying
        else:
            wake(awake, node, True)
            wishes.nodes[count], wishes.targets[count], wishes.advantages[count] = node, best, link - inside
            wishes.lonely[count] = totals[own] == masses[node]
            count += 1
    return count, moves, gained


@kernel
def _among_many(block: Block, due: Array, state: State, salt: int, awake: Array, wishes: Wishes) -> int:
    """A batch of nodes fetches its labels, then its totals, and only then chooses, so that
    cache misses overlap.
    """
    indptr, indices, weights, start = block.indptr, block.indices, block.weights, block.start
    labels, totals, masses, penalty = state
    room, table = _most_arcs(block, due, _BATCH), max(tally_size(_most_arcs(block, due, 1)), _SMALLEST_TALLY)
    heard, slots = np.empty(room, np.int32), np.empty(room, np.uint32)
    options, links = np.empty(room, np.uint32), np.empty(room)
    keys, sums = np.full(table, -1, np.int32), np.zeros(table)
    ends, insides, bars = np.zeros(_BATCH + 1, np.int64), np.empty(_BATCH), np.empty(_BATCH)
    count = 0
    for batch in range(0, len(due), _BATCH):
        size, at = min(_BATCH, len(due) - batch), 0
        for turn in range(size):
            _prefetch_row(block, due, batch + turn + 8)
            node = due[batch + turn]
            prefetch(totals, labels[node])
            for edge in range(indptr[node - start], indptr[node - start + 1]):
                heard[np.uint64(at)] = labels[np.uint32(indices[np.uint64(edge)])]
                at += 1
        at = found = 0
        for turn in range(size):
            node = due[batch + turn]
            first, degree = indptr[node - start], indptr[node - start + 1] - indptr[node - start]
            own, agreeing = labels[node], 0
            for offset in range(degree):
                agreeing += heard[np.uint64(at + offset)] == own
            inside, strength = (0.0, 0.0) if len(weights) else (float(agreeing), float(degree))
            for offset in range(degree if len(weights) else 0):
                inside += weights[np.uint64(first + offset)] * (heard[np.uint64(at + offset)] == own)
                strength += weights[np.uint64(first + offset)]
            bar = inside - penalty * masses[node] * (totals[own] - masses[node]) + LEAST_GAIN * strength
            if bar < strength - inside:
                mask = _SMALLEST_TALLY - 1 if 2 * degree <= _SMALLEST_TALLY else tally_size(degree) - 1
                for offset in range(degree):
                    label = heard[np.uint64(at + offset)]
                    slots[offset] = slot = np.uint32(tally_slot(keys, mask, label))
                    keys[slot] = label
                    sums[slot] += weights[np.uint64(first + offset)] if len(weights) else 1.0
                for offset in range(degree):
                    slot, label = slots[offset], heard[np.uint64(at + offset)]
                    options[np.uint64(found)], links[np.uint64(found)] = label, sums[slot]
                    worthy = sums[slot] > max(bar, 0.0)
                    prefetch(totals, label * worthy)
                    keys[slot], sums[slot], found = -1, 0.0, found + worthy
            ends[turn + 1], insides[turn], bars[turn], at = found, inside, bar, at + degree
        at = 0
        for turn in range(size):
            node = due[batch + turn]
            first, degree = indptr[node - start], indptr[node - start + 1] - indptr[node - start]
            price, bar = penalty * masses[node], max(bars[turn], 0.0)
            best, link, _ = _best(options, links, ends[turn], ends[turn + 1], totals, price, bar, salt)
            if best != ALONE or bars[turn] < 0:
                for offset in range(degree):
                    wake(awake, indices[np.uint64(first + offset)], heard[np.uint64(at + offset)] != best)
                wake(awake, node, True)
                wishes.nodes[count], wishes.targets[count] = node, best
                wishes.advantages[count] = link - insides[turn]
                wishes.lonely[count] = totals[labels[node]] == masses[node]
                count += 1
            at += degree
    return count


@inlined
def _prefetch_row(block: Block, due: Array, turn: int) -> None:
    first = block.indptr[due[min(turn, len(due) - 1)] - block.start]
    prefetch(block.indices, first)
    prefetch(block.indices, first + 16)


@kernel
def _most_arcs(block: Block, due: Array, size: int) -> int:
    """Of any batch of this size."""
    most = 0
    for batch in range(0, len(due), size):
        arcs = 0
        for turn in range(batch, min(batch + size, len(due))):
            arcs += block.indptr[due[turn] - block.start + 1] - block.indptr[due[turn] - block.start]
        most = max(most, arcs)
    return most
