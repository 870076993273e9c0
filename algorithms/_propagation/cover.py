"""Propagating several labels per node, and reading overlapping communities from them."""

from typing import NamedTuple

import numpy as np

from commbench.engines.protocol import Block
from commbench.graphs.arrays import Array
from commbench.graphs.communities import Communities
from commbench.jit import int64, kernel

from .._common import draw, grown
from .._prefetch import prefetch
from .table import FULL_STRENGTH, STRENGTH_BITS, Change, LabelTable, tally_size, tally_slot
from .waking import wake_neighbours

# Shares that are equal on paper may differ in their last bits.
_ROUNDING = 1e-9


class Voting(NamedTuple):
    seed: int
    inflation: float
    """The power that label weights are raised to before they are normalised."""
    threshold: float
    """A label stays if its share is above this; 0 means one over the node's degree."""
    belonging: bool
    """Whether a neighbour's label counts by its strength, rather than as 1."""
    max_labels: int


def vote(
    block: Block, due: Array, table: LabelTable, awake: Array, votes: Array, voting: Voting
) -> tuple[Change, int]:
    """A `Rule`. `votes` (float32, beside `block.indices`) says how much each neighbour counts."""
    nodes, cells, pool, relabelled = _vote(block, due, table.cells, table.pool, votes, voting)
    wake_neighbours(block, nodes, awake)
    return Change(nodes, cells, pool), relabelled


@kernel
def _vote(
    block: Block, due: Array, cells: Array, pool: Array, votes: Array, voting: Voting
) -> tuple[Array, Array, Array, int]:
    indptr, indices = block.indptr, block.indices
    widest = 0
    for node in due:
        widest = max(widest, indptr[node - block.start + 1] - indptr[node - block.start])
    most = min(widest * voting.max_labels, len(cells))
    keys, sums = np.full(tally_size(4 * most), -1, np.int32), np.zeros(tally_size(4 * most))
    heard, slots = np.empty(widest, np.int32), np.empty(most + 1, np.uint32)
    labels, weights = np.empty(most, np.int64), np.empty(most)
    entries = np.empty(min(most, voting.max_labels), np.int64)
    nodes, new_cells = np.empty(len(due), np.int32), np.empty(len(due), np.int32)
    new_pool = np.empty(len(due), np.int64)
    changed = used = relabelled = 0
    for turn, node in enumerate(due):
        if turn + 3 < len(due):
            _ask_early(block, due[turn + 1], due[turn + 2], due[turn + 3], cells, pool, votes)
        first = indptr[node - block.start]
        degree = indptr[node - block.start + 1] - first
        for offset in range(degree):  # fetched apart from counting, so that the cache misses overlap
            heard[offset] = cells[indices[first + offset]]
        offered = 0
        for offset in range(degree):
            offered += 1 if heard[offset] >= 0 else pool[~heard[offset]]
        mask, distinct = tally_size(4 * min(offered, most)) - 1, 0
        for offset in range(degree):
            cell = heard[offset]
            for position in range(1 if cell >= 0 else pool[~cell]):
                entry = int64(cell) << 32 | FULL_STRENGTH if cell >= 0 else pool[~cell + 1 + position]
                slots[np.uint64(distinct)] = slot = np.uint32(tally_slot(keys, mask, entry >> 32))
                distinct += keys[slot] < 0  # no branch: it would be a coin toss
                keys[slot] = entry >> 32
                strength = entry & STRENGTH_BITS if voting.belonging else FULL_STRENGTH
                sums[slot] += np.float64(votes[first + offset]) * strength
        for position in range(distinct):
            labels[position], weights[position] = keys[slots[position]], sums[slots[position]]
            keys[slots[position]], sums[slots[position]] = -1, 0.0
        threshold = voting.threshold if voting.threshold > 0 else 1 / degree
        count = _choose(labels, weights, distinct, threshold, voting, node, entries)
        identical, same_labels = _compare(cells[node], pool, entries, count)
        if count == 0 or identical:
            continue
        relabelled += not same_labels
        nodes[changed], new_cells[changed] = node, entries[0] >> 32 if count == 1 else ~used
        changed += 1
        if count > 1:
            new_pool = grown(new_pool, used + count + 1)
            new_pool[used] = count
            for position in range(count):
                new_pool[used + 1 + position] = entries[position]
            used += count + 1
    return nodes[:changed], new_cells[:changed], new_pool[:used], relabelled


