"""Clauset's local community search."""

from commbench.graphs.arrays import Array
from commbench.jit import kernel

from ._greedy.area import Search
from ._greedy.base import Found, GreedySearch, record
from ._greedy.growth import grow_from


class Clauset(GreedySearch):
    """Local: grow from the source by the sharpness R of the community's boundary.

    Clauset, "Finding local community structure in networks", Physical Review E 72, 2005. The paper grows
    to a given size and breaks ties at random; we stop when R no longer rises and take the smallest id.
    """

    name = "clauset"

    def goal(self) -> tuple[bool, float]:
        return True, 1.0

    def explore(self, search: Search, sources: Array, found: Found) -> Found:
        return _explore(search, sources, found)


@kernel
def _explore(search: Search, sources: Array, found: Found) -> Found:
    for position in range(len(sources)):
        grow_from(search, sources[position : position + 1])
        found = record(found, search, sources[position])
    return found
