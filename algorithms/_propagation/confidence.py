"""How much each neighbour's labels count in PLPAC."""

from typing import NamedTuple

import numpy as np

from commbench.engines.protocol import Block, PartitionedGraph, Resident
from commbench.graphs.arrays import Array, row_sums
from commbench.jit import kernel

from .._forward import ForwardRows, Parcel, forward_rows, prefetch_rows, send_forward_rows
from .._prefetch import prefetch

_SIEVE = 1 << 13
_AHEAD = 12  # edges by which memory is asked for early


class _Measure(NamedTuple):
    jaccard: bool
    chance: float
    """Times two nodes' degrees: the neighbours that they would share if edges were drawn at random."""


def confidences(graph: PartitionedGraph, *, jaccard: bool, weights: bool, by_sender: bool) -> Resident[Array]:
    """A float32 beside each block's `indices`.

    A factor common to a row cancels when the node normalises its labels. So dividing by the
    receiver's total, as the paper's definition does, takes no work.
    """
    engine, degrees = graph.engine, graph.degrees.astype(np.float64)
    measure = _Measure(jaccard, float((degrees * (degrees - 1)).sum() / max(degrees.sum(), 1) ** 2))
    weighted, parcels = weights and graph.weighted, send_forward_rows(graph)
    votes = engine.keep(_votes, graph.blocks, parcels, degrees.astype(np.int32), measure, weighted)
    if not by_sender:
        return votes
    totals = np.concatenate(engine.collect(_totals, graph.blocks, votes))
    units = graph.strengths if weighted else np.ones(graph.nodes)
    return engine.keep(_over_senders, graph.blocks, votes, engine.share(totals), engine.share(units))


def _votes(block: Block, parcels: list[Parcel], degrees: Array, measure: _Measure, weighted: bool) -> Array:
    similarities = _similarities(block, forward_rows(parcels), degrees, measure)
    return (similarities * weight_shares(block)).astype(np.float32) if weighted else similarities


def weight_shares(block: Block) -> Array:
    """Each edge's weight as a share of its row's, so that any weight fits a float32."""
    totals = row_sums(block.indptr, block.weights)
    totals[totals == 0] = 1
    return block.weights / np.repeat(totals, np.diff(block.indptr))


def _totals(block: Block, votes: Array) -> Array:
    return row_sums(block.indptr, votes.astype(np.float64))


def _over_senders(block: Block, votes: Array, totals: Array, units: Array) -> Array:
    """A node's votes and their total are in its own unit, so each vote is first put in its sender's."""
    own, senders = np.repeat(units[block.start : block.stop], np.diff(block.indptr)), block.indices
    heard, shares = votes > 0, np.zeros(len(votes))
    np.divide(votes * own, units[senders], out=shares, where=heard)
    np.divide(shares, totals[senders], out=shares, where=heard)
    return shares.astype(np.float32)


@kernel
def _similarities(block: Block, forward: ForwardRows, degrees: Array, measure: _Measure) -> Array:
    """For each edge of the block, how alike its ends' closed neighbourhoods are, which share both ends."""
    indptr, indices = block.indptr, block.indices
    widest = 0
    for degree in degrees:
        widest = max(widest, degree)
    similarities = np.empty(len(indices), np.float32)
    place = np.zeros(len(degrees), np.int32)  # 1 + position in the current row; 0 for a stranger
    sieve = np.zeros(_SIEVE, np.uint8)  # spares most strangers the look-up in `place`, a cache miss
    common, likely = np.zeros(widest + 1, np.int32), np.empty(widest + 1, np.uint32)
    starts, thirds = forward.indptr, forward.indices
    for row in range(block.stop - block.start):
        first, degree = indptr[row], indptr[row + 1] - indptr[row]
        for offset in range(degree):
            place[indices[first + offset]] = offset + 1
            sieve[indices[first + offset] & _SIEVE - 1] = 1
        for offset in range(degree):
            prefetch(degrees, prefetch_rows(starts, thirds, place, indices, first + offset, _AHEAD))
            neighbour, count, triangles = indices[first + offset], 0, 0
            for position in range(starts[neighbour], starts[neighbour + 1]):
                likely[np.uint64(count)] = third = thirds[np.uint64(position)]
                count += sieve[third & _SIEVE - 1]
            for position in range(count):
                common[place[likely[position]]] += 1
                triangles += place[likely[position]] > 0
            common[offset + 1] += triangles
        for offset in range(degree):
            neighbour, shared = indices[first + offset], common[offset + 1]
            if measure.jaccard:
                similarities[first + offset] = (shared + 2) / (degree + degrees[neighbour] - shared)
            else:
                expected = degree * degrees[neighbour] * measure.chance
                similarities[first + offset] = 2 + max(shared - expected, 0.0)
            place[neighbour] = common[offset + 1] = sieve[neighbour & _SIEVE - 1] = 0
    return similarities
