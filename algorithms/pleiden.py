"""Leiden on every engine."""

from pydantic import Field

from commbench.algorithm import Context

from ._common import draw
from ._multilevel.base import Multilevel
from ._multilevel.climbing import SMALL_ARCS, Plan, Step, climb, labels_after
from ._multilevel.level import Level, Objective
from ._multilevel.moving import Pace, move_together, promise

# The refinement hands misplaced nodes on to the next level, so a level may stop early and save rounds.
_PACE = Pace(subsets=2, fade=0.1)

# A large graph has to shrink fast. The first climb's communities are small, and are refined to the end.
# Those of later climbs are large, and only small parts of them find better places.
_FIRST_SWEEPS, _LATER_SWEEPS = 32, 2

# A large graph is climbed again only if moving single nodes raises the quality by this much.
_PROMISING = 2e-4


class Pleiden(Multilevel):
    """Distributed Leiden: like plouvain, but better, and every community is connected (Traag et al. 2019)."""

    name = "pleiden"

    iterations: int = Field(2, ge=1, le=1000, description="most climbs, each from the last one's result")

    def steps(self, first: Level, objective: Objective, context: Context) -> list[Step]:
        large = first.arcs > SMALL_ARCS
        best: list[Step] = []
        for iteration in range(self.iterations):
            seed, labels = draw(context.seed, iteration, 0), labels_after(best, first.nodes)
            if best and large and promise(first, objective, labels, seed) < _PROMISING:
                break
            moves = move_together(first, objective, labels, seed, _PACE)
            sweeps = (_LATER_SWEEPS if best else _FIRST_SWEEPS) if large else 1
            steps = climb(first, Plan(objective, seed, _PACE, sweeps), labels, moves)
            if not steps:
                break
            if not best or steps[-1].quality >= best[-1].quality:
                best = steps
            context.record("iteration_quality", best[-1].quality)
        return best
