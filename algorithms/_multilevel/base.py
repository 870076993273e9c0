"""The parameters and the result of both algorithms."""

from abc import abstractmethod
from dataclasses import replace
from typing import Literal

from pydantic import Field

from commbench.algorithm import Context, DistributedAlgorithm
from commbench.engines.protocol import PartitionedGraph
from commbench.graphs.communities import Communities

from .climbing import Step, labels_after
from .level import Level, Objective, first_level


class Multilevel(DistributedAlgorithm):
    granularity = ("resolution", "higher")

    objective: Literal["modularity", "potts"] = Field(
        "modularity", description="potts, the constant Potts model, has no resolution limit"
    )
    resolution: float = Field(
        1.0,
        gt=0,
        allow_inf_nan=False,
        description="higher gives smaller communities; for potts, their least weight per pair of nodes",
    )
    level: int | None = Field(
        None,
        ge=1,
        description="the level of the hierarchy to return, 1 being the finest; by default the last",
    )

    @abstractmethod
    def steps(self, first: Level, objective: Objective, context: Context) -> list[Step]:
        """The hierarchy above the input; empty if no nodes belong together."""

    def run(self, graph: PartitionedGraph, context: Context) -> Communities:
        steps = []
        if graph.strengths.any():
            steps = self.steps(*first_level(graph, self.objective == "potts", self.resolution), context)
        for step in steps:
            context.record("level_quality", step.quality)
            context.record("level_moves", step.moves)
            context.record("level_communities", step.communities)
        found = Communities.from_labels(labels_after(steps[: self.level], graph.nodes))
        return replace(found, merges=tuple(step.merged_into for step in steps))
