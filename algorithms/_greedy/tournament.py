"""A kinetic tournament: which entry has the largest `gain - level * cost`, as `level` rises.

Every candidate's worth changes each time the community grows, so a heap would have to be rebuilt
and a scan is quadratic around a hub. Here each seat of a binary tree remembers the winner among
itself and the seats below it, and the level at which that may change. With costs of 0 it is a plain
priority queue. Ties go to the smallest node.
"""

import numpy as np

from commbench.graphs.arrays import Array
from commbench.jit import kernel

SEAT = np.dtype(
    [
        ("gain", np.float64),
        ("cost", np.float64),
        ("expiry", np.float64),  # the lowest level at which a match here or below must be replayed
        ("node", np.int32),  # -1 once withdrawn
        ("winner", np.int32),  # a seat, or 0 for none
        ("replay", np.int32),  # a column of scratch space for lists of seats
        ("lowest_node", np.int32),  # from here on, see `fitness`
        ("lowest_cost", np.float64),
        ("top_gain", np.float64),
        ("top_share", np.float64),
        ("bound", np.float64),
    ],
    align=True,
)


@kernel
def clear(seats: Array) -> None:
    seats[0].node = 0  # seats start at 1, and this counts them


@kernel
def enter(seats: Array, seat: int, node: int, gain: float, cost: float) -> int:
    """Add an entry (`seat` 0) or renew one, and return its seat."""
    if seat == 0:
        seats[0].node += 1
        seat = seats[0].node
        seats[seat].expiry = np.inf
    seats[seat].node, seats[seat].gain, seats[seat].cost = node, gain, cost
    _expire(seats, seat)
    return seat


@kernel
def withdraw(seats: Array, seat: int) -> None:
    if seat:
        seats[seat].node = -1
        _expire(seats, seat)


@kernel
def leader(seats: Array, level: float) -> int:
    """The winning node, or -1 if there is none. `level` must not fall between two calls of `clear`."""
    taken = seats[0].node
    if taken == 0:
        return -1
    for position in range(list_stale(seats, level) - 1, -1, -1):
        seat = seats[position].replay
        winner, expiry = seat if seats[seat].node >= 0 else 0, np.inf
        for child in range(2 * seat, min(2 * seat + 2, taken + 1)):
            rival, expiry = seats[child].winner, min(expiry, seats[child].expiry)
            if winner == 0 or rival == 0:
                winner += rival
                continue
            dear, cheap = (winner, rival) if seats[winner].cost > seats[rival].cost else (rival, winner)
            lead, extra = seats[dear].gain - seats[cheap].gain, seats[dear].cost - seats[cheap].cost
            # A quotient, as levels are: equal fractions then compare equal, and ties are exact.
            crossing = lead / extra if extra else (level if lead == 0 else lead * np.inf)
            if crossing > level or (crossing == level and seats[dear].node < seats[cheap].node):
                winner, expiry = dear, min(expiry, crossing) if extra else expiry
            else:
                winner = cheap
        seats[seat].winner, seats[seat].expiry = winner, expiry
    return seats[seats[1].winner].node if seats[1].winner else -1


@kernel
def list_stale(seats: Array, level: float) -> int:
    """Write the root and the expired seats into `replay`, parents first, and return how many they are."""
    taken = seats[0].node
    seats[0].replay = 1
    read, stale = 0, min(taken, 1)
    while read < stale:
        left = 2 * seats[read].replay
        for child in range(left, min(left + 2, taken + 1)):
            if seats[child].expiry <= level:
                seats[stale].replay = child
                stale += 1
        read += 1
    return stale


@kernel
def _expire(seats: Array, seat: int) -> None:
    while seat and seats[seat].expiry != -np.inf:
        seats[seat].expiry = -np.inf
        seat >>= 1
