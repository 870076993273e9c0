"""Local moving: nodes change community while that raises the objective."""

from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple, cast

import numpy as np

from commbench.engines.protocol import Block
from commbench.graphs.arrays import Array
from commbench.jit import kernel

from .._common import draw
from .._propagation.waking import bitmap_of, due_nodes
from .choosing import choose_in_turn, choose_together
from .level import Level, Objective, narrow
from .wishes import State, Wishes, grant

_MOST_PASSES = 32
_SAMPLED_ONE_IN = 8
_FADE_IN_TURN = 0.002

NEGLIGIBLE = 1e-5
"""A gain in quality for which no further rounds are spent."""


class Pace(NamedTuple):
    """How a level on the engine trades rounds for thoroughness."""

    subsets: int
    """Seeded groups of nodes that choose one after another, a round each."""
    fade: float
    """Stop after a pass that gains at most this share of what the level has gained."""


def move_together(level: Level, objective: Objective, labels: Array, seed: int, pace: Pace) -> int:
    """Change `labels`, and count the moves: the blocks' nodes wish, and the driver grants."""
    rounds = _rounds(level, objective.penalty, labels, seed, pace.subsets)
    return _until_faded(_passes_of(rounds, pace.subsets), objective, pace.fade, NEGLIGIBLE)


def move_in_turn(level: Level, objective: Objective, labels: Array, seed: int) -> int:
    """Change `labels` node by node. The level must be held by this task."""
    return _until_faded(_passes_in_turn(level, objective.penalty, labels, seed), objective, _FADE_IN_TURN, 0)


def promise(level: Level, objective: Objective, labels: Array, seed: int) -> float:
    """The quality that a pass would gain, estimated in one round from a sample of the nodes."""
    rounds = _rounds(level, objective.penalty, labels.copy(), seed, _SAMPLED_ONE_IN)
    return 2 * next(rounds)[1] * _SAMPLED_ONE_IN / objective.weight


def _until_faded(passes: Iterator[tuple[int, float]], objective: Objective, fade: float, least: float) -> int:
    moved, gained = 0, 0.0
    for moves, weight in islice(passes, _MOST_PASSES):
        gain = 2 * weight / objective.weight
        moved, gained = moved + moves, gained + gain
        if gain <= max(fade * gained, least):
            break
    return moved


def _passes_of(rounds: Iterator[tuple[int, float]], subsets: int) -> Iterator[tuple[int, float]]:
    while True:
        moves, gains = zip(*islice(rounds, subsets), strict=True)
        yield sum(moves), sum(gains)


def _rounds(
    level: Level, penalty: float, labels: Array, seed: int, subsets: int
) -> Iterator[tuple[int, float]]:
    """The moves of each round, and the weight that they gain."""
    engine, state = level.engine, State.of(labels, level.masses, penalty)
    # A remote task adds the totals up again, which is quicker than receiving them.
    arguments = labels, state.totals if engine.shares_memory else None, level.shared_masses, penalty
    awake = bitmap_of(level.degrees > 0)
    for number in count():
        turn = seed, *divmod(number, subsets), subsets
        wishes, woken = zip(*engine.collect(_wishes, level.blocks, turn, awake, *arguments), strict=True)
        awake = np.bitwise_or.reduce(woken)
        yield grant(wishes, state)


def _wishes(
    block: Block,
    turn: tuple[int, int, int, int],
    awake: Array,
    labels: Array,
    totals: Array | None,
    masses: Array,
    penalty: float,
) -> tuple[Wishes, Array]:
    block = narrow(block)
    due, still_awake = due_nodes(block, awake, *turn)
    state = State.of(labels, masses, penalty) if totals is None else State(labels, totals, masses, penalty)
    return choose_together(block, due, state, turn[0], still_awake), still_awake


def _passes_in_turn(level: Level, penalty: float, labels: Array, seed: int) -> Iterator[tuple[int, float]]:
    block, state = cast(Block, level.blocks), State.of(labels, level.masses, penalty)
    due = order = _shuffled(level.nodes, seed)
    while True:
        awake = np.zeros(-(-level.nodes // 64), np.uint64)
        wishes, moves, gain = choose_in_turn(block, due, state, seed, awake)
        granted, more_gain = grant([wishes], state)
        yield moves + granted, gain + more_gain
        due = order[np.unpackbits(awake.view(np.uint8), bitorder="little").view(bool)[order]]


@kernel
def _shuffled(size: int, seed: int) -> Array:
    order = np.empty(size, np.int32)
    for position in range(size):
        other = ((draw(seed, position, -2) >> 32) * (position + 1)) >> 31
        order[position] = order[other]
        order[other] = position
    return order
