"""Leiden, from igraph."""

from typing import Any

from pydantic import Field

from ._igraph import IgraphAlgorithm


class Leiden(IgraphAlgorithm):
    """Modularity optimisation that keeps communities connected (Traag et al. 2019), from igraph."""

    name = "leiden"
    granularity = "resolution", "higher"

    resolution: float = Field(1.0, gt=0, description="above 1 favours smaller communities")
    iterations: int = Field(2, ge=1, le=1000, description="passes, each starting from the last one's result")

    def cluster(self, graph: Any, weights: list[float] | None) -> Any:
        return graph.community_leiden(
            "modularity", weights, resolution=self.resolution, n_iterations=self.iterations
        )
