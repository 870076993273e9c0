"""The paper's automatic threshold (Eqs. 5 to 8)."""

from collections.abc import Iterator
from itertools import count, repeat
from math import log

import numpy as np

from commbench.engines.protocol import Block, PartitionedGraph
from commbench.graphs.arrays import Array
from commbench.jit import kernel

from .._forward import ForwardRows, Parcel, forward_rows, prefetch_rows, send_forward_rows
from .._prefetch import prefetch

_SIEVE = 2**14 - 1
_AHEAD = 12  # edges by which memory is asked for early


def thresholds(graph: PartitionedGraph, first: float | None, *, rising: bool) -> Iterator[float]:
    """The threshold of each level. Eq. 5 needs triangles, counted only if a second level is asked for."""
    if first is None:
        first = automatic_threshold(graph.degrees)
    yield from [first] if rising else repeat(first)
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
    degrees = graph.degrees.astype(np.int32)
    sums = graph.engine.collect(_clustering, graph.blocks, send_forward_rows(graph), degrees)
    return float(np.concatenate(sums).sum()) / int(np.count_nonzero(degrees))


def _clustering(block: Block, parcels: list[Parcel], degrees: Array) -> Array:
    """For each node, what the triangles that start at it add to the coefficients of their three corners."""
    forward, sums = forward_rows(parcels), np.zeros(block.stop - block.start)
    room = 1 + np.diff(forward.indptr[block.start : block.stop + 1]).max(initial=0)
    places, triangles = np.zeros(len(degrees), np.int32), np.zeros(room, np.int64)
    _sum_triangles(block.start, forward, degrees, sums, places, triangles)
    return sums


@kernel
def _sum_triangles(
    start: int, forward: ForwardRows, degrees: Array, sums: Array, places: Array, triangles: Array
) -> None:
    """`places` numbers a node's forward neighbours from 1, and `triangles` counts by that number."""
    indptr, indices = forward.indptr, forward.indices
    sieve = np.zeros(_SIEVE + 1, np.bool_)  # by a node's low bits: rules most strangers out within the cache
    for node in range(start, start + len(sums)):
        before, count = indptr[node] - 1, indptr[node + 1] - indptr[node]
        for place in range(1, count + 1):
            places[indices[before + place]], sieve[indices[before + place] & _SIEVE] = place, True
        own = 0
        for place in range(1, count + 1):
            prefetch(degrees, prefetch_rows(indptr, indices, places, indices, before + place, _AHEAD))
            neighbour, found = indices[before + place], 0
            for position in range(indptr[neighbour], indptr[neighbour + 1]):
                if sieve[indices[position] & _SIEVE]:
                    third = places[indices[position]]
                    triangles[third] += 1
                    found += third > 0
            triangles[place] += found
            own += found
        total = _coefficient(own, degrees[node])
        for place in range(1, count + 1):
            neighbour = indices[before + place]
            total += _coefficient(triangles[place], degrees[neighbour])
            places[neighbour], triangles[place], sieve[neighbour & _SIEVE] = 0, 0, False
        sums[node - start] = total


@kernel
def _coefficient(triangles: int, degree: int) -> float:
    return 2 * triangles / max(degree * (degree - 1.0), 1.0)
