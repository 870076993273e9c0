"""Passes that add or remove every node whose move raises M."""

import numpy as np

from commbench.jit import kernel

from .area import Search, move, move_raises_m
from .tournament import enter, leader, withdraw


@kernel
def sweep(search: Search, source: int, removing: np.bool_) -> bool:
    """Try each outside neighbour or, if `removing`, each member but the source; tell whether any moved.

    Nodes take their turn by rising strength, then index. `search.changed` must hold both sides of the
    community's border, and is left so: nodes off the border cannot raise M.
    """
    area, seats, changed, totals = search.area, search.seats, search.changed, search.totals[0]
    kept = 0
    for position in range(totals.listed):
        entry = area[changed[position]]
        entry.listed = entry.links < entry.degree if entry.member else entry.links > 0
        if entry.listed:
            changed[kept] = changed[position]
            kept += 1
            if entry.member == removing and entry.node != source:
                entry.seat = enter(seats, entry.seat, entry.node, -entry.strength, 0.0)
    totals.listed = kept
    moved = False
    while True:
        node = leader(seats, 0.0)
        if node < 0:
            return moved
        entry = area[search.slot_of[node]]
        withdraw(seats, entry.seat)
        if (removing or totals.size < search.max_size) and move_raises_m(totals, entry):
            move(search, entry.node)
            moved = True


@kernel
def keep_connected(search: Search, source: int) -> None:
    """Drop the members that removals have cut off from the source. The search cannot go on afterwards."""
    area, slot_of, queue, totals = search.area, search.slot_of, search.changed, search.totals[0]
    for slot in range(1, totals.slots + 1):
        area[slot].listed, area[slot].member = area[slot].member, False
    queue[0], area[slot_of[source]].member = source, True
    read, totals.size = 0, 1
    while read < totals.size:
        for edge in range(search.indptr[queue[read]], search.indptr[queue[read] + 1]):
            entry = area[slot_of[search.indices[edge]]]
            if entry.listed and not entry.member:
                entry.member, queue[totals.size] = True, entry.node
                totals.size += 1
        read += 1
