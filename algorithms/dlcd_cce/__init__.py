"""DLCD-CCE: distributed local community detection by community centre expansion."""

import numpy as np
from pydantic import Field

from commbench.algorithm import Context, DistributedAlgorithm
from commbench.engines.protocol import PartitionedGraph
from commbench.graphs.communities import LocalCommunities

from .centres import seed_communities, survey, walk
from .expansion import expand
from .walks import Walks


class DlcdCce(DistributedAlgorithm):
    """Local: walk uphill from the source to a centre, and expand that in batches.

    Xu, Hu, Trovati, Ray, Palmieri and Pandey, "DLCD-CCE: a local community detection algorithm for complex
    IoT networks". Its walk can leave the source's community, so by default we take the farthest centre on
    the walk whose community holds the source, and a lower threshold. `theta=0.8, keep_source=false` is the
    paper. Communities expand independently and may overlap; centres merge before that, not during it.
    """

    name = "dlcd-cce"
    kind = "local"

    theta: float = Field(
        0.5, ge=0, le=1, description="a node joins with more than this share of its weight inside"
    )
    steps: int = Field(3, ge=0, le=100, description="most steps of the walk from a source to its centre")
    keep_source: bool = Field(
        True,
        description="take the farthest centre on the walk whose community holds the source; "
        "false takes the walk's end whatever it finds",
    )
    merge: bool = Field(
        True, description="two walks' ends expand as one if the edge between them outweighs their other edges"
    )

    def run(self, graph: PartitionedGraph, context: Context) -> LocalCommunities:
        surveys, uphill, partners = survey(graph, self.theta)
        stops = walk(context.sources, uphill, self.steps)
        leaders = np.arange(graph.nodes, dtype=np.int32)
        if self.merge:
            ends = stops[-1][np.isin(partners[stops[-1]], stops[-1])]
            leaders[ends] = np.minimum(ends, partners[ends])
        if not self.keep_source:
            stops = stops[-1:]
        walks = Walks(context.sources, leaders[stops])
        expand(graph, surveys, seed_communities(graph, surveys, stops, leaders), walks, self.theta, context)
        return walks.result(graph.nodes)
