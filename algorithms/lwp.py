"""Luo, Wang and Promislow's local community search."""

import numpy as np

from commbench.graphs.arrays import Array
from commbench.jit import kernel

from ._greedy.area import Search, move, restart
from ._greedy.base import Found, GreedySearch, record
from ._greedy.passes import keep_connected, sweep


class Lwp(GreedySearch):
    """Local: passes that add and remove every node that raises M, inner over outer edges.

    Luo, Wang and Promislow, "Exploring local community structures in large networks", Web Intelligence
    and Agent Systems 6, 2008, as Meng et al. (2014) describe it. The source is never removed, and members
    cut off from it are dropped at the end, so every source has a connected community.
    """

    name = "lwp"

    def explore(self, search: Search, sources: Array, found: Found) -> Found:
        return _explore(search, sources, found)


@kernel
def _explore(search: Search, sources: Array, found: Found) -> Found:
    adding, removing = np.bool_(False), np.bool_(True)  # plain literals would compile `sweep` twice
    for source in sources:
        restart(search)
        move(search, source)
        while sweep(search, source, adding):
            while sweep(search, source, removing):
                pass
        keep_connected(search, source)
        found = record(found, search, source)
    return found
