"""LCD-MC: local community detection by extending the maximal cliques of a source."""

import numpy as np
from pydantic import Field

from commbench.algorithm import Context
from commbench.engines.protocol import PartitionedGraph
from commbench.errors import LimitError
from commbench.graphs.arrays import Array
from commbench.graphs.communities import LocalCommunities
from commbench.jit import int64, kernel

from ._cliques import Cliques, cliques_among
from ._greedy.area import Search
from ._greedy.base import Found, SearchWithObjective, record
from ._greedy.growth import grow_from
from ._memberships import check_memberships

# Dead ends and, with `all`, growing from clique after clique cost time too, so steps have a limit as well.
_STEPS_PER_CLIQUE = 1000
_MIN_STEPS = 10**9
_STEPS_PER_TOUCHED_NODE = 50


class _TooManyCliques(LimitError):
    """Carries the source's index to the driver, which knows its id."""


class LcdMc(SearchWithObjective):
    """Local: grow from the largest maximal clique that holds the source, or from all of them.

    Meng, Zhu, Zhou and Zhou, "Local community detection in complex networks based on maximum cliques
    extension", 2014. Gains are computed exactly, not by its Eq. 4, and ties go to the smallest ids.
    """

    name = "lcd-mc"

    all: bool = Field(
        False, description="go on from each clique that no found community holds: a source may have several"
    )
    max_cliques: int = Field(
        1_000_000, ge=1, le=10**9, description="refuse a source that lies in more maximal cliques"
    )

    def run(self, graph: PartitionedGraph, context: Context) -> LocalCommunities:
        try:
            return super().run(graph, context)
        except _TooManyCliques as error:
            (source,) = error.args
            raise LimitError(
                f"source {context.id_of(source)!r} lies in too many maximal cliques: they passed "
                f"max_cliques={self.max_cliques} or {self._max_steps:,} search steps; raise max_cliques, "
                "leave this source out, or use an algorithm that needs no cliques, such as lwp"
            ) from None

    def explore(self, search: Search, sources: Array, found: Found) -> Found:
        limits = self._max_steps, self.max_cliques, found.used + check_memberships(found.used)
        found, refused = _explore(search, sources, found, self.all, *limits)
        if refused >= 0:
            raise _TooManyCliques(refused)
        return found

    @property
    def _max_steps(self) -> int:
        return max(_MIN_STEPS, _STEPS_PER_CLIQUE * self.max_cliques)


@kernel
def _explore(
    search: Search, sources: Array, found: Found, every: bool, max_steps: int, max_cliques: int, max_used: int
) -> tuple[Found, int]:
    """Also returns the source that has too many cliques, or -1."""
    indptr, indices, area, slot_of = search.indptr, search.indices, search.area, search.slot_of
    smallest = int64(1)  # a literal would compile the callee anew
    for source in sources:
        neighbours = indices[indptr[source] : indptr[source + 1]]
        cliques = cliques_among(indptr, indices, neighbours, smallest, max_steps, max_cliques)
        if cliques.stopped_at >= 0:
            return found, source
        waiting, steps = np.arange(len(cliques.indptr) - 1), 0
        while True:
            grow_from(search, _largest(cliques, waiting, source))
            found = record(found, search, source)
            if found.used > max_used:  # the caller refuses such a result
                return found, -1
            kept = 0
            for clique in waiting[: len(waiting) if every else 0]:
                for position in range(cliques.indptr[clique], cliques.indptr[clique + 1]):
                    if not area[slot_of[cliques.members[position]]].member:
                        waiting[kept] = clique
                        kept += 1
                        break
            if kept == 0:
                break
            steps += len(waiting) + _STEPS_PER_TOUCHED_NODE * search.totals[0].slots
            if steps > max_steps:
                return found, source
            waiting = waiting[:kept]
    return found, -1


@kernel
def _largest(cliques: Cliques, waiting: Array, source: int) -> Array:
    """The source with the largest of the waiting cliques; among equals, the one with the smallest nodes."""
    members, first, size = cliques.members, 0, 0
    for clique in waiting:
        start, length = cliques.indptr[clique], cliques.indptr[clique + 1] - cliques.indptr[clique]
        if length == size:
            same = 0
            while members[start + same] == members[first + same]:  # distinct cliques differ somewhere
                same += 1
            if members[start + same] < members[first + same]:
                first = start
        elif length > size:
            first, size = start, length
    seed = np.empty(size + 1, np.int32)
    seed[0] = source
    for offset in range(size):
        seed[offset + 1] = members[first + offset]
    return seed
