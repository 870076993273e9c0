"""The two algorithms: their parameters, and the loop over levels that they share."""

from abc import abstractmethod
from math import inf
from typing import Literal

import numpy as np
from pydantic import Field

from commbench.algorithm import Context, DistributedAlgorithm
from commbench.engines.protocol import PartitionedGraph
from commbench.graphs.arrays import Array
from commbench.graphs.communities import Communities

from .._common import draw
from .attraction import refined
from .level import Clustering, Level, Reduction
from .messages import MAX_TTL, Rules, random_order
from .moving import moved
from .parts import flood_in_parts
from .supersteps import flood_in_supersteps
from .threshold import thresholds

# With moves at every level, one that adds less modularity is the last.
_LEAST_GAIN = 0.001


class _Flooding(DistributedAlgorithm):
    granularity = "threshold", "higher"

    ttl: int = Field(3, ge=1, le=MAX_TTL, description="hops that a message travels")
    threshold: float | None = Field(
        None,
        gt=0,
        le=1,
        description="weight needed to join a cluster at the first level; unset: automatic",
    )
    cutoff: float = Field(
        0.01,
        ge=0,
        le=1,
        description="drop messages that average below this share of the threshold",
    )
    refine: int = Field(8, ge=0, description="most passes that move nodes to their strongest cluster")
    refine_by: Literal["surplus", "attraction"] = Field(
        "surplus", description="weight above chance, at every level; or the paper's attraction, at the first"
    )
    guard: bool = Field(True, description="stop before a level that lowers modularity")
    max_levels: int = Field(20, ge=1, description="most levels of flooding and reduction")

    @abstractmethod
    def _flood(self, level: Level, order: Array, rules: Rules) -> Clustering:
        """Cluster one level, taking originators in this order."""

    def run(self, graph: PartitionedGraph, context: Context) -> Communities:
        labels = np.arange(graph.nodes, dtype=np.int32)
        if not graph.strengths.any():
            return Communities.from_labels(labels)
        level = Level(graph.engine, graph.blocks, graph.bounds, graph.strengths, np.empty(0))
        modularity = -inf
        by_surplus = self.refine > 0 and self.refine_by == "surplus"
        for number, threshold in enumerate(thresholds(graph, self.threshold, rising=not by_surplus), 1):
            order = random_order(level.nodes, context.seed, number)
            heads, counts = self._flood(level, order, Rules.of(self.ttl, threshold, self.cutoff))
            if by_surplus:
                # The first level is exempt, or no cluster could ever take a hub.
                least = threshold if number > 1 else 0.0
                heads = moved(level, heads, self.refine, least, draw(context.seed, number, -1))
            elif number == 1:
                heads = refined(level, heads, self.refine)
            reduction = Reduction(level, heads)
            found = {"communities": reduction.communities, "modularity": reduction.modularity}
            for name, value in {"threshold": threshold, **counts, **found}.items():
                context.record(name, value)
            gain = reduction.modularity - modularity
            if self.guard and gain < 0:
                break
            labels, modularity = reduction.labels[labels], reduction.modularity
            if reduction.communities in (1, level.nodes) or (
                by_surplus and self.guard and gain < _LEAST_GAIN
            ):
                break
            if number == self.max_levels:
                context.unconverged("max_levels")
                break
            level = reduction.next_level()
        return Communities.from_labels(labels)


class Dicca(_Flooding):
    """Flooding from random originators, then reduction of the network, level by level.

    The Decentralized Iterative Community Clustering Approach. It departs from its paper by
    `refine` and `guard`; `refine=0, guard=false` is our reading of it. Eq. 6 takes a mean where
    the paper prints a sum.
    """

    name = "dicca"

    def _flood(self, level: Level, order: Array, rules: Rules) -> Clustering:
        return flood_in_supersteps(level, order, rules)


class Pdicca(_Flooding):
    """DICCA on random blocks of nodes, each clustered alone; the strongest claim on a node wins.

    The Parallel Decentralized Iterative Community Clustering Approach, from the same paper as
    `dicca` and with the same departures. With one block it gives the result of `dicca`.
    """

    name = "pdicca"

    blocks: int = Field(
        8, ge=1, le=1024, description="random parts clustered alone; at most so many workers flood"
    )

    def _flood(self, level: Level, order: Array, rules: Rules) -> Clustering:
        return flood_in_parts(level, order, rules, self.blocks)
