"""The way from the input up to the last level."""

from typing import NamedTuple

import numpy as np

from commbench.engines.protocol import Block
from commbench.graphs.arrays import Array
from commbench.jit import kernel

from .._common import draw
from .contracting import contract_communities, contract_parts
from .level import Level, Objective
from .moving import NEGLIGIBLE, Pace, move_in_turn, move_together
from .one_task import in_one_task

SMALL_ARCS = 1 << 20
"""A coarse level of up to this many arcs is finished in one task, node by node."""

# On a cluster, a level of up to this many arcs costs less in one task than in rounds. That task takes
# the very steps that the rounds would, so this limit changes no result.
_GATHERED_ARCS = 1 << 23

# A very small level is finished several times over, for about the time that this many arcs take.
_TRIED_ARCS = 1 << 18
_MOST_TRIES = 8


class Step(NamedTuple):
    """From one level to the next, whose nodes are communities of the hierarchy."""

    merged_into: Array
    communities: int
    moves: int
    quality: float


class Plan(NamedTuple):
    objective: Objective
    seed: int
    pace: Pace
    sweeps: int
    """Of the refinement; 0 is Louvain."""
    in_turn: bool = False
    reached: float = -np.inf
    """The quality after the last step."""


def climb(level: Level, plan: Plan, labels: Array, moves: int) -> list[Step]:
    """All steps from a level whose nodes have made their `moves`."""
    steps: list[Step] = []
    while moves or plan.sweeps:
        plan = plan._replace(seed=draw(plan.seed, 0, 0))
        if plan.sweeps:
            made = contract_parts(level, labels, plan.objective.penalty, plan.seed, plan.sweeps)
        else:
            made = contract_communities(level, labels)
        if len(made.masses) == level.nodes:
            break
        degrees, strengths = map(
            np.concatenate, zip(*level.engine.collect(_measure, made.blocks), strict=True)
        )
        quality = plan.objective.quality(float(strengths.sum()), made.masses)
        steps.append(Step(made.merged_into, len(made.masses), moves, quality))
        level, labels = Level.of(level.engine, made.blocks, degrees, made.masses), made.labels
        if level.arcs == 0:
            break
        if level.arcs <= SMALL_ARCS and not plan.in_turn:
            return steps + in_one_task(level, _best_of_tries, plan, labels)
        if not plan.in_turn and quality - plan.reached < NEGLIGIBLE:
            break
        plan = plan._replace(reached=quality)
        if level.arcs <= _GATHERED_ARCS and not level.engine.shares_memory:
            return steps + in_one_task(level, _move_and_climb, plan, labels)
        moves = _move(level, plan, labels)
    return steps


def _move(level: Level, plan: Plan, labels: Array) -> int:
    if plan.in_turn:
        return move_in_turn(level, plan.objective, labels, plan.seed)
    return move_together(level, plan.objective, labels, plan.seed, plan.pace)


def _move_and_climb(level: Level, plan: Plan, given: Array) -> list[Step]:
    labels = given.copy()
    return climb(level, plan, labels, _move(level, plan, labels))


def _best_of_tries(level: Level, plan: Plan, labels: Array) -> list[Step]:
    """Leiden goes on from every other try's result; otherwise a new try starts from single nodes."""
    plan = plan._replace(in_turn=True, sweeps=min(plan.sweeps, 1))
    tries: list[list[Step]] = []
    for number in range(min(max(_TRIED_ARCS // level.arcs, 1), _MOST_TRIES)):
        if number:
            labels = labels_after(tries[-1] if plan.sweeps and number % 2 else [], level.nodes)
        tries.append(_move_and_climb(level, plan._replace(seed=draw(plan.seed, number, 1)), labels))
    return max(tries, key=lambda steps: steps[-1].quality if steps else -np.inf)


def _measure(block: Block) -> tuple[Array, Array]:
    return np.diff(block.indptr), _strengths(block)


@kernel
def _strengths(block: Block) -> Array:
    strengths = np.empty(block.stop - block.start)
    for row in range(len(strengths)):
        strength = 0.0
        for edge in range(block.indptr[row], block.indptr[row + 1]):
            strength += block.weights[np.uint64(edge)]
        strengths[row] = strength
    return strengths


def labels_after(steps: list[Step], nodes: int) -> Array:
    """Each input node's community after these steps."""
    labels = np.arange(steps[-1].communities if steps else nodes, dtype=np.int32)
    for step in reversed(steps):
        labels = labels[step.merged_into]
    return labels
