"""A graph of the hierarchy, and the objective that is raised on it.

Both objectives are the weight inside communities minus `penalty / 2` times each community's squared
*mass*. A node's mass is its strength for modularity, and 1 for the Potts model.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from commbench.engines.protocol import Block, Engine, PartitionedGraph, Resident, Shared
from commbench.errors import InputError
from commbench.graphs.arrays import Array

# Masses are whole numbers with a sum of about this, so that any order of adding them is exact.
_MASS_GRID = 2.0**50


class Objective(NamedTuple):
    penalty: float
    weight: float
    """Of all arcs of the input, each edge being two."""
    offset: float
    """The penalty of nodes paired with themselves, which the Potts model does not charge."""

    def quality(self, cut: float, masses: Array) -> float:
        """Of communities with these masses, between which run arcs of the weight `cut`."""
        return 1 - (cut + self.penalty * float(np.square(masses).sum()) - self.offset) / self.weight


@dataclass(frozen=True)
class Level:
    """Rows have no loops and, above the input, no order. Tasks read them through `narrow`."""

    engine: Engine
    blocks: Resident[Block]
    degrees: Array
    masses: Array
    shared_masses: Shared[Array]

    @classmethod
    def of(cls, engine: Engine, blocks: Resident[Block], degrees: Array, masses: Array) -> "Level":
        return cls(engine, blocks, degrees, masses, engine.share(masses))

    @property
    def nodes(self) -> int:
        return len(self.degrees)

    @property
    def arcs(self) -> int:
        return int(self.degrees.sum())


def first_level(graph: PartitionedGraph, potts: bool, resolution: float) -> tuple[Level, Objective]:
    """The input, which must have an edge of some weight.

    Weights are divided by the largest strength and rounded to float32. That keeps their products in
    range, and drops the last bits, in which a scaled copy of the graph would break ties differently.
    """
    blocks, strengths, unit = graph.blocks, graph.strengths, 1.0
    if graph.weighted:
        unit = float(strengths.max())
        if not np.isfinite(unit):
            raise InputError("the weights of a node's edges add up to more than 1.8e308: scale them down")
        blocks = graph.engine.keep(_scaled, blocks, unit)
        strengths = (strengths / unit).astype(np.float32).astype(np.float64)
    weight = float(strengths.sum())
    if potts:
        # A pair of nodes is worth at most the largest strength, so any higher price has the same effect.
        masses, penalty = np.ones(graph.nodes), min(resolution / unit, weight)
    else:
        grid = 2.0 ** math.floor(math.log2(_MASS_GRID / weight))
        masses = np.maximum(np.rint(strengths * grid), 1)  # only an unused label has no mass
        penalty = resolution / weight / grid**2
    objective = Objective(penalty, weight, penalty * graph.nodes if potts else 0.0)
    return Level.of(graph.engine, blocks, graph.degrees, masses), objective


def _scaled(block: Block, unit: float) -> Block:
    weights = np.empty(len(block.weights), np.float32)
    return block._replace(weights=np.divide(block.weights, unit, out=weights, casting="same_kind"))


def narrow(block: Block) -> Block:
    """With float32 weights even if it has none, so that kernels compile once."""
    return block._replace(weights=block.weights.astype(np.float32, copy=False))
