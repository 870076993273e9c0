"""What the baselines from igraph share."""

from abc import abstractmethod
from typing import Any

import numpy as np

from commbench.algorithm import Context, SingleMachineAlgorithm
from commbench.graphs.communities import Communities
from commbench.graphs.convert import with_ordinary_weights
from commbench.graphs.graph import Graph
from commbench.support.libraries import seeded


class IgraphAlgorithm(SingleMachineAlgorithm):
    @abstractmethod
    def cluster(self, graph: Any, weights: list[float] | None) -> Any:
        """The `VertexClustering` of an igraph graph that has an edge, and only positive weights."""

    def run(self, graph: Graph, context: Context) -> Communities:
        import igraph

        if not (graph.weights.any() if graph.weighted else graph.edges):
            return Communities.from_labels(np.arange(graph.nodes))
        with context.loading():
            u, v, weights = with_ordinary_weights(graph).edge_arrays()
            kept = weights > 0
            converted = igraph.Graph(graph.nodes, np.column_stack((u[kept], v[kept])))
            listed = weights[kept].tolist() if graph.weighted else None
        with seeded(context.seed):
            found = self.cluster(converted, listed)
        return Communities.from_labels(np.array(found.membership, np.int64))
