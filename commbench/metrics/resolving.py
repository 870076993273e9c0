"""From a cover without strengths to a partition, by where each node's edges lead."""

import numpy as np

from commbench.graphs.arrays import Array
from commbench.graphs.communities import Communities
from commbench.graphs.graph import Graph, NodeTable
from commbench.jit import kernel
from commbench.metrics.matching import holders
from commbench.metrics.metric import Undefined


def resolved(graph: NodeTable, cover: Communities) -> Communities:
    """Each node in the one of its communities that holds most of its edge weight; on a tie, the largest."""
    if not isinstance(graph, Graph):
        raise Undefined("it needs a partition, and the edges that would resolve the cover are on the cluster")
    rows = graph.indptr, graph.indices, graph.weights
    return Communities.from_labels(_heaviest(*rows, *holders(cover), len(cover)))


@kernel
def _heaviest(
    indptr: Array, indices: Array, weights: Array, held_at: Array, held_by: Array, count: int
) -> Array:
    labels, pull = np.full(len(indptr) - 1, -1, np.int32), np.zeros(count)
    for node in range(len(labels)):
        own = held_by[held_at[node] : held_at[node + 1]]
        if len(own) > 1:
            for community in own:
                pull[community] = 0
            for edge in range(indptr[node], indptr[node + 1]):
                theirs = held_by[held_at[indices[edge]] : held_at[indices[edge] + 1]]
                # Walking the shorter list keeps a hub in many communities from costing quadratic time.
                few, many = (own, theirs) if len(own) < len(theirs) else (theirs, own)
                for community in few:
                    if is_among(many, community):
                        pull[community] += weights[edge] if len(weights) else 1.0
        for community in own:
            if labels[node] < 0 or pull[community] > pull[labels[node]]:
                labels[node] = community
    return labels


@kernel
def is_among(ascending: Array, value: int) -> bool:
    low, high = 0, len(ascending)
    while low < high:
        middle = (low + high) // 2
        if ascending[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low < len(ascending) and ascending[low] == value
