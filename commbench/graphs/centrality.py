"""DLCD-CCE's centrality H on one machine, by which its paper classes the sources."""

import numpy as np

from commbench.graphs.arrays import Array, offsets_of, row_of_each, row_sums
from commbench.graphs.graph import Graph
from commbench.jit import kernel

# The standard normal distribution's mass from 0 to 1, and beyond 1 (the paper's Eq. 2).
OWN, NEIGHBOURS = 0.3413, 0.1587


def centrality_ranking(graph: Graph) -> Array:
    """The nodes by rising H, then by id."""
    values = centralities(graph, graph.weights.max(initial=0) or 1.0)
    values /= values.max(initial=0) or 1.0
    return np.argsort(values.astype(np.float32), kind="stable")  # the last bits must not part equal nodes


def centralities(graph: Graph, unit: float = 1.0) -> Array:
    """H of each node, over the square of `unit`. That keeps products of weights in range."""
    rows, degrees = row_of_each(graph.indptr), np.maximum(graph.degrees, 1)
    weights = graph.weights / unit if graph.weighted else np.ones(len(rows))
    ranks = np.argsort(np.argsort(degrees, kind="stable"))
    forward = ranks[rows] < ranks[graph.indices]  # so that a hub's row is short
    indptr = offsets_of(np.bincount(rows[forward], minlength=graph.nodes))
    densities = _triangle_sums(indptr, graph.indices[forward], weights[forward]) * np.log(degrees) / degrees
    around = row_sums(graph.indptr, densities[graph.indices] * weights) / degrees
    return OWN * densities + NEIGHBOURS * around * unit


@kernel
def _triangle_sums(indptr: Array, indices: Array, weights: Array) -> Array:
    """For each node, over its triangles: the far side's weight times the root of the near sides' product."""
    sums, edge_to = np.zeros(len(indptr) - 1), np.full(len(indptr) - 1, -1)
    for u in range(len(sums)):
        for edge in range(indptr[u], indptr[u + 1]):
            edge_to[indices[edge]] = edge
        for edge in range(indptr[u], indptr[u + 1]):
            v = indices[edge]
            for onward in range(indptr[v], indptr[v + 1]):
                w = indices[onward]
                if edge_to[w] >= indptr[u]:
                    uv, vw, uw = weights[edge], weights[onward], weights[edge_to[w]]
                    sums[u] += vw * np.sqrt(uv * uw)
                    sums[v] += uw * np.sqrt(uv * vw)
                    sums[w] += uv * np.sqrt(uw * vw)
    return sums
