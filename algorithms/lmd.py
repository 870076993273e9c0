"""Local community search from the nearest local degree maximum."""

import numpy as np
from pydantic import Field

from commbench.graphs.arrays import Array
from commbench.jit import kernel

from ._greedy.area import Search, holds, meet, restart
from ._greedy.base import Found, SearchWithObjective, record
from ._greedy.growth import grow_from
from ._greedy.tournament import enter, leader, withdraw


class Lmd(SearchWithObjective):
    """Local: grow from the nearest node whose degree no neighbour exceeds.

    Chen, Wu and Fang, "Detecting local community structure in complex networks based on local degree
    central nodes", Physica A 392, 2013, as Meng et al. (2014) describe it. That centre often lies in
    another community, so by default its community counts only if it holds the source.
    """

    name = "lmd"

    keep_source: bool = Field(
        True,
        description="take the first of the nearest centres whose community holds the source, else grow "
        "from the source; false takes the first centre whatever it finds",
    )

    def explore(self, search: Search, sources: Array, found: Found) -> Found:
        return _explore(search, sources, found, self.keep_source)


@kernel
def _explore(search: Search, sources: Array, found: Found, keep_source: bool) -> Found:
    for source in sources:
        starts = _starts(search, source)
        for position in range(len(starts)):
            grow_from(search, starts[position : position + 1])
            if not keep_source or holds(search, source):
                break
        found = record(found, search, source)
    return found


@kernel
def _starts(search: Search, source: int) -> Array:
    """The nearest local degree maxima, by falling degree and then by index; lastly the source."""
    area, indptr, indices, totals = search.area, search.indptr, search.indices, search.totals[0]
    restart(search)
    meet(search, source)
    first, centres = 1, 0
    while centres == 0:  # breadth first: the slots from `first` to `last` are equally far
        last = totals.slots
        for slot in range(first, last + 1):
            entry = area[slot]
            for edge in range(indptr[entry.node], indptr[entry.node + 1]):
                if indptr[indices[edge] + 1] - indptr[indices[edge]] > entry.degree:
                    break
            else:
                entry.seat = enter(search.seats, entry.seat, entry.node, float(entry.degree), 0.0)
                centres += 1
        for slot in range(first, first if centres else last + 1):
            for edge in range(indptr[area[slot].node], indptr[area[slot].node + 1]):
                meet(search, indices[edge])
        first = last + 1
    starts = np.empty(centres + 1, np.int32)
    for position in range(centres):
        starts[position] = leader(search.seats, 0.0)
        withdraw(search.seats, area[search.slot_of[starts[position]]].seat)
    starts[centres] = source
    return starts
