"""DLCD-CCE: distributed local community detection by community centre expansion."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from commbench.algorithm import Context, DistributedAlgorithm
from commbench.engines.protocol import PartitionedGraph
from commbench.graphs.communities import LocalCommunities

from .centres import seed_communities, survey, walk
from .contest import contest, share_out
from .expansion import expand
from .walks import Walks


class DlcdCce(DistributedAlgorithm):
    """Local: walk uphill from the source to a centre, and expand that in batches.

    Xu, Hu, Trovati, Ray, Palmieri and Pandey, "DLCD-CCE: a local community detection algorithm for complex
    IoT networks". Its walk can leave the source's community, so by default we take the farthest centre on
    the walk whose community holds the source, with a lower threshold, and let communities overlap.
    `theta=0.8, keep_source=false` is the paper for each source alone; add `exclusive=true` for a set.
    """

    name = "dlcd-cce"
    kind = "local"
    uses_seed = False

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
        True, description="centres merge if the link between them outweighs their other links"
    )
    exclusive: bool = Field(
        False, description="the sources' communities compete for nodes, and merge while they grow"
    )

    @model_validator(mode="after")
    def _exclusive_may_lose_sources(self) -> Self:
        if self.exclusive and self.keep_source:
            raise ValueError("exclusive communities cannot promise to hold a source; set keep_source=false")
        return self

    def run(self, graph: PartitionedGraph, context: Context) -> LocalCommunities:
        surveys, (centralities, uphill, partners) = survey(graph, self.theta)
        stops = walk(context.sources, uphill, self.steps)
        ends, leaders = stops[-1], np.arange(graph.nodes, dtype=np.int32)
        if self.merge and not self.exclusive:
            paired = ends[np.isin(partners[ends], ends)]
            leaders[paired] = np.minimum(paired, partners[paired])
        if not self.keep_source:
            stops = stops[-1:]
        seeds = seed_communities(graph, surveys, stops, leaders)
        if self.exclusive:
            labels = contest(graph, share_out(seeds, centralities), self.theta, self.merge)
            walks = Walks(context.sources, labels[stops])
            walks.finish(np.sort(labels.astype(np.int64) << 32 | np.arange(graph.nodes)))
        else:
            walks = Walks(context.sources, leaders[stops])
            expand(graph, surveys, seeds, walks, self.theta, context)
        return walks.result(graph.nodes)
