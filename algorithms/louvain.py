"""Louvain, from NetworKit."""

import numpy as np
from pydantic import Field

from commbench.algorithm import Context, SingleMachineAlgorithm
from commbench.graphs.communities import Communities
from commbench.graphs.convert import to_networkit
from commbench.graphs.graph import Graph


class Louvain(SingleMachineAlgorithm):
    """Multi-level modularity optimisation (Blondel et al. 2008), from NetworKit.

    It runs on one thread, since NetworKit's parallel moves race and so are not repeatable.
    """

    name = "louvain"
    granularity = "resolution", "higher"

    resolution: float = Field(1.0, gt=0, description="above 1 favours smaller communities")
    refine: bool = Field(False, description="move nodes once more on the way back down the levels")

    def run(self, graph: Graph, context: Context) -> Communities:
        import networkit

        if not (graph.weights.any() if graph.weighted else graph.edges):
            return Communities.from_labels(np.arange(graph.nodes))
        threads = networkit.getMaxNumberOfThreads()
        networkit.setNumberOfThreads(1)
        try:
            networkit.setSeed(context.seed, False)
            with context.loading():
                converted = to_networkit(graph)
            method = networkit.community.PLM(converted, self.refine, self.resolution, "none randomized")
            labels = method.run().getPartition().getVector()
        finally:
            networkit.setNumberOfThreads(threads)
        return Communities.from_labels(np.array(labels, np.int64))