@kernel
def _ask_early(
    block: Block, second: int, third: int, fourth: int, cells: Array, pool: Array, votes: Array
) -> None:
    """Start fetching for the next nodes: the row, then its cells, then their entries."""
    indptr, indices = block.indptr, block.indices
    for edge in range(indptr[fourth - block.start], indptr[fourth - block.start + 1], 16):
        prefetch(indices, edge)
        prefetch(votes, edge)
    for edge in range(indptr[third - block.start], indptr[third - block.start + 1]):
        prefetch(cells, indices[edge])
    for edge in range(indptr[second - block.start], indptr[second - block.start + 1]):
        position = max(~cells[indices[edge]], 0)
        prefetch(pool, position)
        prefetch(pool, position + 7)


@kernel
def _choose(
    labels: Array, weights: Array, distinct: int, threshold: float, voting: Voting, node: int, entries: Array
) -> int:
    """Fill `entries` with the labels that stay, strongest first; return how many (0 if nobody voted)."""
    strongest = total = 0.0
    for position in range(distinct):
        strongest = max(strongest, weights[position])
    if strongest <= 0:
        return 0
    for position in range(distinct):
        share = weights[position] / strongest
        weights[position] = share * share if voting.inflation == 2 else share**voting.inflation
        total += weights[position]
    cutoff = threshold * total * (1 + _ROUNDING)
    room = len(entries) if cutoff < 1 else 1
    count = 0
    for position in range(distinct):
        label, weight = labels[position], weights[position]
        if weight <= cutoff and weight < 1:
            continue
        place = count  # an insertion sort into the front of the same arrays, which is already read
        while place > 0 and (
            weight > weights[place - 1]
            or (
                weight == weights[place - 1]
                and draw(voting.seed, node, label) < draw(voting.seed, node, labels[place - 1])
            )
        ):
            labels[place], weights[place] = labels[place - 1], weights[place - 1]
            place -= 1
        labels[place], weights[place] = label, weight
        count = min(count + 1, room)
    total = 0.0
    for position in range(count):
        total += weights[position]
    for position in range(count):
        entries[position] = labels[position] << 32 | int(weights[position] / total * FULL_STRENGTH + 0.5)
    return count


@kernel
def _compare(cell: int, pool: Array, entries: Array, count: int) -> tuple[bool, bool]:
    """Whether the entries are those of the cell, and whether at least their labels are."""
    if cell >= 0:
        same = count == 1 and entries[0] >> 32 == cell
        return same, same
    if pool[~cell] != count:
        return False, False
    identical = same_labels = True
    for position in range(count):
        identical &= pool[~cell + 1 + position] == entries[position]
        same_labels &= _holds(cell, pool, entries[position] >> 32)
    return identical, same_labels


@kernel
def _holds(cell: int, pool: Array, label: int) -> bool:
    if cell >= 0:
        return cell == label
    found = False
    for position in range(~cell + 1, ~cell + 1 + pool[~cell]):
        found |= pool[position] >> 32 == label
    return found


def communities_of(table: LabelTable, label_limit: int = 0) -> Communities:
    """A community per label, without those that lie inside another.

    Labels are node indices, or else below `label_limit`.
    """
    labels, members, strongest = _memberships(table.cells, table.pool, max(label_limit, len(table.cells)))
    return Communities.from_memberships(len(table.cells), labels, members, strongest)


@kernel
def _memberships(cells: Array, pool: Array, label_limit: int) -> tuple[Array, Array, Array]:
    n = len(cells)
    labels, members = np.empty(n + len(pool), np.int32), np.empty(n + len(pool), np.int32)
    # Each label's memberships as a linked list; a label that is some node's only one cannot be nested.
    latest, previous = np.full(label_limit, -1, np.int64), np.empty(len(labels), np.int64)
    sizes, stays = np.zeros(label_limit, np.int64), np.zeros(label_limit, np.bool_)
    count = 0
    for node in range(n):
        cell = cells[node]
        for position in range(1 if cell >= 0 else pool[~cell]):
            label = cell if cell >= 0 else pool[~cell + 1 + position] >> 32
            labels[count], members[count], previous[count] = label, node, latest[label]
            latest[label] = count
            sizes[label] += 1
            stays[label] |= cell >= 0
            count += 1
    for label in range(label_limit):
        if sizes[label] == 0 or stays[label]:
            continue
        stays[label] = True
        cell = cells[members[latest[label]]]
        for position in range(~cell + 1, ~cell + 1 + pool[~cell]):
            other = pool[position] >> 32
            if sizes[other] > sizes[label] or (sizes[other] == sizes[label] and other < label):
                link = latest[label]
                while link >= 0 and _holds(cells[members[link]], pool, other):
                    link = previous[link]
                stays[label] &= link >= 0
    strongest, kept = np.full(n, -1, np.int32), 0
    for position in range(count):
        label, node = labels[position], members[position]
        if stays[label]:
            if strongest[node] < 0:
                strongest[node] = label
            labels[kept], members[kept] = label, node
            kept += 1
    return labels[:kept], members[:kept], strongest
