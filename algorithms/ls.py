"""Local community search by link similarity."""

import numpy as np

from commbench.graphs.arrays import Array
from commbench.jit import kernel

from ._greedy.area import NOISE, Search, move, move_raises_m, note_change, restart
from ._greedy.base import Found, GreedySearch, record
from ._greedy.passes import keep_connected, sweep
from ._greedy.tournament import clear, enter, leader


class Ls(GreedySearch):
    """Local: add neighbours by falling link similarity, then optimise M and trim.

    After Wu et al., "Local community detection using link similarity", Journal of Computer Science and
    Technology 27, 2012, of which we know only the outline in Meng et al. (2014). The details are ours:
    a node's similarity is the share of its weight that goes to the community, optimising removes members
    while that raises M, and trimming drops those with more weight outside than inside.
    """

    name = "ls"

    def explore(self, search: Search, sources: Array, found: Found) -> Found:
        return _explore(search, sources, found)


@kernel
def _explore(search: Search, sources: Array, found: Found) -> Found:
    area, totals, removing = search.area, search.totals[0], np.bool_(True)
    for source in sources:
        restart(search)
        move(search, source)
        _add_similar(search)
        clear(search.seats)
        for slot in range(1, totals.slots + 1):
            area[slot].seat = 0
            note_change(search.changed, totals, area[slot], np.int32(slot))
        while sweep(search, source, removing):
            pass
        for slot in range(1, totals.slots + 1):  # trim, all at once
            area[slot].member &= 2 * area[slot].inside >= area[slot].strength * (1 - NOISE)
        keep_connected(search, source)
        found = record(found, search, source)
    return found


@kernel
def _add_similar(search: Search) -> None:
    """If the most similar neighbour does not raise M, then none does."""
    area, seats, totals = search.area, search.seats, search.totals[0]
    while totals.size < search.max_size:
        for position in range(totals.listed):
            entry = area[search.changed[position]]
            entry.listed = False
            if not entry.member and (entry.seat or move_raises_m(totals, entry)):
                entry.seat = enter(seats, entry.seat, entry.node, entry.inside / entry.strength, 0.0)
        totals.listed = 0
        node = leader(seats, 0.0)
        if node < 0 or not move_raises_m(totals, area[search.slot_of[node]]):
            break
        move(search, area[search.slot_of[node]].node)
