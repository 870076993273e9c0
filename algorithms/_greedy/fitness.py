"""The best candidate by F with `alpha` other than 1, which is no quotient of sums.

The tournament's tree serves for branch and bound instead: each seat sums up the candidates at and
below it, and a branch that cannot beat the best so far is skipped. A scan would be quadratic around a hub.
"""

from typing import Any

import numpy as np

from commbench.graphs.arrays import Array
from commbench.jit import kernel

from .area import NOISE
from .tournament import list_stale


@kernel
def fittest(seats: Array, inside: float, volume: float, alpha: float, level: float) -> tuple[int, float]:
    """The node with the largest `(inside + gain) / (volume + cost) ** alpha` above `level`, and that value.

    Ties go to the smallest node. The node is -1 if there is none.
    """
    taken, best = seats[0].node, -1
    _summarise(seats)
    seats[0].replay, waiting = 1, min(taken, 1)  # a stack of seats
    while waiting:
        waiting -= 1
        seat = seats[waiting].replay
        entry = seats[seat]
        if seat > 1 and (entry.bound < level or (entry.bound == level and entry.lowest_node > best)):
            continue
        if entry.node >= 0:
            reached = (inside + entry.gain) / (volume + entry.cost) ** alpha
            if reached > level or (reached == level and entry.node < best):
                best, level = entry.node, reached
        for child in range(2 * seat, min(2 * seat + 2, taken + 1)):
            seats[child].bound = _bound(seats[child], inside, volume, alpha)
            seats[waiting].replay = child
            waiting += 1
        if 2 * seat < taken:
            left, right = seats[2 * seat], seats[2 * seat + 1]
            if (left.bound, right.lowest_node) > (right.bound, left.lowest_node):  # the likelier goes first
                seats[waiting - 2].replay, seats[waiting - 1].replay = 2 * seat + 1, 2 * seat
    return best, level


@kernel
def _summarise(seats: Array) -> None:
    for position in range(list_stale(seats, 0.0) - 1, -1, -1):
        seat = seats[position].replay
        entry = seats[seat]
        entry.expiry = np.inf
        if entry.node >= 0:
            entry.top_gain, entry.top_share = entry.gain, entry.gain / entry.cost if entry.cost else 0.0
            entry.lowest_cost, entry.lowest_node = entry.cost, entry.node
        else:
            entry.top_gain, entry.top_share = 0.0, 0.0
            entry.lowest_cost, entry.lowest_node = np.inf, 2**31 - 1
        for child in range(2 * seat, min(2 * seat + 2, seats[0].node + 1)):
            entry.top_gain = max(entry.top_gain, seats[child].top_gain)
            entry.top_share = max(entry.top_share, seats[child].top_share)
            entry.lowest_cost = min(entry.lowest_cost, seats[child].lowest_cost)
            entry.lowest_node = min(entry.lowest_node, seats[child].lowest_node)


@kernel
def _bound(branch: Any, inside: float, volume: float, alpha: float) -> float:
    """No candidate in the branch reaches more. Exact if they are all alike, so that ties are cut too."""
    if branch.top_share == 0:
        return 0.0
    share, low, high = branch.top_share, branch.lowest_cost, branch.top_gain / branch.top_share
    if alpha > 1:  # along `gain = share * cost` F has one peak; otherwise it is highest at an end
        low = high = min(max((share * volume - alpha * inside) / ((alpha - 1) * share), low), high)
    by_share = max(
        (inside + share * low) / (volume + low) ** alpha, (inside + share * high) / (volume + high) ** alpha
    )
    return min(by_share * (1 + NOISE), (inside + branch.top_gain) / (volume + branch.lowest_cost) ** alpha)
