"""Maximal cliques by the pivoting search of Tomita, Tanaka and Takahashi (2006), on bitsets.

Each clique is found once, at its member of lowest (degree, index). The candidates there are that
node's forward row (see `_forward`), so no bitset is wider than sqrt(2m), hubs included.

A *step* is about one operation on a 64-bit word; a core takes a few hundred million a second.
"""

from typing import NamedTuple

import numpy as np

from commbench.graphs.arrays import Array
from commbench.jit import int64, kernel

from ._common import grown

ONE = np.uint64(1)


class Cliques(NamedTuple):
    """Packed cliques, each ascending. Those found at one node stand together."""

    indptr: Array
    members: Array
    """int32."""
    stopped_at: int
    """The node at which a limit cut the list short, or -1 if the list is whole."""


@kernel
def cliques_among(
    indptr: Array, indices: Array, nodes: Array, smallest: int, max_steps: int, max_cliques: int
) -> Cliques:
    """The maximal cliques of the subgraph that `nodes` (int32, ascending) induce in a whole graph.

    With a node's neighbours as `nodes`, these are the maximal cliques that hold it, less itself.
    The limits are those of `maximal_cliques`.
    """
    starts, inner = _induce(indptr, indices, nodes)
    forward_starts, forward = np.zeros(len(starts), np.int64), np.empty(len(inner), np.int32)
    used = 0
    for u in range(len(nodes)):
        rank = (starts[u + 1] - starts[u]) << 32 | u
        for edge in range(starts[u], starts[u + 1]):
            v = inner[edge]
            if (starts[v + 1] - starts[v]) << 32 | v > rank:
                forward[used] = v
                used += 1
        forward_starts[u + 1] = used
    found = maximal_cliques(
        starts[0], starts, inner, forward_starts, forward, smallest, max_steps, max_cliques
    )
    for position in range(len(found.members)):
        found.members[position] = nodes[found.members[position]]
    stopped_at = nodes[found.stopped_at] if found.stopped_at >= 0 else found.stopped_at
    return Cliques(found.indptr, found.members, stopped_at)


@kernel
def maximal_cliques(
    start: int,
    indptr: Array,
    indices: Array,
    forward_indptr: Array,
    forward_indices: Array,
    smallest: int,
    max_steps: int,
    max_cliques: int,
) -> Cliques:
    """The maximal cliques of `smallest` or more nodes whose lowest member has one of the given rows.

    The rows are those of the nodes from `start` on. The search stops once it has taken more than
    `max_steps` at one node, or found more than `max_cliques` in all.
    """
    slots = np.zeros(len(forward_indptr) - 1, np.int32)  # a candidate's place in the forward row, plus 1
    offsets, members = np.zeros(64, np.int64), np.empty(256, np.int32)
    count = int64(0)  # a literal would compile `_search` twice
    stopped_at = -1
    for row in range(len(indptr) - 1):
        u = start + row
        candidates = forward_indices[forward_indptr[u] : forward_indptr[u + 1]]
        if len(candidates) + 1 < smallest or (len(candidates) == 0 and indptr[row + 1] > indptr[row]):
            continue
        for slot in range(len(candidates)):
            slots[candidates[slot]] = slot + 1
        # Rows for the candidates, then for the lower neighbours, which can only prove a clique not maximal.
        adjacent = np.zeros((indptr[row + 1] - indptr[row], (len(candidates) + 63) >> 6), np.uint64)
        filled = len(candidates)
        for edge in range(indptr[row], indptr[row + 1]):
            v = indices[edge]
            own = slots[v] - 1
            target, hits = own if own >= 0 else filled, 0
            for position in range(forward_indptr[v], forward_indptr[v + 1]):
                slot = slots[forward_indices[position]] - 1
                if slot >= 0:
                    hits += 1
                    adjacent[target, slot >> 6] |= ONE << np.uint64(slot & 63)
                    if own >= 0:
                        adjacent[slot, own >> 6] |= ONE << np.uint64(own & 63)
            if own < 0 and hits:
                filled += 1
        for slot in range(len(candidates)):
            slots[candidates[slot]] = 0
        offsets, members, count, whole = _search(
            u, candidates, adjacent[:filled], smallest, max_steps, max_cliques, offsets, members, count
        )
        if not whole:
            stopped_at = u
            break
    return Cliques(offsets[: count + 1], members[: offsets[count]], stopped_at)


