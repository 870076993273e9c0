"""Sharing the sources out among workers that each hold the whole graph, and gathering what they find."""

from abc import abstractmethod
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from commbench.algorithm import Context, DistributedAlgorithm
from commbench.engines.protocol import Block, PartitionedGraph
from commbench.graphs.arrays import Array
from commbench.graphs.communities import LocalCommunities
from commbench.jit import kernel

from .._common import grown
from .._memberships import check_memberships
from .area import Search, new_search


class Found(NamedTuple):
    """Packed communities, in arrays with spare room at the end."""

    sources: Array
    sizes: Array
    members: Array
    rows: int
    used: int


@kernel
def record(found: Found, search: Search, source: int) -> Found:
    """`found` with the search's community appended."""
    totals, used = search.totals[0], found.used
    sources, sizes = grown(found.sources, found.rows + 1), grown(found.sizes, found.rows + 1)
    members = grown(found.members, used + totals.size)
    sources[found.rows], sizes[found.rows] = source, totals.size
    for slot in range(1, totals.slots + 1):
        if search.area[slot].member:
            members[used] = search.area[slot].node
            used += 1
    return Found(sources, sizes, members, found.rows + 1, used)


class GreedySearch(DistributedAlgorithm):
    """Searches from each source on its own. A subclass supplies `explore`."""

    kind = "local"
    replicated = True
    uses_seed = False

    max_size: int | None = Field(
        None, ge=1, lt=2**31, description="stop adding nodes to a community of this size; no limit by default"
    )

    @abstractmethod
    def explore(self, search: Search, sources: Array, found: Found) -> Found:
        """Search from each of `sources`, and `record` the communities."""

    def goal(self) -> tuple[bool, float]:
        """`on_boundary` and `alpha` of the search; M by default."""
        return False, 1.0

    def run(self, graph: PartitionedGraph, context: Context) -> LocalCommunities:
        strengths = graph.strengths if graph.weighted else np.empty(0)
        # Dealt out in this order, every worker gets its share of the costly sources.
        by_degree = context.sources[np.argsort(graph.degrees[context.sources], kind="stable")]
        parts = graph.engine.collect(_search_share, graph.blocks, self, by_degree, strengths)
        check_memberships(sum(len(members) for *_, members in parts))
        return LocalCommunities.from_rows(graph.nodes, *map(np.concatenate, zip(*parts, strict=True)))


class SearchWithObjective(GreedySearch):
    """A search whose objective the user chooses."""

    objective: Literal["M", "R", "F"] = Field(
        "M", description="M: inner over outer edges; R: Clauset's boundary sharpness; F: fitness with alpha"
    )
    alpha: float = Field(1.0, gt=0, le=10, description="exponent of F; larger gives smaller communities")

    @model_validator(mode="after")
    def _alpha_belongs_to_f(self) -> Self:
        if self.alpha != 1 and self.objective != "F":
            raise ValueError(f"alpha has no effect on the objective {self.objective}; set objective=F")
        return self

    def goal(self) -> tuple[bool, float]:
        return self.objective == "R", self.alpha


def _search_share(
    block: Block, algorithm: GreedySearch, sources: Array, strengths: Array
) -> tuple[Array, Array, Array]:
    own = np.sort(sources[block.number :: len(block.bounds) - 1])
    search = new_search(block, strengths, *algorithm.goal(), algorithm.max_size or block.stop)
    found = Found(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0, np.int32), 0, 0)
    while len(own):  # few enough sources at a time to notice the limit before memory runs out
        step = max(1, check_memberships(found.used) // block.stop)
        found, own = algorithm.explore(search, own[:step], found), own[step:]
    check_memberships(found.used)
    return found.sources[: found.rows], found.sizes[: found.rows], found.members[: found.used]
