"""Louvain on every engine."""

import numpy as np

from commbench.algorithm import Context

from ._multilevel.base import Multilevel
from ._multilevel.climbing import Plan, Step, climb
from ._multilevel.level import Level, Objective
from ._multilevel.moving import Pace, move_together

# Nothing corrects a node once its level is contracted, so levels are worked until they gain next to nothing.
_PACE = Pace(subsets=4, fade=0.005)


class Plouvain(Multilevel):
    """Distributed Louvain: raises modularity or the Potts model level by level (Blondel et al. 2008)."""

    name = "plouvain"

    def steps(self, first: Level, objective: Objective, context: Context) -> list[Step]:
        labels = np.arange(first.nodes, dtype=np.int32)
        moves = move_together(first, objective, labels, context.seed, _PACE)
        return climb(first, Plan(objective, context.seed, _PACE, sweeps=0), labels, moves)
