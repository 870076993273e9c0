"""Infomap, from igraph."""

from typing import Any

from pydantic import Field

from ._igraph import IgraphAlgorithm


class Infomap(IgraphAlgorithm):
    """The two-level map equation (Rosvall and Bergstrom 2008), from igraph."""

    name = "infomap"

    trials: int = Field(1, ge=1, le=1000, description="independent tries; the shortest code wins")

    def cluster(self, graph: Any, weights: list[float] | None) -> Any:
        return graph.community_infomap(edge_weights=weights, trials=self.trials)
