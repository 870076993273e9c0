"""Centrality, the walk to a centre, and the community that a centre starts with."""

from typing import NamedTuple

import numpy as np

from commbench.engines.protocol import Block, PartitionedGraph, Resident
from commbench.graphs.arrays import Array, sorted_unique, take_rows
from commbench.graphs.centrality import NEIGHBOURS, OWN
from commbench.jit import kernel

from .._common import weight_at
from .._forward import ForwardRows, Parcel, forward_rows, prefetch_rows, send_forward_rows
from .links import Links, hubs_of, links_of

# A smaller relative difference comes from the order of a float sum, and counts as a tie.
_TIE = 1 + 1e-12
_SIEVE = 2**14 - 1
_AHEAD = 24  # edges by which memory is asked for early


class Survey(NamedTuple):
    """What a block keeps for the whole run."""

    densities: Array
    in_triangle: Array
    """A flag beside each of the block's edges."""
    links: Links


class Terrain(NamedTuple):
    """What the driver knows of each node."""

    centralities: Array
    uphill: Array
    """The next stop of a walk; the node itself at a peak."""
    partners: Array
    """The node that it may merge with, or -1."""


def survey(graph: PartitionedGraph, theta: float) -> tuple[Resident[Survey], Terrain]:
    engine, parcels = graph.engine, send_forward_rows(graph, weights=True)
    surveys = engine.keep(_survey, graph.blocks, parcels, hubs_of(graph), theta)
    del parcels
    densities = np.concatenate(engine.collect(_densities, surveys))
    centralities = np.concatenate(engine.collect(_centralities, graph.blocks, densities))
    steps = engine.collect(_steps, graph.blocks, centralities, graph.strengths)
    return surveys, Terrain(centralities, *map(np.concatenate, zip(*steps, strict=True)))


def walk(sources: Array, uphill: Array, steps: int) -> Array:
    """One row for each step, from the sources on: where each walk stands."""
    stops = [sources]
    while len(stops) <= steps and (uphill[stops[-1]] != stops[-1]).any():
        stops.append(uphill[stops[-1]])
    return np.stack(stops)


def seed_communities(
    graph: PartitionedGraph, surveys: Resident[Survey], centres: Array, leaders: Array
) -> Array:
    """Each centre with its neighbours in triangles, as sorted memberships of its leader's community."""
    centres = sorted_unique(centres.ravel())
    parts = graph.engine.collect(_triangle_neighbours, graph.blocks, surveys, centres)
    owners, members = (np.concatenate((centres, *arrays)) for arrays in zip(*parts, strict=True))
    return sorted_unique(leaders[owners].astype(np.int64) << 32 | members)


def _survey(block: Block, parcels: list[Parcel], hubs: Array, theta: float) -> Survey:
    return Survey(*_triangles(block, forward_rows(parcels)), links_of(block, hubs, theta))


def _densities(survey: Survey) -> Array:
    return survey.densities


def _triangle_neighbours(block: Block, survey: Survey, centres: Array) -> tuple[Array, Array]:
    own = centres[(centres >= block.start) & (centres < block.stop)]
    offsets, edges = take_rows(block.indptr, own - block.start)
    kept = survey.in_triangle[edges]
    return np.repeat(own, np.diff(offsets))[kept], block.indices[edges[kept]]


def _centralities(block: Block, densities: Array) -> Array:
    return _blend(block, densities)


def _steps(block: Block, centralities: Array, strengths: Array) -> tuple[Array, Array]:
    return _choose_steps(block, centralities, strengths)


@kernel
def _triangles(block: Block, forward: ForwardRows) -> tuple[Array, Array]:
    """Eq. 1 for each node, and for each edge whether it lies in a triangle."""
    indptr, indices, weights = block.indptr, block.indices, block.weights
    starts, thirds, far_weights = forward
    densities, in_triangle = np.zeros(block.stop - block.start), np.zeros(len(indices), np.bool_)
    place = np.zeros(len(starts) - 1, np.int32)  # 1 + position in the current row; 0 for a stranger
    sieve = np.zeros(_SIEVE + 1, np.bool_)  # by a node's low bits: rules most strangers out within the cache
    for row in range(len(densities)):
        first, last, total = indptr[row], indptr[row + 1], 0.0
        if last - first < 2:
            continue
        for edge in range(first, last):
            v = indices[edge]
            place[v], sieve[v & _SIEVE] = edge - first + 1, True
            prefetch_rows(starts, thirds, place, indices, edge, _AHEAD)
        for edge in range(first, last):
            for position in range(starts[indices[edge]], starts[indices[edge] + 1]):
                third = np.uint32(thirds[position])
                if sieve[third & _SIEVE] and place[third]:
                    other = first + place[third] - 1
                    in_triangle[edge] = in_triangle[other] = True
                    if len(weights):
                        total += far_weights[position] * np.sqrt(weights[edge] * weights[other])
                    else:
                        total += 1
        for edge in range(first, last):
            place[indices[edge]], sieve[indices[edge] & _SIEVE] = 0, False
        densities[row] = total * np.log(last - first) / (last - first)
    return densities, in_triangle


@kernel
def _blend(block: Block, densities: Array) -> Array:
    """Eq. 2."""
    indptr, indices, weights = block.indptr, block.indices, block.weights
    centralities = np.empty(block.stop - block.start)
    for row in range(len(centralities)):
        total = 0.0
        for edge in range(indptr[row], indptr[row + 1]):
            total += densities[indices[edge]] * weight_at(weights, edge)
        mean = total / max(indptr[row + 1] - indptr[row], 1)
        centralities[row] = OWN * densities[block.start + row] + NEIGHBOURS * mean
    return centralities


@kernel
def _choose_steps(block: Block, centralities: Array, strengths: Array) -> tuple[Array, Array]:
    """Line 3 of Algorithm 1 needs over half of both ends' weight on one edge, so a node has one partner."""
    indptr, indices, weights = block.indptr, block.indices, block.weights
    uphill, partners = np.empty(len(indptr) - 1, np.int32), np.empty(len(indptr) - 1, np.int32)
    for row in range(len(uphill)):
        u, best = block.start + row, 0.0
        uphill[row], partners[row] = u, -1
        for edge in range(indptr[row], indptr[row + 1]):
            v, weight = indices[edge], weight_at(weights, edge)
            if centralities[v] > centralities[u] * _TIE and weight * centralities[v] > best * _TIE:
                uphill[row], best = v, weight * centralities[v]
            if 2 * weight > strengths[u] and 3 * weight > (strengths[u] + strengths[v]) * _TIE:
                partners[row] = v
    return uphill, partners
