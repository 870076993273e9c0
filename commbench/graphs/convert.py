"""Our graphs as other libraries hold them. Node i there is index i here."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from commbench.graphs.graph import Graph

_ORDINARY_WEIGHTS = 1e-6, 1e12


def with_ordinary_weights(graph: Graph) -> Graph:
    """The graph with its largest weight near 1 if that is extreme, and otherwise the graph itself.

    Libraries multiply weights, which under- or overflows, and compare gains with fixed thresholds.
    Scaling by a power of two rounds nothing, and changes neither modularity nor a random walk.
    """
    largest = float(graph.weights.max(initial=0))
    if not largest or _ORDINARY_WEIGHTS[0] <= largest <= _ORDINARY_WEIGHTS[1]:
        return graph
    return replace(graph, weights=np.ldexp(graph.weights, -math.frexp(largest)[1]))


def to_networkit(graph: Graph) -> Any:
    import networkit

    u, v, weights = with_ordinary_weights(graph).edge_arrays()
    converted = networkit.Graph(graph.nodes, weighted=graph.weighted)
    if graph.edges:
        converted.addEdges((weights, (u.astype(np.uint64), v.astype(np.uint64))))
    return converted
