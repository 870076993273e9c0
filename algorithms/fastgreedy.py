"""Greedy modularity, from igraph."""

from typing import Any

from ._igraph import IgraphAlgorithm


class FastGreedy(IgraphAlgorithm):
    """Greedy merging, cut at the highest modularity (Clauset, Newman and Moore 2004), from igraph."""

    name = "fastgreedy"
    uses_seed = False

    def cluster(self, graph: Any, weights: list[float] | None) -> Any:
        return graph.community_fastgreedy(weights).as_clustering()