@kernel
def _search(
    root: int,
    candidates: Array,
    adjacent: Array,
    smallest: int,
    max_steps: int,
    max_cliques: int,
    offsets: Array,
    members: Array,
    count: int,
) -> tuple[Array, Array, int, bool]:
    """Append the cliques of `root`. The recursion is unrolled: each depth has a row in the bitsets."""
    size, words = len(candidates), adjacent.shape[1]
    open_bits = np.zeros((size + 1, words), np.uint64)  # may still join the clique
    done_bits = np.zeros((size + 1, words), np.uint64)  # were tried in an earlier branch
    branch_bits = np.zeros((size + 1, words), np.uint64)  # are still to be tried at this depth
    lower = np.empty(len(adjacent) - size, np.int64)  # those adjacent to the whole clique stand first
    lower_count, clique = np.empty(size + 1, np.int64), np.empty(size + 1, np.int64)
    for slot in range(size):
        open_bits[0, slot >> 6] |= ONE << np.uint64(slot & 63)
    for place in range(len(lower)):
        lower[place] = size + place
    lower_count[0], clique[0] = len(lower), root
    depth, steps, entering = 0, 0, True
    while depth >= 0:
        if steps > max_steps or count > max_cliques:
            return offsets, members, count, False
        if entering:
            entering, remaining, blockers = False, 0, lower_count[depth]
            for word in range(words):
                remaining += bit_count(open_bits[depth, word])
                blockers += done_bits[depth, word] != 0
            if depth + 1 + remaining < smallest or remaining == 0:
                if depth + 1 >= smallest and blockers == 0:
                    offsets, members = _append(offsets, members, count, clique[: depth + 1])
                    count += 1
                    steps += 4 * depth
                depth -= 1
                continue
            pivot, best = 0, -1
            for place in range(lower_count[depth] + size):
                other = lower[place] if place < lower_count[depth] else place - lower_count[depth]
                if other < size:
                    if best >= remaining - 1:  # at most one branch is left: no pivot does much better
                        break
                    bits = open_bits[depth, other >> 6] | done_bits[depth, other >> 6]
                    if not (bits >> np.uint64(other & 63)) & ONE:
                        steps += 1
                        continue
                covered = 0
                for word in range(words):
                    covered += bit_count(open_bits[depth, word] & adjacent[other, word])
                steps += 1 + words
                if covered > best:
                    pivot, best = other, covered
            for word in range(words):
                branch_bits[depth, word] = open_bits[depth, word] & ~adjacent[pivot, word]
        word = 0
        while word < words and branch_bits[depth, word] == 0:
            word += 1
        if word == words:
            depth -= 1
            continue
        bit = branch_bits[depth, word] & ~(branch_bits[depth, word] - ONE)
        chosen = 64 * word + bit_count(bit - ONE)
        branch_bits[depth, word] ^= bit
        open_bits[depth, word] ^= bit
        done_bits[depth, word] |= bit
        kept = 0
        for place in range(lower_count[depth]):
            if adjacent[lower[place], word] & bit:
                lower[kept], lower[place] = lower[place], lower[kept]
                kept += 1
        for word in range(words):
            open_bits[depth + 1, word] = open_bits[depth, word] & adjacent[chosen, word]
            done_bits[depth + 1, word] = done_bits[depth, word] & adjacent[chosen, word]
        steps += 4 * words + lower_count[depth]
        depth, entering = depth + 1, True
        lower_count[depth], clique[depth] = kept, candidates[chosen]
    return offsets, members, count, count <= max_cliques


@kernel
def _append(offsets: Array, members: Array, count: int, clique: Array) -> tuple[Array, Array]:
    first = offsets[count]
    offsets, members = grown(offsets, count + 2), grown(members, first + len(clique))
    for taken in range(len(clique)):  # an insertion sort: the members come nearly in order
        place = first + taken
        while place > first and members[place - 1] > clique[taken]:
            members[place] = members[place - 1]
            place -= 1
        members[place] = clique[taken]
    offsets[count + 1] = first + len(clique)
    return offsets, members


@kernel
def _induce(indptr: Array, indices: Array, nodes: Array) -> tuple[Array, Array]:
    """The rows of `nodes`, cut down to `nodes` and numbered by position in it."""
    starts, inner = np.zeros(len(nodes) + 1, np.int64), np.empty(4 * len(nodes), np.int32)
    used = 0
    for place in range(len(nodes)):
        edge, last = indptr[nodes[place]], indptr[nodes[place] + 1]
        inner = grown(inner, used + min(last - edge, len(nodes)))
        other = int64(0)
        while edge < last and other < len(nodes):
            if indices[edge] < nodes[other]:
                edge = skip_to(indices, edge, last, nodes[other])
            elif indices[edge] > nodes[other]:
                other = skip_to(nodes, other, len(nodes), indices[edge])
            else:
                inner[used] = other
                used, edge, other = used + 1, edge + 1, other + 1
        starts[place + 1] = used
    return starts, inner[:used]


@kernel
def skip_to(values: Array, low: int, high: int, wanted: int) -> int:
    """The first position in `low..high-1` of a sorted run that holds `wanted` or more, else `high`.

    It gallops, so intersecting a short row with a hub's costs little more than the short row.
    """
    reach = 1
    while low + reach <= high and values[low + reach - 1] < wanted:
        low, reach = low + reach, 2 * reach
    high = min(high, low + reach - 1)
    while low < high:
        middle = (low + high) >> 1
        if values[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def bit_count(word: np.uint64) -> int:
    """Set bits. LLVM turns this pattern into one instruction."""
    word = word - ((word >> ONE) & np.uint64(0x5555555555555555))
    word = (word & np.uint64(0x3333333333333333)) + ((word >> np.uint64(2)) & np.uint64(0x3333333333333333))
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56))
