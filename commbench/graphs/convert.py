"""Our graphs as other libraries hold them. Node i there is index i here."""

from typing import Any

import numpy as np

from commbench.graphs.graph import Graph


def to_networkit(graph: Graph) -> Any:
    import networkit

    u, v, weights = graph.edge_arrays()
    converted = networkit.Graph(graph.nodes, weighted=graph.weighted)
    if graph.edges:
        converted.addEdges((weights, (u.astype(np.uint64), v.astype(np.uint64))))
    return converted
