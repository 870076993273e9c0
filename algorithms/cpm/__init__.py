"""Clique percolation, static and incremental."""

from collections.abc import Mapping
from typing import Literal, Self

from pydantic import Field, model_validator

from commbench.algorithm import Context, DistributedAlgorithm
from commbench.engines.protocol import PartitionedGraph
from commbench.graphs.arrays import Array
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph
from commbench.incremental.protocol import Incremental, Tracker

from .cliques import Search, percolate_cliques
from .triangles import percolate_triangles
from .updates.clique_tracker import CliqueTracker
from .updates.triangle_tracker import TriangleTracker


class Cpm(DistributedAlgorithm, Incremental):
    """Clique percolation: a community is a chain of k-cliques that share k-1 nodes.

    After Su and Hsu, "A Dynamic Method to Adjust Overlapping Community Structures" (2017).
    Departures: k=3 joins triangles without listing cliques (`method=cliques` is the paper's way),
    a clique is found at its member of lowest degree, cliques are merged on the workers, and
    updates remove edges as well as add them. Weights and the seed play no part.
    """

    name = "cpm"
    kind = "cover"
    uses_seed = False
    granularity = "k", "higher"

    k: int = Field(3, ge=3, lt=2**31, description="nodes in a clique")
    method: Literal["auto", "triangles", "cliques"] = Field(
        "auto", description="triangles (k=3 only) or maximal cliques; auto takes triangles where it can"
    )
    max_cliques: int = Field(
        20_000_000, ge=1, lt=2**31, description="limit on the graph's maximal cliques of k or more nodes"
    )
    max_steps: int = Field(
        500_000_000, ge=1, lt=2**62, description="limit on the work to list or merge one node's cliques"
    )

    @model_validator(mode="after")
    def _triangles_need_k_of_3(self) -> Self:
        if self.method == "triangles" and self.k != 3:
            raise ValueError(f"method=triangles needs k=3, not k={self.k}")
        return self

    @property
    def _by_triangles(self) -> bool:
        return self.k == 3 and self.method != "cliques"

    @property
    def _search(self) -> Search:
        return Search(self.k, self.max_steps, self.max_cliques)

    def run(self, graph: PartitionedGraph, context: Context) -> Communities:
        if self._by_triangles:
            return percolate_triangles(graph, context)
        return percolate_cliques(graph, self._search, context)

    def track(self, graph: Graph) -> Tracker:
        if self._by_triangles:
            return TriangleTracker.start(graph)
        return CliqueTracker.start(self._search, graph)

    def resume(self, graph: Graph, arrays: Mapping[str, Array]) -> Tracker:
        if self._by_triangles:
            return TriangleTracker.resume(graph, arrays)
        return CliqueTracker.resume(self._search, graph, arrays)
