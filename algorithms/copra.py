"""COPRA: label propagation in which a node belongs to up to v communities."""

import numpy as np
from pydantic import Field

from commbench.algorithm import Context, DistributedAlgorithm
from commbench.engines.protocol import Block, PartitionedGraph
from commbench.graphs.arrays import Array
from commbench.graphs.communities import Communities

from ._propagation.confidence import weight_shares
from ._propagation.cover import Voting, vote
from ._propagation.loop import propagate
from ._propagation.pieces import connected_communities_of
from ._propagation.table import FULL_STRENGTH


class Copra(DistributedAlgorithm):
    """Overlapping label propagation with belonging coefficients (Gregory 2010).

    A node averages its neighbours' coefficients and keeps the labels that reach 1/v, or else the
    strongest. It departs from the paper in two ways: groups of nodes update in turn (`subsets=1` is
    the paper), and it stops when the nodes keep their labels, not by the labels' smallest counts.
    """

    name = "copra"
    kind = "cover"
    granularity = "v", "lower"

    v: int = Field(4, ge=1, le=100, description="most communities that one node belongs to")
    subsets: int = Field(4, ge=1, le=1000, description="groups of nodes that update in turn")
    stable: float = Field(0.99, gt=0, le=1, description="stop when this share of nodes kept their labels")
    max_iterations: int = Field(30, ge=1, description="most passes over all nodes")

    def run(self, graph: PartitionedGraph, context: Context) -> Communities:
        threshold = 1 / self.v - 1 / FULL_STRENGTH  # 1/v itself stays, although coefficients are rounded
        table = propagate(
            graph,
            context,
            vote,
            graph.engine.keep(_votes, graph.blocks),
            Voting(context.seed, 1.0, threshold, True, self.v),
            subsets=self.subsets,
            stable=self.stable,
            max_iterations=self.max_iterations,
        )
        return connected_communities_of(graph, table)


def _votes(block: Block) -> Array:
    if not len(block.weights):
        return np.ones(len(block.indices), np.float32)
    return weight_shares(block).astype(np.float32)
