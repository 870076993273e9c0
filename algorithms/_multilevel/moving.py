"""Local moving: nodes change community while that raises the objective."""

from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple, cast

import numpy as np

from commbench.engines.protocol import Block
from commbench.graphs.arrays import Array
from commbench.jit import kernel

from .._common import draw
from .._prefetch import prefetch
from .._propagation.waking import bitmap_of, due_nodes
from .choosing import ALONE, Wishes, choose
from .level import Level, Objective, narrow

_MOST_PASSES = 32
_FADE_IN_TURN = 0.002
# A pass over a level on the engine that raises the quality by less is the last.
_LEAST_PASS = 1e-5


class Pace(NamedTuple):
    """How a level on the engine trades rounds for thoroughness."""

    subsets: int
    """Seeded groups of nodes that choose one after another, a round each."""
    fade: float
    """Stop after a pass that gains at most this share of what the level has gained."""


class Progress(NamedTuple):
    moves: int
    gain: float
    """In quality, as the nodes reckoned it when they moved."""


def move_together(level: Level, objective: Objective, labels: Array, seed: int, pace: Pace) -> Progress:
    """Change `labels`: the blocks say where their nodes wish to go, and the driver grants it."""
    passes = _passes_together(level, objective.penalty, labels, seed, pace.subsets)
    return _until_faded(passes, objective, pace.fade, _LEAST_PASS)


def move_in_turn(level: Level, objective: Objective, labels: Array, seed: int) -> Progress:
    """Change `labels` node by node. The level must be held by this task."""
    return _until_faded(_passes_in_turn(level, objective.penalty, labels, seed), objective, _FADE_IN_TURN, 0)


def _until_faded(
    passes: Iterator[tuple[int, float]], objective: Objective, fade: float, least: float
) -> Progress:
    total = Progress(0, 0.0)
    for moves, weight in islice(passes, _MOST_PASSES):
        gain = 2 * weight / objective.weight
        total = Progress(total.moves + moves, total.gain + gain)
        if gain <= max(fade * total.gain, least):
            break
    return total


def _passes_together(
    level: Level, penalty: float, labels: Array, seed: int, subsets: int
) -> Iterator[tuple[int, float]]:
    engine, totals = level.engine, totals_of(labels, level.masses)
    awake = bitmap_of(level.degrees > 0)
    for number in count():
        moves, gain = 0, 0.0
        for subset in range(subsets):
            # Adding the totals up again is quicker than sending them.
            state = labels, totals if engine.shares_memory else None, awake
            turn = seed, number, subset, subsets
            replies = engine.collect(_wishes, level.blocks, level.shared_masses, penalty, turn, *state)
            awake = np.bitwise_or.reduce([woken for _, woken in replies])
            vacancy = 0
            for wishes, _ in replies:
                granted, gain, vacancy = _grant(wishes, labels, totals, level.masses, penalty, gain, vacancy)
                moves += granted
        yield moves, gain


def _wishes(
    block: Block,
    masses: Array,
    penalty: float,
    turn: tuple[int, int, int, int],
    labels: Array,
    totals: Array | None,
    awake: Array,
) -> tuple[Wishes, Array]:
    block = narrow(block)
    due, still_awake = due_nodes(block, awake, *turn)
    totals = totals_of(labels, masses) if totals is None else totals
    return choose(block, due, labels, totals, masses, penalty, turn[0], still_awake, False)[0], still_awake


def _passes_in_turn(level: Level, penalty: float, labels: Array, seed: int) -> Iterator[tuple[int, float]]:
    block, totals = cast(Block, level.blocks), totals_of(labels, level.masses)
    due = order = shuffled(level.nodes, seed)
    while True:
        awake = np.zeros(-(-level.nodes // 64), np.uint64)
        wishes, moves, gain = choose(block, due, labels, totals, level.masses, penalty, seed, awake, True)
        granted, gain, _ = _grant(wishes, labels, totals, level.masses, penalty, gain, 0)
        yield moves + granted, gain
        due = order[np.unpackbits(awake.view(np.uint8), bitorder="little").view(bool)[order]]


@kernel
def _grant(
    wishes: Wishes, labels: Array, totals: Array, masses: Array, penalty: float, gained: float, vacancy: int
) -> tuple[int, float, int]:
    """Make, in node order, the moves that still gain after those before them.

    So a crowd cannot overfill a community. A lone node that has just been joined stays, and a community
    that has just been emptied takes nobody. Labels below `vacancy` were found taken in this round.
    """
    granted = 0
    for position in range(len(wishes.nodes)):
        if position + 16 < len(wishes.nodes):
            prefetch(totals, wishes.targets[position + 16])
            prefetch(totals, labels[wishes.nodes[position + 16]])
        node, target = wishes.nodes[position], wishes.targets[position]
        own, mass = labels[node], masses[node]
        others, joined = totals[own] - mass, 0.0 if target == ALONE else totals[target]
        gain = wishes.advantages[position] - penalty * mass * (joined - others)
        outdated = (wishes.lonely[position] and others > 0) or (target != ALONE and joined == 0)
        if gain <= 0 or outdated:
            continue
        if target == ALONE:
            while vacancy < len(totals) and totals[vacancy] > 0:
                vacancy += 1
            if vacancy == len(totals):
                continue
            target = vacancy
        totals[own], totals[target], labels[node] = others, joined + mass, target
        granted, gained = granted + 1, gained + gain
    return granted, gained, vacancy


@kernel
def totals_of(labels: Array, masses: Array) -> Array:
    """The mass of each label, of which there are as many as nodes."""
    totals = np.zeros(len(labels))
    for node in range(len(labels)):
        totals[np.uint32(labels[node])] += masses[node]
    return totals


@kernel
def shuffled(size: int, seed: int) -> Array:
    order = np.empty(size, np.int32)
    for position in range(size):
        other = ((draw(seed, position, -2) >> 32) * (position + 1)) >> 31
        order[position] = order[other]
        order[other] = position
    return order
