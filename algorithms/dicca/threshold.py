"""The paper's automatic threshold (Eqs. 5 to 8)."""

from collections.abc import Iterator
from itertools import count
from math import log

import numpy as np

from commbench.engines.protocol import Block, PartitionedGraph
from commbench.graphs.arrays import Array
from commbench.jit import kernel

from .._forward import ForwardRows, Parcel, forward_rows, send_forward_rows


def thresholds(graph: PartitionedGraph, first: float | None) -> Iterator[float]:
    """The threshold of each level (Eq. 5). Triangles are counted only if a second level is asked for."""
    if first is None:
        first = automatic_threshold(graph.degrees)
    yield first
    step = (1 - mean_clustering(graph)) * first
    yield from (min(first + level * step, 1.0) for level in count(1))


def automatic_threshold(degrees: Array) -> float:
    """Eq. 6, with a mean for its sum, over the nodes that have an edge."""
    k = degrees[degrees > 0].astype(np.float64)
    if len(k) < 3:  # log(log(n)) would not be positive
        return 0.0
    return log(log(len(k))) / log(len(k)) * float(np.mean((1 + (k - 1 + (k - 2) / k) / k) / k))


def mean_clustering(graph: PartitionedGraph) -> float:
    """Eq. 8, over the nodes that have an edge."""
    coefficients = graph.engine.collect(_clustering, graph.blocks, send_forward_rows(graph))
    return float(np.concatenate(coefficients).sum()) / int(np.count_nonzero(graph.degrees))


def _clustering(block: Block, parcels: list[Parcel]) -> Array:
    degrees = np.diff(block.indptr)
    triangles = np.zeros(len(degrees), np.int64)
    _count_triangles(block, forward_rows(parcels), np.zeros(block.bounds[-1], np.uint8), triangles)
    return 2 * triangles / np.maximum(degrees * (degrees - 1), 1)


@kernel
def _count_triangles(block: Block, forward: ForwardRows, marked: Array, triangles: Array) -> None:
    for row in range(len(triangles)):
        first, last = block.indptr[row], block.indptr[row + 1]
        for edge in range(first, last):
            marked[block.indices[edge]] = 1
        found = 0
        for edge in range(first, last):
            neighbour = block.indices[edge]
            for position in range(forward.indptr[neighbour], forward.indptr[neighbour + 1]):
                found += marked[forward.indices[position]]
        triangles[row] = found
        for edge in range(first, last):
            marked[block.indices[edge]] = 0
