"""Which cliques share k-1 nodes.

Two such cliques are compared at the shared node of lowest (degree, index), and only in their
members above it. Few members rank above a hub, so its many cliques cost little.
"""

import numpy as np

from commbench.graphs.arrays import Array, row_of_each
from commbench.jit import kernel

from .._cliques import ONE, bit_count
from .._union_find import flatten, unite


def ranks_of(degrees: Array) -> Array:
    """Keys that order the nodes by (degree, index); the low 32 bits are the index."""
    return degrees.astype(np.int64) << 32 | np.arange(len(degrees))


def meetings_in(indptr: Array, members: Array, start: int, stop: int) -> Array:
    """Sorted keys `node << 32 | clique` for every member in `start..stop-1`."""
    inside = (members >= start) & (members < stop)
    meetings = members[inside].astype(np.int64) << 32 | row_of_each(indptr)[inside]
    meetings.sort()
    return meetings


def overlapping(
    indptr: Array, members: Array, meetings: Array, ranks: Array, k: int, max_steps: int
) -> tuple[Array, int]:
    """Each clique's root among those that percolate at `meetings`, and the node past the limit or -1."""
    parents = np.arange(len(indptr) - 1, dtype=np.int32)
    stopped_at = _unite_at_meetings(indptr, members, meetings, ranks, k, max_steps, parents)
    return flatten(parents), stopped_at


@kernel
def _unite_at_meetings(
    indptr: Array, members: Array, meetings: Array, ranks: Array, k: int, max_steps: int, parents: Array
) -> int:
    slots, seen = np.zeros(len(ranks), np.int32), np.empty(len(ranks), np.int32)
    stop = 0
    while stop < len(meetings):
        start, u = stop, meetings[stop] >> 32
        while stop < len(meetings) and meetings[stop] >> 32 == u:
            stop += 1
        if stop - start < 2:
            continue
        cliques, count, width = np.empty(stop - start, np.int64), 0, 0
        for meeting in range(start, stop):
            clique, above = meetings[meeting] & 0xFFFFFFFF, 0
            for position in range(indptr[clique], indptr[clique + 1]):
                v = members[position]
                if ranks[v] > ranks[u]:
                    above += 1
                    if slots[v] == 0:
                        seen[width] = v
                        width += 1
                        slots[v] = width
            if above >= k - 2:
                cliques[count] = clique
                count += 1
        bits = np.zeros((count, (width + 63) >> 6), np.uint64)
        for row in range(count):
            for position in range(indptr[cliques[row]], indptr[cliques[row] + 1]):
                slot = slots[members[position]] - 1
                if slot >= 0:
                    bits[row, slot >> 6] |= ONE << np.uint64(slot & 63)
        for slot in range(width):
            slots[seen[slot]] = 0
        if count > 1 and not _sweep(bits, _distinct(bits, cliques, parents), cliques, k, max_steps, parents):
            return u
    return -1


@kernel
def _distinct(bits: Array, cliques: Array, parents: Array) -> Array:
    """One row of each value; the cliques of equal rows are united."""
    table = np.zeros(2 * len(bits), np.int64)  # a row, plus 1
    rows, count = np.empty(len(bits), np.int64), 0
    for row in range(len(bits)):
        mixed = ONE
        for word in range(bits.shape[1]):
            mixed = (mixed ^ bits[row, word] ^ (bits[row, word] >> np.uint64(32))) * np.uint64(
                0x9E3779B97F4A7C15
            )
        place = np.int64(mixed >> np.uint64(33)) * len(table) >> 31
        while table[place]:
            equal = True
            for word in range(bits.shape[1]):
                equal &= bits[row, word] == bits[table[place] - 1, word]
            if equal:
                unite(parents, cliques[row], cliques[table[place] - 1])
                break
            place = (place + 1) % len(table)
        if not table[place]:
            table[place], rows[count] = row + 1, row
            count += 1
    return rows[:count]


@kernel
def _sweep(bits: Array, rows: Array, cliques: Array, k: int, max_steps: int, parents: Array) -> bool:
    """A breadth-first search that compares each row only with those not reached yet."""
    reached = steps = 0
    for head in range(len(rows)):
        reached = max(reached, head + 1)
        steps += (len(rows) - reached) * bits.shape[1]
        if steps > max_steps:
            return False
        for place in range(reached, len(rows)):
            shared = 0
            for word in range(bits.shape[1]):
                shared += bit_count(bits[rows[head], word] & bits[rows[place], word])
            if shared >= k - 2:
                unite(parents, cliques[rows[head]], cliques[rows[place]])
                rows[reached], rows[place] = rows[place], rows[reached]
                reached += 1
    return True
