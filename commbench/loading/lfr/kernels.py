"""The generator's loops: seating members in communities, and pairing stubs into edges.

`state` is a one-element uint64 array. Node v's memberships are `homes[firsts[v]:firsts[v + 1]]`.
"""

import numpy as np

from commbench.graphs.arrays import Array
from commbench.jit import kernel

_FREE = -1
_SEAT_TRIES = 2000
_TRIES_PER_STUB = 40


@kernel
def _below(state: Array, bound: int) -> int:
    """A random integer in 0..bound-1, from the high bits of Knuth's 64-bit congruential generator."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(state[0] >> np.uint64(12)) * 2.0**-52 * bound)


@kernel
def shuffle_within(values: Array, limits: Array, state: Array) -> None:
    """Give each position a random one of the remaining values from before its (ascending) limit."""
    for position in range(len(values)):
        other = position + _below(state, max(limits[position] - position, 1))
        values[position], values[other] = values[other], values[position]


@kernel
def _times_in(firsts: Array, homes: Array, node: int, community: int) -> int:
    times = 0
    for membership in range(firsts[node], firsts[node + 1]):
        times += homes[membership] == community
    return times


@kernel
def separate(firsts: Array, owners: Array, homes: Array, needs: Array, sizes: Array, state: Array) -> bool:
    """Swap seats until no node sits twice in one community; False if that fails."""
    for mine in range(len(homes)):
        tries = 0
        while _times_in(firsts, homes, owners[mine], homes[mine]) > 1:
            tries += 1
            if tries > _SEAT_TRIES + 10 * len(homes):
                return False
            theirs = _below(state, len(homes))
            here, there = homes[mine], homes[theirs]
            fits = needs[mine] < sizes[there] and needs[theirs] < sizes[here]
            if (fits or tries > _SEAT_TRIES) and not (
                _times_in(firsts, homes, owners[mine], there)
                or _times_in(firsts, homes, owners[theirs], here)
            ):
                homes[mine], homes[theirs] = there, here
    return True


@kernel
def _key(u: np.int64, v: np.int64) -> int:
    return int(min(u, v) << 32 | max(u, v))


@kernel
def _slot(table: Array, key: int) -> int:
    """Where a key is, or would go, in a linearly probed set whose length is a power of two."""
    mixed = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    slot = np.int64(mixed >> np.uint64(24)) & (len(table) - 1)
    while table[slot] != key and table[slot] != _FREE:
        slot = (slot + 1) & (len(table) - 1)
    return int(slot)


@kernel
def _remove(table: Array, key: int) -> None:
    slot = _slot(table, key)
    table[slot] = _FREE
    slot = (slot + 1) & (len(table) - 1)
    while table[slot] != _FREE:  # the keys behind the gap must stay reachable
        moved, table[slot] = table[slot], _FREE
        table[_slot(table, moved)] = moved
        slot = (slot + 1) & (len(table) - 1)


@kernel
def _empty_set(keys: int) -> Array:
    length = 4
    while length < 2 * keys:
        length *= 2
    return np.full(length, _FREE, np.int64)


@kernel
def _share_home(firsts: Array, homes: Array, u: np.int64, v: np.int64) -> bool:
    shared = 0
    for membership in range(firsts[u], firsts[u + 1]):
        shared += _times_in(firsts, homes, int(v), homes[membership])
    return shared > 0


@kernel
def wire(stubs: Array, groups: Array, firsts: Array, homes: Array, outside: bool, state: Array) -> int:
    """Pair the stubs of each group at random; the edges end up in front, and their number is returned.

    `groups` holds offsets into `stubs`. With `outside`, an edge's ends may share no community.
    A pair that cannot be an edge takes one end of a random edge and goes on with the end set free.
    That keeps every degree, and gets through where a community is nearly a clique.
    """
    # Only two overlapping nodes can meet again in a later group.
    several = np.empty(len(firsts) - 1, np.bool_)
    for node in range(len(several)):
        several[node] = not outside and firsts[node + 1] - firsts[node] > 1
    overlapping_stubs = 0
    for node in stubs:
        overlapping_stubs += several[node]
    earlier = _empty_set(overlapping_stubs // 2)

    kept = 0
    for group in range(len(groups) - 1):
        ends = stubs[groups[group] : groups[group + 1]]
        for position in range(len(ends) - 1):
            other = position + _below(state, len(ends) - position)
            ends[position], ends[other] = ends[other], ends[position]
        pairs = len(ends) // 2
        table = _empty_set(min(4 * pairs, max(pairs, 4096)))
        placed = turn = 0  # pairs before `placed` are edges, the rest wait their turn
        for attempt in range(_TRIES_PER_STUB * len(ends)):
            if placed == pairs:
                break
            turn = turn + 1 if attempt and placed <= turn + 1 < pairs else placed
            near = 2 * turn + _below(state, 2)
            far = near ^ 1
            if attempt >= pairs and placed and _below(state, 2):
                far = _below(state, 2 * placed)
            u, v = np.int64(ends[near]), np.int64(ends[far])
            key = _key(u, v)
            if u == v or table[_slot(table, key)] == key:
                continue
            if several[u] and several[v] and earlier[_slot(earlier, key)] == key:
                continue
            if outside and _share_home(firsts, homes, u, v):
                continue
            if far == near ^ 1:
                ends[near], ends[far] = ends[2 * placed], ends[2 * placed + 1]
                ends[2 * placed], ends[2 * placed + 1] = u, v
                placed += 1
            else:
                _remove(table, _key(v, np.int64(ends[far ^ 1])))
                ends[near], ends[far ^ 1] = ends[far ^ 1], u
            table[_slot(table, key)] = key
        for pair in range(placed):
            u, v = np.int64(ends[2 * pair]), np.int64(ends[2 * pair + 1])
            if several[u] and several[v]:
                earlier[_slot(earlier, _key(u, v))] = _key(u, v)
            stubs[2 * kept], stubs[2 * kept + 1] = u, v
            kept += 1
    return kept
