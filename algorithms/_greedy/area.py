"""The area that one search has touched: the community, its neighbours, and the sums that judge a move.

Nodes get consecutive *slots*, from 1, as they are met. Only those slots are read and cleared, so a
search costs nothing for the rest of the graph.
"""

from typing import Any, NamedTuple

import numpy as np

from commbench.engines.protocol import Block
from commbench.graphs.arrays import Array
from commbench.jit import kernel

from .._common import weight_at
from .tournament import SEAT, clear, withdraw

SLOT = np.dtype(
    [
        ("inside", np.float64),  # weight of its edges to members
        ("strength", np.float64),
        ("closing", np.float64),  # see `boundary`
        ("bridges", np.float64),  # see `boundary`
        ("node", np.int32),
        ("degree", np.int32),
        ("links", np.int32),  # neighbours that are members
        ("seat", np.int32),  # in the tournament, or 0
        ("exit", np.int32),  # see `boundary`
        ("member", np.bool_),
        ("listed", np.bool_),  # stands in `Search.changed`
    ],
    align=True,
)
TOTALS = np.dtype(
    [
        ("inside", np.float64),  # weight of the edges between members
        ("volume", np.float64),  # sum of the members' strengths
        ("interior", np.float64),  # see `boundary`
        ("size", np.int64),
        ("slots", np.int64),
        ("listed", np.int64),
    ]
)

# A smaller relative rise is rounding noise from fractional weights.
NOISE = 1e-12


class Search(NamedTuple):
    """One worker's graph, settings and scratch space, reused from source to source."""

    indptr: Array
    indices: Array
    weights: Array
    strengths: Array
    """Empty for an unweighted graph."""
    on_boundary: bool
    """Whether the objective is R. Otherwise it is F, which at `alpha` 1 ranks sets exactly as M does."""
    alpha: float
    max_size: int
    slot_of: Array
    area: Array
    totals: Array
    """One record."""
    changed: Array
    """Slots whose sums changed since a strategy last took them off this list."""
    seats: Array


def new_search(block: Block, strengths: Array, on_boundary: bool, alpha: float, max_size: int) -> Search:
    """The arrays have room for every node, but the system backs only the pages that a search touches."""
    room = block.stop + 1
    scratch = np.zeros(room, np.int32), np.zeros(room, SLOT), np.zeros(1, TOTALS), np.zeros(room, np.int32)
    rows = block.indptr, block.indices, block.weights
    return Search(*rows, strengths, on_boundary, alpha, max_size, *scratch, np.zeros(room, SEAT))


@kernel
def restart(search: Search) -> None:
    totals = search.totals[0]
    for slot in range(1, totals.slots + 1):
        search.slot_of[search.area[slot].node] = 0
    totals.inside = totals.volume = totals.interior = 0.0
    totals.size = totals.slots = totals.listed = 0
    clear(search.seats)


@kernel
def meet(search: Search, node: int) -> int:
    """The slot of `node`, new if need be."""
    if search.slot_of[node] == 0:
        totals = search.totals[0]
        totals.slots += 1
        search.slot_of[node] = totals.slots
        _fill(search.area[totals.slots], node, search.indptr, search.strengths)
    return search.slot_of[node]


@kernel
def move(search: Search, node: int) -> None:
    """Let `node` join the community or, if it is a member, leave it."""
    area, slot_of, changed, totals = search.area, search.slot_of, search.changed, search.totals[0]
    indptr, indices, weights, strengths = search.indptr, search.indices, search.weights, search.strengths
    mover = area[meet(search, node)]
    sign = -1 if mover.member else 1
    mover.member = not mover.member
    totals.size += sign
    totals.inside += sign * mover.inside
    totals.volume += sign * mover.strength
    withdraw(search.seats, mover.seat)
    note_change(changed, totals, mover, slot_of[node])
    for edge in range(indptr[node], indptr[node + 1]):
        other = indices[edge]
        slot = slot_of[other]
        if slot == 0:  # as `meet`, without the cost of passing every array
            totals.slots += 1
            slot = slot_of[other] = np.int32(totals.slots)
            _fill(area[slot], other, indptr, strengths)
        area[slot].inside += sign * weight_at(weights, edge)
        area[slot].links += sign
        note_change(changed, totals, area[slot], slot)


@kernel
def note_change(changed: Array, totals: Any, entry: Any, slot: np.int32) -> None:
    if not entry.listed:
        entry.listed = True
        changed[totals.listed] = slot
        totals.listed += 1


@kernel
def holds(search: Search, node: int) -> bool:
    return search.area[search.slot_of[node]].member  # slot 0 is never a member


@kernel
def move_raises_m(totals: Any, entry: Any) -> bool:
    """Whether M rises if this node joins or, being a member, leaves."""
    own, community = entry.inside * totals.volume, totals.inside * entry.strength
    return community > own * (1 + NOISE) if entry.member else own > community * (1 + NOISE)


@kernel
def _fill(entry: Any, node: int, indptr: Array, strengths: Array) -> None:
    entry.node, entry.degree = node, indptr[node + 1] - indptr[node]
    entry.strength = strengths[node] if len(strengths) else entry.degree
    entry.inside = entry.closing = entry.bridges = 0.0
    entry.links = entry.seat = entry.exit = 0
    entry.member = entry.listed = False
