"""PLPAC: parallel label propagation with node confidence."""

import numpy as np
from pydantic import Field

from commbench.algorithm import Context, DistributedAlgorithm
from commbench.engines.protocol import Block, PartitionedGraph
from commbench.graphs.arrays import Array
from commbench.graphs.communities import Communities
from commbench.jit import kernel

from ._forward import ForwardRows, Parcel, forward_rows, prefetch_rows, send_forward_rows
from ._prefetch import prefetch
from ._propagation.cover import Voting, communities_of, vote
from ._propagation.loop import propagate

_SIEVE = 1 << 13
_AHEAD = 12  # edges by which memory is asked for early


class Plpac(DistributedAlgorithm):
    """Overlapping label propagation in which similar neighbours count for more.

    Follows the paper on parallel label propagation with node confidence (PLPAC), with two
    departures: a neighbour's label counts by its strength (`belonging=false` is the paper), and a
    node holds at most `max_labels` labels, or a hub's neighbours would each read thousands.
    Edge weights are ignored, as in the paper.
    """

    name = "plpac"
    kind = "cover"
    granularity = "inflation", "higher"

    inflation: float = Field(2.0, gt=0, le=100, description="power on label weights; higher overlaps less")
    belonging: bool = Field(True, description="count a neighbour's label by its strength, not as 1")
    subsets: int = Field(4, ge=1, le=1000, description="groups of nodes that update in turn")
    stable: float = Field(0.99, gt=0, le=1, description="stop when this share of nodes kept their labels")
    max_iterations: int = Field(30, ge=1, description="most passes over all nodes")
    max_labels: int = Field(8, ge=1, le=2**31, description="most labels that one node holds")

    def run(self, graph: PartitionedGraph, context: Context) -> Communities:
        degrees = graph.degrees.astype(np.int32)
        similarities = graph.engine.keep(_similarities, graph.blocks, send_forward_rows(graph), degrees)
        # Confidence is similarity over the node's total, and normalising the labels cancels that total.
        table = propagate(
            graph,
            context,
            vote,
            similarities,
            Voting(context.seed, self.inflation, 0.0, self.belonging, self.max_labels),
            subsets=self.subsets,
            stable=self.stable,
            max_iterations=self.max_iterations,
        )
        return communities_of(table)


def _similarities(block: Block, parcels: list[Parcel], degrees: Array) -> Array:
    return _jaccard(block, forward_rows(parcels), degrees)


@kernel
def _jaccard(block: Block, forward: ForwardRows, degrees: Array) -> Array:
    """For each edge of the block, the Jaccard similarity of its ends' closed neighbourhoods."""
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
            similarities[first + offset] = (shared + 2) / (degree + degrees[neighbour] - shared)
            place[neighbour] = common[offset + 1] = sieve[neighbour & _SIEVE - 1] = 0
    return similarities
