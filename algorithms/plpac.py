"""PLPAC: parallel label propagation with node confidence."""

from typing import Literal

from pydantic import Field

from commbench.algorithm import Context, DistributedAlgorithm
from commbench.engines.protocol import PartitionedGraph
from commbench.graphs.communities import Communities

from ._propagation.confidence import confidences
from ._propagation.cover import Voting, communities_of, vote
from ._propagation.loop import propagate


class Plpac(DistributedAlgorithm):
    """Overlapping label propagation in which similar neighbours count for more.

    Follows the paper on parallel label propagation with node confidence (PLPAC). Our reading of it
    is `similarity=jaccard, weights=false, belonging=false`. In every form a node holds at most
    `max_labels` labels, or a hub's neighbours would each read thousands.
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
    similarity: Literal["shared", "jaccard"] = Field(
        "shared", description="a neighbour counts by common neighbours above chance, or by Jaccard's index"
    )
    weights: bool = Field(True, description="multiply similarity by the edge's weight")
    confidence: Literal["receiver", "sender"] = Field(
        "receiver", description="whose total a similarity is divided by"
    )

    def run(self, graph: PartitionedGraph, context: Context) -> Communities:
        votes = confidences(
            graph,
            jaccard=self.similarity == "jaccard",
            weights=self.weights,
            by_sender=self.confidence == "sender",
        )
        table = propagate(
            graph,
            context,
            vote,
            votes,
            Voting(context.seed, self.inflation, 0.0, self.belonging, self.max_labels),
            subsets=self.subsets,
            stable=self.stable,
            max_iterations=self.max_iterations,
        )
        return communities_of(table)
